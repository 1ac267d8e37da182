//! Which page is shown. Pages turn by themselves, and while there is trouble every other page is about that.

use std::time::Duration;

use crate::programs::ui::Heading;

/// How long a page that was chosen with a key stays.
const HOLD: Duration = Duration::from_secs(30);

/// The dashboard's pages, in sections: one for each entry of the pages file, and last the troubles.
/// A section's pages are built only when it is shown or passed.
pub trait Sections {
    /// The number of the troubles' section.
    fn troubles(&self) -> usize;
    /// How many pages it has now, which may be none.
    fn length(&self, section: usize) -> usize;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PageNumber {
    pub section: usize,
    pub page: usize,
}

impl PageNumber {
    /// The next page that exists, in a ring of the first `count` sections.
    fn beside(self, heading: Heading, count: usize, sections: &impl Sections) -> Self {
        match heading {
            Heading::Forward if self.page + 1 < sections.length(self.section) => {
                return Self {
                    page: self.page + 1,
                    ..self
                };
            }
            Heading::Back if self.page > 0 => {
                return Self {
                    page: self.page - 1,
                    ..self
                };
            }
            _ => {}
        }

        let mut section = self.section;
        for _ in 0..count {
            section = heading.wrapping_step(section, count);
            if let Some(last) = sections.length(section).checked_sub(1) {
                let page = if heading == Heading::Forward { 0 } else { last };
                return Self { section, page };
            }
        }
        self
    }
}

#[derive(Debug, Default)]
pub struct PageOrder {
    usual: PageNumber,
    trouble: usize,
    is_on_trouble: bool,
    shown_at: Duration,
    held_until: Duration,
}

impl PageOrder {
    pub fn current(&self, sections: &impl Sections) -> PageNumber {
        if self.is_on_trouble {
            PageNumber {
                section: sections.troubles(),
                page: self.trouble,
            }
        } else {
            self.usual
        }
    }

    /// Leaves a page that no longer exists.
    pub fn settle(&mut self, sections: &impl Sections) {
        let troubles = sections.length(sections.troubles());
        self.is_on_trouble &= troubles > 0;
        self.trouble %= troubles.max(1);
        if self.is_on_trouble || self.usual.page < sections.length(self.usual.section) {
            return;
        }
        self.usual = self
            .usual
            .beside(Heading::Forward, sections.troubles(), sections);
        self.is_on_trouble = troubles > 0 && sections.length(self.usual.section) == 0;
    }

    /// Goes to the first trouble if there is any, and else to the first page.
    pub fn restart(&mut self, now: Duration) {
        *self = Self {
            is_on_trouble: true,
            shown_at: now,
            ..Self::default()
        };
    }

    pub fn step(&mut self, heading: Heading, sections: &impl Sections, now: Duration) {
        let next = self
            .current(sections)
            .beside(heading, sections.troubles() + 1, sections);
        self.is_on_trouble = next.section == sections.troubles();
        if self.is_on_trouble {
            self.trouble = next.page;
        } else {
            self.usual = next;
        }
        self.shown_at = now;
        self.held_until = now + HOLD;
    }

    /// When the page turns, if it is to stay for `page_time`.
    pub fn due(&self, page_time: Duration) -> Duration {
        self.held_until.max(self.shown_at + page_time)
    }

    pub fn turn(&mut self, sections: &impl Sections, now: Duration) {
        self.shown_at = now;
        if self.is_on_trouble {
            self.trouble += 1;
        } else {
            self.usual = self
                .usual
                .beside(Heading::Forward, sections.troubles(), sections);
        }
        self.is_on_trouble = !self.is_on_trouble;
        self.settle(sections);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl<const N: usize> Sections for [usize; N] {
        fn troubles(&self) -> usize {
            N - 1
        }

        fn length(&self, section: usize) -> usize {
            self[section]
        }
    }

    fn turns(sections: &impl Sections, count: usize) -> String {
        let mut order = PageOrder::default();
        order.restart(Duration::ZERO);
        order.settle(sections);
        let mut pages = Vec::new();
        for _ in 0..count {
            let PageNumber { section, page } = order.current(sections);
            pages.push(format!("{section}.{page}"));
            order.turn(sections, Duration::ZERO);
        }
        pages.join(" ")
    }

    #[test]
    fn trouble_comes_at_once_and_then_every_other_page() {
        assert_eq!(turns(&[2, 0, 1, 2], 8), "3.0 0.0 3.1 0.1 3.0 2.0 3.1 0.0");
        assert_eq!(turns(&[0, 2, 1, 0], 4), "1.0 1.1 2.0 1.0");
        assert_eq!(turns(&[0, 2], 3), "1.0 1.1 1.0");
    }

    #[test]
    fn keys_wrap_round_and_hold_the_page() {
        let sections = [1, 0, 2, 0];
        let mut order = PageOrder::default();
        let second = Duration::from_secs(1);
        for (heading, section, page) in [
            (Heading::Back, 2, 1),
            (Heading::Forward, 0, 0),
            (Heading::Forward, 2, 0),
        ] {
            order.step(heading, &sections, second);
            assert_eq!(order.current(&sections), PageNumber { section, page });
        }
        assert_eq!(order.due(5 * second), 31 * second);
    }
}
