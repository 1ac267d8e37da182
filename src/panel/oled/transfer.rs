//! How commands and data share an I2C transfer, and what that costs.

use crate::wire::Op;

/// At 100 kHz this holds the bus for 12 ms.
pub(super) const LONGEST_DATA: usize = 128;

// The control bytes.
const COMMANDS: u8 = 0x00;
const ONE_COMMAND: u8 = 0x80;
const DATA: u8 = 0x40;

/// A transfer costs its address and a control byte.
const TRANSFER: usize = 2;
/// Up to this many commands are cheaper with a control byte each than in a transfer of their own.
const MOST_INLINE: usize = 2;

/// The bytes on the bus that it takes to begin sending data after so many bytes of commands.
pub(super) const fn overhead(commands: usize) -> usize {
    if commands <= MOST_INLINE {
        TRANSFER + 2 * commands
    } else {
        2 * TRANSFER + commands
    }
}

/// The bytes on the bus for so much data, once it has begun.
pub(super) fn data_cost(length: usize) -> usize {
    length + TRANSFER * (length.saturating_sub(1) / LONGEST_DATA)
}

pub fn frame(ops: &[Op], longest: usize, transfer: &mut Vec<u8>) -> usize {
    let commands: usize = ops.iter().take_while(|op| op.is_command()).count();
    let has_room_for_data: bool = 2 * commands + 2 <= longest;
    if commands > MOST_INLINE || commands == ops.len() || !has_room_for_data {
        let count: usize = commands.min(longest - 1);
        transfer.push(COMMANDS);
        transfer.extend(ops[..count].iter().filter_map(|op| op.byte()));
        return count;
    }

    for op in &ops[..commands] {
        transfer.push(ONE_COMMAND);
        transfer.extend(op.byte());
    }
    transfer.push(DATA);
    let data: usize = ops[commands..]
        .iter()
        .take_while(|op| !op.is_command())
        .count();
    let count: usize = data.min(LONGEST_DATA).min(longest - transfer.len());
    transfer.extend(ops[commands..][..count].iter().filter_map(|op| op.byte()));
    commands + count
}
