//! An error for a person to read, with the exit code that goes with it.

use std::fmt::Display;
use std::io;

use serde::{Deserialize, Serialize};

/// The codes of sysexits(3) that this program uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Usage = 64,
    Data = 65,
    NoInput = 66,
    Unavailable = 69,
    System = 71,
    CannotCreate = 73,
    Io = 74,
    Busy = 75,
    Protocol = 76,
    Permission = 77,
    Settings = 78,
}

/// The message names the cause and, where there is one, the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub kind: Kind,
    pub message: String,
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

impl Kind {
    pub fn because(self, message: impl Into<String>) -> Failure {
        Failure {
            kind: self,
            message: message.into(),
        }
    }
}

pub trait Context<T> {
    /// Says what was being done. A refusal of permission keeps its own kind.
    fn or_fail(self, kind: Kind, doing: impl Display) -> Result<T>;
}

impl<T, E: Into<io::Error>> Context<T> for Result<T, E> {
    fn or_fail(self, kind: Kind, doing: impl Display) -> Result<T> {
        self.map_err(|error| {
            let error: io::Error = error.into();
            let kind = if error.kind() == io::ErrorKind::PermissionDenied {
                Kind::Permission
            } else {
                kind
            };
            kind.because(format!("{doing}: {error}"))
        })
    }
}

/// An error that lasts. It is logged once, however often it is met.
#[derive(Default)]
pub struct LoggedError(Option<String>);

impl LoggedError {
    pub fn set(&mut self, failure: &Failure) {
        if self.0.as_ref() != Some(&failure.message) {
            log::error!("{failure}");
            self.0 = Some(failure.message.clone());
        }
    }

    pub fn clear(&mut self) {
        self.0 = None;
    }

    /// Sets or clears it, as the latest attempt went.
    pub fn note<T>(&mut self, outcome: &Result<T>) {
        match outcome {
            Ok(_) => self.clear(),
            Err(failure) => self.set(failure),
        }
    }

    pub fn message(&self) -> Option<&str> {
        self.0.as_deref()
    }
}
