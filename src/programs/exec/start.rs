//! Starts the supervisor so that nothing which is done to the program reaches it.
//!
//! It is no child of the program, which might wait for it. It has a session of its own, so the terminal and the
//! shell never signal it. And it blocks every signal, because systemd sends SIGTERM to all processes of a unit,
//! while the program may still have a last picture to draw.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;

use nix::sys::signal::{SigSet, Signal};
use nix::sys::wait::waitpid;
use nix::unistd::{self, ForkResult, Pid};

use super::driver::IOCTLS;
use super::supervisor::{Redirection, Supervisor};
use crate::sys::process;
use crate::sys::ptrace::{self, Thread};
use crate::sys::seccomp::{self, Listener};

fn send(socket: &mut UnixStream, number: i32) -> io::Result<()> {
    socket.write_all(&number.to_ne_bytes())
}

fn receive(socket: &mut UnixStream) -> io::Result<i32> {
    let mut bytes = [0; 4];
    socket.read_exact(&mut bytes)?;
    Ok(i32::from_ne_bytes(bytes))
}

/// When this returns, the calling process is being supervised.
pub(super) fn under(supervisor: Supervisor) -> io::Result<()> {
    let is_traced = matches!(supervisor.redirection, Redirection::Tracer(_));
    let ioctls: &[u32] = if supervisor.driver.is_some() {
        &IOCTLS
    } else {
        &[]
    };
    let program = unistd::getpid();
    let (mut socket, theirs) = UnixStream::pair()?;

    let ForkResult::Parent { child } = process::fork()? else {
        drop(socket);
        // The program's process reports what goes wrong.
        let _ = detach_and_run(supervisor, program, theirs);
        std::process::exit(0);
    };
    // The files are now the supervisor's to remove. Its descriptors close when the program starts.
    std::mem::forget(supervisor);
    drop(theirs);
    let _ = waitpid(child, None);

    ptrace::allow_tracing_by(receive(&mut socket)?);
    send(&mut socket, 0)?;
    // A trapped call would fail if it came before the tracer is attached.
    match receive(&mut socket)? {
        0 => seccomp::install(ioctls, is_traced)?.send_over(&socket),
        errno => Err(io::Error::from_raw_os_error(errno)),
    }
}

fn detach_and_run(supervisor: Supervisor, program: Pid, mut socket: UnixStream) -> io::Result<()> {
    SigSet::all().thread_block()?;
    unistd::setsid()?;
    if process::fork()?.is_parent() {
        std::process::exit(0);
    }
    // A tracer that ignored it would not hear of its tracees.
    process::restore_default_action(Signal::SIGCHLD);

    // Whoever reads the program's output, or waits for its lock, must not be kept waiting by us.
    let null = File::options().read(true).write(true).open("/dev/null")?;
    unistd::dup2_stdin(&null)?;
    unistd::dup2_stdout(&null)?;
    unistd::dup2_stderr(&null)?;
    process::close_inherited_descriptors()?;

    send(&mut socket, unistd::getpid().as_raw())?;
    receive(&mut socket)?;
    let attached = match supervisor.redirection {
        Redirection::Tracer(_) => Thread(program.as_raw() as u32).seize(),
        Redirection::Namespace(_) => Ok(()),
    };
    let errno = attached.map_or_else(|error| error.raw_os_error().unwrap_or(libc::EPERM), |()| 0);
    send(&mut socket, errno)?;

    match Listener::receive_from(&socket)? {
        Some(listener) => supervisor.run(program, &listener),
        None => Ok(()),
    }
}
