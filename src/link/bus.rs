//! The read and write cycles of the RA6963's 8-bit bus, over any set of pins.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Link, Trace, lost};
use crate::failure::{Kind, Result};
use crate::wire::{Op, Time};

/// Covers the longest of the chip's set-up, strobe and access times, 150 ns.
const EDGE: Duration = Duration::from_nanos(200);
/// The pauses where the status cannot be read. The chip takes about 4.1 us a byte, and longer over setting its pointer.
const AFTER_DATA: Duration = Duration::from_micros(5);
const AFTER_COMMAND: Duration = Duration::from_micros(10);
const BETWEEN_POLLS: Duration = Duration::from_micros(5);
/// At least a millisecond, which is over 200 times what the chip needs.
const MAX_POLLS: u32 = 200;

const READY: u8 = 0b0011;
const READY_IN_AUTO_WRITE: u8 = 0b1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strobe {
    None,
    /// /WR and /CE low.
    Write,
    /// /RD and /CE low.
    Read,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Levels {
    /// `None` lets go of the data lines.
    pub data: Option<u8>,
    /// C/D is high.
    pub command: bool,
    pub strobe: Strobe,
    pub in_reset: bool,
    pub backlight: bool,
}

impl Levels {
    pub const IDLE: Self = Self {
        data: None,
        command: true,
        strobe: Strobe::None,
        in_reset: false,
        backlight: true,
    };
}

pub trait Port {
    /// The pins that differ may change in any order.
    fn drive(&mut self, levels: Levels, now: Time) -> std::io::Result<()>;

    fn sample(&mut self) -> std::io::Result<u8>;

    /// Far too short to sleep for.
    fn pause(&mut self, time: Duration) {
        let start = Instant::now();
        while start.elapsed() < time {
            std::hint::spin_loop();
        }
    }
}

pub struct Bus<P> {
    port: P,
    device: PathBuf,
    polls_status: bool,
    levels: Levels,
}

impl<P: Port> Bus<P> {
    /// The port must be at `Levels::IDLE`.
    pub fn new(port: P, device: PathBuf, polls_status: bool) -> Self {
        Self {
            port,
            device,
            polls_status,
            levels: Levels::IDLE,
        }
    }

    fn change(&mut self, levels: Levels, now: Time) -> Result<()> {
        if self.levels != levels {
            self.levels = levels;
            self.port
                .drive(levels, now)
                .map_err(|error| lost(&self.device, error))?;
            self.port.pause(EDGE);
        }
        Ok(())
    }

    /// Data need only be steady before /WR rises, so it goes out with the falling edge: two changes a byte,
    /// and a third when C/D or the direction must be set first.
    fn write(&mut self, byte: u8, command: bool, now: Time) -> Result<()> {
        let levels = Levels {
            data: Some(byte),
            command,
            ..self.levels
        };
        if self.levels.command != command || self.levels.data.is_none() {
            self.change(levels, now)?;
        }
        self.change(
            Levels {
                strobe: Strobe::Write,
                ..levels
            },
            now,
        )?;
        self.change(levels, now)
    }

    fn wait_for(&mut self, bits: u8, now: Time, trace: &mut Trace) -> Result<()> {
        let levels = Levels {
            data: None,
            command: true,
            ..self.levels
        };
        self.change(levels, now)?;
        let mut status = 0;
        for _ in 0..MAX_POLLS {
            self.change(
                Levels {
                    strobe: Strobe::Read,
                    ..levels
                },
                now,
            )?;
            status = self
                .port
                .sample()
                .map_err(|error| lost(&self.device, error))?;
            self.change(levels, now)?;
            trace.record("S", [status]);
            if status & bits == bits {
                return Ok(());
            }
            self.port.pause(BETWEEN_POLLS);
        }
        Err(Kind::Unavailable.because(format!(
            "the RA6963 on {} never becomes ready (status {status:02x}); check its power and the /RD, /CE and C/D \
             wires, or set `status-poll = false` if /RD is tied high",
            self.device.display()
        )))
    }
}

impl<P: Port> Link for Bus<P> {
    fn send(&mut self, ops: &[Op], now: Time, trace: &mut Trace) -> Result<usize> {
        for (&op, byte) in ops.iter().filter_map(|op| Some((op, op.byte()?))) {
            match op {
                Op::BlindCommand(_) => self.port.pause(AFTER_COMMAND),
                _ if !self.polls_status => {}
                Op::AutoData(_) | Op::AutoCommand(_) => {
                    self.wait_for(READY_IN_AUTO_WRITE, now, trace)?;
                }
                _ => self.wait_for(READY, now, trace)?,
            }
            self.write(byte, op.is_command(), now)?;
            trace.record(if op.is_command() { "C" } else { "D" }, [byte]);
            if !self.polls_status {
                self.port.pause(if op.is_command() {
                    AFTER_COMMAND
                } else {
                    AFTER_DATA
                });
            }
        }
        Ok(ops.len())
    }

    fn reads_status(&self) -> bool {
        self.polls_status
    }

    fn control(&mut self, op: Op, now: Time) -> Result<()> {
        match op {
            Op::Reset(in_reset) => self.change(
                Levels {
                    in_reset,
                    ..self.levels
                },
                now,
            ),
            Op::Backlight(backlight) => self.change(
                Levels {
                    backlight,
                    ..self.levels
                },
                now,
            ),
            _ => Ok(()),
        }
    }
}
