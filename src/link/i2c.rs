//! A display controller on I2C, through any kind of adapter.

use std::io;
use std::path::{Path, PathBuf};

use i2cdev::core::I2CDevice;
use i2cdev::linux::LinuxI2CDevice;

use super::bus::{Levels, Port};
use super::gpio::{Gpio, open_chip};
use super::{Interface, Link, Trace, Wiring, lost, open_failure};
use crate::failure::{Kind, Result};
use crate::sys::i2c;
use crate::wire::{Op, Time};

const ANOTHER_FOLLOWS: u8 = 0x80;
const IS_DATA: u8 = 0x40;
/// What an SMBus block write can carry.
pub const LONGEST_MESSAGE: usize = 32;

pub trait Adapter {
    fn path(&self) -> &Path;

    /// An even number of bytes, at most `LONGEST_MESSAGE`.
    fn longest_message(&self) -> usize;

    fn write(&mut self, message: &[u8], now: Time) -> io::Result<()>;

    /// Sets the reset and backlight pins, where they are wired.
    fn set_side_pins(&mut self, levels: Levels, now: Time) -> io::Result<()>;
}

pub struct I2c<A> {
    adapter: A,
    address: u16,
    side_pins: Levels,
}

impl<A> I2c<A> {
    pub fn new(adapter: A, address: u16) -> Self {
        Self {
            adapter,
            address,
            side_pins: Levels::IDLE,
        }
    }
}

impl<A: Adapter> Link for I2c<A> {
    /// Each byte has a control byte of its own. That leaves the controller 45 us for each at 400 kHz, where
    /// a stream would leave it 22.5 of the 26.3 that it needs.
    fn send(&mut self, ops: &[Op], now: Time, trace: &mut Trace) -> Result<usize> {
        let ops = &ops[..ops.len().min(self.adapter.longest_message() / 2)];
        let mut buffer = [0; LONGEST_MESSAGE];
        for (index, (op, pair)) in ops.iter().zip(buffer.as_chunks_mut::<2>().0).enumerate() {
            let more = if index + 1 < ops.len() {
                ANOTHER_FOLLOWS
            } else {
                0
            };
            *pair = [
                more | if op.is_command() { 0 } else { IS_DATA },
                op.byte().unwrap_or(0),
            ];
        }
        let message = &buffer[..2 * ops.len()];
        self.adapter.write(message, now).map_err(|error| match error.raw_os_error() {
            Some(libc::ENXIO | libc::EREMOTEIO | libc::EIO | libc::ENODEV) => Kind::Unavailable.because(format!(
                "no acknowledge from address {:02x} on {}; check the panel's power, SDA, SCL and that RST is high. \
                 Strong pull-ups, such as a Raspberry Pi's, call for a bus repeater",
                self.address,
                self.adapter.path().display()
            )),
            _ => lost(self.adapter.path(), error),
        })?;
        trace.record(
            "W",
            std::iter::once(self.address as u8).chain(message.iter().copied()),
        );
        Ok(ops.len())
    }

    fn control(&mut self, op: Op, now: Time) -> Result<()> {
        match op {
            Op::Reset(in_reset) => self.side_pins.in_reset = in_reset,
            Op::Backlight(backlight) => self.side_pins.backlight = backlight,
            _ => {}
        }
        self.adapter
            .set_side_pins(self.side_pins, now)
            .map_err(|error| lost(self.adapter.path(), error))
    }
}

pub struct LinuxAdapter {
    device: LinuxI2CDevice,
    path: PathBuf,
    functions: libc::c_ulong,
    side_pins: Option<Gpio>,
}

impl LinuxAdapter {
    pub(super) fn open(wiring: &Wiring, address: u16) -> Result<Self> {
        let path = wiring.device.clone();
        let cure = "run `modprobe i2c-dev`, and check `device` against `i2cdetect -l`";
        let explain = |error: io::Error| open_failure(&path, &error, "an I2C bus", cure);
        let device = LinuxI2CDevice::new(&path, address)
            .map_err(io::Error::from)
            .map_err(|error| match error.kind() {
                io::ErrorKind::ResourceBusy => Kind::Busy.because(format!(
                    "a kernel driver has address {address:02x} on {}; unbind or unload it",
                    path.display()
                )),
                _ => explain(error),
            })?;
        let functions = i2c::functions(&device).map_err(explain)?;
        if functions & (i2c::PLAIN_TRANSFERS | i2c::WRITE_BLOCK | i2c::WRITE_BYTE_DATA) == 0 {
            return Err(explain(io::Error::other("it cannot write two bytes")));
        }
        // The address is fixed, so a bus has room for one panel, and the lock keeps a second bridge off it.
        let copy = std::fs::File::from(
            i2c::descriptor(&device)
                .try_clone_to_owned()
                .map_err(explain)?,
        );
        copy.try_lock().map_err(|error| explain(error.into()))?;
        let claim = |chip: &Path| Gpio::claim(&open_chip(chip)?, &wiring.pins, false);
        let side_pins = wiring
            .side_chip(Interface::I2c { address })
            .map(claim)
            .transpose()?;
        Ok(Self {
            device,
            path,
            functions,
            side_pins,
        })
    }
}

impl Adapter for LinuxAdapter {
    fn path(&self) -> &Path {
        &self.path
    }

    fn longest_message(&self) -> usize {
        if self.functions & (i2c::PLAIN_TRANSFERS | i2c::WRITE_BLOCK) != 0 {
            LONGEST_MESSAGE
        } else {
            2
        }
    }

    /// To SMBus, the first control byte is a register number; the wire is the same.
    fn write(&mut self, message: &[u8], _now: Time) -> io::Result<()> {
        let written = match *message {
            [control, byte] if self.functions & i2c::WRITE_BYTE_DATA != 0 => {
                self.device.smbus_write_byte_data(control, byte)
            }
            [control, ref rest @ ..] if self.functions & i2c::PLAIN_TRANSFERS == 0 => {
                self.device.smbus_write_i2c_block_data(control, rest)
            }
            _ => self.device.write(message),
        };
        Ok(written?)
    }

    fn set_side_pins(&mut self, levels: Levels, now: Time) -> io::Result<()> {
        match &mut self.side_pins {
            Some(pins) => pins.drive(levels, now),
            None => Ok(()),
        }
    }
}
