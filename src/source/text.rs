//! A text file, a line a row.

use std::path::Path;
use std::time::Duration;

use super::watched::Watched;
use super::{Canvas, Notifier, Origin, Source};
use crate::failure::Result;
use crate::frame::decode;
use crate::wire::Time;

/// No more of the file than this is read.
const MAX_BYTES: usize = 128 << 10;
/// `command > FILE` empties the file before it writes. An empty file blanks the panel only after this long.
const TIMEOUT: Duration = Duration::from_millis(300);

pub struct Text {
    watched: Watched,
    buffer: Vec<u8>,
    is_unread: bool,
    empty_since: Option<Time>,
}

impl Text {
    pub fn open(path: &Path, group: Option<u32>) -> Result<Self> {
        Ok(Self {
            watched: Watched::open(path, group)?,
            buffer: vec![0; MAX_BYTES],
            is_unread: true,
            empty_since: None,
        })
    }
}

impl Source for Text {
    fn scan(&mut self, canvas: &mut Canvas, now: Time) -> Result<bool> {
        self.is_unread |= self.watched.follow(now)?;
        let Some(grid) = canvas.text.as_mut().filter(|_| self.is_unread) else { return Ok(false) };
        let Some(length) = self.watched.read(&mut self.buffer)? else { return Ok(false) };
        if length == 0 && now < *self.empty_since.get_or_insert(now) + TIMEOUT {
            return Ok(false);
        }
        (self.is_unread, self.empty_since) = (false, None);
        let before = grid.clone();
        decode::lay_out(&decode::to_string(&self.buffer[..length]), grid);
        Ok(*grid != before)
    }

    fn invalidate(&mut self) {
        self.is_unread = true;
    }

    fn notifier(&mut self) -> Option<&mut Notifier> {
        Some(&mut self.watched.notifier)
    }

    fn needs_polling(&mut self, _is_idle: bool) -> bool {
        self.is_unread || self.watched.file().is_none()
    }

    fn origin(&self) -> Origin {
        Origin { kind: "text", path: self.watched.path().to_owned(), size: None }
    }
}
