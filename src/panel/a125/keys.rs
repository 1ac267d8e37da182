//! Makes four keys of two, by how long each is held.
//!
//! ```text
//!  up ──▶ down ──up within 500 ms──▶ a stroke of the key itself
//!          └────still down─────────▶ its long key is pressed, until it comes up
//! ```

use std::time::Duration;

use crate::panel::protocol::Input;
use crate::wire::Time;

/// Each key's bit in a report, which is also its scancode.
pub const ENTER: u8 = 0x01;
pub const DOWN: u8 = 0x02;
/// Added to the scancode of a key that is held.
pub const LONG: u8 = 0x80;

const LONG_PRESS: Duration = Duration::from_millis(500);
/// A release that is only learnt of after this long is too stale to act on.
const STALE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
enum State {
    Up,
    Down { since: Time },
    Long,
}

pub(super) struct Key {
    bit: u8,
    state: State,
}

impl Key {
    pub(super) fn new(bit: u8) -> Self {
        Self {
            bit,
            state: State::Up,
        }
    }

    pub(super) fn is_down(&self) -> bool {
        !matches!(self.state, State::Up)
    }

    pub(super) fn read(&mut self, report: u8, now: Time, inputs: &mut Vec<Input>) {
        let is_down: bool = report & self.bit != 0;
        let long: u8 = self.bit | LONG;
        match self.state {
            State::Up if is_down => self.state = State::Down { since: now },
            State::Down { since } if is_down && now >= since + LONG_PRESS => {
                inputs.push(Input::Press(long));
                self.state = State::Long;
            }
            State::Down { since } if !is_down => {
                if now < since + LONG_PRESS {
                    inputs.push(Input::Stroke(self.bit));
                } else if now < since + STALE {
                    inputs.push(Input::Stroke(long));
                }
                self.state = State::Up;
            }
            State::Long if is_down => inputs.push(Input::Held(long)),
            State::Long => {
                inputs.push(Input::Release(long));
                self.state = State::Up;
            }
            State::Up | State::Down { .. } => {}
        }
    }
}
