//! Every client's screens, and which of them is shown. Time is in ticks.

use std::collections::BTreeMap;

use super::screen::{Priority, Screen};
use crate::programs::ui::Heading;

/// The screen that is shown.
#[derive(Clone, Copy)]
pub struct Shown {
    pub number: u64,
    pub since: u64,
    /// Up to when its timeout has been counted down.
    counted_to: u64,
}

#[derive(Default)]
pub struct Screens {
    /// By a number that gives the order of their creation.
    pub all: BTreeMap<u64, Screen>,
    pub shown: Option<Shown>,
    /// The screen that was shown last, even if it has gone or a menu hides it.
    last_shown: u64,
    next_number: u64,
    /// Whether the user has stopped the rotation.
    pub is_held: bool,
    /// A key has asked for the next screen, or for the one before.
    pub step: Option<Heading>,
}

impl Screens {
    pub fn add(&mut self, screen: Screen) -> u64 {
        self.next_number += 1;
        self.all.insert(self.next_number, screen);
        self.next_number
    }

    pub fn current(&self) -> Option<&Screen> {
        self.all.get(&self.shown?.number)
    }

    /// The screens of the highest priority.
    fn candidates(&self) -> Vec<u64> {
        let highest = self
            .all
            .values()
            .map(|screen| screen.priority)
            .max()
            .filter(|&highest| highest > Priority::Hidden);
        self.all
            .iter()
            .filter(|(_, screen)| Some(screen.priority) == highest)
            .map(|(&number, _)| number)
            .collect()
    }

    fn turn_ends(&self) -> Option<u64> {
        let screen = self.current().filter(|screen| {
            !self.is_held && matches!(screen.priority, Priority::Info | Priority::Foreground)
        })?;
        (self.candidates().len() > 1).then_some(self.shown?.since + screen.duration)
    }

    /// When the shown screen expires or gives way.
    pub fn due(&self) -> Option<u64> {
        let expiry = self
            .current()?
            .timeout
            .zip(self.shown)
            .map(|(left, shown)| shown.counted_to + left);
        [expiry, self.turn_ends()].into_iter().flatten().min()
    }

    /// Counts down the shown screen's timeout, and returns the screen's number if that has run out.
    pub fn count_down(&mut self, tick: u64) -> Option<u64> {
        let shown = self.shown.as_mut()?;
        let passed = tick.saturating_sub(shown.counted_to);
        shown.counted_to = tick;

        let left = self.all.get_mut(&shown.number)?.timeout.as_mut()?;
        *left = left.saturating_sub(passed);
        (*left == 0).then_some(shown.number)
    }

    /// The screen that should be shown now.
    pub fn choose(&mut self, tick: u64) -> Option<u64> {
        let mut step = self.step.take();
        if step.is_none() && self.turn_ends().is_some_and(|end| tick >= end) {
            step = Some(Heading::Forward);
        }

        let candidates = self.candidates();
        let last_shown = self.last_shown;
        if !self.all.contains_key(&last_shown) {
            step = Some(Heading::Forward);
        } else if !candidates.contains(&last_shown) {
            return candidates.first().copied();
        }

        let chosen = match step {
            Some(Heading::Forward) => candidates
                .iter()
                .find(|&&number| number > last_shown)
                .or(candidates.first()),
            Some(Heading::Back) => candidates
                .iter()
                .rfind(|&&number| number < last_shown)
                .or(candidates.last()),
            None => Some(&last_shown),
        };
        chosen.copied()
    }

    pub fn show(&mut self, number: Option<u64>, tick: u64) {
        self.shown = number.map(|number| Shown {
            number,
            since: tick,
            counted_to: tick,
        });
        self.last_shown = number.unwrap_or(self.last_shown);
    }
}
