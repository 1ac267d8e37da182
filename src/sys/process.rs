//! This process and its children: forking, reaping, exiting.

use std::ffi::OsStr;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

use nix::sys::signal::{SigHandler, SigSet, Signal};
use nix::unistd::ForkResult;

fn require_one_thread(doing: &str) -> io::Result<()> {
    if std::fs::read_dir("/proc/self/task")?.count() != 1 {
        return Err(io::Error::other(format!(
            "cannot {doing} beside other threads"
        )));
    }
    Ok(())
}

/// Sets a variable of this process's environment. It refuses unless this is the only thread.
pub fn set_variable(name: &str, value: impl AsRef<OsStr>) -> io::Result<()> {
    require_one_thread("change the environment")?;
    // SAFETY: no other thread can be reading the environment.
    unsafe { std::env::set_var(name, value) };
    Ok(())
}

/// Refuses unless this is the only thread, so that the child may do anything.
pub fn fork() -> io::Result<ForkResult> {
    require_one_thread("fork")?;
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

/// A descriptor that stands for a process, and is readable once that has ended.
pub fn open(pid: u32) -> io::Result<OwnedFd> {
    // SAFETY: the call takes integers, and returns a new descriptor.
    unsafe {
        let descriptor = libc::syscall(libc::SYS_pidfd_open, pid as libc::c_int, 0);
        Ok(OwnedFd::from_raw_fd(super::checked(
            descriptor as libc::c_int,
        )?))
    }
}

/// A copy of another process's descriptor. Unlike /proc/PID/fd, this also reaches one that is not dumpable.
pub fn copy_descriptor(pid: u32, descriptor: RawFd) -> io::Result<OwnedFd> {
    let process = open(pid)?;
    // SAFETY: the call takes integers, and returns a new descriptor.
    unsafe {
        let copy = libc::syscall(libc::SYS_pidfd_getfd, process.as_raw_fd(), descriptor, 0);
        Ok(OwnedFd::from_raw_fd(super::checked(copy as libc::c_int)?))
    }
}

/// Closes what our caller left open, apart from the three standard streams.
pub fn close_inherited_descriptors() -> io::Result<()> {
    let names = std::fs::read_dir("/proc/self/fd")?.flatten();
    let open: Vec<RawFd> = names
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .collect();
    for descriptor in open
        .into_iter()
        .filter(|&descriptor| descriptor > libc::STDERR_FILENO)
    {
        // SAFETY: this program opens everything close-on-exec, so nothing in it owns a descriptor without that flag.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == 0 {
                libc::close(descriptor);
            }
        }
    }
    Ok(())
}

pub fn is_ignored(signal: Signal) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action given the call only fills it in.
    let action = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as libc::c_int, std::ptr::null(), &raw mut action);
        action
    };
    action.sa_sigaction == libc::SIG_IGN
}

pub fn restore_default_action(signal: Signal) {
    // SAFETY: the default action runs none of our code.
    let _ = unsafe { nix::sys::signal::signal(signal, SigHandler::SigDfl) };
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
        restore_default_action(signal);
        let _ = SigSet::from(signal).thread_unblock();
        let _ = nix::sys::signal::raise(signal);
    }
    std::process::exit(status.code().unwrap_or(128 + status.signal().unwrap_or(0)))
}
