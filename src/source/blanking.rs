//! Finds out whether a screen is blanked, and why.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

/// From Linux 6.16, sysfs reports this level until a framebuffer is first unblanked, even while it is on show.
const INITIAL_LEVEL: u8 = b'4';

fn starts_with(attribute: &File, text: &[u8]) -> bool {
    let mut bytes = [0; 16];
    attribute.read_at(&mut bytes, 0).is_ok() && bytes.starts_with(text)
}

struct DrmConnector {
    dpms: File,
    enabled: File,
}

/// The outputs of a DRM card.
pub(super) struct DrmConnectors(Vec<DrmConnector>);

impl DrmConnectors {
    pub(super) const REASON: &str = "its DRM outputs are powered down (DPMS)";

    /// `card` is the card's folder in sysfs.
    pub(super) fn of(card: &Path) -> Self {
        let entries = fs::read_dir(card).into_iter().flatten().flatten();
        let outputs =
            entries.filter(|entry| !entry.file_name().to_string_lossy().contains("Writeback"));
        let open = |folder: &Path| {
            Some(DrmConnector {
                dpms: File::open(folder.join("dpms")).ok()?,
                enabled: File::open(folder.join("enabled")).ok()?,
            })
        };
        Self(outputs.filter_map(|entry| open(&entry.path())).collect())
    }

    /// An output that has never been given a mode is not powered down: it was never on.
    pub(super) fn are_powered_down(&self) -> bool {
        let in_use = || {
            self.0
                .iter()
                .filter(|connector| starts_with(&connector.enabled, b"enabled"))
        };
        let is_on = |connector: &DrmConnector| starts_with(&connector.dpms, b"On");
        !self.0.iter().all(is_on) && in_use().next().is_some() && !in_use().any(is_on)
    }
}

pub(super) enum Blanking {
    /// A framebuffer that a DRM card emulates. The card knows better than the framebuffer's own attribute.
    Drm(DrmConnectors),
    Attribute {
        level: File,
        is_trusted: bool,
    },
    Unknown,
}

impl Blanking {
    /// `framebuffer` is its folder in sysfs.
    pub(super) fn of(framebuffer: &Path) -> Self {
        let mut cards = fs::read_dir(framebuffer.join("device/drm"))
            .into_iter()
            .flatten()
            .flatten();
        match cards.find(|card| card.file_name().to_string_lossy().starts_with("card")) {
            Some(card) => Self::Drm(DrmConnectors::of(&card.path())),
            None => File::open(framebuffer.join("blank")).map_or(Self::Unknown, |level| {
                Self::Attribute {
                    level,
                    is_trusted: false,
                }
            }),
        }
    }

    /// `None` if the screen is not blanked.
    pub(super) fn reason(&mut self) -> Option<&'static str> {
        match self {
            Self::Drm(connectors) => connectors
                .are_powered_down()
                .then_some(DrmConnectors::REASON),
            Self::Attribute { level, is_trusted } => {
                let mut digit = [0];
                // On older kernels the file is empty.
                if !matches!(level.read_at(&mut digit, 0), Ok(1)) {
                    *self = Self::Unknown;
                    return None;
                }
                *is_trusted |= digit != [INITIAL_LEVEL];
                (*is_trusted && digit != [b'0'])
                    .then_some("a program or the console has blanked the framebuffer (FBIOBLANK)")
            }
            Self::Unknown => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_initial_level_is_believed_only_once_it_has_changed() {
        let folder = tempfile::tempdir().unwrap();
        let set = |level: &str| fs::write(folder.path().join("blank"), level).unwrap();
        set("4\n");
        let mut blanking = Blanking::of(folder.path());
        let is_blanked = ["4\n", "0\n", "4\n", "1\n"].map(|level| {
            set(level);
            blanking.reason().is_some()
        });
        assert_eq!(is_blanked, [false, false, true, true]);
    }
}
