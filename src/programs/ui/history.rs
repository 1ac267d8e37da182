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

    /// A sample that could not be taken is drawn as nothing, so that the others keep their places in time.
    pub fn push_or_gap(&mut self, sample: Option<f64>) {
        self.push(sample.unwrap_or(f64::NAN));
    }

    pub fn latest(&self) -> Option<f64> {
        self.0.back().copied()
    }
}
