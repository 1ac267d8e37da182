//! One panel from power-on to exit, as a state machine that is given the time.
//!
//! Each file beside this one owns one part of the state and can be read alone. This file joins them: it decides
//! what is sent next, and passes on what is received.

mod actions;
mod baud_search;
mod dimmer;
pub mod input;
mod panel_link;
mod pings;
mod repaint;
mod tx_queue;

use std::os::fd::BorrowedFd;
use std::time::Duration;

use self::actions::{ActionQueue, Exchange, Progress};
use self::baud_search::BaudSearch;
use self::dimmer::IdleDimmer;
use self::input::InputDecoder;
pub use self::panel_link::Connector;
use self::panel_link::PanelLink;
use self::pings::PingSchedule;
use self::repaint::{Need, RepaintSchedule};
use self::tx_queue::TxQueue;
use crate::action::PanelAction;
use crate::control::protocol::Counters;
use crate::failure::{Failure, Kind, Result};
use crate::frame::Frame;
use crate::keypad::{Debouncer, Scancode};
use crate::link::Trace;
use crate::models::Model;
use crate::panel::{DisplaySettings, Effect, Options, Panel, Refusal};
use crate::settings::Policy;
use crate::wire::{Op, Time, byte_time};

/// While searching for the baud rate, a resync that would take longer than this is left out.
const QUICK_RESYNC: Duration = Duration::from_millis(60);

/// `T` is whatever the owner knows an action by.
#[derive(Debug, PartialEq, Eq)]
pub enum Event<T> {
    Key(Scancode),
    /// It may be a key that is not mapped.
    UnknownByte(u8),
    /// An action has ended, with the panel's reply if it was asked for one.
    Done(T, Result<Vec<u8>>),
    /// There is a new descriptor to watch.
    Connected,
    Fatal(Failure),
}

pub struct Session<T> {
    model: &'static Model,
    policy: Policy,
    panel: Box<dyn Panel>,
    panel_link: PanelLink,
    tx: TxQueue,
    decoder: InputDecoder,
    schedule: RepaintSchedule,
    actions: ActionQueue<T>,
    search: BaudSearch,
    pings: PingSchedule,
    dimmer: IdleDimmer,
    debouncer: Debouncer,
    /// The value of `counters.frames` when the driver was last asked to draw.
    last_frame_drawn: u64,
    /// `None` until `Panel::set_up_once` has been sent; then whether the panel was listening.
    was_set_up: Option<bool>,
    pub trace: Trace,
    pub events: Vec<Event<T>>,
    pub counters: Counters,
}

impl<T> Session<T> {
    /// Nothing is drawn, and no mode is set, until there is a picture.
    pub fn new(
        model: &'static Model,
        options: &Options,
        policy: Policy,
        connect: Connector,
        now: Time,
    ) -> Self {
        Self {
            model,
            policy,
            panel: (model.driver)(options),
            panel_link: PanelLink::new(connect),
            tx: TxQueue::new(None, policy.pace),
            decoder: InputDecoder::new(model.buttons.iter().map(|button| button.byte)),
            schedule: RepaintSchedule::new(policy.repaint_every),
            actions: ActionQueue::new(),
            search: BaudSearch::new(model.bauds(), policy.baud),
            dimmer: IdleDimmer::new(model, &policy, now),
            debouncer: Debouncer::default(),
            last_frame_drawn: 0,
            was_set_up: None,
            pings: PingSchedule::default(),
            trace: Trace::default(),
            events: Vec::new(),
            counters: Counters::default(),
        }
    }

    pub fn show(&mut self, frame: Frame<'_>, now: Time) {
        self.panel.show(frame);
        self.counters.frames += 1;
        self.schedule.picture_changed();
        if !self.policy.has_keys {
            self.dimmer.note_activity(now);
        }
    }

    /// A program has drawn the same picture again, which replaces whatever a panel action drew.
    pub fn show_again(&mut self) {
        self.schedule.picture_changed();
    }

    /// Keeps the backlight off, without changing the settings.
    pub fn force_backlight_off(&mut self, is_off: bool) {
        self.dimmer.is_forced_off = is_off;
    }

