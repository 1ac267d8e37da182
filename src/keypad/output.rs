//! Where key strokes go: a uinput device, standard output, or nowhere.

use std::ffi::CString;
use std::io::{self, Write};
use std::os::fd::AsFd;

use evdev::RepeatCode;
use evdev::{EventType, InputEvent, KeyCode};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use std::time::Duration;

use crate::sys::uinput::Keyboard;

pub(super) const DEVICE_NAME: &str = "lcdbridge keypad";

/// A key that is held repeats after this long. It is more than a desktop's, because a release may be reported late.
pub const REPEAT_DELAY: Duration = Duration::from_millis(600);
const REPEAT_PERIOD: Duration = Duration::from_millis(150);
const UP: i32 = 0;
const DOWN: i32 = 1;

pub enum KeyOutput {
    Uinput(Keyboard),
    Stdout,
    Off,
}

impl KeyOutput {
    /// udev makes `/dev/lcdbridge/keypad-NAME` from the physical path given here.
    pub fn uinput(
        keys: impl Iterator<Item = KeyCode>,
        name: &str,
        can_repeat: bool,
    ) -> io::Result<Self> {
        let path = CString::new(format!("lcdbridge/keypad-{name}"))?;
        let mut device = Keyboard::create(DEVICE_NAME, &path, keys, can_repeat)?;
        if can_repeat {
            let setting = |code: RepeatCode, time: Duration| {
                InputEvent::new(EventType::REPEAT.0, code.0, time.as_millis() as i32)
            };
            device.emit(&[
                setting(RepeatCode::REP_DELAY, REPEAT_DELAY),
                setting(RepeatCode::REP_PERIOD, REPEAT_PERIOD),
            ])?;
        }
        Ok(Self::Uinput(device))
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Uinput(_) => "uinput",
            Self::Stdout => "stdout",
            Self::Off => "off",
        }
    }

    /// The key stays down, and the kernel repeats it, until `release` or until the device is closed.
    pub fn press(&mut self, key: KeyCode) -> io::Result<()> {
        match self {
            Self::Uinput(device) => device.emit(&change(key, DOWN)),
            Self::Stdout | Self::Off => self.stroke(key),
        }
    }

    /// A key that was pressed is still held.
    pub fn repeat(&mut self, key: KeyCode) -> io::Result<()> {
        match self {
            Self::Uinput(_) => Ok(()),
            Self::Stdout | Self::Off => self.stroke(key),
        }
    }

    pub fn release(&mut self, key: KeyCode) -> io::Result<()> {
        match self {
            Self::Uinput(device) => device.emit(&change(key, UP)),
            Self::Stdout | Self::Off => Ok(()),
        }
    }

    /// A press and its release. They are one write, so that no key can be left down.
    pub fn stroke(&mut self, key: KeyCode) -> io::Result<()> {
        match self {
            Self::Uinput(device) => {
                device.emit([change(key, DOWN), change(key, UP)].as_flattened())
            }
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

fn change(key: KeyCode, value: i32) -> [InputEvent; 2] {
    [
        InputEvent::new(EventType::KEY.0, key.code(), value),
        InputEvent::new(EventType::SYNCHRONIZATION.0, 0, 0),
    ]
}
