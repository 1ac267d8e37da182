//! A file that other programs write, replace and delete.

use std::fs::{File, Metadata, OpenOptions};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Notifier;
use super::notifier::Events;
use crate::failure::{Context, Kind, Result};
use crate::files::PinnedPath;
use crate::wire::Time;

/// How long a deleted file may take to come back before we make it anew.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
enum IfMissing {
    Create,
    Fail,
}

pub(super) struct Watched {
    path: PathBuf,
    group: Option<u32>,
    pub(super) notifier: Notifier,
    file: Option<File>,
    missing_since: Option<Time>,
}

impl Watched {
    pub(super) fn open(path: &Path, group: Option<u32>) -> Result<Self> {
        let path = std::path::absolute(path).or_fail(Kind::CannotCreate, path.display())?;
        let mut watched = Self {
            path,
            group,
            notifier: Notifier::new()?,
            file: None,
            missing_since: None,
        };
        watched.attach(IfMissing::Create)?;
        Ok(watched)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn file(&self) -> Option<&File> {
        self.file.as_ref()
    }

    /// Follows the name to whatever has it now.
    pub(super) fn follow(&mut self, now: Time) -> Result<Events> {
        let events = self.notifier.read_events();
        if events == Events::None && self.file.is_some() {
            return Ok(Events::None);
        }

        let identity = |metadata: Metadata| (metadata.dev(), metadata.ino());
        let held = self
            .file()
            .and_then(|file| file.metadata().ok())
            .map(identity);
        let named = self.path.symlink_metadata().ok().map(identity);
        if held.is_some() && held == named {
            return Ok(Events::Some);
        }

        self.file = None;
        let missing_since = *self.missing_since.get_or_insert(now);
        let if_missing = if now >= missing_since + GRACE {
            IfMissing::Create
        } else {
            IfMissing::Fail
        };
        if named.is_some() || if_missing == IfMissing::Create {
            self.attach(if_missing)?;
            self.missing_since = None;
        }
        if named.is_some() {
            self.notifier.note_replaced();
        }
        Ok(Events::Some)
    }

    fn attach(&mut self, if_missing: IfMissing) -> Result<()> {
        let place = PinnedPath::of(&self.path)?;
        let doing = format!("cannot watch {}", self.path.display());
        self.notifier
            .watch_names(&place.pinned_directory())
            .or_fail(Kind::System, &doing)?;
        if if_missing == IfMissing::Create && place.metadata().is_none() {
            place.create(self.group)?;
        }
        let file = place.open(OpenOptions::new().read(true))?;
        self.notifier
            .watch_contents(&file)
            .or_fail(Kind::System, &doing)?;
        self.file = Some(file);
        Ok(())
    }

    /// Reads from the start, and returns how much there was. A mapping would fault when the file shrinks.
    pub(super) fn read(&self, buffer: &mut [u8]) -> Result<Option<usize>> {
        let read = |file: &File| {
            file.read_at(buffer, 0).or_fail(
                Kind::Io,
                format_args!("cannot read {}", self.path.display()),
            )
        };
        self.file().map(read).transpose()
    }

    /// Refused if the file is not ours.
    pub(super) fn set_length(&mut self, length: usize) -> Result<()> {
        let file = PinnedPath::of(&self.path)?.create(self.group)?;
        let resized = file.set_len(length as u64);
        drop(file);
        self.notifier.ignore_own_write();
        resized.or_fail(
            Kind::Io,
            format_args!("cannot size {}", self.path.display()),
        )
    }
}