    /// Takes these bytes for keys, as well as those in the model's datasheet.
    pub fn set_key_bytes(&mut self, bytes: impl Iterator<Item = u8>) {
        self.decoder.set_key_bytes(
            self.model
                .buttons
                .iter()
                .map(|button| button.byte)
                .chain(bytes),
        );
    }

    /// A key has been pressed. It becomes an event unless it is a bounce or only wakes an unreadable panel.
    pub fn press(&mut self, key: Scancode, now: Time) {
        let is_stroke = self.debouncer.accepts(key, self.policy.debounce, now);
        self.dimmer.note_activity(now);
        if is_stroke && !self.dimmer.is_unreadable() {
            self.counters.keys += 1;
            self.events.push(Event::Key(key));
        }
    }

    /// See `Panel::substitutes`.
    pub fn substitutes(&self) -> Vec<(usize, char)> {
        self.panel.substitutes()
    }

    /// As they are while the panel is not idle.
    pub fn wanted_settings(&self) -> DisplaySettings {
        self.dimmer.wanted
    }

    pub fn repeats_keys(&self) -> bool {
        self.dimmer.settings().key_hold != Some(false)
    }

    pub fn enqueue(&mut self, ticket: T, action: PanelAction) {
        if let Err(ticket) = self.actions.push(ticket, action) {
            self.events.push(Event::Done(
                ticket,
                Err(Kind::Busy.because("too many panel actions are waiting; try again")),
            ));
        }
    }

    pub fn repaint(&mut self) {
        self.schedule.request(Need::Repaint);
    }

    pub fn set_policy(&mut self, policy: Policy) {
        self.policy = policy;
        self.tx.pace_percent = policy.pace;
        self.dimmer.set_policy(&policy);
        self.schedule.set_interval(policy.repaint_every);
        self.repaint();
    }

    /// Starts afresh with other wiring or options. The caller has to show the picture again.
    pub fn rewire(&mut self, options: &Options, connect: Connector, now: Time) {
        self.fail_actions(&Kind::Unavailable.because("the settings were reloaded; try again"));
        self.panel_link.replace(connect, now);
        self.panel = (self.model.driver)(options);
        self.search = BaudSearch::new(self.model.bauds(), self.policy.baud);
        self.pings = PingSchedule::default();
    }

    /// Sends the display settings that are to stay after exit, and starts no more periodic repaints.
    pub fn prepare_exit(&mut self, settings: DisplaySettings) {
        self.schedule.set_interval(None);
        self.force_backlight_off(false);
        self.dimmer.change(settings);
        self.panel.apply_settings(&settings, &mut self.tx.ops);
    }

    /// Finishes the command under way, and begins no other.
    pub fn stop(&mut self) {
        self.fail_actions(&Kind::Unavailable.because("the bridge is stopping"));
        self.schedule.stop();
    }

