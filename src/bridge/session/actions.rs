//! Greetings and actions: things sent whose end somebody waits for.

use std::time::Duration;

use super::input::Verdict;
use super::tx_queue::Line;
use super::{Event, Need, Session};
use crate::action::PanelAction;
use crate::failure::{Failure, Kind, Result};
use crate::panel::{Effect, Refusal};
use crate::wire::{Op, Ops, Time, byte_time};

/// Replies take up to 100 ms. One to an action may look like keys, so there we leave no doubt.
const PING_TIMEOUT: Duration = Duration::from_millis(120);
const ACTION_TIMEOUT: Duration = Duration::from_millis(400);
const MOST_ASKINGS: u8 = 3;
/// A resync that takes longer than this is left out at the rates that are only guesses.
const QUICK_RESYNC: Duration = Duration::from_millis(60);

pub(super) struct Errand<T> {
    /// `None` for a ping.
    action: Option<(T, PanelAction)>,
    /// 0 if there is no expected.
    askings: u8,
    /// `None` until it has all been handed to the link.
    deadline: Option<Time>,
}

impl<T> Errand<T> {
    pub(super) fn deadline(&self) -> Option<Time> {
        self.deadline
    }
}

impl<T> Session<T> {
    pub(super) fn ping(&mut self, out: &mut Ops) {
        if self.policy.replies
            && let Some(expected) = self.panel.ping(out)
        {
            self.listener.expect(expected);
            self.errand = Some(Errand { action: None, askings: 1, deadline: None });
        }
    }

    /// Greets the panel at the next rate.
    pub(super) fn search(&mut self, line: &mut Line) -> bool {
        if let Some(rate) = self.presence.rate().filter(|_| self.presence.attempt() > Some(0)) {
            line.outbox.push(Op::Baud(rate));
            let before = line.outbox.len();
            self.panel.resync(&mut line.outbox);
            if byte_time(rate) * (line.outbox.len() - before) as u32 > QUICK_RESYNC {
                line.outbox.truncate(before);
            }
        }
        self.ping(&mut line.outbox);
        if self.errand.is_none() {
            self.presence.abandon_search();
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
                self.errand = Some(Errand {
                    action: Some((ticket, action)),
                    askings: expects_reply.into(),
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
        if let Some(settings) = self.comfort.turn(action)? {
            self.comfort.touch(now);
            self.panel.adjust(&settings, out);
            return Ok(false);
        }
        let effect = self.panel.perform(action, out)?;
        match effect {
            Effect::None => self.is_drawing |= self.has_picture && self.held_since.is_none(),
            Effect::Drew => {
                (self.held_since, self.is_drawing) = (Some(now), false);
                self.repaint_at = self.policy.repaint_every.map(|every| now + every);
                self.comfort.touch(now);
            }
            Effect::Restarted => self.restart(out, true),
            Effect::Queried(expected) => self.listener.expect(expected),
        }
        if let PanelAction::Baud { rate } = *action {
            self.presence.baud = rate;
        }
        Ok(matches!(effect, Effect::Queried(_)))
    }

    /// Starts the wait for the errand under way, or ends it.
    pub(super) fn review_errand(&mut self, line: &mut Line, now: Time) {
        let Some(errand) = &mut self.errand else { return };
        if errand.deadline.is_none() && line.outbox.is_empty() {
            let patience = if errand.action.is_some() { ACTION_TIMEOUT } else { PING_TIMEOUT };
            errand.deadline =
                Some(line.drained_at().max(now) + if errand.askings > 0 { patience } else { Duration::ZERO });
        }
        let is_over = self.listener.is_answered() || errand.deadline.is_some_and(|deadline| now >= deadline);
        let Some(errand) = self.errand.take_if(|_| is_over) else { return };
        let verdict =
            if errand.askings == 0 { Verdict::Answer(Vec::new()) } else { self.listener.conclude(now) };
        let is_worth_repeating =
            verdict == Verdict::Unclear || verdict == Verdict::Silence && errand.action.is_some();
        if is_worth_repeating && errand.askings < MOST_ASKINGS {
            match &errand.action {
                Some((_, action)) => _ = self.carry_out(action, &mut line.outbox, now),
                None => self.ping(&mut line.outbox),
            }
            self.errand = Some(Errand { askings: errand.askings + 1, deadline: None, ..errand });
            return;
        }
        self.listener.give_up();
        match (errand.action, verdict) {
            (Some((ticket, _)), Verdict::Answer(bytes)) => self.events.push(Event::Done(ticket, Ok(bytes))),
            (Some((ticket, _)), _) => {
                let failure =
                    Kind::Unavailable.because("the panel does not answer; check the wire from its RXD pin");
                self.events.push(Event::Done(ticket, Err(failure)));
            }
            (None, verdict) => self.end_ping(matches!(verdict, Verdict::Answer(_)), &mut line.outbox),
        }
    }

    fn end_ping(&mut self, was_answered: bool, out: &mut Ops) {
        let has_strayed = self.presence.attempt() > Some(0);
        let has_heard_rubbish = self.listener.take_rubbish();
        if was_answered {
            self.presence.answered()
        } else {
            self.presence.went_unanswered(has_heard_rubbish)
        }
        // What was sent at other rates has left the parser, and the glass, in any state.
        if has_strayed && self.presence.attempt().is_none() {
            out.push(Op::Baud(self.presence.baud));
            self.panel.resync(out);
            self.need = self.need.max(Need::Refresh);
        }
    }

    /// Fails all actions, begun or not.
    pub(super) fn drop_errands(&mut self, reason: &Failure) {
        self.listener.give_up();
        self.presence.abandon_search();
        let actions =
            self.errand.take().and_then(|errand| errand.action).into_iter().chain(self.actions.drain(..));
        self.events.extend(actions.map(|(ticket, _)| Event::Done(ticket, Err(reason.clone()))));
    }
}
