//! The search for the baud rate at which the panel answers.

/// A search puts rubbish on a panel that is at the right rate after all. So each one that finds nothing doubles
/// the number of reasons that it takes to begin the next, up to this.
const LONGEST_PAUSE: u32 = 128;

pub(super) struct BaudSearch {
    rates: &'static [u32],
    /// The rate to draw at.
    pub(super) baud: u32,
    /// The ping under way in a search: two at `baud`, then one at each other rate.
    attempt: Option<usize>,
    reasons: u32,
}

impl BaudSearch {
    pub(super) fn new(rates: &'static [u32], baud: u32) -> Self {
        Self {
            rates,
            baud,
            attempt: None,
            reasons: 0,
        }
    }

    pub(super) fn begin(&mut self) {
        self.attempt = Some(0);
    }

    pub(super) fn abandon(&mut self) {
        self.attempt = None;
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.attempt.is_some()
    }

    /// The first try is made with the port as it is. Each later one sets the port's rate.
    pub(super) fn is_past_first_try(&self) -> bool {
        self.attempt.is_some_and(|attempt| attempt > 0)
    }

    /// After the last rate, the search ends.
    pub(super) fn go_to_next_rate(&mut self) {
        self.attempt = self.attempt.map(|attempt| attempt + 1);
        if self.rate().is_none() {
            self.abandon();
        }
    }

    /// A ping was not answered, but something was heard. That may begin a search, in which the ping
    /// counts as the first try.
    pub(super) fn noise_heard(&mut self) {
        self.reasons = self.reasons.saturating_add(1);
        if self.reasons.is_power_of_two() || self.reasons.is_multiple_of(LONGEST_PAUSE) {
            self.attempt = Some(1);
        }
    }

    /// The rate to try now.
    pub(super) fn rate(&self) -> Option<u32> {
        let others = self.rates.iter().copied().filter(|&rate| rate != self.baud);
        [self.baud; 2].into_iter().chain(others).nth(self.attempt?)
    }

    pub(super) fn is_at_factory_rate(&self) -> bool {
        self.rates.first() == Some(&self.baud)
    }

    pub(super) fn answered(&mut self) {
        if let Some(rate) = self.rate().filter(|&rate| rate != self.baud) {
            log::warn!(
                "the panel answers at {rate} baud, not {}; set `baud = {rate}` to skip the search",
                self.baud
            );
            self.baud = rate;
        }
        self.attempt = None;
        self.reasons = 0;
    }
}
