//! Decides which changes go ahead of the rest when the line is busy.
//!
//! A place that seldom changes, such as a menu's highlight, overtakes those that change in every frame, such as a
//! video. Any change overtakes a repaint.

use super::tile::PLACES;

/// Each urgent move spends one credit, and each ordinary move earns `EARNED`, up to `MOST_CREDIT`. Without credit
/// nothing is urgent, so ordinary work is never starved.
const MOST_CREDIT: u8 = 48;
const EARNED: u8 = 3;

/// A bit for each place.
pub(super) type Places = u128;

pub(super) fn places_where(holds: impl Fn(usize) -> bool) -> Places {
    (0..PLACES)
        .filter(|&place| holds(place))
        .fold(0, |places, place| places | (1 << place))
}

/// What else the line has to carry.
#[derive(Clone, Copy, Debug)]
pub(super) enum Load {
    Light,
    /// A large or an unfinished frame.
    Busy,
    Repaint,
}

pub(super) struct Urgency {
    /// A bit for each of the last frames in which the place changed.
    history: [u128; PLACES],
    credit: u8,
}

impl Urgency {
    pub(super) fn new() -> Self {
        Self {
            history: [0; PLACES],
            credit: MOST_CREDIT,
        }
    }

    pub(super) fn note_frame(&mut self, changed: Places) {
        for (place, history) in self.history.iter_mut().enumerate() {
            *history = (*history << 1) | u128::from((changed >> place) & 1 == 1);
        }
    }

    /// Of the places that are `wrong`, those that go first.
    pub(super) fn choose(&self, wrong: Places, load: Load) -> Places {
        let activity =
            |place: usize| ((wrong >> place) & 1 == 1).then(|| self.history[place].count_ones());
        let busiest = (0..PLACES).filter_map(activity).max().unwrap_or(0);
        let quiet = places_where(|place| {
            // A place that also changed within three frames before its last change is part of something that moves.
            let is_moving = self.history[place].unbounded_shr(self.history[place].trailing_zeros())
                & 0b1110
                != 0;
            !is_moving && activity(place).is_some_and(|activity| 4 * activity <= busiest)
        });
        match load {
            _ if !self.has_credit() => 0,
            Load::Light => 0,
            Load::Repaint if quiet == 0 => wrong,
            Load::Repaint | Load::Busy => quiet,
        }
    }

    /// While this stays the same, so does the answer of `choose`.
    pub(super) fn has_credit(&self) -> bool {
        self.credit > 0
    }

    pub(super) fn note_urgent_move(&mut self) {
        self.credit = self.credit.saturating_sub(1);
    }

    pub(super) fn note_ordinary_move(&mut self) {
        self.credit = MOST_CREDIT.min(self.credit + EARNED);
    }

    pub(super) fn note_idle(&mut self) {
        self.credit = MOST_CREDIT;
    }
}
