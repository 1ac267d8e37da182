//! Separates real key presses from line noise, a modem's commands or a login prompt, without delaying them.

use std::time::Duration;

use crate::wire::Time;

/// A run of bytes ends after this much silence.
const QUIET: Duration = Duration::from_millis(100);
/// A run is not from the keypad if it has this many strays, which are bytes that no key sends, or the end of a line.
const MAX_STRAYS: usize = 4;
/// A run is not from the keypad if it has more than this many keys at once, or keeps up one for each `FASTEST`.
const MAX_AT_ONCE: u32 = 10;
const FASTEST: Duration = Duration::from_millis(4);
/// The keys in one read are dropped if it also has this many strays. A break's zeros do not count.
const MAX_STRAYS_BESIDE_KEY: usize = 2;

#[derive(Default)]
pub struct NoiseFilter {
    /// When a byte last came that was no key.
    pub last_noise_at: Option<Time>,
    /// Bytes that are no known key but came as keys do, for the owner to take.
    pub unknown: Vec<u8>,
    strays: usize,
    run_ends: Time,
    /// When the keys so far would have finished arriving if one came every `FASTEST`.
    plausible_at: Time,
}

impl NoiseFilter {
    pub fn filter(&mut self, bytes: &[u8], key_bytes: &[u8], now: Time, keys: &mut Vec<u8>) {
        if bytes.is_empty() {
            return;
        }
        if now >= self.run_ends {
            self.strays = 0;
            self.plausible_at = now;
        }
        let found = || bytes.iter().filter(|byte| key_bytes.contains(byte));
        let count = found().count();
        self.plausible_at = self.plausible_at.max(now) + FASTEST * count as u32;
        let is_flood = self.plausible_at > now + FASTEST * MAX_AT_ONCE;
        let is_text = bytes
            .iter()
            .any(|byte| matches!(byte, b'\r' | b'\n') && !key_bytes.contains(byte));
        // A break on the line reads as 0.
        let is_stray = |byte: &&u8| -> bool { **byte != 0 && !key_bytes.contains(byte) };
        if self.strays < MAX_STRAYS && !is_text && bytes.len() <= MAX_AT_ONCE as usize {
            self.unknown.extend(bytes.iter().filter(is_stray));
        }
        let strays = bytes.len() - count + if is_flood || is_text { MAX_STRAYS } else { 0 };
        if strays > 0 {
            self.last_noise_at = Some(now);
        }
        self.strays = self.strays.saturating_add(strays);
        if strays > 0 || self.strays == 0 || count > 1 {
            self.run_ends = now + QUIET;
        }
        let is_among_strays: bool = bytes.iter().filter(is_stray).count() >= MAX_STRAYS_BESIDE_KEY;
        if self.strays >= MAX_STRAYS {
            // A key that is held through the noise must not keep the run going, but a flood must.
            self.plausible_at = self.plausible_at.min(now + FASTEST * MAX_AT_ONCE);
        } else if !is_among_strays {
            keys.extend(found());
        }
    }
}
