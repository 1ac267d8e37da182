//! The panel actions that wait their turn, and the one action or ping whose end is being waited for.

use std::collections::VecDeque;
use std::time::Duration;

use crate::action::PanelAction;
use crate::panel::protocol::{Input, Protocol, QueryResult};
use crate::wire::Time;

const MAX_WAITING: usize = 64;
/// Replies take up to 100 ms.
const PING_TIMEOUT: Duration = Duration::from_millis(120);
/// A late reply to an action could be taken for keys, so it is given far longer.
const ACTION_TIMEOUT: Duration = Duration::from_millis(400);
const MAX_ATTEMPTS: u8 = 3;

/// `T` is whatever the session's owner knows an action by.
pub(super) enum Exchange<T> {
    Ping,
    Action(T, PanelAction),
}

/// Whether the panel answers a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    None,
    Expected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ExchangeState {
    /// No ping or action is under way.
    Idle,
    /// Some of its bytes are still in the transmit queue.
    Sending,
    /// It has been handed to the link, and its reply or its end is being waited for.
    Waiting,
}

struct InFlight<T> {
    exchange: Exchange<T>,
    reply: Reply,
    answer: Option<Vec<u8>>,
    attempt: u8,
    /// `None` until all of it has been handed to the link.
    deadline: Option<Time>,
}

impl<T> InFlight<T> {
    fn timeout(&self) -> Duration {
        match (&self.exchange, self.reply) {
            (Exchange::Ping, _) => PING_TIMEOUT,
            (Exchange::Action(..), Reply::Expected) => ACTION_TIMEOUT,
            (Exchange::Action(..), Reply::None) => Duration::ZERO,
        }
    }
}

pub(super) enum Progress<T> {
    /// The reply was missing or unclear. The caller sends the query again; it is still in flight.
    Repeat(Option<PanelAction>),
    /// With the panel's reply, which is empty if none was expected and `None` if none came.
    Ended(Exchange<T>, Option<Vec<u8>>),
}

pub(super) struct ActionQueue<T> {
    waiting: VecDeque<(T, PanelAction)>,
    in_flight: Option<InFlight<T>>,
}

impl<T> ActionQueue<T> {
    pub(super) fn new() -> Self {
        Self {
            waiting: VecDeque::new(),
            in_flight: None,
        }
    }

    /// Gives the ticket back if the queue is full.
    pub(super) fn push(&mut self, ticket: T, action: PanelAction) -> Result<(), T> {
        if self.waiting.len() == MAX_WAITING {
            return Err(ticket);
        }
        self.waiting.push_back((ticket, action));
        Ok(())
    }

    pub(super) fn pop(&mut self) -> Option<(T, PanelAction)> {
        self.waiting.pop_front()
    }

    /// Its bytes have been put in the transmit queue.
    pub(super) fn begin(&mut self, exchange: Exchange<T>, reply: Reply) {
        self.in_flight = Some(InFlight {
            exchange,
            reply,
            answer: None,
            attempt: 1,
            deadline: None,
        });
    }

    /// One that nobody has asked for is dropped.
    pub(super) fn note_answer(&mut self, bytes: Vec<u8>) {
        if let Some(in_flight) = &mut self.in_flight
            && in_flight.reply == Reply::Expected
        {
            in_flight.answer = Some(bytes);
        }
    }

    pub(super) fn state(&self) -> ExchangeState {
        match &self.in_flight {
            None => ExchangeState::Idle,
            Some(InFlight { deadline: None, .. }) => ExchangeState::Sending,
            Some(_) => ExchangeState::Waiting,
        }
    }

    /// Their owners are not told.
    pub(super) fn drop_waiting(&mut self) {
        self.waiting.clear();
    }

    pub(super) fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.in_flight.is_none() && self.waiting.is_empty()
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        self.in_flight.as_ref()?.deadline
    }

    /// `sent_at` is when the last byte leaves the wire, once the transmit queue is empty.
    pub(super) fn poll(
        &mut self,
        sent_at: Option<Time>,
        protocol: &mut dyn Protocol,
        inputs: &mut Vec<Input>,
        now: Time,
    ) -> Option<Progress<T>> {
        let in_flight = self.in_flight.as_mut()?;
        let action = match &in_flight.exchange {
            Exchange::Ping => None,
            Exchange::Action(_, action) => Some(action),
        };
        if in_flight.deadline.is_none()
            && let Some(sent_at) = sent_at
        {
            in_flight.deadline = Some(sent_at.max(now) + in_flight.timeout());
        }
        let is_overdue = in_flight.deadline.is_some_and(|deadline| now >= deadline);
        if in_flight.answer.is_none() && !is_overdue {
            return None;
        }

        let result = match (in_flight.answer.take(), in_flight.reply) {
            (Some(bytes), _) => QueryResult::Answer(bytes),
            (None, Reply::Expected) => protocol.end_query(now, inputs),
            (None, Reply::None) => QueryResult::Answer(Vec::new()),
        };
        let is_worth_repeating = match result {
            QueryResult::Answer(_) => false,
            QueryResult::Unclear => true,
            // Pings have a schedule of their own.
            QueryResult::Silence => action.is_some(),
        };
        if is_worth_repeating && in_flight.attempt < MAX_ATTEMPTS {
            in_flight.attempt += 1;
            in_flight.deadline = None;
            return Some(Progress::Repeat(action.cloned()));
        }

        protocol.cancel_query();
        let reply = match result {
            QueryResult::Answer(bytes) => Some(bytes),
            QueryResult::Silence | QueryResult::Unclear => None,
        };
        let ended = self.in_flight.take()?;
        Some(Progress::Ended(ended.exchange, reply))
    }

    /// Empties the queue, and returns the ticket of every action, begun or not.
    pub(super) fn drain(&mut self) -> Vec<T> {
        let mut tickets = Vec::new();
        if let Some(in_flight) = self.in_flight.take()
            && let Exchange::Action(ticket, _) = in_flight.exchange
        {
            tickets.push(ticket);
        }
        for (ticket, _) in self.waiting.drain(..) {
            tickets.push(ticket);
        }
        tickets
    }
}
