//! Notices other processes that have the panel's serial port open, and so steal its keys and replies.

use std::path::{Path, PathBuf};

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use crate::files::port_conflict;

/// Looking through every process is slow, so it is done only after the port has been opened or closed.
pub(super) struct PortUsers {
    port: PathBuf,
    opens: Option<Inotify>,
    conflict: Option<String>,
}

impl PortUsers {
    /// The bridge has just opened `port`.
    pub(super) fn watch(port: &Path) -> Self {
        let opens = watch_opens(port).ok();
        let conflict = port_conflict(port);
        if let Some(conflict) = &conflict {
            log::warn!("{conflict}");
        }
        Self {
            port: port.to_owned(),
            opens,
            conflict,
        }
    }

    pub(super) fn conflict(&mut self) -> Option<&str> {
        if self
            .opens
            .as_ref()
            .is_some_and(|opens| opens.read_events().is_ok())
        {
            self.conflict = port_conflict(&self.port);
        }
        self.conflict.as_deref()
    }
}

fn watch_opens(port: &Path) -> nix::Result<Inotify> {
    let opens = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
    opens.add_watch(port, AddWatchFlags::IN_OPEN | AddWatchFlags::IN_CLOSE)?;
    Ok(opens)
}
