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

    pub(super) fn ping_sent(&mut self) {
        self.due = None;
    }

    pub(super) fn is_after_slow_command(&self) -> bool {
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

    pub(super) fn answered(&mut self) {
        self.cancel();
        self.has_ever_answered = true;
        self.silent_since = None;
    }

    pub(super) fn went_unanswered(&mut self, now: Time) {
        let silent_since = *self.silent_since.get_or_insert(now);
        if self.busy_until.is_some_and(|until| now >= until) {
            self.busy_until = None;
        }

        let has_shown_life = self.has_ever_answered || self.has_sent_key;
        let may_be_booting = now < silent_since + BOOT_TIME || !has_shown_life;
        self.due = if self.is_after_slow_command() {
            Some(now)
        } else if may_be_booting {
            Some(now + GENTLE_INTERVAL)
        } else {
            None
        };
    }

    /// Whether the panel is being pinged because nothing has ever been heard from it.
    pub(super) fn is_waiting_for_first_sign(&self) -> bool {
        !self.has_sent_key && !self.has_ever_answered && self.due.is_some()
    }

    /// A key shows that a panel which has never answered is awake, so it need not be pinged.
    pub(super) fn key_heard(&mut self) {
        if self.is_waiting_for_first_sign() {
            self.due = None;
        }
        self.has_sent_key = true;
    }
}
