//! The names under which the bridge's descriptors report to the event loop.

use std::os::fd::{AsRawFd, BorrowedFd};

use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};

use crate::failure::{Context, Kind, Result};

pub(super) const LINK: Token = Token(0);
pub(super) const SOURCE: Token = Token(1);
pub(super) const SERVER: Token = Token(2);
/// For the descriptors that are passed to `EventLoop::watch`.
pub(super) const WATCHED: Token = Token(3);
pub(super) const INPUT: Token = Token(4);

pub(super) fn register(
    registry: &Registry,
    descriptor: BorrowedFd<'_>,
    token: Token,
) -> Result<()> {
    registry
        .register(
            &mut SourceFd(&descriptor.as_raw_fd()),
            token,
            Interest::READABLE,
        )
        .or_fail(Kind::System, "cannot watch a descriptor")
}
