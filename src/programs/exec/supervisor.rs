//! The process that starts the program and answers its trapped calls.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::Pid;

use super::caller::Reply;
use super::calls::{Redirection, TRAPPED};
use crate::failure::Kind;
use crate::sys::process;
use crate::sys::seccomp::{self, Answer, Call, Listener};

const FRAMEBUFFER_IOCTLS: u8 = b'F';
const REFRESH: Duration = Duration::from_nanos(1_000_000_000 / 60);

pub(super) fn run(command: Command, redirection: Redirection, mut front: UnixStream) -> ! {
    match start(command) {
        Ok((program, listener)) => supervise(program, &listener, redirection, front)
            .unwrap_or_else(|error| log::error!("the supervisor failed: {error}")),
        Err(code) => _ = front.write_all(&(code << 8).to_ne_bytes()),
    }
    std::process::exit(0)
}

/// The error is the code to exit with.
fn start(mut command: Command) -> Result<(u32, Listener), i32> {
    let unable = |error: io::Error| {
        log::error!(
            "this kernel or container does not let us answer a program's system calls ({error}). It takes Linux 5.9 \
             with seccomp, on amd64 or arm64, outside any other `lcdbridge exec`; or have the program write to the shm file"
        );
        Kind::Unavailable as i32
    };
    let release = nix::sys::utsname::uname()
        .map(|names| names.release().to_string_lossy().into_owned())
        .unwrap_or_default();
    if release.split('.').take(2).filter_map(|number| number.parse().ok()).collect::<Vec<u32>>() < vec![5, 9]
    {
        return Err(unable(io::Error::other(format!("it is Linux {release}"))));
    }
    // Orphans must stay our descendants, or we may not read their memory.
    nix::sys::prctl::set_child_subreaper(true).map_err(|errno| unable(errno.into()))?;
    let pending = seccomp::trap(&mut command, TRAPPED, FRAMEBUFFER_IOCTLS).map_err(unable)?;
    match (command.spawn(), pending.listener()) {
        (Ok(child), Ok(listener)) => Ok((child.id(), listener)),
        (Err(error), Ok(_)) => Err(crate::programs::cannot_start(command.get_program(), &error)),
        (Err(error), _) | (_, Err(error)) => Err(unable(error)),
    }
}

fn supervise(
    program: u32,
    listener: &Listener,
    mut redirection: Redirection,
    front: UnixStream,
) -> io::Result<()> {
    let children = SignalFd::with_flags(&SigSet::from(Signal::SIGCHLD), SfdFlags::SFD_NONBLOCK)?;
    // Whoever reads the program's output must not be kept waiting by us.
    let nothing = File::options().read(true).write(true).open("/dev/null")?;
    nix::unistd::dup2_stdin(&nothing)
        .and(nix::unistd::dup2_stdout(&nothing))
        .and(nix::unistd::dup2_stderr(&nothing))?;

    let (mut front, mut next_refresh) = (Some(front), Instant::now());
    let mut awaiting_vsync: Vec<Call> = Vec::new();
    loop {
        let descriptors = [Some(listener.as_fd()), Some(children.as_fd()), front.as_ref().map(AsFd::as_fd)];
        let mut watched: Vec<PollFd<'_>> =
            descriptors.into_iter().flatten().map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        let timeout = match redirection.bridge() {
            Some(bridge) => {
                let descriptors: Vec<_> = descriptors.into_iter().flatten().collect();
                bridge.wait(&descriptors, (!awaiting_vsync.is_empty()).then_some(next_refresh));
                let _ = bridge.take_key();
                PollTimeout::ZERO
            }
            None => PollTimeout::NONE,
        };
        let _ = poll(&mut watched, timeout);
        let is_ready =
            |index: usize| watched.get(index).and_then(PollFd::revents).unwrap_or(PollFlags::empty());
        let (has_call, has_child, has_signal) =
            (is_ready(0).contains(PollFlags::POLLIN), !is_ready(1).is_empty(), !is_ready(2).is_empty());

        // An answer fails only when its caller has gone or been interrupted.
        if let Some(late) = Instant::now().checked_duration_since(next_refresh) {
            awaiting_vsync.drain(..).for_each(|call| _ = listener.answer(&call, Answer::Returns(0)));
            next_refresh = if late < REFRESH { next_refresh } else { Instant::now() } + REFRESH;
        }
        if has_call && let Ok(call) = listener.receive() {
            match redirection.reply(&call, listener) {
                Reply::Now(answer) => _ = listener.answer(&call, answer),
                Reply::AtVsync => awaiting_vsync.push(call),
            }
        }
        if has_signal && let Some(stream) = &mut front {
            // A stand-in that has gone was killed outright, and so is the program.
            let mut number = [Signal::SIGKILL as u8];
            if stream.read_exact(&mut number).is_err() {
                front = None;
            }
            let _ = kill(Pid::from_raw(program as i32), Signal::try_from(i32::from(number[0])).ok());
        }
        if has_child {
            children.read_signal()?;
            loop {
                match process::reap() {
                    Ok(Some((pid, status))) if pid == program => {
                        _ = front.take().map(|mut front| front.write_all(&status.into_raw().to_ne_bytes()))
                    }
                    Ok(Some(_)) => {}
                    Ok(None) => break,
                    Err(_) => return Ok(()),
                }
            }
        }
    }
}
