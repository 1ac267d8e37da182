//! What inotify says about a source: that it should be read again, and that a program has written to it.

use std::fs::File;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::path::Path;

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, InotifyEvent, WatchDescriptor};

use crate::failure::{Context, Kind, Result};

/// A writer can go on for ever, so the reads in one turn are counted.
const MAX_READS: usize = 64;

/// Whether anything may have happened to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Events {
    None,
    Some,
}

pub struct Notifier {
    inotify: Inotify,
    file: Option<WatchDescriptor>,
    is_readable: bool,
    was_opened: bool,
    was_written: bool,
    /// A program has written, and has not closed the file since.
    pub(super) has_writer: bool,
}

impl Notifier {
    pub fn new() -> Result<Self> {
        let doing = "cannot watch for changes; raise the sysctl fs.inotify.max_user_instances";
        let inotify = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)
            .or_fail(Kind::System, doing)?;
        Ok(Self {
            inotify,
            file: None,
            is_readable: false,
            was_opened: false,
            was_written: false,
            has_writer: false,
        })
    }

    /// Reports files that are created, deleted or renamed in `directory`.
    pub fn watch_names(&self, directory: &Path) -> nix::Result<()> {
        let names = AddWatchFlags::IN_CREATE
            | AddWatchFlags::IN_DELETE
            | AddWatchFlags::IN_MOVE
            | AddWatchFlags::IN_MOVE_SELF;
        self.inotify.add_watch(directory, names).map(drop)
    }

    /// Reports writes to `file`, in place of the file that was watched before.
    pub fn watch_contents(&mut self, file: &File) -> nix::Result<()> {
        if let Some(old) = self.file.take() {
            let _ = self.inotify.rm_watch(old);
        }
        self.has_writer = false;
        let contents =
            AddWatchFlags::IN_MODIFY | AddWatchFlags::IN_OPEN | AddWatchFlags::IN_CLOSE_WRITE;
        self.file = Some(self.inotify.add_watch(
            format!("/proc/self/fd/{}", file.as_raw_fd()).as_str(),
            contents,
        )?);
        Ok(())
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.inotify.as_fd()
    }

    pub fn mark_readable(&mut self) {
        self.is_readable = true;
    }

    /// Reads the events that are waiting.
    pub fn read_events(&mut self) -> Events {
        if !self.is_readable {
            return Events::None;
        }
        for _ in 0..MAX_READS {
            let Ok(events) = self.inotify.read_events() else {
                self.is_readable = false;
                break;
            };
            for event in events {
                self.note_event(&event);
            }
        }
        Events::Some
    }

    fn note_event(&mut self, event: &InotifyEvent) {
        if Some(event.wd) != self.file {
            return;
        }
        if event.mask.contains(AddWatchFlags::IN_OPEN) {
            self.was_opened = true;
        }
        if event.mask.contains(AddWatchFlags::IN_CLOSE_WRITE) {
            self.has_writer = false;
            // The kernel does not report a write through a mapping, but it does report the close after it.
            self.was_written |= self.was_opened;
        }
        if event.mask.contains(AddWatchFlags::IN_MODIFY) {
            self.has_writer = true;
            self.was_written = true;
        }
    }

    pub(super) fn note_replaced(&mut self) {
        self.was_written = true;
    }

    /// Discards the events of a write that the bridge has just made itself.
    pub fn ignore_own_write(&mut self) {
        let was_opened = self.was_opened;
        let was_written = self.was_written;
        self.mark_readable();
        self.read_events();
        self.was_opened = was_opened;
        self.was_written = was_written;
        self.is_readable = true;
    }

    /// Whether a program has written since this was last asked.
    pub fn take_written(&mut self) -> bool {
        std::mem::take(&mut self.was_written)
    }

    /// A program that already has the source open will not count as drawing merely by closing it.
    pub fn forget_opens(&mut self) {
        self.was_opened = false;
    }
}
