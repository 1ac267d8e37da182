//! The link to the panel: opened, lost, and opened again.

use std::time::Duration;

use crate::failure::{Failure, LoggedError, Result};
use crate::link::Link;
use crate::wire::Time;

const RETRY_EVERY: Duration = Duration::from_millis(500);
/// A link that has stayed open for this long works. That is longer than it takes to notice a stalled port.
const PROVEN_AFTER: Duration = Duration::from_secs(3);

/// Opens the link, at this baud rate if it has one.
pub type Connector = Box<dyn FnMut(u32) -> Result<Box<dyn Link>>>;

pub(super) struct PanelLink {
    connect: Connector,
    pub(super) link: Option<Box<dyn Link>>,
    opened_at: Option<Time>,
    retry_at: Option<Time>,
    error: LoggedError,
}

impl PanelLink {
    pub(super) fn new(connect: Connector) -> Self {
        Self {
            connect,
            link: None,
            opened_at: None,
            retry_at: None,
            error: LoggedError::default(),
        }
    }

    /// Closes the link, so that it is opened at once in another way.
    pub(super) fn replace(&mut self, connect: Connector, now: Time) {
        self.connect = connect;
        self.link = None;
        self.retry_at = Some(now);
    }

    /// Whether the link has never been opened and has never failed.
    pub(super) fn is_untried(&self) -> bool {
        self.opened_at.is_none() && self.retry_at.is_none()
    }

    /// When a closed link may be opened again, if that is later than `now`.
    pub(super) fn waits_until(&self, now: Time) -> Option<Time> {
        self.retry_at.filter(|&due| now < due)
    }

    pub(super) fn open(&mut self, baud: u32, now: Time) -> Result<()> {
        self.link = Some((self.connect)(baud)?);
        self.opened_at = Some(now);
        Ok(())
    }

    /// Returns when to try again.
    pub(super) fn close(&mut self, now: Time) -> Time {
        let retry_at = now + RETRY_EVERY;
        self.link = None;
        self.retry_at = Some(retry_at);
        retry_at
    }

    pub(super) fn has_stayed_open(&self, now: Time) -> bool {
        self.opened_at
            .is_some_and(|since| now >= since + PROVEN_AFTER)
    }

    /// Call it only once the link has proved to work. A link that opens but never works is then logged
    /// once, and not at every attempt.
    pub(super) fn forget_error(&mut self) {
        if self.error.message().is_some() {
            log::info!("the panel is back");
            self.error.clear();
        }
    }

    pub(super) fn report(&mut self, failure: &Failure) {
        self.error.set(failure);
    }

    pub(super) fn error(&self) -> Option<&str> {
        self.error.message()
    }
}
