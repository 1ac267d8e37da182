//! When to scan the source, and when what it holds counts as a frame.

use std::time::Duration;

use crate::failure::LoggedError;
use crate::frame::Frame;
use crate::source::{Canvas, Source};
use crate::wire::Time;

/// Between scans while a program is drawing, and after it has rested for `REST`.
const BUSY: Duration = Duration::from_millis(4);
const IDLE: Duration = Duration::from_millis(30);
const REST: Duration = Duration::from_millis(600);
/// A picture that has changed is looked at again after this, in case it was caught half drawn; but one
/// that keeps changing is shown after `LONGEST_WAIT` as it is.
const SETTLE: Duration = Duration::from_millis(1);
const LONGEST_WAIT: Duration = Duration::from_millis(20);
/// Scans are spaced by at least this many times what they cost, which keeps them under a tenth of a core.
const SCAN_SPACING: u32 = 12;

pub(super) struct SourcePoller {
    pub(super) source: Box<dyn Source>,
    pub(super) canvas: Canvas,
    pub(super) error: LoggedError,
    due: Option<Time>,
    /// The processor time of a scan.
    cost: Duration,
    earliest: Time,
    busy_until: Time,
    unshown_since: Option<Time>,
}

impl SourcePoller {
    pub(super) fn new(source: Box<dyn Source>, canvas: Canvas) -> Self {
        let start = Time::ZERO;
        Self {
            source,
            canvas,
            error: LoggedError::default(),
            due: Some(start),
            cost: Duration::ZERO,
            earliest: start,
            busy_until: start + REST,
            unshown_since: None,
        }
    }

    pub(super) fn frame(&self) -> Frame<'_> {
        self.canvas.text.as_ref().map_or(Frame::Dots(self.canvas.scanner.dots()), Frame::Text)
    }

    pub(super) fn due(&self) -> Option<Time> {
        self.due
    }

    /// The source's descriptor has fired.
    pub(super) fn mark_readable(&mut self, now: Time) {
        self.source.mark_readable();
        self.due = Some(self.earliest);
        self.busy_until = now + REST;
    }

    /// Reads the source again at once, onto a canvas with other settings.
    pub(super) fn rescan(&mut self, canvas: Canvas, now: Time) {
        (self.canvas, self.due) = (canvas, Some(now));
        self.source.invalidate();
        self.poll(now, || Duration::ZERO);
    }

    /// Scans if that is due, and says whether there is a new frame. `work_done` reads a clock of processor time.
    pub(super) fn poll(&mut self, now: Time, work_done: impl Fn() -> Duration) -> bool {
        if self.due.is_none_or(|due| now < due) {
            return false;
        }
        // At rest each scan is like the last, and reading that clock would cost as much as a small one.
        let before = (now < self.busy_until).then(&work_done);
        let scanned = self.source.scan(&mut self.canvas, now);
        self.cost = before.map_or(self.cost, |before| work_done().saturating_sub(before));
        let pause = self.cost * SCAN_SPACING;
        match &scanned {
            Ok(_) => _ = self.error.clear(),
            Err(failure) => self.error.set(failure),
        }
        let has_changed = scanned.unwrap_or(false);
        if has_changed {
            self.busy_until = now + REST;
            self.unshown_since.get_or_insert(now);
        }
        let is_ready = self
            .unshown_since
            .take_if(|since| !has_changed || now + pause >= *since + LONGEST_WAIT)
            .is_some();

        let is_resting = now >= self.busy_until;
        let period = match self.unshown_since {
            Some(_) => Some(SETTLE),
            None => self.source.needs_polling(is_resting).then_some(if is_resting { IDLE } else { BUSY }),
        };
        self.earliest = now + pause.max(SETTLE);
        self.due = period.map(|period| self.earliest.max(now + period));
        is_ready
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
        fn scan(&mut self, _: &mut Canvas, _: Time) -> Result<bool> {
            Ok(self.0.pop_front().unwrap_or(false))
        }

        fn origin(&self) -> Origin {
            Origin { kind: "script", path: "".into(), size: None }
        }
    }

    /// The time of each scan in milliseconds, and whether it gave a frame.
    fn scans(changes: &[bool], cost: Duration, count: usize) -> Vec<(u128, bool)> {
        let canvas = Canvas { scanner: Scanner::new(Size::new(8, 8), Conversion::default()), text: None };
        let mut poller = SourcePoller::new(Box::new(Script(changes.iter().copied().collect())), canvas);
        let work = std::cell::Cell::new(Duration::ZERO);
        let scan = |_| {
            let now = poller.due().unwrap();
            (now.as_millis(), poller.poll(now, || work.replace(work.get() + cost)))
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
            scans(&[true; 30], Duration::ZERO, 30).iter().find(|(_, shown)| *shown),
            Some(&(20, true))
        );
    }

    #[test]
    fn a_costly_source_is_scanned_less_often_and_shown_at_once() {
        assert_eq!(scans(&[true, true], Duration::from_millis(10), 2), [(0, true), (120, true)]);
    }
}
