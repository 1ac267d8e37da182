//! How much of something is used, and a figure's recent past.

use std::collections::VecDeque;

/// A sample for each column of the widest graph.
const HISTORY: usize = 240;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub used: u64,
    pub free: u64,
}

impl Usage {
    /// `None` if there is no room at all.
    pub fn of(used: u64, free: u64) -> Option<Self> {
        Some(Self { used, free }).filter(|usage| usage.total() > 0)
    }

    pub fn total(self) -> u64 {
        self.used.saturating_add(self.free)
    }

    pub fn share(self) -> f64 {
        self.used as f64 / self.total() as f64
    }

    /// Rounded up, as `df` has it.
    pub fn percent(self) -> u8 {
        (u128::from(self.used) * 100).div_ceil(self.total().into()) as u8
    }
}

/// The newest sample is the last.
#[derive(Clone, Debug, Default)]
pub struct History(pub VecDeque<f64>);

impl History {
    pub fn push(&mut self, sample: f64) {
        if self.0.len() == HISTORY {
            self.0.pop_front();
        }
        self.0.push_back(sample);
    }

    pub fn latest(&self) -> Option<f64> {
        self.0.back().copied()
    }
}
