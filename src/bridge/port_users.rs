//! Notices other processes that have the panel's serial port open, and so steal its keys and replies.
//!
//! Looking through every process takes as long as the machine is busy, so a thread does it, and only after the
//! port has been opened or closed.

use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use crate::files::{is_ready, port_conflict};

/// The pause before each look but the first, so that a program which keeps opening the port costs little.
const REST_MILLISECONDS: u8 = 250;

type Conflict = Arc<Mutex<Option<String>>>;

pub(super) struct PortUsers {
    conflict: Conflict,
    /// Closing it ends the thread.
    _alive: PipeWriter,
}

impl PortUsers {
    /// The bridge has just opened `port`.
    pub(super) fn watch(port: &Path) -> io::Result<Self> {
        let opens = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
        opens.add_watch(port, AddWatchFlags::IN_OPEN | AddWatchFlags::IN_CLOSE)?;
        let (ended, alive) = io::pipe()?;
        let conflict = Conflict::default();

        let port = port.to_owned();
        let shared = Arc::clone(&conflict);
        std::thread::Builder::new().spawn(move || look_until(&ended, &opens, &port, &shared))?;
        Ok(Self {
            conflict,
            _alive: alive,
        })
    }

    pub(super) fn conflict(&self) -> Option<String> {
        self.conflict
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

fn look_until(ended: &PipeReader, opens: &Inotify, port: &Path, shared: &Conflict) {
    let mut last: Option<String> = None;
    loop {
        let conflict = port_conflict(port);
        if let Some(conflict) = conflict
            .as_ref()
            .filter(|&conflict| Some(conflict) != last.as_ref())
        {
            log::warn!("{conflict}");
        }
        shared
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone_from(&conflict);
        last = conflict;

        let mut watched = [ended.as_fd(), opens.as_fd()]
            .map(|descriptor| PollFd::new(descriptor, PollFlags::POLLIN));
        let _ = poll(&mut watched, PollTimeout::NONE);
        if is_ready(ended.as_fd(), PollFlags::POLLIN, REST_MILLISECONDS) {
            return;
        }
        while opens.read_events().is_ok() {}
    }
}