    /// Whether everything that can be done has been done, and has left the wire.
    pub fn is_settled(&self, now: Time) -> bool {
        let is_busy = self.schedule.is_drawing()
            || !self.actions.is_empty()
            || self.search.attempt().is_some()
            || self.pings.is_busy();
        self.panel_link.link.is_none()
            || !is_busy && self.tx.ops.is_empty() && now >= self.tx.drained_at()
    }

    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.panel_link.link.as_ref()?.descriptor()
    }

    pub fn is_connected(&self) -> bool {
        self.panel_link.link.is_some() && self.error().is_none()
    }

    pub fn error(&self) -> Option<&str> {
        self.panel_link.error()
    }

    pub fn baud(&self) -> Option<u32> {
        (!self.model.bauds().is_empty()).then_some(self.search.baud)
    }

    pub fn answers(&self) -> Option<bool> {
        self.pings.answers()
    }

    pub fn is_idle(&self) -> bool {
        self.dimmer.is_idle()
    }

    /// Does a short piece of whatever is due, and returns when to be called again if nothing comes first.
    pub fn advance(&mut self, now: Time) -> Option<Time> {
        let outcome = if self.panel_link.link.is_some() {
            self.transfer(now)
        } else {
            self.connect(now)
        };
        self.trace.flush();
        outcome.unwrap_or_else(|failure| Some(self.handle_failure(failure, now)))
    }

    fn connect(&mut self, now: Time) -> Result<Option<Time>> {
        if let Some(due) = self.panel_link.waits_until(now) {
            self.fail_actions(
                &Kind::Unavailable.because(self.error().unwrap_or("the panel is not connected")),
            );
            return Ok(Some(due));
        }
        self.panel_link.open(self.search.baud, now)?;
        self.tx = TxQueue::new(self.baud(), self.policy.pace);
        self.panel.set_status_readable(
            self.panel_link
                .link
                .as_ref()
                .is_some_and(|link| link.reads_status()),
        );
        if self.schedule.has_picture() {
            self.panel.start(&mut self.tx.ops);
        }
        self.resync_panel();
        if self.policy.replies && self.baud().is_some() {
            self.search.begin();
        }
        self.events.push(Event::Connected);
        Ok(Some(now))
    }

    /// Assumes nothing about the panel's state.
    fn resync_panel(&mut self) {
        if self.schedule.has_picture() {
            self.panel.resync(&mut self.tx.ops)
        } else {
            self.panel.attach(&self.dimmer.settings(), &mut self.tx.ops)
        }
        self.schedule.panel_restarted();
    }

    /// Returns when to try the link again.
    fn handle_failure(&mut self, failure: Failure, now: Time) -> Time {
        // A fault that is there from the start and will not go away by itself is better reported by an exit.
        let is_permanent = self.panel_link.is_untried()
            && matches!(failure.kind, Kind::Busy | Kind::Permission | Kind::Settings);
        self.counters.link_failures += u64::from(self.panel_link.link.is_some());
        self.fail_actions(&failure);
        if is_permanent || !self.policy.waits {
            self.events.push(Event::Fatal(failure));
        } else {
            self.panel_link.report(&failure);
        }
        self.panel_link.close(now)
    }

    fn fail_actions(&mut self, reason: &Failure) {
        self.decoder.cancel();
        self.search.abandon();
        self.pings.cancel();
        self.events.extend(
            self.actions
                .drain()
                .map(|ticket| Event::Done(ticket, Err(reason.clone()))),
        );
    }

    fn transfer(&mut self, now: Time) -> Result<Option<Time>> {
        let has_more_input = self.receive(now)?;
        self.poll_exchange(now);
        self.pass_on_keys(now);
        // A repaint is queued a step at a time, so that a change has little to wait for.
        let room = self.tx.room(now).min(if self.panel.is_only_repainting() {
            1
        } else {
            usize::MAX
        });
        while self.tx.ops.len() < room && self.queue_next(now) {}
        let is_sending = !self.tx.ops.is_empty();
        let Some(link) = self.panel_link.link.as_deref_mut() else {
            return Ok(Some(now));
        };
        self.counters.bytes_sent +=
            self.tx
                .pump(link, now, &mut self.trace, &mut self.decoder)? as u64;
        let next_poll = link.next_poll();
        self.panel_link
            .note_progress(!is_sending && !self.schedule.is_drawing(), now);

        // Whatever falls due while the line is full has to wait for the line anyway.
        let is_full = is_sending || now < self.tx.ready_at();
        let next_work = if is_full {
            Some(self.tx.ready_at().max(now))
        } else {
            self.next_timer(now)
        };
        Ok([
            next_work,
            self.actions.deadline(),
            next_poll,
            has_more_input.then_some(now),
        ]
        .into_iter()
        .flatten()
        .min())
    }

    fn next_timer(&self, now: Time) -> Option<Time> {
        let dimming = self
            .dimmer
            .changes_at(now)
            .filter(|_| self.schedule.has_picture());
        [self.schedule.due_at(), self.pings.due(), dimming]
            .into_iter()
            .flatten()
            .filter(|&due| due > now)
            .min()
    }

    /// Says whether there may be more to read.
    fn receive(&mut self, now: Time) -> Result<bool> {
        let mut buffer = [0; 256];
        let count = self
            .panel_link
            .link
            .as_mut()
            .map_or(Ok(0), |link| link.receive(&mut buffer, now))?;
        if count > 0 {
            self.counters.bytes_received += count as u64;
            self.trace.record("RX", buffer[..count].iter().copied());
            self.decoder.receive(&buffer[..count], now);
        }
        Ok(count > 0)
    }

    fn pass_on_keys(&mut self, now: Time) {
        for byte in std::mem::take(&mut self.decoder.keys) {
            if self.pings.key_heard() {
                self.schedule.refresh_unless_paused();
            }
            self.press(Scancode::Panel(byte), now);
        }
        for byte in self.decoder.take_unknown() {
            if self
                .debouncer
                .accepts(Scancode::Panel(byte), self.policy.debounce, now)
            {
                self.events.push(Event::UnknownByte(byte));
            }
        }
    }

    /// Queues the most urgent work: the search for the baud rate, a repaint, dimming, an action, or more of the
    /// picture. Returns false if there is none.
    fn queue_next(&mut self, now: Time) -> bool {
        let is_searching = self.search.attempt().is_some();
        let is_free = !self.actions.is_in_flight();
        if self.actions.is_sending() || is_searching && !is_free {
            return false;
        }
        if is_searching {
            self.queue_search();
            return true;
        }
        if is_free && self.pings.take_due(now) && self.queue_ping() {
            self.actions.begin(Exchange::Ping, true);
            return true;
        }
        if self.pings.is_busy() {
            return false;
        }
        self.queue_refresh(is_free, now)
            || self.queue_dimming(now)
            || is_free && self.queue_action(now)
            || self.queue_drawing()
            || is_free && self.schedule.is_due(self.counters.bytes_sent, now)
    }

    /// Says whether the panel can be pinged.
    fn queue_ping(&mut self) -> bool {
        let expected = self
            .policy
            .replies
            .then(|| self.panel.ping(&mut self.tx.ops))
            .flatten();
        expected
            .map(|expected| self.decoder.expect(expected))
            .is_some()
    }

    /// Pings the panel at the next baud rate.
    fn queue_search(&mut self) {
        if let Some(rate) = self
            .search
            .rate()
            .filter(|_| self.search.attempt() > Some(0))
        {
            let ops = &mut self.tx.ops;
            ops.push(Op::Baud(rate));
            let before = ops.len();
            self.panel.resync(ops);
            if byte_time(rate) * (ops.len() - before) as u32 > QUICK_RESYNC {
                ops.truncate(before);
            }
        }
        if self.queue_ping() {
            self.actions.begin(Exchange::Ping, true)
        } else {
            self.search.abandon()
        }
    }

    fn queue_refresh(&mut self, may_ping: bool, now: Time) -> bool {
        match self
            .schedule
            .take_need(may_ping, self.counters.bytes_sent, now)
        {
            Need::Nothing => return false,
            Need::Refresh => {}
            Need::Repaint => {
                self.counters.repaints += 1;
                self.panel.resync(&mut self.tx.ops);
                if self.queue_ping() {
                    self.actions.begin(Exchange::Ping, true);
                }
            }
        }
        let is_listening = self.pings.answers() != Some(false);
        if self
            .was_set_up
            .is_none_or(|was_listening| is_listening && !was_listening)
        {
            self.panel.set_up_once(&mut self.tx.ops);
            self.was_set_up = Some(is_listening);
        }
        self.panel.refresh(&mut self.tx.ops);
        self.panel
            .apply_settings(&self.dimmer.settings(), &mut self.tx.ops);
        true
    }

    fn queue_dimming(&mut self, now: Time) -> bool {
        let has_changed = self.schedule.has_picture() && self.dimmer.update(now);
        if has_changed {
            self.panel
                .apply_settings(&self.dimmer.settings(), &mut self.tx.ops);
        }
        has_changed
    }

    fn queue_drawing(&mut self) -> bool {
        if !self.schedule.is_drawing() {
            return false;
        }
        let is_new_frame = std::mem::replace(&mut self.last_frame_drawn, self.counters.frames)
            != self.counters.frames;
        let has_drawn = self.panel.step(&mut self.tx.ops);
        self.counters.frames_sent += u64::from(is_new_frame && has_drawn);
        if !has_drawn {
            self.schedule.picture_completed();
        }
        has_drawn
    }

    fn queue_action(&mut self, now: Time) -> bool {
        let Some((ticket, action)) = self.actions.pop() else {
            return false;
        };
        if action.needs_picture() {
            self.schedule.end_pause_for_new_picture();
            self.queue_refresh(false, now);
            while self.queue_drawing() {}
        }
        let before = self.tx.ops.len();
        match self.perform(&action, now) {
            Ok(expects_reply) => {
                if self.tx.ops[before..].iter().any(|op| op.is_long_wait()) {
                    self.pings.slow_command_sent(now);
                }
                self.actions
                    .begin(Exchange::Action(ticket, action), expects_reply);
            }
            Err(refusal) => {
                self.tx.ops.truncate(before);
                let kind = if refusal == Refusal::Unsupported {
                    Kind::Unavailable
                } else {
                    Kind::Data
                };
                let failure = kind.because(format!(
                    "{} on the {}: {refusal}",
                    action.name(),
                    self.model.name
                ));
                self.events.push(Event::Done(ticket, Err(failure)));
            }
        }
        true
    }

    /// Says whether a reply is to come.
    fn perform(&mut self, action: &PanelAction, now: Time) -> Result<bool, Refusal> {
        if let Some(changed) = self.dimmer.changed_by(action)? {
            self.dimmer.change(changed);
            self.dimmer.note_activity(now);
            self.panel
                .apply_settings(&self.dimmer.under_layer(changed), &mut self.tx.ops);
            return Ok(false);
        }
        let effect = self.panel.perform(action, &mut self.tx.ops)?;
        match effect {
            Effect::None => self.schedule.recheck_picture(),
            Effect::Drew => {
                self.schedule.pause(now);
                self.dimmer.note_activity(now);
            }
            Effect::Restarted => {
                self.panel.start(&mut self.tx.ops);
                self.resync_panel();
                self.was_set_up = None;
                // A reset may have put the factory's rate back.
                if self.policy.replies && self.baud().is_some() && !self.search.is_at_factory_rate()
                {
                    self.search.begin();
                }
            }
            Effect::Queried(expected) => self.decoder.expect(expected),
        }
        if let PanelAction::Baud { rate } = *action {
            self.search.baud = rate;
        }
        Ok(matches!(effect, Effect::Queried(_)))
    }

    fn poll_exchange(&mut self, now: Time) {
        let sent_at = self.tx.ops.is_empty().then(|| self.tx.drained_at());
        match self.actions.poll(sent_at, &mut self.decoder, now) {
            None => {}
            Some(Progress::Repeat(Some(action))) => _ = self.perform(&action, now),
            Some(Progress::Repeat(None)) => _ = self.queue_ping(),
            Some(Progress::Ended(Exchange::Ping, reply)) => self.end_ping(reply.is_some(), now),
            Some(Progress::Ended(Exchange::Action(ticket, _), reply)) => {
                let silence = || {
                    Kind::Unavailable.because(if self.pings.has_ever_answered() {
                    "the panel answered earlier, but no longer does. If it still draws, that is harmless: some modules stop \
                     answering after a backlight command, until they are reset"
                } else {
                    "the panel does not answer; check the wire from its RXD pin"
                })
                };
                let outcome = reply.ok_or_else(silence);
                self.events.push(Event::Done(ticket, outcome));
            }
        }
    }

    fn end_ping(&mut self, was_answered: bool, now: Time) {
        let attempt = self.search.attempt();
        let has_seen_noise = self.decoder.take_noise();
        if was_answered {
            self.search.answered();
            if self.pings.answered() {
                self.schedule.refresh_unless_paused();
            }
        } else {
            self.search.went_unanswered(has_seen_noise);
            if self.search.attempt().is_none() {
                if attempt.is_some() && self.pings.answers() != Some(false) {
                    log::warn!(
                        "the panel does not answer at any baud rate; drawing at {} all the same. Check `model` and the \
                         cable, or set `replies = false` if it has no return wire",
                        self.search.baud
                    );
                }
                self.pings.went_unanswered(now);
            }
        }
        // What was sent at other rates may have left the parser and the screen in any state.
        if attempt > Some(0) && self.search.attempt().is_none() {
            self.tx.ops.push(Op::Baud(self.search.baud));
            self.panel.resync(&mut self.tx.ops);
            self.schedule.request(Need::Refresh);
        }
    }
}
