//! A virtual keyboard. The `evdev` crate's own cannot be given a physical path, by which udev names ours:
//! it sends that request with the wrong size.

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;

use evdev::{BusType, EventType, InputEvent, KeyCode};

use super::{checked, ioctl};

const CREATE: u32 = 0x5501;
const SET_UP: u32 = 0x405c_5503;
const ADD_EVENT_TYPE: u32 = 0x4004_5564;
const ADD_KEY: u32 = 0x4004_5565;
const SET_PATH: u32 = 0x4000_556c | ((size_of::<usize>() as u32) << 16);

/// Closing the file removes the device.
pub struct Keyboard(File);

impl Keyboard {
    pub fn create(
        name: &str,
        path: &CStr,
        keys: impl Iterator<Item = KeyCode>,
        can_repeat: bool,
    ) -> io::Result<Self> {
        let file = File::options().write(true).open("/dev/uinput")?;
        let id = libc::input_id {
            bustype: BusType::BUS_RS232.0,
            vendor: 0,
            product: 0,
            version: 1,
        };
        let mut set_up = libc::uinput_setup {
            id,
            name: [0; libc::UINPUT_MAX_NAME_SIZE],
            ff_effects_max: 0,
        };
        for (place, byte) in set_up.name[..libc::UINPUT_MAX_NAME_SIZE - 1]
            .iter_mut()
            .zip(name.bytes())
        {
            *place = byte as libc::c_char;
        }
        // SAFETY: the first three requests take an integer, the next a string and the next a `uinput_setup`,
        // and the last takes nothing.
        unsafe {
            checked(libc::ioctl(
                file.as_raw_fd(),
                ADD_EVENT_TYPE as _,
                libc::c_ulong::from(EventType::KEY.0),
            ))?;
            if can_repeat {
                checked(libc::ioctl(
                    file.as_raw_fd(),
                    ADD_EVENT_TYPE as _,
                    libc::c_ulong::from(EventType::REPEAT.0),
                ))?;
            }
            for key in keys {
                checked(libc::ioctl(
                    file.as_raw_fd(),
                    ADD_KEY as _,
                    libc::c_ulong::from(key.code()),
                ))?;
            }
            checked(libc::ioctl(file.as_raw_fd(), SET_PATH as _, path.as_ptr()))?;
            ioctl(&file, SET_UP, &mut set_up)?;
            ioctl(&file, CREATE, &mut ())?;
        }
        Ok(Self(file))
    }

    /// One write, which the kernel takes whole.
    pub fn emit(&mut self, events: &[InputEvent]) -> io::Result<()> {
        // SAFETY: `InputEvent` is the kernel's `input_event`, which is integers without padding.
        self.0.write_all(unsafe {
            std::slice::from_raw_parts(events.as_ptr().cast(), size_of_val(events))
        })
    }
}
