//! The keys that a panel has reported as pressed and not yet as released. None can stay down for ever.

use std::time::Duration;

use crate::keypad::REPEAT_DELAY;
use crate::wire::Time;

/// A key is released when the panel has not confirmed it for this long.
const UNCONFIRMED: Duration = Duration::from_millis(1500);

struct HeldKey {
    scancode: u8,
    pressed_at: Time,
    confirmed_at: Time,
}

#[derive(Default)]
pub(super) struct HeldKeys(Vec<HeldKey>);

impl HeldKeys {
    pub(super) fn press(&mut self, scancode: u8, now: Time) {
        self.release(scancode);
        self.0.push(HeldKey {
            scancode,
            pressed_at: now,
            confirmed_at: now,
        });
    }

    pub(super) fn confirm(&mut self, scancode: u8, now: Time) {
        if let Some(key) = self.0.iter_mut().find(|key| key.scancode == scancode) {
            key.confirmed_at = now;
        }
    }

    /// Whether it has been down for long enough to repeat.
    pub(super) fn repeats(&self, scancode: u8, now: Time) -> bool {
        self.0
            .iter()
            .any(|key| key.scancode == scancode && now >= key.pressed_at + REPEAT_DELAY)
    }

    pub(super) fn release(&mut self, scancode: u8) {
        self.0.retain(|key| key.scancode != scancode);
    }

    /// When the next key will have gone unconfirmed for too long.
    pub(super) fn due(&self) -> Option<Time> {
        self.0
            .iter()
            .map(|key| key.confirmed_at + UNCONFIRMED)
            .min()
    }

    pub(super) fn unconfirmed(&self, now: Time) -> Vec<u8> {
        let overdue = self
            .0
            .iter()
            .filter(|key| now >= key.confirmed_at + UNCONFIRMED);
        overdue.map(|key| key.scancode).collect()
    }

    pub(super) fn all(&self) -> Vec<u8> {
        self.0.iter().map(|key| key.scancode).collect()
    }
}
