//! The panel actions that wait their turn, and the one action or ping whose end is being waited for.

use std::collections::VecDeque;
use std::time::Duration;

use super::input::{InputDecoder, QueryResult};
use crate::action::PanelAction;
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

struct InFlight<T> {
    exchange: Exchange<T>,
    expects_reply: bool,
    attempt: u8,
    /// `None` until all of it has been handed to the link.
    deadline: Option<Time>,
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
    pub(super) fn begin(&mut self, exchange: Exchange<T>, expects_reply: bool) {
        self.in_flight = Some(InFlight {
            exchange,
            expects_reply,
            attempt: 1,
            deadline: None,
        });
    }

    pub(super) fn is_in_flight(&self) -> bool {
        self.in_flight.is_some()
    }

    pub(super) fn is_sending(&self) -> bool {
        self.in_flight
            .as_ref()
            .is_some_and(|in_flight| in_flight.deadline.is_none())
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
        decoder: &mut InputDecoder,
        now: Time,
    ) -> Option<Progress<T>> {
        let in_flight = self.in_flight.as_mut()?;
        let (action, timeout) = match &in_flight.exchange {
            Exchange::Ping => (None, PING_TIMEOUT),
            Exchange::Action(_, action) if in_flight.expects_reply => {
                (Some(action), ACTION_TIMEOUT)
            }
            Exchange::Action(_, action) => (Some(action), Duration::ZERO),
        };
        in_flight.deadline = in_flight
            .deadline
            .or(sent_at.map(|sent_at| sent_at.max(now) + timeout));
        if !decoder.is_answered() && in_flight.deadline.is_none_or(|deadline| now < deadline) {
            return None;
        }
        let result = if in_flight.expects_reply {
            decoder.finish_query(now)
        } else {
            QueryResult::Answer(Vec::new())
        };
        let is_worth_repeating =
            result == QueryResult::Unclear || result == QueryResult::Silence && action.is_some();
        if is_worth_repeating && in_flight.attempt < MAX_ATTEMPTS {
            in_flight.attempt = in_flight.attempt + 1;
            in_flight.deadline = None;
            return Some(Progress::Repeat(action.cloned()));
        }
        decoder.cancel();
        let reply = if let QueryResult::Answer(bytes) = result {
            Some(bytes)
        } else {
            None
        };
        self.in_flight
            .take()
            .map(|in_flight| Progress::Ended(in_flight.exchange, reply))
    }

    /// Empties the queue, and returns the ticket of every action, begun or not.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = T> {
        let begun = self
            .in_flight
            .take()
            .and_then(|in_flight| match in_flight.exchange {
                Exchange::Action(ticket, _) => Some(ticket),
                Exchange::Ping => None,
            });
        begun
            .into_iter()
            .chain(self.waiting.drain(..).map(|(ticket, _)| ticket))
    }
}
