//! A socket that systemd has opened for us.

use std::net::TcpListener;
use std::os::fd::FromRawFd;
use std::sync::atomic::{AtomicBool, Ordering};

/// Only the first call can return it.
pub fn take_listener() -> Option<TcpListener> {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    let descriptor = sd_notify::listen_fds().ok()?.next()?;
    let was_taken = IS_TAKEN.swap(true, Ordering::Relaxed);
    if was_taken {
        return None;
    }
    // SAFETY: the descriptor was passed to this very process for it to own, and it is taken once.
    Some(unsafe { TcpListener::from_raw_fd(descriptor) })
}
