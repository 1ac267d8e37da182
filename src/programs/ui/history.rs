//! A figure's recent past, for a graph.

use std::collections::VecDeque;

/// A sample for each column of the widest graph.
const LENGTH: usize = 240;

/// The newest sample is the last.
#[derive(Clone, Debug, Default)]
pub struct History(pub VecDeque<f64>);

impl History {
    pub fn push(&mut self, sample: f64) {
        if self.0.len() == LENGTH {
            self.0.pop_front();
        }
        self.0.push_back(sample);
    }

    pub fn latest(&self) -> Option<f64> {
        self.0.back().copied()
    }
}
