//! Runs the command of a page or an action, within a limit of time and of output.

use std::io::Read;
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{self, Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

const MAX_OUTPUT: usize = 64 << 10;
const CHECK_EVERY_MILLISECONDS: u8 = 20;

#[derive(Clone, Debug)]
pub struct UserCommand {
    /// The program and its arguments. No shell reads them.
    pub words: Vec<String>,
    pub timeout: Duration,
}

/// The error is a few words for the panel.
pub type Outcome = Result<Vec<u8>, String>;

impl UserCommand {
    pub fn name(&self) -> &str {
        self.words[0].rsplit('/').next().unwrap_or_default()
    }

    /// Returns its standard output.
    pub fn output(&self) -> Outcome {
        self.run(Stdio::piped(), Stdio::null())
    }

    /// What it prints goes to our own log.
    pub fn perform(&self) -> Outcome {
        self.run(Stdio::inherit(), Stdio::inherit())
    }

    fn run(&self, output: Stdio, errors: Stdio) -> Outcome {
        let mut command = process::Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .stdin(Stdio::null())
            .stdout(output)
            .stderr(errors)
            .process_group(0);
        let mut child = command
            .spawn()
            .map_err(|error| format!("cannot run: {}", error.kind()))?;
        let mut output = Vec::new();
        let ending = match self.watch(&mut child, &mut output) {
            Ok(ending) => ending,
            Err(reason) => {
                let _ = killpg(Pid::from_raw(child.id() as i32), Signal::SIGKILL);
                let _ = child.wait();
                return Err(reason.to_owned());
            }
        };
        match (ending.code(), ending.signal()) {
            (Some(0), _) => Ok(output),
            (Some(code), _) => Err(format!("failed: exit {code}")),
            (None, signal) => Err(format!("failed: signal {}", signal.unwrap_or_default())),
        }
    }

    fn watch(&self, child: &mut Child, output: &mut Vec<u8>) -> Result<ExitStatus, &'static str> {
        let start = Instant::now();
        let mut pipe = child.stdout.take();
        let mut buffer = [0; 4096];
        while start.elapsed() < self.timeout {
            let ending = child.try_wait().map_err(|_| "lost")?;
            let mut watched: Vec<PollFd<'_>> = pipe
                .iter()
                .map(|pipe| PollFd::new(pipe.as_fd(), PollFlags::POLLIN))
                .collect();
            let is_readable = poll(
                &mut watched,
                if ending.is_some() {
                    0
                } else {
                    CHECK_EVERY_MILLISECONDS
                },
            ) == Ok(1);
            match (
                pipe.as_mut()
                    .filter(|_| is_readable)
                    .map(|pipe| pipe.read(&mut buffer)),
                ending,
            ) {
                (Some(Ok(count @ 1..)), _) if output.len() + count > MAX_OUTPUT => {
                    return Err("too much output");
                }
                (Some(Ok(count @ 1..)), _) => output.extend(&buffer[..count]),
                (_, Some(ending)) => return Ok(ending),
                (Some(_), None) => pipe = None,
                (None, None) => {}
            }
        }
        Err("timed out")
    }
}
