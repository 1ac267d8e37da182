//! Where key strokes go: a uinput device, standard output, or nowhere.

use std::ffi::CString;
use std::io::{self, Write};
use std::os::fd::AsFd;

use evdev::{EventType, InputEvent, KeyCode};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::sys::uinput::Keyboard;

pub(super) const DEVICE_NAME: &str = "lcdbridge keypad";

pub enum KeyOutput {
    Uinput(Keyboard),
    Stdout,
    Off,
}

impl KeyOutput {
    /// udev makes `/dev/lcdbridge/keypad-NAME` from the physical path given here.
    pub fn uinput(keys: impl Iterator<Item = KeyCode>, name: &str) -> io::Result<Self> {
        let path = CString::new(format!("lcdbridge/keypad-{name}"))?;
        Keyboard::create(DEVICE_NAME, &path, keys).map(Self::Uinput)
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Uinput(_) => "uinput",
            Self::Stdout => "stdout",
            Self::Off => "off",
        }
    }

    /// A press and its release. They are one write, so that no key can be left down.
    pub fn stroke(&mut self, key: KeyCode) -> io::Result<()> {
        let event = |value: i32| InputEvent::new(EventType::KEY.0, key.code(), value);
        let report = InputEvent::new(EventType::SYNCHRONIZATION.0, 0, 0);
        match self {
            Self::Uinput(device) => device.emit(&[event(1), report, event(0), report]),
            Self::Stdout => {
                let mut stdout = io::stdout().lock();
                if poll(
                    &mut [PollFd::new(stdout.as_fd(), PollFlags::POLLOUT)],
                    PollTimeout::ZERO,
                )? == 0
                {
                    return Err(io::Error::other("nothing is reading standard output"));
                }
                writeln!(stdout, "{key:?}").and_then(|()| stdout.flush())
            }
            Self::Off => Ok(()),
        }
    }
}
