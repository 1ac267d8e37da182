//! The process that starts the program, answers its ioctls and copies its picture to the bridge.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::{ForkResult, Pid};

use super::caller::Caller;
use super::driver::{Driver, IOCTLS};
use super::namespace::Namespace;
use super::stand_ins::StandIns;
use super::tracer::Tracer;
use crate::failure::Kind;
use crate::programs::cannot_start;
use crate::sys::ptrace::{Stop, Thread};
use crate::sys::seccomp::{self, Call, Listener};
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

/// What the supervisor tells its parent when the program has ended.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Ending {
    /// As `waitpid` gives it.
    pub(super) status: i32,
    /// Not 0 if the tracer has killed a process.
    pub(super) has_killed: i32,
}

pub(super) struct Supervisor {
    pub(super) stand_ins: StandIns,
    pub(super) redirection: Redirection,
    /// `None` for a framebuffer of the kernel's, which answers its own ioctls.
    pub(super) driver: Option<Driver>,
    /// The process that the user started. It sends signals to pass on, and is sent the `Ending`.
    pub(super) parent: Option<UnixStream>,
}

/// Which of the supervisor's descriptors are readable.
struct Readable {
    has_call: bool,
    has_child: bool,
    has_signal: bool,
    has_device: bool,
    has_pixels: bool,
}

/// Whether any of the program's processes is still there.
#[derive(PartialEq, Eq)]
enum Descendants {
    Some,
    None,
}

/// Logs why the kernel will not let us supervise a program, and returns the exit code for that.
pub(super) fn report_refusal(error: &io::Error) -> i32 {
    log::error!(
        "this kernel or container does not let us answer a program's system calls ({error}). It takes Linux 5.5 with \
         seccomp and either namespaces or ptrace, outside any other `lcdbridge exec`; or have the program write to the shm file"
    );
    Kind::Unavailable as i32
}

impl Supervisor {
    /// Starts the program with the signal mask `mask`. Returns when it and all its descendants have ended.
    pub(super) fn run(mut self, command: Command, mask: SigSet) -> io::Result<()> {
        // Orphans must stay our descendants, or we may not read their memory.
        nix::sys::prctl::set_child_subreaper(true)?;
        let (program, listener) = self.spawn(command, mask)?;
        let children =
            SignalFd::with_flags(&SigSet::from(Signal::SIGCHLD), SfdFlags::SFD_NONBLOCK)?;
        // Whoever reads the program's output must not be kept waiting by us.
        let null = File::options().read(true).write(true).open("/dev/null")?;
        nix::unistd::dup2_stdin(&null)?;
        nix::unistd::dup2_stdout(&null)?;
        nix::unistd::dup2_stderr(&null)?;

        let mut next_refresh = Instant::now();
        let mut next_sync = None;
        let mut synced_at = Instant::now();
        let mut awaiting_vsync: Vec<Call> = Vec::new();
        loop {
            let resting_until = Some(synced_at + SYNC_SPACING).filter(|&end| Instant::now() < end);
            let vsync_due = awaiting_vsync.first().map(|_| next_refresh);
            let deadline = earliest([next_sync, resting_until, vsync_due]);
            let readable = self.wait(listener.as_ref(), &children, resting_until, deadline);

            if readable.has_pixels || next_sync.is_some_and(|due| Instant::now() >= due) {
                next_sync = self.sync();
                synced_at = Instant::now();
            }
            if let Some(late) = Instant::now().checked_duration_since(next_refresh) {
                if let Some(listener) = &listener {
                    for call in awaiting_vsync.drain(..) {
                        listener.answer(&call, Some(Ok(())));
                    }
                }
                if late >= REFRESH {
                    next_refresh = Instant::now();
                }
                next_refresh += REFRESH;
            }
            if readable.has_call
                && let Some(listener) = &listener
                && let Some(call) = self.answer(listener)
            {
                awaiting_vsync.push(call);
            }
            if readable.has_signal {
                self.pass_on_signal(program);
            }
            if readable.has_device
                && let Redirection::Namespace(namespace) = &self.redirection
            {
                namespace.follow_devices();
            }
            if readable.has_child {
                let _ = children.read_signal();
                if self.reap(program) == Descendants::None {
                    self.sync();
                    return Ok(());
                }
            }
        }
    }

