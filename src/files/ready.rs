//! Waiting for a single descriptor.

use std::os::fd::BorrowedFd;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

/// False if the time runs out or a signal arrives first.
pub fn is_ready(
    descriptor: BorrowedFd<'_>,
    event: PollFlags,
    timeout: impl Into<PollTimeout>,
) -> bool {
    poll(&mut [PollFd::new(descriptor, event)], timeout) == Ok(1)
}
