//! Greetings and orders: things sent whose end somebody waits for.

use std::time::Duration;

use super::input::Verdict;
use super::tx_queue::Line;
use super::{Event, Need, Session};
use crate::action::Order;
use crate::failure::{Failure, Kind, Result};
use crate::panel::{Effect, Refusal};
use crate::wire::{Op, Ops, Time, byte_time};

/// Replies take up to 100 ms. One to an order may look like keys, so there we leave no doubt.
const GREETING_PATIENCE: Duration = Duration::from_millis(120);
const ORDER_PATIENCE: Duration = Duration::from_millis(400);
const MOST_ASKINGS: u8 = 3;
/// A resync that takes longer than this is left out at the rates that are only guesses.
const QUICK_RESYNC: Duration = Duration::from_millis(60);

pub(super) struct Errand<T> {
    /// `None` for a greeting.
    order: Option<(T, Order)>,
    /// 0 if there is no question.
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
    pub(super) fn greet(&mut self, out: &mut Ops) {
        if self.policy.replies
            && let Some(question) = self.panel.greet(out)
        {
            self.listener.expect(question);
            self.errand = Some(Errand { order: None, askings: 1, deadline: None });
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
        self.greet(&mut line.outbox);
        if self.errand.is_none() {
            self.presence.abandon_search();
        }
        true
    }

    /// Says whether there was an order to begin.
    pub(super) fn begin_order(&mut self, out: &mut Ops, now: Time) -> bool {
        let Some((ticket, order)) = self.orders.pop_front() else { return false };
        while order.stores_screen() && self.draw(out) {}
        let before = out.len();
        match self.carry_out(&order, out, now) {
            Ok(is_question) => {
                self.errand =
                    Some(Errand { order: Some((ticket, order)), askings: is_question.into(), deadline: None })
            }
            Err(refusal) => {
                out.truncate(before);
                let kind = if refusal == Refusal::Lacking { Kind::Unavailable } else { Kind::Data };
                self.events.push(Event::Done(
                    ticket,
                    Err(kind.because(format!("{} on the {}: {refusal}", order.name(), self.model.name))),
                ));
            }
        }
        true
    }

    /// Says whether a reply is to come.
    fn carry_out(&mut self, order: &Order, out: &mut Ops, now: Time) -> Result<bool, Refusal> {
        if let Some(knobs) = self.comfort.turn(order)? {
            self.comfort.touch(now);
            self.panel.adjust(&knobs, out);
            return Ok(false);
        }
        let effect = self.panel.obey(order, out)?;
        match effect {
            Effect::None => self.is_drawing |= self.has_picture && self.held_since.is_none(),
            Effect::Drew => {
                (self.held_since, self.is_drawing) = (Some(now), false);
                self.repaint_at = self.policy.repaint_every.map(|every| now + every);
                self.comfort.touch(now);
            }
            Effect::Restarted => self.restart(out, true),
            Effect::Asked(question) => self.listener.expect(question),
        }
        if let Order::Baud { rate } = *order {
            self.presence.baud = rate;
        }
        Ok(matches!(effect, Effect::Asked(_)))
    }

    /// Starts the wait for the errand under way, or ends it.
    pub(super) fn review_errand(&mut self, line: &mut Line, now: Time) {
        let Some(errand) = &mut self.errand else { return };
        if errand.deadline.is_none() && line.outbox.is_empty() {
            let patience = if errand.order.is_some() { ORDER_PATIENCE } else { GREETING_PATIENCE };
            errand.deadline =
                Some(line.drained_at().max(now) + if errand.askings > 0 { patience } else { Duration::ZERO });
        }
        let is_over = self.listener.is_answered() || errand.deadline.is_some_and(|deadline| now >= deadline);
        let Some(errand) = self.errand.take_if(|_| is_over) else { return };
        let verdict =
            if errand.askings == 0 { Verdict::Answer(Vec::new()) } else { self.listener.conclude(now) };
        let is_worth_repeating =
            verdict == Verdict::Unclear || verdict == Verdict::Silence && errand.order.is_some();
        if is_worth_repeating && errand.askings < MOST_ASKINGS {
            match &errand.order {
                Some((_, order)) => _ = self.carry_out(order, &mut line.outbox, now),
                None => self.greet(&mut line.outbox),
            }
            self.errand = Some(Errand { askings: errand.askings + 1, deadline: None, ..errand });
            return;
        }
        self.listener.give_up();
        match (errand.order, verdict) {
            (Some((ticket, _)), Verdict::Answer(bytes)) => self.events.push(Event::Done(ticket, Ok(bytes))),
            (Some((ticket, _)), _) => {
                let failure =
                    Kind::Unavailable.because("the panel does not answer; check the wire from its RXD pin");
                self.events.push(Event::Done(ticket, Err(failure)));
            }
            (None, verdict) => self.end_greeting(matches!(verdict, Verdict::Answer(_)), &mut line.outbox),
        }
    }

    fn end_greeting(&mut self, was_answered: bool, out: &mut Ops) {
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

    /// Fails all orders, begun or not.
    pub(super) fn drop_errands(&mut self, reason: &Failure) {
        self.listener.give_up();
        self.presence.abandon_search();
        let orders =
            self.errand.take().and_then(|errand| errand.order).into_iter().chain(self.orders.drain(..));
        self.events.extend(orders.map(|(ticket, _)| Event::Done(ticket, Err(reason.clone()))));
    }
}
