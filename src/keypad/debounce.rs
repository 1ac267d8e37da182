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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stroke {
    pub scancode: Scancode,
    pub kind: StrokeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrokeKind {
    Press,
    /// The key is still held.
    Repeat,
    /// The panel sends the same byte for both.
    Unknown,
    /// A press whose release will follow.
    Down,
    /// A key that was `Down` is still held.
    Held,
}

/// What a report of a key turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contact {
    Stroke,
    Bounce,
}

#[derive(Default)]
pub struct Debouncer {
    last_key: Option<Scancode>,
    last_stroke_at: Time,
}

impl Debouncer {
    /// The time counts from the last stroke, and not the last bounce, so that a held key still repeats.
    pub fn classify(&mut self, key: Scancode, within: Duration, now: Time) -> Contact {
        if self.last_key == Some(key) && now < self.last_stroke_at + within {
            return Contact::Bounce;
        }
        self.last_key = Some(key);
        self.last_stroke_at = now;
        Contact::Stroke
    }
}
