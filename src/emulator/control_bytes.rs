//! How several controllers divide an I2C transfer. A control byte says whether commands or data follow, and whether
//! another control byte comes after the first of those.

use super::{Board, Signal};

pub(super) enum Payload {
    Command(u8),
    Data(u8),
}

#[derive(Default)]
pub(super) struct ControlBytes {
    /// The one that is in force.
    control: Option<u8>,
}

impl ControlBytes {
    pub(super) fn feed(&mut self, signal: Signal, board: &mut Board) -> Option<Payload> {
        let Signal::I2c(byte) = signal else {
            self.control = None;
            return None;
        };
        let Some(control) = self.control else {
            if byte & 0x3f != 0 {
                board.flag(format!("{byte:02x} is no control byte"));
            }
            self.control = Some(byte);
            return None;
        };
        if control & 0x80 != 0 {
            self.control = None;
        }
        Some(if control & 0x40 == 0 {
            Payload::Command(byte)
        } else {
            Payload::Data(byte)
        })
    }
}
