//! The A125's line. More than two screens a second garble it. It reports each change of its keys unasked, and is
//! polled while one is down, in case the report of the release is lost.

use std::time::Duration;

use super::keys::{DOWN, ENTER, Key};
use crate::panel::protocol::{Input, Protocol, ProtocolSettings, take_command};
use crate::wire::{Op, Ops, Time, earliest, push_data};

pub(super) const COMMAND: u8 = 0x4d;
pub(super) const WRITE_ROW: u8 = 0x0c;
const READ_KEYS: u8 = 0x06;

const REPLY: u8 = 0x53;
const IDENTITY: u8 = 0x01;
const KEY_STATE: u8 = 0x05;

/// From the start of a row to the start of the next but one.
const SCREEN_TIME: Duration = Duration::from_millis(510);
const POLL_EVERY: Duration = Duration::from_millis(250);

pub(super) struct A125Protocol {
    /// When the next two rows may begin.
    row_turns: [Time; 2],
    keys: [Key; 2],
    may_poll: bool,
    /// When a key last went down, or the keys were last polled.
    polled_at: Time,
    /// The last bytes to have come, the newest last.
    recent: [u8; 4],
}

impl Default for A125Protocol {
    fn default() -> Self {
        Self {
            row_turns: [Time::ZERO; 2],
            keys: [ENTER, DOWN].map(Key::new),
            may_poll: false,
            polled_at: Time::ZERO,
            recent: [0; 4],
        }
    }
}

impl A125Protocol {
    fn poll_due(&self) -> Option<Time> {
        (self.may_poll && self.keys.iter().any(Key::is_down)).then(|| self.polled_at + POLL_EVERY)
    }

    fn read_keys(&mut self, report: u8, now: Time, inputs: &mut Vec<Input>) {
        if !self.keys.iter().any(Key::is_down) {
            self.polled_at = now;
        }
        for key in &mut self.keys {
            key.read(report, now, inputs);
        }
    }
}

impl Protocol for A125Protocol {
    fn configure(&mut self, settings: &ProtocolSettings) {
        self.may_poll = settings.has_return_wire && !settings.is_stopping;
    }

    fn transmit(&mut self, waiting: &mut Ops, wire: &mut Ops, now: Time) {
        if !wire.is_empty() {
            return;
        }
        if self.poll_due().is_some_and(|due| now >= due) {
            self.polled_at = now;
            return push_data(wire, &[COMMAND, READ_KEYS]);
        }
        let is_row: bool = waiting.starts_with(&[Op::Command(COMMAND), Op::Data(WRITE_ROW)]);
        if is_row && now < self.row_turns[0] {
            return;
        }
        let Some(command) = take_command(waiting, wire) else {
            return;
        };
        push_data(wire, &command);
        if is_row {
            self.row_turns = [self.row_turns[1], now + SCREEN_TIME];
        }
    }

    fn room(&self, now: Time) -> usize {
        usize::from(now >= self.row_turns[0])
    }

    fn due(&self, now: Time) -> Option<Time> {
        let row_turn: Option<Time> = Some(self.row_turns[0]).filter(|&turn| turn > now);
        earliest([row_turn, self.poll_due()])
    }

    fn receive(&mut self, bytes: &[u8], now: Time, inputs: &mut Vec<Input>) {
        for &byte in bytes {
            self.recent.rotate_left(1);
            self.recent[3] = byte;
            match self.recent {
                [REPLY, KEY_STATE, 0, report @ 0..=3] => self.read_keys(report, now, inputs),
                [REPLY, IDENTITY, high, low] => inputs.push(Input::Reply(vec![high, low])),
                _ => {}
            }
        }
    }
}
