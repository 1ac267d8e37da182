//! Runs a command of the user's, within a limit of time and of output.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::PathBuf;
use std::process::{self, Child, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::outcome::{Ending, Outcome};
use super::process_groups::ProcessGroup;
use crate::files::is_ready;
use crate::frame::decode;

const MAX_OUTPUT: usize = 64 << 10;
/// A quiet command is looked at ever more seldom, up to this many milliseconds apart.
const LONGEST_PAUSE: u8 = 250;
/// After a page's or a check's command has ended, its children have this long to end too, or to leave its group.
const LINGER: Duration = Duration::from_millis(250);

#[derive(Clone, Debug)]
pub struct UserCommand {
    /// The program and its arguments. No shell reads them.
    pub words: Vec<String>,
    pub timeout: Duration,
}

/// A command that is run again and again.
#[derive(Clone, Debug)]
pub struct Periodic {
    pub command: UserCommand,
    /// From the start of one run to the start of the next.
    pub interval: Duration,
}

/// While it is set, a command's time does not run out.
pub type Paused = Arc<AtomicBool>;

/// One of a command's two outputs.
struct Stream {
    /// `None` after its end.
    pipe: Option<File>,
    /// The last `MAX_OUTPUT` bytes.
    bytes: Vec<u8>,
    total: usize,
    /// Where a copy goes.
    log: Option<Box<dyn Write + Send>>,
}

impl Stream {
    fn new(pipe: Option<impl Into<OwnedFd>>) -> Self {
        Self {
            pipe: pipe.map(|pipe| File::from(pipe.into())),
            bytes: Vec::new(),
            total: 0,
            log: None,
        }
    }

    /// Reads what is there, up to what a pipe holds.
    fn read(&mut self) {
        let mut buffer = [0; 4096];
        let limit = self.total + MAX_OUTPUT;
        while let Some(pipe) = &mut self.pipe
            && self.total < limit
            && is_ready(pipe.as_fd(), PollFlags::POLLIN, PollTimeout::ZERO)
        {
            let Ok(count @ 1..) = pipe.read(&mut buffer) else {
                self.pipe = None;
                return;
            };
            if let Some(log) = &mut self.log {
                let _ = log.write_all(&buffer[..count]);
            }
            self.total += count;
            self.bytes.extend(&buffer[..count]);
            self.bytes
                .drain(..self.bytes.len().saturating_sub(MAX_OUTPUT));
        }
    }

    fn into_text(self) -> String {
        // What an action left running in the background must not die of a closed pipe.
        if let Some((mut pipe, mut log)) = self.pipe.zip(self.log) {
            let _ = std::thread::Builder::new().spawn(move || io::copy(&mut pipe, &mut log));
        }
        decode::to_string(&self.bytes)
    }
}

impl UserCommand {
    pub fn name(&self) -> &str {
        self.words[0].rsplit('/').next().unwrap_or_default()
    }

    /// For a page or a check. One that prints too much is stopped, and so is any child that it leaves behind.
    pub fn output(&self) -> Outcome {
        self.run(self.command(), None)
    }

    /// For an action. It may print any amount, which also goes to our own log.
    pub fn perform(&self, environment: &[(&str, PathBuf)], paused: &Paused) -> Outcome {
        let mut command = self.command();
        command.envs(environment.iter().cloned());
        self.run(command, Some(paused))
    }

    fn command(&self) -> process::Command {
        let mut command = process::Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Only an action has `paused`.
    fn run(&self, mut command: process::Command, paused: Option<&Paused>) -> Outcome {
        let (mut child, group) = match ProcessGroup::spawn(&mut command) {
            Ok(started) => started,
            Err(error) => return Outcome::new(Ending::NotRun(error.kind()), "", ""),
        };
        let mut output = Stream::new(child.stdout.take());
        let mut errors = Stream::new(child.stderr.take());
        if paused.is_some() {
            output.log = Some(Box::new(io::stdout()));
            errors.log = Some(Box::new(io::stderr()));
        }

        let ending = self.watch(&mut child, &mut output, &mut errors, paused);
        let reap_and_read = || {
            let _ = child.try_wait();
            output.read();
            errors.read();
        };
        if matches!(ending, Ending::TimedOut | Ending::Flooded) {
            // The outcome waits for this, so that the next run cannot meet the lock of this one.
            group.stop_after(Duration::ZERO, reap_and_read);
            // A process that waits for a dead disk cannot be killed, and the outcome must not wait for it.
            let _ = std::thread::Builder::new().spawn(move || child.wait());
        } else if paused.is_none() {
            // What is run again and again would leave one more child each time.
            group.stop_after(LINGER, reap_and_read);
        }
        // A child may have printed more since, of which only the end has been kept.
        let is_flooded: bool = paused.is_none() && output.total > MAX_OUTPUT;
        let ending: Ending = if is_flooded { Ending::Flooded } else { ending };
        Outcome::new(ending, &output.into_text(), &errors.into_text())
    }

    fn watch(
        &self,
        child: &mut Child,
        output: &mut Stream,
        errors: &mut Stream,
        paused: Option<&Paused>,
    ) -> Ending {
        let mut deadline = Instant::now() + self.timeout;
        let mut pause: u8 = 1;
        while Instant::now() < deadline {
            let status = child.try_wait();
            output.read();
            errors.read();
            if paused.is_none() && (output.total > MAX_OUTPUT || errors.total > 16 * MAX_OUTPUT) {
                return Ending::Flooded;
            }
            match status {
                Ok(Some(status)) => return status.into(),
                Ok(None) => {}
                Err(error) => return Ending::NotRun(error.kind()),
            }

            let pipes = output.pipe.iter().chain(&errors.pipe);
            let mut watched: Vec<PollFd<'_>> = pipes
                .map(|pipe| PollFd::new(pipe.as_fd(), PollFlags::POLLIN))
                .collect();
            let before = Instant::now();
            let ready = poll(&mut watched, pause);
            pause = if ready == Ok(0) {
                pause.saturating_mul(2).min(LONGEST_PAUSE)
            } else {
                1
            };
            if paused.is_some_and(|paused| paused.load(Ordering::Relaxed)) {
                deadline += before.elapsed();
            }
        }
        Ending::TimedOut
    }
}
