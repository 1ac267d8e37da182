//! The rate of an interface's traffic.

use std::time::Duration;

use crate::programs::ui::History;

#[derive(Clone, Copy, Debug)]
struct ByteCounts {
    received: u64,
    sent: u64,
    at: Duration,
}

/// In bits a second.
#[derive(Debug, Default)]
pub struct Traffic {
    pub received: History,
    pub sent: History,
    last: Option<ByteCounts>,
}

impl Traffic {
    /// `fields` is what follows the interface's name in /proc/net/dev.
    pub(super) fn sample(&mut self, fields: &str, now: Duration) {
        let counts: Vec<u64> = fields
            .split_whitespace()
            .map_while(|count| count.parse().ok())
            .collect();
        let [received, _, _, _, _, _, _, _, sent, ..] = counts[..] else {
            return;
        };

        if let Some(last) = self.last
            && now > last.at
        {
            // An interface that was made anew counts from 0 again.
            let rate = |bytes: u64, before: u64| {
                bytes.saturating_sub(before) as f64 * 8.0 / (now - last.at).as_secs_f64()
            };
            self.received.push(rate(received, last.received));
            self.sent.push(rate(sent, last.sent));
        }
        self.last = Some(ByteCounts {
            received,
            sent,
            at: now,
        });
    }
}
