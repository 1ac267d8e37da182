//! Ways in which a real module may be worse than its datasheet. Each has been reported of a compatible module.

use std::collections::VecDeque;
use std::time::Duration;

use super::Board;

const SLOW_COMMAND: Duration = Duration::from_millis(300);
const SLOW_BOOT: Duration = Duration::from_secs(5);
const BOUNCE: Duration = Duration::from_millis(4);
/// A module that drops bytes can hold this many, and gets through them at this share of the line's rate.
const BUFFER: u32 = 32;
const SPEED_PERCENT: u32 = 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Quirk {
    /// It ignores its input for 300 ms after a clear, a store or the like
    SlowCommands,
    /// It ignores its input for 5 s after power-on
    SlowBoot,
    /// It answers no query once it has had a backlight command
    MuteAfterBacklight,
    /// It keeps up with only 70% of the line's rate
    DropsBytes,
    /// Each key is sent again 4 ms later
    BouncingKeys,
    /// Its keys send small letters
    LowerCaseKeys,
}

#[derive(Default)]
pub struct Quirks {
    pub enabled: Vec<Quirk>,
    booted_at: Duration,
    deaf_until: Duration,
    /// When the bytes in its buffer will have been dealt with.
    buffer_empty_at: Duration,
    bounces: VecDeque<(Duration, u8)>,
}

impl Quirks {
    fn has(&self, quirk: Quirk) -> bool {
        self.enabled.contains(&quirk)
    }

    pub(super) fn boot(&mut self, now: Duration) {
        self.booted_at = now;
    }

    /// Whether the module takes in a serial byte that arrives now.
    pub(super) fn hears(&mut self, baud: u32, now: Duration) -> bool {
        if now < self.deaf_until || (self.has(Quirk::SlowBoot) && now < self.booted_at + SLOW_BOOT)
        {
            return false;
        }
        let byte_time = Duration::from_secs(10) / baud.max(1) * 100 / SPEED_PERCENT;
        let is_full =
            self.has(Quirk::DropsBytes) && self.buffer_empty_at > now + byte_time * BUFFER;
        if self.has(Quirk::DropsBytes) && !is_full {
            self.buffer_empty_at = self.buffer_empty_at.max(now) + byte_time;
        }
        !is_full
    }

    /// The firmware has dealt with a byte. Before that, `board` had `old_replies` bytes to send.
    pub(super) fn after_byte(&mut self, board: &mut Board, old_replies: usize, now: Duration) {
        if board.has_begun_slow_command && self.has(Quirk::SlowCommands) {
            self.deaf_until = now + SLOW_COMMAND;
        }
        board.has_begun_slow_command = false;
        if board.has_had_backlight_command && self.has(Quirk::MuteAfterBacklight) {
            board.replies.truncate(old_replies);
        }
    }

    /// Returns the byte that the key really sends.
    pub(super) fn press(&mut self, byte: u8, now: Duration) -> u8 {
        let byte = if self.has(Quirk::LowerCaseKeys) {
            byte.to_ascii_lowercase()
        } else {
            byte
        };
        if self.has(Quirk::BouncingKeys) {
            self.bounces.push_back((now + BOUNCE, byte));
        }
        byte
    }

    pub(super) fn next_bounce(&self) -> Option<Duration> {
        self.bounces.front().map(|&(due, _)| due)
    }

    pub(super) fn take_bounce(&mut self, now: Duration) -> Option<u8> {
        if now < self.next_bounce()? {
            return None;
        }
        let (_, byte) = self.bounces.pop_front()?;
        Some(byte)
    }
}
