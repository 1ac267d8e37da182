//! Turns the several strokes of a bouncing contact into one.

use std::time::Duration;

use crate::wire::Time;

/// A key, as the thing that reports it knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scancode {
    /// The byte that a panel sends.
    Panel(u8),
    /// The evdev code of an input device's key.
    Input(u16),
}

#[derive(Default)]
pub struct Debouncer(Option<(Scancode, Time)>);

impl Debouncer {
    /// The time counts from the last stroke that was accepted, so that a held key still repeats.
    pub fn accepts(&mut self, key: Scancode, within: Duration, now: Time) -> bool {
        let is_bounce = self
            .0
            .is_some_and(|(last, at)| last == key && now < at + within);
        if !is_bounce {
            self.0 = Some((key, now));
        }
        !is_bounce
    }
}
