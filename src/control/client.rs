//! A program's end of the socket.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use super::protocol::{Request, Status};
use crate::failure::{Context, Failure, Kind, Result};

/// Storing a picture at 2400 baud, behind a repaint, takes less than this.
const TIMEOUT: Duration = Duration::from_secs(30);

pub struct Client {
    stream: UnixStream,
    /// `None` for a bridge in this process.
    socket: Option<PathBuf>,
    is_closed: bool,
    input: Vec<u8>,
    keys: VecDeque<String>,
    replies: VecDeque<Value>,
    /// What the bridge last said, after a `watch` request.
    pub(super) is_visible: bool,
}

impl Client {
    pub fn connect(path: &Path) -> Result<Self> {
        let name = path.display();
        UnixStream::connect(path).map(|stream| Self { socket: Some(path.to_owned()), ..Self::over(stream) }).map_err(|error| match error.kind() {
            io::ErrorKind::PermissionDenied => {
                Kind::Permission.because(format!("{name} is closed to this user; join its group (video, unless `group` is set) and log in again"))
            }
            _ => Kind::Unavailable.because(format!("no bridge is listening on {name} ({error}); start one with `lcdbridge run`")),
        })
    }

    pub fn over(stream: UnixStream) -> Self {
        Self {
            stream,
            socket: None,
            is_closed: false,
            input: Vec::new(),
            keys: VecDeque::new(),
            replies: VecDeque::new(),
            is_visible: false,
        }
    }

    pub fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> Result<T> {
        let line = serde_json::to_string(request)
            .or_fail(Kind::Protocol, "cannot put the request")?
            + "\n";
        self.stream
            .write_all(line.as_bytes())
            .map_err(|_| self.close())?;
        let reply = loop {
            if let Some(reply) = self.replies.pop_front() {
                break reply;
            }
            if !self.wait(Some(TIMEOUT))? {
                self.is_closed = true;
                return Err(
                    Kind::Unavailable.because("the bridge does not answer; look at its log")
                );
            }
        };
        if reply["ok"] != true {
            let kind = serde_json::from_value(reply["kind"].clone()).unwrap_or(Kind::Protocol);
            return Err(kind.because(reply["error"].as_str().unwrap_or("the bridge refused")));
        }
        serde_json::from_value(reply).or_fail(
            Kind::Protocol,
            "the bridge's reply makes no sense; is it of another version?",
        )
    }

    pub fn tell(&mut self, request: &Request) -> Result<()> {
        self.ask::<IgnoredAny>(request).map(drop)
    }

    pub fn status(&mut self) -> Result<Status> {
        self.ask(&Request::Status)
    }

    /// The name of the next key, if one comes in time. `None` waits for ever.
    pub fn key(&mut self, timeout: Option<Duration>) -> Result<Option<String>> {
        if self.keys.is_empty() {
            self.wait(timeout)?;
        }
        Ok(self.keys.pop_front())
    }

    pub(super) fn socket(&self) -> Option<&Path> {
        self.socket.as_deref()
    }

    /// Whether an error was the end of the connection, and not a refusal.
    pub(super) fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub(super) fn has_keys(&self) -> bool {
        !self.keys.is_empty()
    }

    fn close(&mut self) -> Failure {
        self.is_closed = true;
        Kind::Unavailable.because("the bridge has gone; look at its log")
    }

    /// Says whether anything came.
    fn wait(&mut self, timeout: Option<Duration>) -> Result<bool> {
        let timeout = timeout
            .and_then(|time| time.try_into().ok())
            .unwrap_or(PollTimeout::NONE);
        match poll(
            &mut [PollFd::new(self.stream.as_fd(), PollFlags::POLLIN)],
            timeout,
        ) {
            Ok(0) => return Ok(false),
            Err(_) => return Ok(true),
            Ok(_) => {}
        }
        let mut buffer = [0; 8192];
        let count = self
            .stream
            .read(&mut buffer)
            .ok()
            .filter(|&count| count > 0)
            .ok_or_else(|| self.close())?;
        self.input.extend(&buffer[..count]);
        while let Some(end) = self.input.iter().position(|&byte| byte == b'\n') {
            let message: Value = serde_json::from_slice(self.input.drain(..=end).as_slice())
                .or_fail(Kind::Protocol, "that is not a bridge's socket")?;
            match (message["key"].as_str(), message["visible"].as_bool()) {
                (Some(key), _) => self.keys.push_back(key.to_owned()),
                (_, Some(is_visible)) => self.is_visible = is_visible,
                _ => self.replies.push_back(message),
            }
        }
        Ok(true)
    }
}

impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.stream.as_fd()
    }
}
