//! `exec`: runs a program for which /dev/fb0 is the panel, with no root and no kernel module.
//!
//! Three processes take part. This one stands in for the program: it passes signals on and exits as the
//! program does. Its child, the supervisor, answers the program's system calls, and stays for as long as any
//! of the program's descendants do, since their calls would fail without it.

mod caller;
mod calls;
mod driver;
mod supervisor;

use std::ffi::OsString;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use clap::Args;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::{AccessFlags, access};

use self::calls::Redirection;
use self::driver::Driver;
use crate::control::ReconnectingClient;
use crate::failure::{Context, Kind, Result};
use crate::frame::Size;
use crate::sys::process;

const USUAL_NAME: &str = "/dev/fb0";
const PASSED_ON: [Signal; 8] = [
    Signal::SIGHUP,
    Signal::SIGINT,
    Signal::SIGQUIT,
    Signal::SIGTERM,
    Signal::SIGUSR1,
    Signal::SIGUSR2,
    Signal::SIGALRM,
    Signal::SIGWINCH,
];

#[derive(Args)]
pub struct Exec {
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

impl Exec {
    pub fn run(self, client: ReconnectingClient) -> Result<()> {
        let status = client.status().clone();
        let Some(size) =
            status.source_width.zip(status.source_height).map(|(width, height)| Size::new(width, height))
        else {
            let source = status.source;
            return Err(Kind::Unavailable.because(format!("the bridge's source, {source}, has no framebuffer; set `source` to shm:FILE, or use `lcdbridge term`")));
        };
        let doing = format_args!("cannot draw on {}; join the group that owns it", status.path.display());
        // Opening it would count as drawing.
        access(&status.path, AccessFlags::R_OK | AccessFlags::W_OK).or_fail(Kind::Unavailable, doing)?;

        let is_shm = status.source == "shm";
        let given = std::env::var_os("FRAMEBUFFER").map(PathBuf::from).filter(|name| name.is_absolute());
        let name = if is_shm { given.unwrap_or(USUAL_NAME.into()) } else { status.path.clone() };
        let mut command = Command::new(&self.program[0]);
        command.args(&self.program[1..]).env("FRAMEBUFFER", &name);
        if !is_shm && name == Path::new(USUAL_NAME) {
            std::process::exit(super::cannot_start(&self.program[0], &command.exec()));
        }
        let names = std::iter::once(USUAL_NAME.into()).chain(is_shm.then_some(name)).collect();
        let redirection = Redirection::new(names, status.path, is_shm.then(|| Driver::new(size, client)));

        let passed_on: SigSet = PASSED_ON.into_iter().collect();
        let mask = (passed_on | Signal::SIGCHLD)
            .thread_swap_mask(SigmaskHow::SIG_BLOCK)
            .or_fail(Kind::System, "cannot catch signals")?;
        process::start_with_mask(&mut command, mask);
        let (ours, theirs) = UnixStream::pair().or_fail(Kind::System, "cannot make a socket pair")?;
        if process::fork().or_fail(Kind::System, "cannot start the supervisor")?.is_child() {
            drop(ours);
            supervisor::run(command, redirection, theirs);
        }
        drop((theirs, redirection));
        process::exit_like(stand_in(ours, &passed_on).or_fail(Kind::System, "lost the program's supervisor")?)
    }
}

/// Sends the supervisor a byte for each signal, until it sends the program's wait status.
fn stand_in(mut supervisor: UnixStream, passed_on: &SigSet) -> std::io::Result<ExitStatus> {
    let signals = SignalFd::with_flags(passed_on, SfdFlags::SFD_NONBLOCK)?;
    loop {
        let mut watched = [supervisor.as_fd(), signals.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        let has_ended = poll(&mut watched, PollTimeout::NONE).is_ok() && watched[0].any() == Some(true);
        if has_ended {
            let mut status = [0; 4];
            supervisor.read_exact(&mut status)?;
            return Ok(ExitStatus::from_raw(i32::from_ne_bytes(status)));
        }
        // The terminal signals the whole group, so the program has had those already.
        if let Some(signal) = signals.read_signal()?.filter(|signal| signal.ssi_code != libc::SI_KERNEL) {
            let _ = supervisor.write_all(&[signal.ssi_signo as u8]);
        }
    }
}
