//! Decides when the panel is drawn: at once, but not in the middle of a client's burst of commands.

use std::collections::HashMap;
use std::time::Duration;

/// A burst has ended after this much silence.
const QUIET: Duration = Duration::from_micros(1500);
/// A client that never falls silent, or that stops in the middle of a line, is shown this often all the same.
const LONGEST: Duration = Duration::from_millis(100);

/// For each client whose commands are not drawn yet, when its burst began and when it will count as ended.
#[derive(Default)]
pub struct Bursts(HashMap<u64, (Duration, Duration)>);

impl Bursts {
    pub fn heard(&mut self, client: u64, is_in_mid_line: bool, now: Duration) {
        let (start, end) = self.0.entry(client).or_insert((now, now));
        *end = (*start + LONGEST).min(now + if is_in_mid_line { LONGEST } else { QUIET });
    }

    /// When the burst of the client that is `shown` ends. Until then, nothing should be drawn.
    pub fn holds_until(&self, shown: Option<u64>) -> Option<Duration> {
        Some(self.0.get(&shown?)?.1)
    }

    pub fn due(&self) -> Option<Duration> {
        self.0.values().map(|&(_, end)| end).min()
    }

    /// Says whether any burst has ended.
    pub fn take_ended(&mut self, now: Duration) -> bool {
        self.0.extract_if(|_, (_, end)| *end <= now).count() > 0
    }
}
