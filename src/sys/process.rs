//! This process and its children: forking, reaping, exiting.

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

use nix::sys::signal::{SigHandler, SigSet, Signal};
use nix::unistd::ForkResult;

/// Refuses unless this is the only thread, so that the child may do anything.
pub fn fork() -> io::Result<ForkResult> {
    if std::fs::read_dir("/proc/self/task")?.count() != 1 {
        return Err(io::Error::other("cannot fork beside other threads"));
    }
    // SAFETY: no other thread can be holding a lock.
    Ok(unsafe { nix::unistd::fork() }?)
}

/// Starts the program in a session of its own, with its standard output as controlling terminal.
pub fn adopt_terminal(command: &mut Command) {
    // SAFETY: the closure makes only system calls, and TIOCSCTTY takes an integer.
    unsafe {
        command.pre_exec(|| {
            nix::unistd::setsid()?;
            super::checked(libc::ioctl(libc::STDOUT_FILENO, libc::TIOCSCTTY, 0))?;
            Ok(SigSet::empty().thread_set_mask()?)
        });
    }
}

/// A copy of another process's descriptor. Unlike /proc/PID/fd, this also reaches one that is not dumpable.
pub fn copy_descriptor(pid: u32, descriptor: RawFd) -> io::Result<OwnedFd> {
    let call = |number: libc::c_long, first: libc::c_int, second: libc::c_int| {
        // SAFETY: both calls take integers, and return a new descriptor.
        unsafe {
            Ok::<_, io::Error>(OwnedFd::from_raw_fd(super::checked(libc::syscall(
                number, first, second, 0,
            )
                as libc::c_int)?))
        }
    };
    let process = call(libc::SYS_pidfd_open, pid as libc::c_int, 0)?;
    call(libc::SYS_pidfd_getfd, process.as_raw_fd(), descriptor)
}

/// Collects a child that has ended or a traced thread that has stopped. `Ok(None)` means that there are
/// children, but nothing has happened to any.
pub fn reap() -> io::Result<Option<(u32, ExitStatus)>> {
    let mut status = 0;
    // SAFETY: `status` is valid to write.
    let pid = super::checked(unsafe {
        libc::waitpid(-1, &raw mut status, libc::WNOHANG | libc::__WALL)
    })?;
    Ok((pid > 0).then(|| (pid as u32, ExitStatus::from_raw(status))))
}

/// Ends this process the way that another ended, by the same signal if it was one.
pub fn exit_like(status: ExitStatus) -> ! {
    if let Some(signal) = status
        .signal()
        .and_then(|number| Signal::try_from(number).ok())
    {
        // A core dump of this process would overwrite the program's.
        let _ = nix::sys::prctl::set_dumpable(false);
        // SAFETY: the default action runs none of our code.
        let _ = unsafe { nix::sys::signal::signal(signal, SigHandler::SigDfl) };
        let _ = SigSet::from(signal).thread_unblock();
        let _ = nix::sys::signal::raise(signal);
    }
    std::process::exit(status.code().unwrap_or(128 + status.signal().unwrap_or(0)))
}
