//! Estimates the time left from the recent rate of progress.

use std::time::Duration;

/// Sooner than this, the rate is only a guess.
const LEAST_TIME: Duration = Duration::from_secs(2);
/// The rate is taken over at least this much of both, once there has been as much.
const WINDOW: Duration = Duration::from_secs(20);
const WINDOW_PERCENT: f64 = 3.0;

#[derive(Clone, Copy)]
struct Sample {
    percent: f64,
    at: Duration,
}

/// The rate is taken from `older` to now. `newer` takes its place when that leaves a whole window.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    older: Sample,
    newer: Sample,
    percent: f64,
}

impl Estimate {
    pub(super) fn new(percent: f64, at: Duration) -> Self {
        let sample = Sample { percent, at };
        Self {
            older: sample,
            newer: sample,
            percent,
        }
    }

    pub(super) fn percent(self) -> f64 {
        self.percent
    }

    pub(super) fn update(&mut self, percent: f64, at: Duration) {
        if percent < self.percent {
            // Another file or stage has begun, or the whole has turned out to be larger.
            *self = Self::new(percent, at);
        } else if at >= self.newer.at + WINDOW && percent >= self.newer.percent + WINDOW_PERCENT {
            self.older = self.newer;
            self.newer = Sample { percent, at };
        }
        self.percent = percent;
    }

    /// It grows while nothing happens.
    pub(super) fn time_left(self, now: Duration) -> Option<Duration> {
        let time = now
            .checked_sub(self.older.at)
            .filter(|&time| time >= LEAST_TIME)?;
        let seconds =
            time.as_secs_f64() * (100.0 - self.percent) / (self.percent - self.older.percent);
        Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|left| !left.is_zero())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_the_recent_rate_and_says_nothing_without_one() {
        let second = Duration::from_secs(1);
        let mut estimate = Estimate::new(10.0, Duration::ZERO);
        assert_eq!(estimate.time_left(5 * second), None);
        estimate.update(50.0, 10 * second);
        assert_eq!(estimate.time_left(10 * second), Some(second * 25 / 2));

        for step in 1..=20 {
            estimate.update(50.0 + f64::from(step), (10 + 10 * step) * second);
        }
        assert_eq!(estimate.time_left(210 * second), Some(300 * second));

        estimate.update(5.0, 211 * second);
        assert_eq!(estimate.time_left(212 * second), None);
    }
}
