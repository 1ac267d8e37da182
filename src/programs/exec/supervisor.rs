//! The process that starts the program, answers its ioctls and copies its picture to the bridge.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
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
    /// The process that the user started. It sends signals to pass on, and is sent the program's wait status
    /// and whether the tracer has killed anything.
    pub(super) parent: Option<UnixStream>,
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
        nix::unistd::dup2_stdin(&null)
            .and(nix::unistd::dup2_stdout(&null))
            .and(nix::unistd::dup2_stderr(&null))?;

        let mut next_refresh = Instant::now();
        let mut next_sync = None;
        let mut synced_at = Instant::now();
        let mut awaiting_vsync: Vec<Call> = Vec::new();
        loop {
            let watches_memory = synced_at.elapsed() >= SYNC_SPACING;
            let deadlines = [
                next_sync,
                (!watches_memory).then(|| synced_at + SYNC_SPACING),
                awaiting_vsync.first().map(|_| next_refresh),
            ];
            let [
                has_call,
                has_child,
                has_signal,
                has_device,
                has_drawn,
                has_shared,
            ] = self.wait(
                listener.as_ref(),
                &children,
                watches_memory,
                deadlines.into_iter().flatten().min(),
            );

            if has_drawn || has_shared || next_sync.is_some_and(|due| Instant::now() >= due) {
                next_sync = self.sync();
                synced_at = Instant::now();
            }
            if let Some(late) = Instant::now().checked_duration_since(next_refresh) {
                if let Some(listener) = &listener {
                    for call in awaiting_vsync.drain(..) {
                        listener.answer(&call, Some(Ok(())));
                    }
                }
                next_refresh = if late < REFRESH {
                    next_refresh
                } else {
                    Instant::now()
                } + REFRESH;
            }
            if let Some(listener) = listener.as_ref().filter(|_| has_call) {
                awaiting_vsync.extend(self.answer(listener));
            }
            if has_signal {
                self.pass_on_signal(program);
            }
            if let (true, Redirection::Namespace(namespace)) = (has_device, &self.redirection) {
                namespace.follow_devices();
            }
            if has_child && children.read_signal().is_ok() && !self.reap(program) {
                self.sync();
                return Ok(());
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
            let listener = if is_traced || !ioctls.is_empty() {
                seccomp::install(ioctls, is_traced)
            } else {
                Ok(None)
            };
            let sent = listener.and_then(|listener| {
                listener.map_or(Ok(()), |listener| listener.send_over(&theirs))
            });
            drop(theirs);
            std::process::exit(match sent.and_then(|()| Ok(mask.thread_set_mask()?)) {
                Ok(()) => {
                    let error = command.exec();
                    cannot_start(command.get_program(), &error)
                }
                Err(error) => report_refusal(&error),
            });
        };
        drop(theirs);
        if is_traced {
            Thread(child.as_raw() as u32).seize()?;
        }
        ours.write_all(&[0])?;
        Ok((child, Listener::receive_from(&ours)?))
    }

    /// Says which of these are readable: the listener, `children`, the parent, /dev, and the two files of pixels.
    fn wait(
        &mut self,
        listener: Option<&Listener>,
        children: &SignalFd,
        watches_memory: bool,
        deadline: Option<Instant>,
    ) -> [bool; 6] {
        let (memory, bridge) = self
            .driver
            .as_mut()
            .map(|driver| (driver.memory.descriptors(), &mut driver.bridge))
            .unzip();
        let [own, shared] = [0, 1].map(|index| {
            memory
                .filter(|_| watches_memory)
                .map(|memory| memory[index])
        });
        let devices = if let Redirection::Namespace(namespace) = &self.redirection {
            namespace.descriptor()
        } else {
            None
        };
        let all = [
            listener.map(AsFd::as_fd),
            Some(children.as_fd()),
            self.parent.as_ref().map(AsFd::as_fd),
            devices,
            own,
            shared,
        ];
        let descriptors: Vec<BorrowedFd<'_>> = all.into_iter().flatten().collect();
        let timeout = bridge.map_or(PollTimeout::NONE, |bridge| {
            bridge.wait(&descriptors, deadline);
            let _ = bridge.take_key();
            PollTimeout::ZERO
        });
        let mut watched: Vec<PollFd<'_>> = descriptors
            .into_iter()
            .map(|fd| PollFd::new(fd, PollFlags::POLLIN))
            .collect();
        let _ = poll(&mut watched, timeout);
        let mut ready = watched.iter().map(|fd| {
            fd.revents()
                .is_some_and(|events| events.contains(PollFlags::POLLIN))
        });
        all.map(|descriptor| descriptor.is_some() && ready.next() == Some(true))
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
        let file = caller
            .file(call.descriptor)
            .filter(|_| listener.is_waiting(&call));
        let driver = self
            .driver
            .as_mut()
            .filter(|driver| file.is_some_and(|file| driver.memory.is(&file)));
        let outcome = driver.map(|driver| driver.ioctl(&call, &caller, &self.stand_ins));
        if call.request == fbdev::WAIT_FOR_VSYNC && outcome == Some(Ok(())) {
            return Some(call);
        }
        listener.answer(&call, outcome);
        None
    }

    fn pass_on_signal(&mut self, program: Pid) {
        // A parent that has gone was killed outright, and so is the program.
        let mut number = [Signal::SIGKILL as u8];
        self.parent
            .take_if(|parent| parent.read_exact(&mut number).is_err());
        let _ = kill(program, Signal::try_from(i32::from(number[0])).ok());
    }

    /// Deals with every child that has ended or stopped, and says whether any is left.
    fn reap(&mut self, program: Pid) -> bool {
        loop {
            let (pid, status) = match process::reap() {
                Ok(Some((pid, status))) => (pid, status.into_raw()),
                outcome => return outcome.is_ok(),
            };
            match (Stop::of(status), &mut self.redirection) {
                (Some(stop), Redirection::Tracer(tracer)) => {
                    tracer.handle(Thread(pid), stop, &self.stand_ins)
                }
                (None, redirection) if pid as i32 == program.as_raw() => {
                    let has_killed =
                        matches!(redirection, Redirection::Tracer(tracer) if tracer.has_killed);
                    // The last picture is in the shm file before anyone learns that the program has ended.
                    self.sync();
                    self.parent.take().map(|mut parent| {
                        parent.write_all(bytemuck::bytes_of(&[status, has_killed.into()]))
                    });
                }
                _ => {}
            }
        }
    }
}
