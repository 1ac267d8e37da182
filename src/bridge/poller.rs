//! When to scan the source, and when what it holds counts as a frame.

use std::time::Duration;

use crate::failure::LoggedError;
use crate::frame::layout::TextView;
use crate::frame::{Change, Frame, Region};
use crate::source::{Notifier, ScanTarget, Source};
use crate::wire::Time;

/// The time between scans while a program is drawing, and once nothing has changed for `IDLE_AFTER`.
const BUSY_INTERVAL: Duration = Duration::from_millis(4);
const IDLE_INTERVAL: Duration = Duration::from_millis(30);
const IDLE_AFTER: Duration = Duration::from_millis(600);
/// A picture that has changed is scanned again after this, in case it was half drawn. One that keeps changing
/// is shown as it is after `LONGEST_WAIT`.
const SETTLE: Duration = Duration::from_millis(1);
const LONGEST_WAIT: Duration = Duration::from_millis(20);
/// Scans are spaced by at least this many times what they cost, which keeps them under a tenth of a core.
const SCAN_SPACING: u32 = 12;

/// What a program has done to the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Drawing {
    SamePicture,
    NewPicture,
}

/// Drawing that may not be complete yet.
#[derive(Clone, Copy)]
struct Unreported {
    drawing: Drawing,
    since: Time,
}

pub(super) struct SourcePoller {
    pub(super) source: Box<dyn Source>,
    target: ScanTarget,
    pub(super) error: LoggedError,
    due: Option<Time>,
    /// The processor time of a scan.
    cost: Duration,
    earliest: Time,
    busy_until: Time,
    unreported: Option<Unreported>,
}

impl SourcePoller {
    pub(super) fn new(source: Box<dyn Source>, target: ScanTarget) -> Self {
        let start = Time::ZERO;
        Self {
            source,
            target,
            error: LoggedError::default(),
            due: Some(start),
            cost: Duration::ZERO,
            earliest: start,
            busy_until: start + IDLE_AFTER,
            unreported: None,
        }
    }

