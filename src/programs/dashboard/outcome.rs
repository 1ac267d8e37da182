//! How a command of the user's has ended, and what it printed.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::{fmt, io};

use super::plugin::PluginOutput;
use crate::frame::lines;

/// It is displayed as a few words for the panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    TimedOut,
    Flooded,
    NotRun(io::ErrorKind),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exited(0) => write!(f, "done"),
            Self::Exited(code) => write!(f, "failed: exit {code}"),
            Self::Signalled(signal) => write!(f, "failed: signal {signal}"),
            Self::TimedOut => write!(f, "timed out"),
            Self::Flooded => write!(f, "too much output"),
            Self::NotRun(io::ErrorKind::NotFound) => write!(f, "cannot run: not found"),
            Self::NotRun(kind) => write!(f, "cannot run: {kind}"),
        }
    }
}

impl From<ExitStatus> for Ending {
    fn from(status: ExitStatus) -> Self {
        match status.code() {
            Some(code) => Self::Exited(code),
            None => Self::Signalled(status.signal().unwrap_or_default()),
        }
    }
}

/// Escape sequences in the lines have been dropped, and none obeyed.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub ending: Ending,
    pub output: Vec<String>,
    pub errors: Vec<String>,
    /// Its output as that of a monitoring plugin. It is empty if the output may have been cut short.
    pub plugin: PluginOutput,
}

impl Outcome {
    pub fn new(ending: Ending, output: &str, errors: &str) -> Self {
        let mut plugin: PluginOutput = match ending {
            Ending::Exited(_) => PluginOutput::parse(&lines::without_escapes(output)),
            _ => PluginOutput::default(),
        };
        plugin.lines = shown_lines(plugin.lines.iter().map(String::as_str));
        Self {
            ending,
            output: shown_lines(output.trim_end().lines()),
            errors: shown_lines(errors.trim_end().lines()),
            plugin,
        }
    }

    /// The first line of its output that says anything, without a plugin's figures.
    pub fn message(&self) -> Option<&str> {
        with_text(&self.plugin.lines).next()
    }

    pub fn first_error(&self) -> Option<&str> {
        with_text(&self.errors).next()
    }

    /// The lines of its whole output that are not blank.
    pub fn lines_with_text(&self) -> impl Iterator<Item = &str> {
        with_text(self.whole_output())
    }

    pub fn is_success(&self) -> bool {
        self.ending == Ending::Exited(0)
    }

    /// Its standard output, unless that may have been cut short.
    pub fn whole_output(&self) -> &[String] {
        if matches!(self.ending, Ending::Exited(_)) {
            &self.output
        } else {
            &[]
        }
    }
}

/// Drops escape sequences, and the end of any line that is too long to show.
fn shown_lines<'a>(printed: impl Iterator<Item = &'a str>) -> Vec<String> {
    lines::parse(printed)
        .map(|line| lines::text_of(&line))
        .collect()
}

fn with_text(lines: &[String]) -> impl Iterator<Item = &str> {
    lines
        .iter()
        .map(|line| line.trim())
        .filter(|line| !line.is_empty())
}
