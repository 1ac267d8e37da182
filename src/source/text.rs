//! A text file, a line a row.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Duration;

use super::watched::Watched;
use super::{Notifier, Origin, ScanTarget, Source};
use crate::failure::{Context, Kind, Result};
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

/// How far a text has been written: its lines, and whether the last has its line end.
type Extent = (usize, bool);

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
            shown: (0, false),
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
        let (Some(file), name) = (self.watched.file(), self.watched.path().display()) else {
            return Ok(());
        };
        let Decoded { text, is_guess } =
            read(file, rows, charset, self.watched.notifier.has_writer)
                .or_fail(Kind::Io, format_args!("cannot read {name}"))?;
        if is_guess && !std::mem::replace(&mut self.has_logged_guess, true) {
            log::warn!("{name} {GUESS_ADVICE} `charset`");
        }
        let lines = rows.lines_of(&text, count);
        let extent = (
            lines
                .iter()
                .rposition(|line| !line.is_empty())
                .map_or(0, |last| last + 1),
            text.ends_with('\n') || lines::split(&text).nth(count).is_some(),
        );
        let since = self
            .pending
            .take()
            .filter(|old| old.extent.0 >= extent.0)
            .map_or(now, |old| old.since);
        self.pending = Some(Pending {
            lines,
            extent,
            since,
        });
        self.is_unread = false;
        Ok(())
    }
}

impl Source for Text {
    fn scan(&mut self, target: &mut ScanTarget, now: Time) -> Result<bool> {
        self.is_unread |= self.watched.follow(now)?;
        let Some(view) = &mut target.text else {
            return Ok(false);
        };
        if self.is_unread {
            self.read_pending(view.layout().rows, view.capacity(), target.charset, now)?;
        }
        let wait = |extent: Extent| match extent {
            _ if extent >= self.shown => Duration::ZERO,
            _ if self.watched.notifier.has_writer => WAIT_FOR_WRITER,
            (0, _) => WAIT_IF_EMPTY,
            _ => WAIT_FOR_APPEND,
        };
        let Some(text) = self
            .pending
            .take_if(|text| now >= text.since + wait(text.extent))
        else {
            return Ok(false);
        };
        self.shown = text.extent;
        Ok(view.set_lines(text.lines.into_iter(), now))
    }

    fn invalidate(&mut self) {
        self.is_unread = true;
        self.shown = (0, false);
    }

    fn notifier(&mut self) -> Option<&mut Notifier> {
        Some(&mut self.watched.notifier)
    }

    fn needs_polling(&mut self, _is_idle: bool) -> bool {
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
