//! `exec`: runs a program for which /dev/fb0 is the panel, with no root and no kernel module.
//!
//! Files in a temporary folder stand in for the device. A mount namespace puts them in place, or failing that a
//! tracer redirects each path. A seccomp filter traps the framebuffer's ioctls, and nothing else.
//!
//! Three processes take part. This one passes signals on, and exits as the program does. Its child, the
//! supervisor, answers the ioctls, and stays for as long as any of the program's descendants do.

mod caller;
mod driver;
mod mode;
mod namespace;
mod stand_ins;
mod supervisor;
mod tracer;
mod video_memory;

use std::ffi::OsString;
use std::io::{self, Read, Write};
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

use self::driver::Driver;
use self::namespace::Namespace;
use self::stand_ins::{DEVICE, StandIns};
use self::supervisor::{Ending, Redirection, Supervisor, report_refusal};
use self::tracer::Tracer;
use crate::control::ReconnectingClient;
use crate::failure::{Context, Kind, Result};
use crate::frame::Size;
use crate::sys::process;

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
    /// Use no namespace, and trace each file access instead, which is slower
    #[arg(long)]
    no_namespace: bool,
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

impl Exec {
    pub fn run(self, client: ReconnectingClient) -> Result<()> {
        let status = client.status().clone();
        let Some(size) = status
            .source_width
            .zip(status.source_height)
            .map(|(width, height)| Size::new(width, height))
        else {
            let source = status.source;
            return Err(Kind::Unavailable.because(format!("the bridge's source, {source}, has no framebuffer; set `source` to shm:FILE, or use `lcdbridge term`")));
        };
        let doing = format_args!(
            "cannot draw on {}; join the group that owns it",
            status.path.display()
        );
        // Opening it would count as drawing.
        access(&status.path, AccessFlags::R_OK | AccessFlags::W_OK)
            .or_fail(Kind::Unavailable, doing)?;

        let is_shm = status.source == "shm";
        let given = std::env::var_os("FRAMEBUFFER")
            .map(PathBuf::from)
            .filter(|name| name.is_absolute());
        let name = if is_shm {
            given.unwrap_or(DEVICE.into())
        } else {
            status.path.clone()
        };
        let mut command = Command::new(&self.program[0]);
        command.args(&self.program[1..]).env("FRAMEBUFFER", &name);
        if !is_shm
            && name
                .canonicalize()
                .is_ok_and(|name| name == Path::new(DEVICE))
        {
            std::process::exit(super::cannot_start(&self.program[0], &command.exec()));
        }

        let passed_on: SigSet = PASSED_ON.into_iter().collect();
        let mask = (passed_on | Signal::SIGCHLD)
            .thread_swap_mask(SigmaskHow::SIG_BLOCK)
            .or_fail(Kind::System, "cannot catch signals")?;
        let doing = "cannot make the framebuffer's files; set TMPDIR to a folder of yours";
        let mut stand_ins;
        let mut driver = None;
        if is_shm {
            stand_ins = StandIns::for_shm(&status.path).or_fail(Kind::CannotCreate, doing)?;
            if name != Path::new(DEVICE) && name != status.path {
                stand_ins.device_names.push(name);
            }
            driver = Some(
                Driver::new(&stand_ins, &status.path, size, client)
                    .or_fail(Kind::CannotCreate, doing)?,
            );
        } else {
            stand_ins = StandIns::for_device(&status.path).or_fail(Kind::CannotCreate, doing)?;
        }

        let (ours, theirs) =
            UnixStream::pair().or_fail(Kind::System, "cannot make a socket pair")?;
        if process::fork()
            .or_fail(Kind::System, "cannot start the supervisor")?
            .is_child()
        {
            drop(ours);
            let supervised = self.redirect(&stand_ins).and_then(|redirection| {
                let supervisor = Supervisor {
                    stand_ins,
                    redirection,
                    driver,
                    parent: Some(theirs),
                };
                supervisor.run(command, mask)
            });
            let code = match supervised {
                Ok(()) => 0,
                Err(error) => report_refusal(&error),
            };
            std::process::exit(code);
        }
        // The folder is now the supervisor's to remove.
        std::mem::forget(stand_ins);
        drop(theirs);
        drop(driver);
        match relay_signals(ours, &passed_on) {
            Ok(status) => process::exit_like(status),
            Err(_) => Err(Kind::Unavailable.because("the program could not be supervised")),
        }
    }

    fn redirect(&self, stand_ins: &StandIns) -> io::Result<Redirection> {
        if !self.no_namespace {
            match namespace::check(stand_ins) {
                Ok(()) => return Namespace::enter(stand_ins).map(Redirection::Namespace),
                Err(error) => log::warn!(
                    "cannot put the framebuffer in place with a namespace ({error}), so each file access is traced, which is \
                     slower; allow user namespaces, or add --no-namespace to silence this"
                ),
            }
        }
        Ok(Redirection::Tracer(Tracer::default()))
    }
}

/// Sends the supervisor a byte for each signal, until it sends the program's wait status.
fn relay_signals(mut supervisor: UnixStream, passed_on: &SigSet) -> io::Result<ExitStatus> {
    let signals = SignalFd::with_flags(passed_on, SfdFlags::SFD_NONBLOCK)?;
    loop {
        let mut watched =
            [supervisor.as_fd(), signals.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        let _ = poll(&mut watched, PollTimeout::NONE);
        if watched[0].any() == Some(true) {
            let mut ending = Ending::default();
            supervisor.read_exact(bytemuck::bytes_of_mut(&mut ending))?;
            if ending.has_killed != 0 {
                log::error!(
                    "a process was killed, because its file accesses cannot be read and it might have drawn on the machine's \
                     own framebuffer; make its program file readable, or allow user namespaces"
                );
            }
            return Ok(ExitStatus::from_raw(ending.status));
        }
        // The terminal signals the whole group, so the program has had those already.
        if let Some(signal) = signals
            .read_signal()?
            .filter(|signal| signal.ssi_code != libc::SI_KERNEL)
        {
            let _ = supervisor.write_all(&[signal.ssi_signo as u8]);
        }
    }
}
