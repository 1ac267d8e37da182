//! Reads frames: from a framebuffer, a DRM card, a file of pixels or a text file.

mod blanking;
mod drm;
mod fbdev;
mod notifier;
mod shm;
mod spec;
mod text;
mod watched;

use std::fmt;
use std::path::{Path, PathBuf};

pub use self::drm::Drm;
pub use self::fbdev::{Framebuffer, geometry};
pub use self::notifier::Notifier;
pub use self::shm::Shm;
pub use self::spec::Spec;
pub use self::text::Text;
use crate::failure::{Kind, Result};
use crate::frame::decode::Charset;
use crate::frame::layout::TextView;
use crate::frame::{Change, GeometryError, Memory, Scanner, Size};
use crate::sys::mapping::Mapping;
use crate::wire::Time;

pub trait Source {
    /// Brings `target` up to date.
    fn scan(&mut self, target: &mut ScanTarget, now: Time) -> Result<Change>;

    /// The next scan will be given a blank target.
    fn invalidate(&mut self) {}

    /// For a source about which the kernel reports writes.
    fn notifier(&mut self) -> Option<&mut Notifier> {
        None
    }

    /// Whether the picture can change without the notifier saying so. Finding out may cost a little,
    /// so it is asked only while nothing is being drawn.
    fn needs_polling(&mut self) -> bool {
        true
    }

    /// Whether it is worth scanning often while a program draws.
    fn needs_polling_while_busy(&self) -> bool {
        true
    }

    /// Why the last scan showed nothing, if it found the screen blanked.
    fn blanked(&self) -> Option<&'static str> {
        None
    }

    fn origin(&self) -> Origin;
}

/// What a source draws on: the scanner's dots, or else text.
pub struct ScanTarget {
    pub scanner: Scanner,
    pub text: Option<TextView>,
    pub charset: Option<Charset>,
}

/// What programs are to open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub kind: &'static str,
    pub path: PathBuf,
    /// In pixels; unknown for text, and for a device that has gone.
    pub size: Option<Size>,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.kind, self.path.display())
    }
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

    fn refresh(&self, offset: usize, copy: &mut [u8]) -> Change {
        self.mapping.refresh(self.start + offset, copy)
    }
}

fn unreadable(path: &Path, error: GeometryError) -> crate::failure::Failure {
    Kind::Data.because(format!("cannot show {}: {error}", path.display()))
}
