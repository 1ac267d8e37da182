//! Where key strokes go: a uinput device, standard output, or nowhere.

mod noise;

use std::ffi::CString;
use std::io::{self, Write};
use std::os::fd::AsFd;

pub use evdev::KeyCode;
use evdev::{EventType, InputEvent};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

pub use self::noise::NoiseFilter;
use crate::sys::uinput::Keyboard;

const DEVICE_NAME: &str = "lcdbridge keypad";
const HIGHEST_KEY: u16 = 0x2ff;

/// For each byte that a panel sends, its key.
pub type Keymap = std::collections::BTreeMap<u8, KeyCode>;

/// Takes an evdev name in any case, with or without `KEY_`.
pub fn key_named(name: &str) -> Option<KeyCode> {
    let name = name.to_ascii_uppercase();
    name.parse().or_else(|_| format!("KEY_{name}").parse()).ok().filter(|key: &KeyCode| key.code() != 0)
}

pub fn name_of(key: KeyCode) -> String {
    format!("{key:?}")
}

pub fn key_names() -> impl Iterator<Item = String> {
    (1..=HIGHEST_KEY).map(|code| name_of(KeyCode::new(code))).filter(|name| name.starts_with("KEY_"))
}

pub enum Keypad {
    Uinput(Keyboard),
    Stdout,
    Off,
}

impl Keypad {
    /// udev makes `/dev/lcdbridge/keypad-NAME` from the physical path given here.
    pub fn uinput(keymap: &Keymap, name: &str) -> io::Result<Self> {
        let path = CString::new(format!("lcdbridge/keypad-{name}"))?;
        Keyboard::create(DEVICE_NAME, &path, keymap.values().copied()).map(Self::Uinput)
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
                if poll(&mut [PollFd::new(stdout.as_fd(), PollFlags::POLLOUT)], PollTimeout::ZERO)? == 0 {
                    return Err(io::Error::other("nothing is reading standard output"));
                }
                writeln!(stdout, "{key:?}").and_then(|()| stdout.flush())
            }
            Self::Off => Ok(()),
        }
    }
}
