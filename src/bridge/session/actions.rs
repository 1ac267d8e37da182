//! Greetings and actions: things sent whose end somebody waits for.

use std::time::Duration;

use super::input::QueryResult;
use super::tx_queue::TxQueue;
use super::{Event, Need, Session};
use crate::action::PanelAction;
use crate::failure::{Failure, Kind, Result};
use crate::panel::{Effect, Refusal};
use crate::wire::{Op, Ops, Time, byte_time};

/// Replies take up to 100 ms. One to an action may look like keys, so there we leave no doubt.
const PING_TIMEOUT: Duration = Duration::from_millis(120);
const ACTION_TIMEOUT: Duration = Duration::from_millis(400);
const MAX_ATTEMPTS: u8 = 3;
/// A resync that takes longer than this is left out at the rates that are only guesses.
const QUICK_RESYNC: Duration = Duration::from_millis(60);

pub(super) struct Pending<T> {
    /// `None` for a ping.
    action: Option<(T, PanelAction)>,
    /// 0 if there is no expected.
    attempts: u8,
    /// `None` until it has all been handed to the link.
    deadline: Option<Time>,
}

impl<T> Pending<T> {
    pub(super) fn deadline(&self) -> Option<Time> {
        self.deadline
    }
}

impl<T> Session<T> {
    pub(super) fn ping(&mut self, out: &mut Ops) {
        if self.policy.replies
            && let Some(expected) = self.panel.ping(out)
        {
            self.decoder.expect(expected);
            self.pending = Some(Pending { action: None, attempts: 1, deadline: None });
        }
    }

    /// Greets the panel at the next rate.
    pub(super) fn search(&mut self, line: &mut TxQueue) -> bool {
        if let Some(rate) = self.baud_search.rate().filter(|_| self.baud_search.attempt() > Some(0)) {
            line.outbox.push(Op::Baud(rate));
            let before = line.outbox.len();
            self.panel.resync(&mut line.outbox);
            if byte_time(rate) * (line.outbox.len() - before) as u32 > QUICK_RESYNC {
                line.outbox.truncate(before);
            }
        }
        self.ping(&mut line.outbox);
        if self.pending.is_none() {
            self.baud_search.abandon_search();
        }
        true
    }

    /// Says whether there was an action to begin.
    pub(super) fn begin_action(&mut self, out: &mut Ops, now: Time) -> bool {
        let Some((ticket, action)) = self.actions.pop_front() else { return false };
        while action.stores_screen() && self.draw(out) {}
        let before = out.len();
        match self.carry_out(&action, out, now) {
            Ok(expects_reply) => {
                self.pending = Some(Pending {
                    action: Some((ticket, action)),
                    attempts: expects_reply.into(),
                    deadline: None,
                })
            }
            Err(refusal) => {
                out.truncate(before);
                let kind = if refusal == Refusal::Unsupported { Kind::Unavailable } else { Kind::Data };
                self.events.push(Event::Done(
                    ticket,
                    Err(kind.because(format!("{} on the {}: {refusal}", action.name(), self.model.name))),
                ));
            }
        }
        true
    }

    /// Says whether a reply is to come.
    fn carry_out(&mut self, action: &PanelAction, out: &mut Ops, now: Time) -> Result<bool, Refusal> {
        if let Some(settings) = self.dimmer.turn(action)? {
            self.dimmer.touch(now);
            self.panel.apply_settings(&settings, out);
            return Ok(false);
        }
        let effect = self.panel.perform(action, out)?;
        match effect {
            Effect::None => self.is_drawing |= self.has_picture && self.held_since.is_none(),
            Effect::Drew => {
                (self.held_since, self.is_drawing) = (Some(now), false);
                self.repaint_at = self.policy.repaint_every.map(|every| now + every);
                self.dimmer.touch(now);
            }
            Effect::Restarted => self.restart(out, true),
            Effect::Queried(expected) => self.decoder.expect(expected),
        }
        if let PanelAction::Baud { rate } = *action {
            self.baud_search.baud = rate;
        }
        Ok(matches!(effect, Effect::Queried(_)))
    }

    /// Starts the wait for the pending under way, or ends it.
    pub(super) fn check_pending(&mut self, line: &mut TxQueue, now: Time) {
        let Some(pending) = &mut self.pending else { return };
        if pending.deadline.is_none() && line.outbox.is_empty() {
            let timeout = if pending.action.is_some() { ACTION_TIMEOUT } else { PING_TIMEOUT };
            pending.deadline = Some(
                line.drained_at().max(now) + if pending.attempts > 0 { timeout } else { Duration::ZERO },
            );
        }
        let is_over = self.decoder.is_answered() || pending.deadline.is_some_and(|deadline| now >= deadline);
        let Some(pending) = self.pending.take_if(|_| is_over) else { return };
        let result = if pending.attempts == 0 {
            QueryResult::Answer(Vec::new())
        } else {
            self.decoder.finish_query(now)
        };
        let is_worth_repeating =
            result == QueryResult::Unclear || result == QueryResult::Silence && pending.action.is_some();
        if is_worth_repeating && pending.attempts < MAX_ATTEMPTS {
            match &pending.action {
                Some((_, action)) => _ = self.carry_out(action, &mut line.outbox, now),
                None => self.ping(&mut line.outbox),
            }
            self.pending = Some(Pending { attempts: pending.attempts + 1, deadline: None, ..pending });
            return;
        }
        self.decoder.cancel();
        match (pending.action, result) {
            (Some((ticket, _)), QueryResult::Answer(bytes)) => {
                self.events.push(Event::Done(ticket, Ok(bytes)))
            }
            (Some((ticket, _)), _) => {
                let failure =
                    Kind::Unavailable.because("the panel does not answer; check the wire from its RXD pin");
                self.events.push(Event::Done(ticket, Err(failure)));
            }
            (None, result) => self.end_ping(matches!(result, QueryResult::Answer(_)), &mut line.outbox),
        }
    }

    fn end_ping(&mut self, was_answered: bool, out: &mut Ops) {
        let has_strayed = self.baud_search.attempt() > Some(0);
        let has_seen_noise = self.decoder.take_noise();
        if was_answered {
            self.baud_search.answered()
        } else {
            self.baud_search.went_unanswered(has_seen_noise)
        }
        // What was sent at other rates has left the parser, and the glass, in any state.
        if has_strayed && self.baud_search.attempt().is_none() {
            out.push(Op::Baud(self.baud_search.baud));
            self.panel.resync(out);
            self.need = self.need.max(Need::Refresh);
        }
    }

    /// Fails all actions, begun or not.
    pub(super) fn fail_actions(&mut self, reason: &Failure) {
        self.decoder.cancel();
        self.baud_search.abandon_search();
        let actions =
            self.pending.take().and_then(|pending| pending.action).into_iter().chain(self.actions.drain(..));
        self.events.extend(actions.map(|(ticket, _)| Event::Done(ticket, Err(reason.clone()))));
    }
}
