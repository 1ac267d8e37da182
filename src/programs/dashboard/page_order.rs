//! Which page is shown. Pages turn by themselves, and while there is trouble every other page is about that.

use std::time::Duration;

use crate::programs::ui::Heading;

/// How long a page that was chosen with a key stays.
const HOLD: Duration = Duration::from_secs(30);

/// How many pages there are now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub usual: usize,
    pub trouble: usize,
}

#[derive(Debug, Default)]
pub struct PageOrder {
    counts: Counts,
    usual: usize,
    trouble: usize,
    is_on_trouble: bool,
    shown_at: Duration,
    held_until: Duration,
}

impl PageOrder {
    /// Its number among all pages, of which those about trouble come last.
    pub fn index(&self) -> usize {
        if self.is_on_trouble {
            self.counts.usual + self.trouble
        } else {
            self.usual
        }
    }

    /// New trouble comes to the front at once.
    pub fn set_counts(&mut self, counts: Counts, now: Duration) {
        if counts.trouble > self.counts.trouble {
            self.is_on_trouble = true;
            self.trouble = 0;
            self.shown_at = now;
        }
        self.is_on_trouble &= counts.trouble > 0;
        self.usual %= counts.usual.max(1);
        self.trouble %= counts.trouble.max(1);
        self.counts = counts;
    }

    /// Goes back to the first page, or to the first trouble.
    pub fn restart(&mut self, now: Duration) {
        *self = Self {
            counts: self.counts,
            is_on_trouble: self.counts.trouble > 0,
            shown_at: now,
            ..Self::default()
        };
    }

    pub fn step(&mut self, heading: Heading, now: Duration) {
        let index = heading.wrapping_step(self.index(), self.counts.usual + self.counts.trouble);
        self.is_on_trouble = index >= self.counts.usual && self.counts.trouble > 0;
        if self.is_on_trouble {
            self.trouble = index - self.counts.usual;
        } else {
            self.usual = index;
        }
        self.shown_at = now;
        self.held_until = now + HOLD;
    }

    /// When the page turns, if it is to stay for `page_time`.
    pub fn due(&self, page_time: Duration) -> Option<Duration> {
        (self.counts.usual + self.counts.trouble > 1)
            .then(|| self.held_until.max(self.shown_at + page_time))
    }

    pub fn turn(&mut self, now: Duration) {
        self.shown_at = now;
        if self.is_on_trouble {
            self.is_on_trouble = false;
            self.trouble = (self.trouble + 1) % self.counts.trouble.max(1);
        } else {
            self.usual = (self.usual + 1) % self.counts.usual.max(1);
            self.is_on_trouble = self.counts.trouble > 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trouble_comes_at_once_and_then_every_other_page() {
        let mut page_order = PageOrder::default();
        let now = Duration::ZERO;
        page_order.set_counts(
            Counts {
                usual: 3,
                trouble: 2,
            },
            now,
        );
        let mut pages = Vec::new();
        for _ in 0..8 {
            pages.push(page_order.index());
            page_order.turn(now);
        }
        assert_eq!(pages, [3, 0, 4, 1, 3, 2, 4, 0]);
        page_order.set_counts(
            Counts {
                usual: 3,
                trouble: 0,
            },
            now,
        );
        assert_eq!(page_order.index(), 1);
    }

    #[test]
    fn keys_wrap_round_and_hold_the_page() {
        let mut page_order = PageOrder::default();
        let second = Duration::from_secs(1);
        page_order.set_counts(
            Counts {
                usual: 3,
                trouble: 0,
            },
            second,
        );
        for (heading, page) in [
            (Heading::Back, 2),
            (Heading::Forward, 0),
            (Heading::Forward, 1),
        ] {
            page_order.step(heading, second);
            assert_eq!(page_order.index(), page);
        }
        assert_eq!(page_order.due(5 * second), Some(31 * second));
    }
}
