//! What a panel driver asks its link to do. Plain data, shared by both sides.

use std::time::Duration;

/// Time since the bridge started, on a clock that never jumps.
pub type Time = Duration;

/// The first of the deadlines that are set.
pub fn earliest<T: Ord>(deadlines: impl IntoIterator<Item = Option<T>>) -> Option<T> {
    deadlines.into_iter().flatten().min()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// A byte on a serial line, or for the data register of a controller.
    Data(u8),
    /// A byte for the command register of a controller.
    Command(u8),
    /// Data in the RA6963's auto mode, which has a ready bit of its own.
    AutoData(u8),
    /// The command that ends auto mode.
    AutoCommand(u8),
    /// A command for a controller whose mode, and so whose ready bit, is unknown.
    BlindCommand(u8),
    /// Silence, counted from when the last byte has left.
    Wait { milliseconds: u16 },
    /// Changes the speed of the port once the last byte has left.
    Baud(u32),
    /// Switches the backlight pin, if one is wired.
    Backlight(bool),
    /// Holds the reset pin active or lets it go, if one is wired.
    Reset(bool),
}

impl Op {
    pub fn byte(self) -> Option<u8> {
        match self {
            Self::Data(byte)
            | Self::Command(byte)
            | Self::AutoData(byte)
            | Self::AutoCommand(byte)
            | Self::BlindCommand(byte) => Some(byte),
            Self::Wait { .. } | Self::Baud(_) | Self::Backlight(_) | Self::Reset(_) => None,
        }
    }

    /// Whether it is the wait after a slow command, and not merely a gap between two.
    pub fn is_long_wait(self) -> bool {
        matches!(
            self,
            Self::Wait {
                milliseconds: 100..
            }
        )
    }

    pub fn is_command(self) -> bool {
        matches!(
            self,
            Self::Command(_) | Self::AutoCommand(_) | Self::BlindCommand(_)
        )
    }
}

/// Ops in the order in which they are to happen.
pub type Ops = Vec<Op>;

/// Makes one I2C transfer of at most `longest` bytes from the first of `ops`, which all carry a byte. It returns how
/// many of them it has used. `longest` is at least 2.
pub type Framing = fn(ops: &[Op], longest: usize, transfer: &mut Vec<u8>) -> usize;

pub fn push_commands(out: &mut Ops, bytes: &[u8]) {
    out.extend(bytes.iter().copied().map(Op::Command));
}

pub fn push_data(out: &mut Ops, bytes: &[u8]) {
    out.extend(bytes.iter().copied().map(Op::Data));
}

pub fn bytes_of(ops: &[Op]) -> Vec<u8> {
    ops.iter().filter_map(|op| op.byte()).collect()
}

/// How long a byte takes at 8N1.
pub fn byte_time(baud: u32) -> Duration {
    Duration::from_secs(10) / baud.max(1)
}
