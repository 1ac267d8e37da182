//! `exec`: runs a program for which /dev/fb0 is the panel, with no root and no kernel module.
//!
//! Files in a temporary folder stand in for the device. A mount namespace puts them in place, or failing that a
//! tracer redirects each path. A seccomp filter traps the framebuffer's ioctls, and nothing else.
//!
//! This process becomes the program, so signals, job control and the exit status are the program's own. First it
//! starts the supervisor, in a session apart. That answers the ioctls for as long as any descendant of the program lives.

mod caller;
mod driver;
mod mode;
mod namespace;
mod stand_ins;
mod start;
mod supervisor;
mod tracer;
mod video_memory;

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::Args;
use nix::unistd::{AccessFlags, access};

use self::driver::Driver;
use self::namespace::Namespace;
use self::stand_ins::{DEVICE, StandIns};
use self::supervisor::{Redirection, Supervisor};
use self::tracer::Tracer;
use super::cannot_start;
use crate::control::ReconnectingClient;
use crate::control::protocol::Status;
use crate::failure::{Context, Failure, Kind, Result};
use crate::frame::Size;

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
        let size = source_size(&status)?;
        // Opening it would count as drawing.
        access(&status.path, AccessFlags::R_OK | AccessFlags::W_OK).or_fail(
            Kind::Unavailable,
            format_args!(
                "cannot draw on {}; join the group that owns it",
                status.path.display()
            ),
        )?;

        let doing = "cannot make the framebuffer's files; set TMPDIR to a folder of yours";
        let mut name = status.path.clone();
        if status.source == "shm" {
            let given = std::env::var_os("FRAMEBUFFER").map(PathBuf::from);
            name = given
                .filter(|name| name.is_absolute())
                .unwrap_or(DEVICE.into());
            let mut stand_ins =
                StandIns::for_shm(&status.path).or_fail(Kind::CannotCreate, doing)?;
            if name != Path::new(DEVICE) && name != status.path {
                stand_ins.device_names.push(name.clone());
            }
            let driver = Driver::new(&stand_ins, &status.path, size, client)
                .or_fail(Kind::CannotCreate, doing)?;
            self.supervise(stand_ins, Some(driver)).map_err(refusal)?;
        } else if !name
            .canonicalize()
            .is_ok_and(|name| name == Path::new(DEVICE))
        {
            drop(client);
            let stand_ins =
                StandIns::for_device(&status.path).or_fail(Kind::CannotCreate, doing)?;
            self.supervise(stand_ins, None).map_err(refusal)?;
        }

        let error = Command::new(&self.program[0])
            .args(&self.program[1..])
            .env("FRAMEBUFFER", &name)
            .exec();
        std::process::exit(cannot_start(&self.program[0], &error))
    }

    /// Puts this process under a supervisor.
    fn supervise(&self, stand_ins: StandIns, driver: Option<Driver>) -> io::Result<()> {
        let redirection = self.redirect(&stand_ins)?;
        start::under(Supervisor {
            stand_ins,
            redirection,
            driver,
        })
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
        Ok(Redirection::Tracer(Tracer::new()))
    }
}

fn source_size(status: &Status) -> Result<Size> {
    match (status.source_width, status.source_height) {
        (Some(width), Some(height)) => Ok(Size::new(width, height)),
        _ => Err(Kind::Unavailable.because(format!(
            "the bridge's source, {}, has no framebuffer; set `source` to shm:FILE, or use `lcdbridge term`",
            status.source
        ))),
    }
}

fn refusal(error: io::Error) -> Failure {
    Kind::Unavailable.because(format!(
        "this kernel or container does not let us answer a program's system calls ({error}). It \
         takes Linux 5.8 with seccomp and either namespaces or ptrace, outside any other \
         `lcdbridge exec`; or have the program write to the shm file"
    ))
}
