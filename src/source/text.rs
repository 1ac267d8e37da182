//! A text file, a line a row.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Duration;

use super::notifier::Events;
use super::watched::Watched;
use super::{Notifier, Origin, ScanTarget, Source};
use crate::failure::{Context, Kind, Result};
use crate::frame::Change;
use crate::frame::decode::{self, Charset, Decoded, GUESS_ADVICE};
use crate::frame::layout::Rows;
use crate::frame::lines::{self, Line};
use crate::wire::Time;

/// No more than this is read from each end of the file.
const MAX_BYTES: u64 = 128 << 10;
/// A rewritten file passes through having too few lines. So that rows do not blink, a text that is shorter than the
/// one shown is held back. It waits longest while its writer has the file open, less if the file is closed and empty,
/// and otherwise just long enough for another line to be appended.
const WAIT_FOR_WRITER: Duration = Duration::from_secs(1);
const WAIT_IF_EMPTY: Duration = Duration::from_millis(300);
const WAIT_FOR_APPEND: Duration = Duration::from_millis(40);

/// How far a text has been written. A greater one is further.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Extent {
    lines: usize,
    has_line_end: bool,
}

/// Text that has been read but is not shown yet.
struct Pending {
    lines: Vec<Line>,
    extent: Extent,
    /// When it last grew by a line.
    since: Time,
}

pub struct Text {
    watched: Watched,
    is_unread: bool,
    pending: Option<Pending>,
    shown: Extent,
    has_logged_guess: bool,
}

fn read_at(file: &File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length.min(MAX_BYTES) as usize];
    let count = file.read_at(&mut bytes, offset)?;
    bytes.truncate(count);
    Ok(bytes)
}

/// The part of the file that can matter: its end if the last rows are wanted or the screen is cleared there.
fn read(
    file: &File,
    rows: Rows,
    charset: Option<Charset>,
    has_writer: bool,
) -> io::Result<Decoded> {
    let length = file.metadata()?.len();
    let head = read_at(file, 0, length)?;
    let utf16 = decode::utf16_of(&head);
    let is_whole = length <= MAX_BYTES;
    if !is_whole {
        // An even offset keeps UTF-16 in step. Otherwise the first bytes may be the end of a character.
        let tail = read_at(file, (length - MAX_BYTES).next_multiple_of(2), MAX_BYTES)?;
        let cut = tail
            .iter()
            .take(3)
            .take_while(|&&byte| utf16.is_none() && byte & 0xc0 == 0x80)
            .count();
        let decoded = decode::decode(&tail[cut..], utf16.or(charset));
        if rows == Rows::Last || lines::after_last_clear(&decoded.text).is_some() {
            return Ok(decoded);
        }
    }
    let may_be_cut = utf16.is_none() && (has_writer || !is_whole);
    Ok(decode::decode(
        if may_be_cut {
            decode::without_cut_character(&head)
        } else {
            &head
        },
        charset,
    ))
}

impl Text {
    pub fn open(path: &Path, group: Option<u32>) -> Result<Self> {
        let watched = Watched::open(path, group)?;
        Ok(Self {
            watched,
            is_unread: true,
            pending: None,
            shown: Extent::default(),
            has_logged_guess: false,
        })
    }

    fn read_pending(
        &mut self,
        rows: Rows,
        count: usize,
        charset: Option<Charset>,
        now: Time,
    ) -> Result<()> {
        let Some(file) = self.watched.file() else {
            return Ok(());
        };
        let name = self.watched.path().display();
        let Decoded { text, is_guess } =
            read(file, rows, charset, self.watched.notifier.has_writer)
                .or_fail(Kind::Io, format_args!("cannot read {name}"))?;
        if is_guess && !self.has_logged_guess {
            log::warn!("{name} {GUESS_ADVICE} `charset`");
            self.has_logged_guess = true;
        }

        let lines = rows.lines_of(&text, count);
        let last_line = lines.iter().rposition(|line| !line.is_empty());
        let extent = Extent {
            lines: last_line.map_or(0, |last| last + 1),
            has_line_end: text.ends_with('\n') || lines::split(&text).nth(count).is_some(),
        };
        let since = match &self.pending {
            Some(old) if old.extent.lines >= extent.lines => old.since,
            _ => now,
        };
        self.pending = Some(Pending {
            lines,
            extent,
            since,
        });
        self.is_unread = false;
        Ok(())
    }

    /// How long a text that goes this far is held back.
    fn wait_for(&self, extent: Extent) -> Duration {
        if extent >= self.shown {
            Duration::ZERO
        } else if self.watched.notifier.has_writer {
            WAIT_FOR_WRITER
        } else if extent.lines == 0 {
            WAIT_IF_EMPTY
        } else {
            WAIT_FOR_APPEND
        }
    }
}

impl Source for Text {
    fn scan(&mut self, target: &mut ScanTarget, now: Time) -> Result<Change> {
        if self.watched.follow(now)? == Events::Some {
            self.is_unread = true;
        }
        let Some(view) = &mut target.text else {
            return Ok(Change::Unchanged);
        };
        if self.is_unread {
            self.read_pending(view.layout().rows, view.capacity(), target.charset, now)?;
        }

        let Some(text) = self.pending.take() else {
            return Ok(Change::Unchanged);
        };
        if now < text.since + self.wait_for(text.extent) {
            self.pending = Some(text);
            return Ok(Change::Unchanged);
        }
        self.shown = text.extent;
        Ok(view.set_lines(text.lines.into_iter(), now))
    }

    fn invalidate(&mut self) {
        self.is_unread = true;
        self.shown = Extent::default();
    }

    fn notifier(&mut self) -> Option<&mut Notifier> {
        Some(&mut self.watched.notifier)
    }

    fn needs_polling(&mut self) -> bool {
        self.needs_polling_while_busy()
    }

    fn needs_polling_while_busy(&self) -> bool {
        self.is_unread || self.pending.is_some() || self.watched.file().is_none()
    }

    fn origin(&self) -> Origin {
        Origin {
            kind: "text",
            path: self.watched.path().to_owned(),
            size: None,
        }
    }
}