    pub(super) fn frame(&self) -> Frame<'_> {
        self.target
            .text
            .as_ref()
            .map_or(Frame::Dots(self.target.scanner.dots()), |view| {
                Frame::Text(view.grid())
            })
    }

    pub(super) fn text_rows(&self) -> Vec<String> {
        self.target
            .text
            .as_ref()
            .map(TextView::whole_rows)
            .unwrap_or_default()
    }

    pub(super) fn text_mut(&mut self) -> Option<&mut TextView> {
        self.target.text.as_mut()
    }

    /// The part of the screen that the source's picture takes, if it leaves margins.
    pub(super) fn picture_area(&self) -> Option<Region> {
        self.target.scanner.picture_area()
    }

    pub(super) fn due(&self) -> Option<Time> {
        self.due
    }

    /// The source's notifier has become readable.
    pub(super) fn mark_readable(&mut self, now: Time) {
        if let Some(notifier) = self.source.notifier() {
            notifier.mark_readable();
        }
        self.due = Some(self.earliest);
        self.busy_until = now + IDLE_AFTER;
    }

    /// Reads the whole source again, onto a target with other settings. That does not count as drawing.
    pub(super) fn replace_target(&mut self, target: ScanTarget, now: Time) {
        self.target = target;
        self.source.invalidate();
        self.flush(now);
    }

    /// Scans at once and reports all drawing so far, so that none of it can be taken for later drawing.
    pub(super) fn flush(&mut self, now: Time) -> Option<Drawing> {
        self.mark_readable(now);
        self.due = Some(now);
        let drawing = self.poll(now, || Duration::ZERO);
        if let Some(notifier) = self.source.notifier() {
            notifier.forget_opens();
        }
        let unreported = self.unreported.take();
        drawing.or(unreported.map(|unreported| unreported.drawing))
    }

    /// Scans if that is due, and reports drawing that is complete. `cpu_time` reads this thread's clock.
    pub(super) fn poll(&mut self, now: Time, cpu_time: impl Fn() -> Duration) -> Option<Drawing> {
        if self.due.is_none_or(|due| now < due) {
            return None;
        }

        let drawing = self.scan(now, cpu_time);
        if let Some(drawing) = drawing {
            self.busy_until = now + IDLE_AFTER;
            let unreported = self.unreported.get_or_insert(Unreported {
                drawing,
                since: now,
            });
            unreported.drawing = unreported.drawing.max(drawing);
        }

        let pause = self.cost * SCAN_SPACING;
        let mut complete = None;
        if let Some(unreported) = self.unreported
            && (drawing.is_none() || now + pause >= unreported.since + LONGEST_WAIT)
        {
            complete = Some(unreported.drawing);
            self.unreported = None;
        }

        self.earliest = now + pause.max(SETTLE);
        self.due = self
            .interval(now)
            .map(|interval| self.earliest.max(now + interval));
        complete
    }

    fn scan(&mut self, now: Time, cpu_time: impl Fn() -> Duration) -> Option<Drawing> {
        // While idle each scan is like the last, and reading that clock would cost as much as a small scan.
        let before = (now < self.busy_until).then(&cpu_time);
        let scanned = self.source.scan(&mut self.target, now);
        if let Some(before) = before {
            self.cost = cpu_time().saturating_sub(before);
        }
        self.error.note(&scanned);

        let was_written = self.source.notifier().is_some_and(Notifier::take_written);
        if scanned == Ok(Change::Changed) {
            Some(Drawing::NewPicture)
        } else if was_written {
            Some(Drawing::SamePicture)
        } else {
            None
        }
    }

    /// The time until the next scan. `None` leaves it to the notifier.
    fn interval(&mut self, now: Time) -> Option<Duration> {
        if self.unreported.is_some() {
            Some(SETTLE)
        } else if now < self.busy_until {
            self.source
                .needs_polling_while_busy()
                .then_some(BUSY_INTERVAL)
        } else {
            self.source.needs_polling().then_some(IDLE_INTERVAL)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;
    use crate::failure::Result;
    use crate::frame::{Conversion, Scanner, Size};
    use crate::source::Origin;

    /// Says for each scan whether the picture changed.
    struct Script(VecDeque<bool>);

    impl Source for Script {
        fn scan(&mut self, _: &mut ScanTarget, _: Time) -> Result<Change> {
            Ok(match self.0.pop_front() {
                Some(true) => Change::Changed,
                _ => Change::Unchanged,
            })
        }

        fn origin(&self) -> Origin {
            Origin {
                kind: "script",
                path: "".into(),
                size: None,
            }
        }
    }

    /// The time of each scan in milliseconds, and whether it gave a frame.
    fn scans(changes: &[bool], cost: Duration, count: usize) -> Vec<(u128, bool)> {
        let target = ScanTarget {
            scanner: Scanner::new(Size::new(8, 8), Conversion::default()),
            text: None,
            charset: None,
        };
        let mut poller =
            SourcePoller::new(Box::new(Script(changes.iter().copied().collect())), target);
        let work = std::cell::Cell::new(Duration::ZERO);
        let scan = |_| {
            let now = poller.due().unwrap();
            (
                now.as_millis(),
                poller
                    .poll(now, || work.replace(work.get() + cost))
                    .is_some(),
            )
        };
        (0..count).map(scan).collect()
    }

    #[test]
    fn a_picture_is_shown_once_it_has_stopped_changing() {
        assert_eq!(
            scans(&[true, true, false], Duration::ZERO, 4),
            [(0, false), (1, false), (2, true), (6, false)]
        );
    }

    #[test]
    fn a_picture_that_never_stops_changing_is_shown_anyway() {
        assert_eq!(
            scans(&[true; 30], Duration::ZERO, 30)
                .iter()
                .find(|(_, shown)| *shown),
            Some(&(20, true))
        );
    }

    #[test]
    fn a_costly_source_is_scanned_less_often_and_shown_at_once() {
        assert_eq!(
            scans(&[true, true], Duration::from_millis(10), 2),
            [(0, true), (120, true)]
        );
    }
}
