//! Whether the panel answers, and when to ask it again. A ping is a harmless query, such as for the model number.

use std::time::Duration;

use crate::wire::Time;

/// The pause between pings of a silent panel, which may be booting.
const GENTLE_INTERVAL: Duration = Duration::from_millis(600);
/// A panel that answered and then fell silent is pinged for this long. After that, only repaints ping it.
const BOOT_TIME: Duration = Duration::from_secs(10);
/// After a slow command, nothing else is sent until a ping is answered or this much time has passed.
const LONGEST_COMMAND: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(super) struct PingSchedule {
    has_ever_answered: bool,
    has_sent_key: bool,
    silent_since: Option<Time>,
    due: Option<Time>,
    /// Until when the panel may be busy with a slow command.
    busy_until: Option<Time>,
}

impl PingSchedule {
    /// Whether it answered its last ping; `None` until it has had one.
    pub(super) fn answers(&self) -> Option<bool> {
        if self.silent_since.is_some() {
            Some(false)
        } else {
            self.has_ever_answered.then_some(true)
        }
    }

    pub(super) fn has_ever_answered(&self) -> bool {
        self.has_ever_answered
    }

    pub(super) fn due(&self) -> Option<Time> {
        self.due
    }

    pub(super) fn take_due(&mut self, now: Time) -> bool {
        self.due.take_if(|due| *due <= now).is_some()
    }

    /// Whether only pings may be sent.
    pub(super) fn is_busy(&self) -> bool {
        self.busy_until.is_some()
    }

    pub(super) fn slow_command_sent(&mut self, now: Time) {
        if self.answers() == Some(true) {
            self.due = Some(now);
            self.busy_until = Some(now + LONGEST_COMMAND);
        }
    }

    pub(super) fn cancel(&mut self) {
        self.due = None;
        self.busy_until = None;
    }

    /// Says whether it had been silent, and so may have missed what was sent meanwhile.
    pub(super) fn answered(&mut self) -> bool {
        self.cancel();
        self.has_ever_answered = true;
        self.silent_since.take().is_some()
    }

    pub(super) fn went_unanswered(&mut self, now: Time) {
        let may_be_booting = now < *self.silent_since.get_or_insert(now) + BOOT_TIME
            || !self.has_ever_answered && !self.has_sent_key;
        self.busy_until.take_if(|until| now >= *until);
        self.due = if self.is_busy() {
            Some(now)
        } else {
            may_be_booting.then_some(now + GENTLE_INTERVAL)
        };
    }

    /// A key shows that a panel which has never answered is awake, so it need not be pinged. Says whether that is news.
    pub(super) fn key_heard(&mut self) -> bool {
        let is_first = !std::mem::replace(&mut self.has_sent_key, true);
        is_first && !self.has_ever_answered && self.due.take().is_some()
    }
}
