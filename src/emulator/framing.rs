//! Splits a byte stream into text and `FE ... FD` commands.

use super::Board;

pub(super) enum Received {
    Text(u8),
    /// The opcode and its parameters.
    Command(Vec<u8>),
}

#[derive(Default)]
pub(super) struct Framing {
    /// What has followed an FE so far.
    open: Option<Vec<u8>>,
}

impl Framing {
    /// Parameters are counted, by `parameters_of` an opcode, and a command without its FD is dropped.
    pub(super) fn feed(
        &mut self,
        byte: u8,
        parameters_of: fn(u8) -> Option<usize>,
        board: &mut Board,
    ) -> Option<Received> {
        let Some(mut command) = self.open.take() else {
            self.open = (byte == 254).then(Vec::new);
            return (byte != 254).then_some(Received::Text(byte));
        };
        let opcode = command.first().copied().unwrap_or(byte);
        let Some(count) = parameters_of(opcode) else {
            board.flag(format!("there is no command {opcode:02x}"));
            return None;
        };
        if command.len() <= count {
            if byte == 253 {
                board.flag(format!("fd among the parameters of command {opcode:02x}"));
            }
            command.push(byte);
            self.open = Some(command);
            return None;
        }
        if byte != 253 {
            board.flag(format!("command {opcode:02x} ends with {byte:02x}, not fd"));
            return None;
        }
        Some(Received::Command(command))
    }
}
