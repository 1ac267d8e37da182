//! `report`: everything that helps to find out why a panel misbehaves, in one text.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

use clap::Args;

use crate::control::runtime;
use crate::failure::{Context, Kind, Result};
use crate::output::say;
use crate::settings;

#[derive(Args)]
#[command(
    after_help = "It sends nothing anywhere. Run it as root, save its output in a file, and read that before you share it."
)]
pub struct Report {
    /// Report on this bridge alone [default: every bridge that is running]
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,
}

/// A command that fails belongs in the report too, so this never fails.
fn include(program: impl AsRef<OsStr>, arguments: &[&str]) {
    say("");
    say(format_args!(
        "$ {} {}",
        program.as_ref().display(),
        arguments.join(" ")
    ));
    let output = match Command::new(program).args(arguments).output() {
        Ok(output) => [output.stdout, output.stderr].concat(),
        Err(error) => return say(error),
    };
    for line in String::from_utf8_lossy(&output).lines() {
        say(line);
    }
}

impl Report {
    pub fn run(self) -> Result<()> {
        let own = std::env::current_exe().or_fail(Kind::System, "cannot find our own program")?;
        say(concat!("lcdbridge ", env!("CARGO_PKG_VERSION")));
        include("uname", &["-srm"]);
        include("grep", &["PRETTY_NAME", "/etc/os-release"]);
        let sockets: Vec<PathBuf> = match &self.socket {
            Some(socket) => vec![socket.clone()],
            None => runtime::bridges()
                .into_iter()
                .map(|bridge| bridge.socket)
                .collect(),
        };
        for socket in sockets {
            for command in [
                &["status"][..],
                &["panel", "model"],
                &["panel", "firmware"],
                &["screenshot"],
            ] {
                include(
                    &own,
                    &[command, &["--socket", &socket.to_string_lossy()]].concat(),
                );
            }
        }
        if self.socket.is_some() || settings::installed().is_empty() {
            include(&own, &["dashboard", "--once"]);
        }
        if self.socket.is_none() {
            for file in &settings::installed() {
                include("cat", &[&file.to_string_lossy()]);
            }
            include(&own, &["doctor"]);
            for panel in settings::installed()
                .iter()
                .filter_map(|file| file.file_stem()?.to_str())
            {
                include(&own, &["dashboard", "--once", "--name", panel]);
            }
            include(
                "journalctl",
                &[
                    "--boot",
                    "--lines=100",
                    "--no-hostname",
                    "--unit=lcdbridge*",
                ],
            );
        }
        Ok(())
    }
}
