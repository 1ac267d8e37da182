//! What goes down the line next: a search, a repaint, a change of light, an action, or more of the picture.

use std::time::Duration;

use super::tx_queue::TxQueue;
use super::{Need, Session};
use crate::wire::{Ops, Time};

/// What an action has drawn stays at least this long, however busy the source.
const SHORTEST_HOLD: Duration = Duration::from_secs(2);
/// No picture takes more bytes, but for a contrived one.
const LONGEST_PICTURE: u64 = 5400;

impl<T> Session<T> {
    fn repaint_due_at(&self) -> Option<Time> {
        let release = self.held_since.filter(|_| self.is_drawing).map(|since| since + SHORTEST_HOLD);
        [self.repaint_at, release].into_iter().flatten().min().filter(|_| self.has_picture)
    }

    /// One repaint is let finish before the next, or on a slow line none ever would.
    fn is_repaint_due(&self, now: Time) -> bool {
        let is_finished =
            !self.is_drawing || self.held_since.is_some() || self.counters.bytes_sent >= self.repaint_done_by;
        is_finished && self.repaint_due_at().is_some_and(|due| now >= due)
    }

    pub(super) fn next_job_at(&self, now: Time) -> Option<Time> {
        let chores =
            [self.repaint_due_at(), self.dimmer.changes_at(&self.policy, now).filter(|_| self.has_picture)];
        chores.into_iter().flatten().filter(|&due| due > now).min()
    }

    /// Puts the most pressing thing in the outbox, or says that there is none.
    pub(super) fn next_job(&mut self, line: &mut TxQueue, now: Time) -> bool {
        if self
            .pending
            .as_ref()
            .is_some_and(|pending| pending.deadline().is_none() || self.baud_search.attempt().is_some())
        {
            return false;
        }
        if self.baud_search.attempt().is_some() {
            return self.search(line);
        }
        let is_free = self.pending.is_none();
        if self.has_picture {
            if self.is_repaint_due(now) && is_free && self.need == Need::Nothing {
                self.need = Need::Repaint;
            }
            if self.need == Need::Refresh || self.need == Need::Repaint && is_free {
                self.paint_afresh(&mut line.outbox, now);
                return true;
            }
            if self.dimmer.changes_at(&self.policy, now).is_some_and(|due| due <= now) {
                self.dimmer.is_asleep ^= true;
                self.panel.apply_settings(&self.dimmer.settings(&self.policy), &mut line.outbox);
                return true;
            }
        }
        is_free && self.begin_action(&mut line.outbox, now)
            || self.draw(&mut line.outbox)
            || is_free && self.is_repaint_due(now)
    }

    fn paint_afresh(&mut self, out: &mut Ops, now: Time) {
        if self.need == Need::Repaint {
            self.counters.repaints += 1;
            self.panel.resync(out);
            self.ping(out);
        }
        self.panel.refresh(out);
        self.panel.apply_settings(&self.dimmer.settings(&self.policy), out);
        (self.need, self.is_drawing, self.held_since) = (Need::Nothing, true, None);
        self.repaint_done_by = self.counters.bytes_sent + LONGEST_PICTURE;
        self.repaint_at = self.policy.repaint_every.map(|every| now + every);
    }

    pub(super) fn draw(&mut self, out: &mut Ops) -> bool {
        if !self.is_drawing || self.held_since.is_some() {
            return false;
        }
        self.is_drawing = self.panel.step(out);
        self.counters.frames_sent += u64::from(std::mem::take(&mut self.has_new_frame) && self.is_drawing);
        if !self.is_drawing {
            self.repaint_done_by = 0;
        }
        self.is_drawing
    }
}
