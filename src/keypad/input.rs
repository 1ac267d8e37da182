//! An input device, such as GPIO buttons, that serves as the panel's keypad. It may come and go.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::time::Duration;

use evdev::{Device, EventSummary};

use super::debounce::Scancode;
use super::output::DEVICE_NAME;
use crate::failure::{Context, Kind, LoggedError, Result};
use crate::wire::Time;

const RETRY_EVERY: Duration = Duration::from_secs(1);
const PRESS: i32 = 1;
const REPEAT: i32 = 2;

pub struct InputDevice {
    path: PathBuf,
    device: Option<Device>,
    retry_at: Time,
    pub error: LoggedError,
}

/// The device is grabbed, so that its keys reach the system only through the bridge.
fn open(path: &Path) -> Result<Device> {
    let name = path.display();
    let mut device = Device::open(path).or_fail(
        Kind::Unavailable,
        format_args!("cannot read keys from {name}; plug it in, or check `input`"),
    )?;
    if device.name() == Some(DEVICE_NAME) {
        return Err(Kind::Settings.because(format!(
            "{name} is a bridge's own keypad; give another device as `input`"
        )));
    }
    let doing =
        format_args!("cannot take the keys of {name}; stop the program that has grabbed it");
    device
        .set_nonblocking(true)
        .and_then(|()| device.grab())
        .or_fail(Kind::Busy, doing)
        .map(|()| device)
}

impl InputDevice {
    pub fn new(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            device: None,
            retry_at: Time::ZERO,
            error: LoggedError::default(),
        }
    }

    /// When `connect` should be called.
    pub fn due(&self) -> Option<Time> {
        self.device.is_none().then_some(self.retry_at)
    }

    /// Returns the descriptor to watch, if the device has been opened just now.
    pub fn connect(&mut self, now: Time) -> Option<BorrowedFd<'_>> {
        self.due().filter(|&due| now >= due)?;
        self.retry_at = now + RETRY_EVERY;
        let device = open(&self.path)
            .inspect_err(|failure| self.error.set(failure))
            .ok()?;
        self.error.clear();
        Some(Device::as_fd(self.device.insert(device)))
    }

    /// The keys that it has.
    pub fn scancodes(&self) -> impl Iterator<Item = Scancode> {
        self.device
            .iter()
            .filter_map(Device::supported_keys)
            .flatten()
            .map(|key| Scancode::Input(key.code()))
    }

    /// The strokes that have come, with those of a held key if it `repeats`.
    pub fn read(&mut self, repeats: bool) -> Vec<Scancode> {
        let mut strokes = Vec::new();
        while let Some(device) = &mut self.device {
            let outcome = device.fetch_events().map(|events| {
                strokes.extend(events.filter_map(|event| match event.destructure() {
                    EventSummary::Key(_, key, value)
                        if value == PRESS || value == REPEAT && repeats =>
                    {
                        Some(Scancode::Input(key.code()))
                    }
                    _ => None,
                }));
            });
            match outcome {
                Ok(()) => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => break,
                Err(_) => self.device = None,
            }
        }
        strokes
    }
}
