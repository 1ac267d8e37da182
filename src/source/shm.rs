//! A plain file of XRGB8888 pixels.

use std::path::Path;
use std::time::Duration;

use super::watched::Watched;
use super::{Notifier, Origin, ScanTarget, Source, unreadable};
use crate::failure::{Context, Kind, Result};
use crate::files::PinnedPath;
use crate::frame::{Format, Geometry, Size};
use crate::sys::lease;
use crate::wire::Time;

/// `cat picture > FILE` empties the file first. For this long, what is missing keeps its old pixels; then
/// the file gets its length back, for the sake of programs that map it.
const TIMEOUT: Duration = Duration::from_millis(500);
/// `cat /dev/urandom` would stop at the end of a device, but makes a file grow. Beyond this much extra, the
/// file is truncated.
const MAX_EXCESS: u64 = 16 << 20;

pub struct Shm {
    watched: Watched,
    size: Size,
    pixels: Vec<u8>,
    /// The length of a file that is too short, and since when it has had it.
    short: Option<(usize, Time)>,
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

    fn restore_length(&mut self, length: usize, has_events: bool, now: Time) -> Result<()> {
        if length == self.pixels.len() {
            self.short = None;
            let length = self
                .watched
                .file()
                .filter(|_| has_events)
                .and_then(|file| file.metadata().ok())
                .map(|metadata| metadata.len());
            let is_vast =
                length.is_some_and(|length| length > self.pixels.len() as u64 + MAX_EXCESS);
            return if is_vast {
                self.watched.set_length(self.pixels.len())
            } else {
                Ok(())
            };
        }
        let (_, since) = *self.short.insert(
            self.short
                .filter(|&(known, _)| known == length)
                .unwrap_or((length, now)),
        );
        if now >= since + TIMEOUT {
            self.pixels[length..].fill(0);
            return self.watched.set_length(self.pixels.len());
        }
        Ok(())
    }
}

impl Source for Shm {
    fn scan(&mut self, target: &mut ScanTarget, now: Time) -> Result<bool> {
        let has_events = self.watched.follow(now)?;
        self.has_writers.take_if(|_| has_events);
        let Some(length) = self.watched.read(&mut self.pixels)? else {
            return Ok(false);
        };
        // Another user's file is theirs to size; what it holds is shown all the same.
        if let Err(failure) = self.restore_length(length, has_events, now) {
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

    fn needs_polling(&mut self, is_idle: bool) -> bool {
        let Some(file) = self
            .watched
            .file()
            .filter(|_| is_idle && self.short.is_none())
        else {
            return true;
        };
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
