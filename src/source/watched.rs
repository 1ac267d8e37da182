//! A file that other programs write, replace and delete.

use std::fs::{File, Metadata, OpenOptions};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use crate::failure::{Context, Kind, Result};
use crate::files::Place;
use crate::wire::Time;

/// How long a deleted file may take to come back before we make it anew.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct Watched {
    path: PathBuf,
    group: Option<u32>,
    inotify: Inotify,
    file: Option<(File, WatchDescriptor)>,
    missing_since: Option<Time>,
    /// Events are waiting.
    pub(super) has_events: bool,
}

impl Watched {
    pub(super) fn open(path: &Path, group: Option<u32>) -> Result<Self> {
        let doing = "cannot watch for changes; raise the sysctl fs.inotify.max_user_instances";
        let inotify =
            Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).or_fail(Kind::System, doing)?;
        let path = std::path::absolute(path).or_fail(Kind::CannotCreate, path.display())?;
        let mut watched = Self { path, group, inotify, file: None, missing_since: None, has_events: false };
        watched.attach(true)?;
        Ok(watched)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn file(&self) -> Option<&File> {
        self.file.as_ref().map(|(file, _)| file)
    }

    pub(super) fn descriptor(&self) -> BorrowedFd<'_> {
        self.inotify.as_fd()
    }

    /// Follows the name to whatever has it now, and says whether anything may have happened.
    pub(super) fn follow(&mut self, now: Time) -> Result<bool> {
        if !self.has_events && self.file.is_some() {
            return Ok(false);
        }
        // Which events they are does not matter. The reads are counted, because a writer can go on for ever.
        let mut events = [0; 4096];
        self.has_events = (0..64).all(|_| nix::unistd::read(&self.inotify, &mut events).is_ok());
        let identity = |metadata: Metadata| (metadata.dev(), metadata.ino());
        let held = self.file().and_then(|file| file.metadata().ok()).map(identity);
        let named = self.path.symlink_metadata().ok().map(identity);
        if held.is_some() && held == named {
            return Ok(true);
        }
        if let Some((_, watch)) = self.file.take() {
            let _ = self.inotify.rm_watch(watch);
        }
        let is_overdue = now >= *self.missing_since.get_or_insert(now) + GRACE;
        if named.is_some() || is_overdue {
            self.attach(is_overdue)?;
            self.missing_since = None;
        }
        Ok(true)
    }

    fn attach(&mut self, may_create: bool) -> Result<()> {
        let place = Place::of(&self.path)?;
        let doing = format!("cannot watch {}", self.path.display());
        let names = AddWatchFlags::IN_CREATE
            | AddWatchFlags::IN_DELETE
            | AddWatchFlags::IN_MOVE
            | AddWatchFlags::IN_MOVE_SELF;
        self.inotify.add_watch(&place.pinned_directory(), names).or_fail(Kind::System, &doing)?;
        if may_create && place.metadata().is_none() {
            place.create(self.group)?;
        }
        let file = place.open(OpenOptions::new().read(true))?;
        let contents = AddWatchFlags::IN_MODIFY | AddWatchFlags::IN_OPEN | AddWatchFlags::IN_CLOSE_WRITE;
        let own_name = format!("/proc/self/fd/{}", file.as_raw_fd());
        self.file =
            Some((file, self.inotify.add_watch(own_name.as_str(), contents).or_fail(Kind::System, &doing)?));
        Ok(())
    }

    /// Reads from the start, and returns how much there was. A mapping would fault when the file shrinks.
    pub(super) fn read(&self, buffer: &mut [u8]) -> Result<Option<usize>> {
        let read = |file: &File| {
            file.read_at(buffer, 0).or_fail(Kind::Io, format_args!("cannot read {}", self.path.display()))
        };
        self.file().map(read).transpose()
    }

    /// Refused if the file is not ours.
    pub(super) fn set_length(&self, length: usize) -> Result<()> {
        let file = Place::of(&self.path)?.create(self.group)?;
        file.set_len(length as u64).or_fail(Kind::Io, format_args!("cannot size {}", self.path.display()))
    }
}
