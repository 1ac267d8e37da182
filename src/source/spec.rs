//! The `source` setting.

use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Spec {
    #[default]
    Auto,
    Simplefb,
    Vfb,
    Vkms,
    Fbdev(PathBuf),
    Drm(PathBuf),
    Shm(PathBuf),
    Text(PathBuf),
}

impl Spec {
    pub const FORMS: [&str; 8] = [
        "auto",
        "vfb",
        "vkms",
        "simplefb",
        "fbdev:/dev/fbN",
        "drm:/dev/dri/cardN",
        "shm:FILE",
        "text:FILE",
    ];

    pub fn parse(text: &str) -> Option<Self> {
        let (kind, path) = text.split_once(':').unwrap_or((text, ""));
        Some(match (kind.to_ascii_lowercase().as_str(), path) {
            ("auto", "") => Self::Auto,
            ("simplefb", "") => Self::Simplefb,
            ("vfb", "") => Self::Vfb,
            ("vkms", "") => Self::Vkms,
            (_, "") => return None,
            ("fbdev", _) => Self::Fbdev(path.into()),
            ("drm", _) => Self::Drm(path.into()),
            ("shm", _) => Self::Shm(path.into()),
            ("text", _) => Self::Text(path.into()),
            _ => return None,
        })
    }
}