    fn spawn(&self, mut command: Command, mask: SigSet) -> io::Result<(Pid, Option<Listener>)> {
        let is_traced = matches!(self.redirection, Redirection::Tracer(_));
        let ioctls: &[u32] = if self.driver.is_some() { &IOCTLS } else { &[] };
        let (mut ours, mut theirs) = UnixStream::pair()?;
        let ForkResult::Parent { child } = process::fork()? else {
            drop(ours);
            // A trapped call would fail if it came before the tracer is attached.
            if theirs.read_exact(&mut [0]).is_err() {
                std::process::exit(Kind::Unavailable as i32);
            }
            if let Err(error) = install_filter(ioctls, is_traced, theirs) {
                std::process::exit(report_refusal(&error));
            }
            mask.thread_set_mask()?;
            let error = command.exec();
            std::process::exit(cannot_start(command.get_program(), &error));
        };
        drop(theirs);
        if is_traced {
            Thread(child.as_raw() as u32).seize()?;
        }
        ours.write_all(&[0])?;
        Ok((child, Listener::receive_from(&ours)?))
    }

    /// The files of pixels are not watched while the supervisor is `resting_until` some time.
    fn wait(
        &mut self,
        listener: Option<&Listener>,
        children: &SignalFd,
        resting_until: Option<Instant>,
        deadline: Option<Instant>,
    ) -> Readable {
        let calls = listener.map(AsFd::as_fd);
        let parent = self.parent.as_ref().map(AsFd::as_fd);
        let devices = match &self.redirection {
            Redirection::Namespace(namespace) => namespace.descriptor(),
            Redirection::Tracer(_) => None,
        };
        let mut descriptors = vec![children.as_fd()];
        descriptors.extend([calls, parent, devices].into_iter().flatten());

        let mut pixels = Vec::new();
        let mut timeout = PollTimeout::NONE;
        if let Some(Driver { memory, bridge, .. }) = &mut self.driver {
            if resting_until.is_none() {
                pixels.extend(memory.descriptors());
                descriptors.extend(&pixels);
            }
            bridge.wait(&descriptors, deadline);
            let _ = bridge.take_key();
            timeout = PollTimeout::ZERO;
        }

        let ready = readable_among(&descriptors, timeout);
        let is_ready = |descriptor: BorrowedFd<'_>| ready.contains(&descriptor.as_raw_fd());
        Readable {
            has_call: calls.is_some_and(is_ready),
            has_child: is_ready(children.as_fd()),
            has_signal: parent.is_some_and(is_ready),
            has_device: devices.is_some_and(is_ready),
            has_pixels: pixels.into_iter().any(is_ready),
        }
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

    fn pass_on_signal(&mut self, program: Pid) {
        let Some(parent) = &mut self.parent else {
            return;
        };
        let mut number = [0];
        if parent.read_exact(&mut number).is_ok() {
            let _ = kill(program, Signal::try_from(i32::from(number[0])).ok());
        } else {
            // A parent that has gone was killed outright, and so is the program.
            self.parent = None;
            let _ = kill(program, Signal::SIGKILL);
        }
    }

    /// Deals with every child that has ended or stopped.
    fn reap(&mut self, program: Pid) -> Descendants {
        loop {
            let (pid, status) = match process::reap() {
                Ok(Some((pid, status))) => (pid, status.into_raw()),
                Ok(None) => return Descendants::Some,
                Err(_) => return Descendants::None,
            };
            match (Stop::of(status), &mut self.redirection) {
                (Some(stop), Redirection::Tracer(tracer)) => {
                    tracer.handle(Thread(pid), stop, &self.stand_ins);
                }
                (None, _) if pid as i32 == program.as_raw() => self.report_end(status),
                _ => {}
            }
        }
    }

    fn report_end(&mut self, status: i32) {
        // The last picture is in the shm file before anyone learns that the program has ended.
        self.sync();
        let has_killed =
            matches!(&self.redirection, Redirection::Tracer(tracer) if tracer.has_killed);
        let ending = Ending {
            status,
            has_killed: has_killed.into(),
        };
        if let Some(mut parent) = self.parent.take() {
            let _ = parent.write_all(bytemuck::bytes_of(&ending));
        }
    }
}

/// Runs in the program's process, and hands the filter's listener to the supervisor.
fn install_filter(ioctls: &[u32], is_traced: bool, supervisor: UnixStream) -> io::Result<()> {
    if !is_traced && ioctls.is_empty() {
        return Ok(());
    }
    match seccomp::install(ioctls, is_traced)? {
        Some(listener) => listener.send_over(&supervisor),
        None => Ok(()),
    }
}

fn readable_among(descriptors: &[BorrowedFd<'_>], timeout: PollTimeout) -> Vec<RawFd> {
    let mut watched: Vec<PollFd<'_>> = descriptors
        .iter()
        .map(|&fd| PollFd::new(fd, PollFlags::POLLIN))
        .collect();
    let _ = poll(&mut watched, timeout);
    let is_readable = |fd: &&PollFd<'_>| {
        fd.revents()
            .is_some_and(|events| events.contains(PollFlags::POLLIN))
    };
    watched
        .iter()
        .filter(is_readable)
        .map(|fd| fd.as_fd().as_raw_fd())
        .collect()
}
