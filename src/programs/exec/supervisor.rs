//! The process that answers the program's ioctls and copies its picture to the bridge.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::Pid;

use super::caller::Caller;
use super::driver::Driver;
use super::namespace::Namespace;
use super::stand_ins::StandIns;
use super::tracer::Tracer;
use crate::sys::ptrace::{Stop, Thread};
use crate::sys::seccomp::{Call, Listener};
use crate::sys::{fbdev, process};
use crate::wire::earliest;

const REFRESH: Duration = Duration::from_nanos(1_000_000_000 / 60);
/// A program that writes without a pause has its picture copied no more often than this.
const SYNC_SPACING: Duration = Duration::from_millis(1);

/// How the stand-in files are put in place.
pub(super) enum Redirection {
    Namespace(Namespace),
    Tracer(Tracer),
}

pub(super) struct Supervisor {
    pub(super) stand_ins: StandIns,
    pub(super) redirection: Redirection,
    /// `None` for a framebuffer of the kernel's, which answers its own ioctls.
    pub(super) driver: Option<Driver>,
}

/// What the supervisor waits on, besides pixels and devices.
struct Sources<'a> {
    listener: &'a Listener,
    tracees: SignalFd,
    /// It is readable once the program's first process has ended.
    program: Option<OwnedFd>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    Call,
    Tracee,
    Device,
    Pixels,
    ProgramEnded,
    /// No process has the seccomp filter any more.
    AllEnded,
}

impl Supervisor {
    /// Returns when the program and all its descendants have ended.
    pub(super) fn run(mut self, program: Pid, listener: &Listener) -> io::Result<()> {
        let mut sources = Sources {
            listener,
            tracees: SignalFd::with_flags(&SigSet::from(Signal::SIGCHLD), SfdFlags::SFD_NONBLOCK)?,
            program: process::open(program.as_raw() as u32).ok(),
        };
        let mut next_refresh = Instant::now();
        let mut next_sync: Option<Instant> = None;
        let mut synced_at = Instant::now();
        let mut awaiting_vsync: Vec<Call> = Vec::new();

        loop {
            let resting_until = Some(synced_at + SYNC_SPACING).filter(|&end| Instant::now() < end);
            let vsync_due = awaiting_vsync.first().map(|_| next_refresh);
            let events = self.wait(
                &sources,
                resting_until,
                earliest([next_sync, resting_until, vsync_due]),
            );
            let has = |event: Event| events.contains(&event);

            // The last picture should reach the bridge before whatever a script does next.
            let has_ended = has(Event::ProgramEnded) || has(Event::AllEnded);
            if has_ended || has(Event::Pixels) || next_sync.is_some_and(|due| Instant::now() >= due)
            {
                next_sync = self.sync();
                synced_at = Instant::now();
            }
            if has(Event::AllEnded) {
                return Ok(());
            }
            if has(Event::ProgramEnded) {
                sources.program = None;
                if let Redirection::Tracer(tracer) = &mut self.redirection {
                    tracer.stderr = None;
                }
            }

            if let Some(late) = Instant::now().checked_duration_since(next_refresh) {
                for call in awaiting_vsync.drain(..) {
                    listener.answer(&call, Some(Ok(())));
                }
                if late >= REFRESH {
                    next_refresh = Instant::now();
                }
                next_refresh += REFRESH;
            }
            if has(Event::Call) {
                awaiting_vsync.extend(self.answer(listener));
                // Answering may have used up the event that said that the program has opened the memory.
                next_sync = next_sync.or_else(|| self.driver.as_ref()?.memory.next_sync());
            }
            if has(Event::Device)
                && let Redirection::Namespace(namespace) = &self.redirection
            {
                namespace.follow_devices();
            }
            if has(Event::Tracee) {
                let _ = sources.tracees.read_signal();
                self.resume_tracees();
            }
        }
    }

    /// The files of pixels are not watched while the supervisor is `resting_until` some time.
    fn wait(
        &mut self,
        sources: &Sources<'_>,
        resting_until: Option<Instant>,
        deadline: Option<Instant>,
    ) -> Vec<Event> {
        let mut watched = vec![
            (sources.listener.as_fd(), Event::Call),
            (sources.tracees.as_fd(), Event::Tracee),
        ];
        if let Some(program) = &sources.program {
            watched.push((program.as_fd(), Event::ProgramEnded));
        }
        if let Redirection::Namespace(namespace) = &self.redirection
            && let Some(devices) = namespace.descriptor()
        {
            watched.push((devices, Event::Device));
        }

        let Some(Driver { memory, bridge, .. }) = &mut self.driver else {
            return events_among(&watched, PollTimeout::NONE);
        };
        if resting_until.is_none() {
            watched.extend(
                memory
                    .descriptors()
                    .map(|descriptor| (descriptor, Event::Pixels)),
            );
        }
        let descriptors: Vec<BorrowedFd<'_>> =
            watched.iter().map(|&(descriptor, _)| descriptor).collect();
        bridge.wait(&descriptors, deadline);
        let _ = bridge.take_key();
        events_among(&watched, PollTimeout::ZERO)
    }

    /// Returns when to do so again.
    fn sync(&mut self) -> Option<Instant> {
        let memory = &mut self.driver.as_mut()?.memory;
        // The shm file may be away for a moment. The program's next drawing tries again.
        let _ = memory.sync();
        memory.next_sync()
    }

    /// Returns a call whose answer is due at the next refresh.
    fn answer(&mut self, listener: &Listener) -> Option<Call> {
        let call = listener.receive().ok()?;
        let caller = Caller::new(call.thread);
        let file = caller.file(call.descriptor);

        let mut outcome = None;
        if listener.is_waiting(&call)
            && let Some(driver) = &mut self.driver
            && file.is_some_and(|file| driver.memory.is(&file))
        {
            outcome = Some(driver.ioctl(&call, &caller, &self.stand_ins));
        }

        if call.request == fbdev::WAIT_FOR_VSYNC && outcome == Some(Ok(())) {
            return Some(call);
        }
        listener.answer(&call, outcome);
        None
    }

    /// The parent of a traced process learns of its end only after this has.
    fn resume_tracees(&mut self) {
        let Redirection::Tracer(tracer) = &mut self.redirection else {
            return;
        };
        while let Ok(Some((thread, status))) = process::reap() {
            if let Some(stop) = Stop::of(status.into_raw()) {
                tracer.handle(Thread(thread), stop, &self.stand_ins);
            }
        }
    }
}

fn events_among(watched: &[(BorrowedFd<'_>, Event)], timeout: PollTimeout) -> Vec<Event> {
    let mut polled: Vec<PollFd<'_>> = watched
        .iter()
        .map(|&(descriptor, _)| PollFd::new(descriptor, PollFlags::POLLIN))
        .collect();
    let _ = poll(&mut polled, timeout);

    let mut events: Vec<Event> = Vec::new();
    for (polled, &(_, event)) in polled.iter().zip(watched) {
        let flags = polled.revents().unwrap_or(PollFlags::empty());
        if flags.contains(PollFlags::POLLIN) {
            events.push(event);
        } else if flags.contains(PollFlags::POLLHUP) && event == Event::Call {
            events.push(Event::AllEnded);
        }
    }
    events
}
