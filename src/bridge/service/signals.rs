//! Catches signals, and notices that the machine has resumed from sleep or that its clock was set.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;

use nix::errno::Errno;
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;

/// In order of precedence: when several are pending, only the last matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ServiceRequest {
    Repaint,
    Reload,
    Stop,
}

pub(super) struct Signals {
    signals: SignalDelivery<UnixStream, SignalOnly>,
    /// Never expires, but is cancelled by a resume and by any jump of the wall clock.
    clock: TimerFd,
}

impl Signals {
    pub(super) fn set() -> io::Result<Self> {
        let (read, write) = UnixStream::pair()?;
        let signals = SignalDelivery::with_pipe(
            read,
            write,
            SignalOnly,
            [SIGTERM, SIGINT, SIGQUIT, SIGHUP, SIGCONT],
        )?;
        let clock = TimerFd::new(
            ClockId::CLOCK_REALTIME,
            TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC,
        )?;
        let never = Expiration::OneShot(TimeSpec::new(libc::time_t::MAX, 0));
        clock.set(
            never,
            TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET,
        )?;
        Ok(Self { signals, clock })
    }

    pub(super) fn descriptors(&self) -> [BorrowedFd<'_>; 2] {
        [self.signals.get_read().as_fd(), self.clock.as_fd()]
    }

    pub(super) fn take(&mut self) -> Option<ServiceRequest> {
        let has_jumped = nix::unistd::read(&self.clock, &mut [0; 8]) == Err(Errno::ECANCELED);
        let signals = self.signals.pending().map(|signal| match signal {
            SIGCONT => ServiceRequest::Repaint,
            SIGHUP => ServiceRequest::Reload,
            _ => ServiceRequest::Stop,
        });
        signals
            .chain(has_jumped.then_some(ServiceRequest::Repaint))
            .max()
    }
}
