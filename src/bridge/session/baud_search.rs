//! Whether the panel answers, and the search for the baud rate at which it does.

/// A search puts rubbish on a panel that is merely silent, so each fruitless one doubles the number of
/// repaints before the next, up to this.
const LONGEST_PAUSE: u32 = 128;

pub(super) struct BaudSearch {
    rates: &'static [u32],
    /// The rate to draw at.
    pub(super) baud: u32,
    pub(super) answers: Option<bool>,
    /// The ping under way in a search: two at `baud`, then one at each other rate.
    attempt: Option<usize>,
    has_ever_answered: bool,
    silent_repaints: u32,
}

impl BaudSearch {
    pub(super) fn new(rates: &'static [u32], baud: u32) -> Self {
        Self { rates, baud, answers: None, attempt: None, has_ever_answered: false, silent_repaints: 0 }
    }

    pub(super) fn begin_search(&mut self) {
        self.attempt = Some(0);
    }

    pub(super) fn abandon_search(&mut self) {
        self.attempt = None;
    }

    pub(super) fn attempt(&self) -> Option<usize> {
        self.attempt
    }

    /// The rate to try now.
    pub(super) fn rate(&self) -> Option<u32> {
        let others = self.rates.iter().copied().filter(|&rate| rate != self.baud);
        [self.baud; 2].into_iter().chain(others).nth(self.attempt?)
    }

    pub(super) fn answered(&mut self) {
        if let Some(rate) = self.rate().filter(|&rate| rate != self.baud) {
            log::warn!(
                "the panel answers at {rate} baud, not {}; set `baud = {rate}` to skip the search",
                self.baud
            );
            self.baud = rate;
        }
        (self.answers, self.attempt, self.has_ever_answered, self.silent_repaints) =
            (Some(true), None, true, 0);
    }

    /// Rubbish on the line may be keys at another rate.
    pub(super) fn went_unanswered(&mut self, has_seen_noise: bool) {
        let Some(attempt) = self.attempt else {
            if self.has_ever_answered || has_seen_noise {
                self.silent_repaints = self.silent_repaints.saturating_add(1);
                let is_due = self.silent_repaints.is_power_of_two()
                    || self.silent_repaints.is_multiple_of(LONGEST_PAUSE);
                self.attempt = is_due.then_some(1);
            }
            return;
        };
        self.attempt = Some(attempt + 1);
        if self.rate().is_none() {
            self.attempt = None;
            if self.answers.replace(false) != Some(false) {
                log::warn!(
                    "the panel does not answer at any baud rate; drawing at {} all the same. Check `model` and the \
                     cable, or set `replies = false` if it has no return wire",
                    self.baud
                );
            }
        }
    }
}
