//! Decides when the panel is drawn: at once, but not in the middle of a client's burst of commands.

use std::collections::HashMap;
use std::time::Duration;

/// A burst has ended after this much silence.
const QUIET: Duration = Duration::from_micros(1500);
/// A client that never falls silent, or that stops in the middle of a line, is shown this often all the same.
const LONGEST: Duration = Duration::from_millis(100);

struct Burst {
    start: Duration,
    /// When it will count as ended.
    end: Duration,
}

/// Where in its commands a client has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    BetweenLines,
    InMidLine,
}

/// For each client whose commands are not drawn yet, its burst.
#[derive(Default)]
pub struct Bursts(HashMap<u64, Burst>);

impl Bursts {
    pub fn heard(&mut self, client: u64, pause: Pause, now: Duration) {
        let wait = match pause {
            Pause::BetweenLines => QUIET,
            Pause::InMidLine => LONGEST,
        };
        let burst = self.0.entry(client).or_insert(Burst {
            start: now,
            end: now,
        });
        burst.end = (burst.start + LONGEST).min(now + wait);
    }

    /// When the burst of the client that is `shown` ends. Until then, nothing should be drawn.
    pub fn holds_until(&self, shown: Option<u64>) -> Option<Duration> {
        Some(self.0.get(&shown?)?.end)
    }

    pub fn due(&self) -> Option<Duration> {
        self.0.values().map(|burst| burst.end).min()
    }

    pub fn forget_ended(&mut self, now: Duration) {
        self.0.retain(|_, burst| burst.end > now);
    }
}
