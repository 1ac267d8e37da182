//! A plain file of XRGB8888 pixels.

use std::path::Path;
use std::time::Duration;

use super::notifier::Events;
use super::watched::Watched;
use super::{Notifier, Origin, ScanTarget, Source, unreadable};
use crate::failure::{Context, Kind, Result};
use crate::files::PinnedPath;
use crate::frame::{Change, Format, Geometry, Size};
use crate::sys::lease;
use crate::wire::Time;

/// `cat picture > FILE` empties the file first. For this long, what is missing keeps its old pixels; then
/// the file gets its length back, for the sake of programs that map it.
const TIMEOUT: Duration = Duration::from_millis(500);
/// `cat /dev/urandom` would stop at the end of a device, but makes a file grow. Beyond this much extra, the
/// file is truncated.
const MAX_EXCESS: u64 = 16 << 20;

/// A file that has had the same length, which is too short, since some time.
#[derive(Clone, Copy)]
struct ShortFile {
    length: usize,
    since: Time,
}

pub struct Shm {
    watched: Watched,
    size: Size,
    pixels: Vec<u8>,
    short: Option<ShortFile>,
    /// Whether any program has the file open for writing. It is found out again after each inotify event.
    has_writers: Option<bool>,
}

impl Shm {
    pub fn open(path: &Path, size: Size, group: Option<u32>) -> Result<Self> {
        let pixels = vec![0; size.area() * 4];
        let file = PinnedPath::of(path)?.create(group)?;
        let lengthen = || file.set_len(file.metadata()?.len().max(pixels.len() as u64));
        lengthen().or_fail(
            Kind::CannotCreate,
            format_args!("cannot size {}", path.display()),
        )?;
        Ok(Self {
            watched: Watched::open(path, group)?,
            size,
            pixels,
            short: None,
            has_writers: None,
        })
    }

    fn restore_length(&mut self, length: usize, events: Events, now: Time) -> Result<()> {
        if length == self.pixels.len() {
            self.short = None;
            if events == Events::Some && self.is_vast() {
                self.watched.set_length(self.pixels.len())?;
            }
            return Ok(());
        }

        let since = match self.short {
            Some(short) if short.length == length => short.since,
            _ => now,
        };
        self.short = Some(ShortFile { length, since });
        if now >= since + TIMEOUT {
            self.pixels[length..].fill(0);
            self.watched.set_length(self.pixels.len())?;
        }
        Ok(())
    }

    fn is_vast(&self) -> bool {
        let metadata = self.watched.file().and_then(|file| file.metadata().ok());
        metadata.is_some_and(|metadata| metadata.len() > self.pixels.len() as u64 + MAX_EXCESS)
    }
}

impl Source for Shm {
    fn scan(&mut self, target: &mut ScanTarget, now: Time) -> Result<Change> {
        let events = self.watched.follow(now)?;
        if events == Events::Some {
            self.has_writers = None;
        }
        let Some(length) = self.watched.read(&mut self.pixels)? else {
            return Ok(Change::Unchanged);
        };
        // Another user's file is theirs to size; what it holds is shown all the same.
        if let Err(failure) = self.restore_length(length, events, now) {
            log::debug!("{failure}");
        }
        let geometry = Geometry::plain(self.size, Format::XRGB8888);
        target
            .scanner
            .scan(geometry, &self.pixels)
            .map_err(|error| unreadable(self.watched.path(), error))
    }

    fn notifier(&mut self) -> Option<&mut Notifier> {
        Some(&mut self.watched.notifier)
    }

    fn needs_polling(&mut self) -> bool {
        let Some(file) = self.watched.file() else {
            return true;
        };
        if self.short.is_some() {
            return true;
        }
        *self
            .has_writers
            .get_or_insert_with(|| lease::may_have_writers(file))
    }

    fn origin(&self) -> Origin {
        Origin {
            kind: "shm",
            path: self.watched.path().to_owned(),
            size: Some(self.size),
        }
    }
}
