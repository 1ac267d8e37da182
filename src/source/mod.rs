//! Where frames come from.

mod console;
mod drm;
mod fbdev;
pub mod kernel;
mod shm;
mod text;
mod watched;

use std::fmt;
use std::os::fd::BorrowedFd;
use std::path::{Path, PathBuf};

use crate::failure::{Kind, Result};
use crate::frame::{GeometryError, Memory, Scanner, Size, TextGrid};
use crate::sys::mapping::Mapping;
use crate::wire::Time;

pub trait Source {
    /// Brings the canvas up to date, and says whether it may have changed.
    fn scan(&mut self, canvas: &mut Canvas, now: Time) -> Result<bool>;

    /// The next scan will be given a blank canvas.
    fn invalidate(&mut self) {}

    /// Becomes readable when a scan is called for.
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// The descriptor has become readable.
    fn mark_readable(&mut self) {}

    /// Whether the picture can change without the descriptor saying so. Finding out may cost a little, so
    /// that is left until the picture `is_resting`.
    fn needs_polling(&mut self, _is_resting: bool) -> bool {
        true
    }

    fn origin(&self) -> Origin;
}

/// What a source draws on: the scanner's dots, or else text.
pub struct Canvas {
    pub scanner: Scanner,
    pub text: Option<TextGrid>,
}

/// What programs are to open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub kind: &'static str,
    pub path: PathBuf,
    /// In pixels; unknown for text, and for a device that has gone.
    pub size: Option<Size>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Spec {
    #[default]
    Auto,
    Vfb,
    Vkms,
    Fbdev(PathBuf),
    Drm(PathBuf),
    Shm(PathBuf),
    Text(PathBuf),
}

impl Spec {
    pub const FORMS: [&str; 7] =
        ["auto", "vfb", "vkms", "fbdev:/dev/fbN", "drm:/dev/dri/cardN", "shm:FILE", "text:FILE"];

    pub fn parse(text: &str) -> Option<Self> {
        let (kind, path) = text.split_once(':').unwrap_or((text, ""));
        Some(match (kind.to_ascii_lowercase().as_str(), path) {
            ("auto", "") => Self::Auto,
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

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.kind, self.path.display())
    }
}

/// What a source is to be like.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceConfig {
    pub spec: Spec,
    /// The size of a screen that the bridge makes.
    pub size: Size,
    /// Show the kernel's console.
    pub console: bool,
    /// Who may write to a file that the bridge creates.
    pub group: Option<u32>,
}

/// `spare_file` gives the file for `auto` to use on a kernel that has no virtual screen.
pub fn open(
    config: &SourceConfig,
    changes: &mut kernel::Changes,
    spare_file: impl FnOnce() -> Result<PathBuf>,
) -> Result<Box<dyn Source>> {
    Ok(match (&config.spec, kernel::prepare(config, changes)?) {
        (_, Some(screen)) => screen,
        (Spec::Text(path), None) => Box::new(text::Text::open(path, config.group)?),
        (Spec::Shm(path), None) => Box::new(shm::Shm::open(path, config.size, config.group)?),
        (_, None) => Box::new(shm::Shm::open(&spare_file()?, config.size, config.group)?),
    })
}

/// A mapping whose pixels begin `start` bytes in.
struct Pixels<'a> {
    mapping: &'a Mapping,
    start: usize,
}

impl Memory for Pixels<'_> {
    fn length(&self) -> usize {
        self.mapping.length().saturating_sub(self.start)
    }

    fn refresh(&self, offset: usize, copy: &mut [u8]) -> bool {
        self.mapping.refresh(self.start + offset, copy)
    }
}

fn unreadable(path: &Path, error: GeometryError) -> crate::failure::Failure {
    Kind::Data.because(format!("cannot show {}: {error}", path.display()))
}

/// A line of sysfs, or nothing.
fn attribute(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default().trim_end().to_owned()
}

/// The entries of `directory` that are `prefix` and a number, by that number.
fn numbered(directory: impl AsRef<Path>, prefix: &str) -> Vec<(u32, PathBuf)> {
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten();
    let mut found: Vec<(u32, PathBuf)> = entries
        .filter_map(|entry| {
            Some((entry.file_name().to_str()?.strip_prefix(prefix)?.parse().ok()?, entry.path()))
        })
        .collect();
    found.sort();
    found
}
