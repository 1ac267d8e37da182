//! One panel from power-on to exit, as a state machine that is given the time. It finds the link and finds
//! it again, repaints, carries out actions between pieces of the picture, and picks out the keys.

mod actions;
mod baud_search;
mod dimmer;
pub mod input;
mod jobs;
mod tx_queue;

use std::collections::VecDeque;
use std::os::fd::BorrowedFd;
use std::time::Duration;

use self::actions::Pending;
use self::baud_search::BaudSearch;
use self::dimmer::IdleDimmer;
use self::input::InputDecoder;
use self::tx_queue::TxQueue;
use crate::action::PanelAction;
use crate::control::protocol::Counters;
use crate::failure::{Failure, Kind, LoggedError, Result};
use crate::frame::Frame;
use crate::link::{Link, Trace};
use crate::models::Model;
use crate::panel::{DisplaySettings, Options, Panel};
use crate::settings::Policy;
use crate::wire::{Ops, Time};

const RECONNECT_EVERY: Duration = Duration::from_millis(500);
/// Longer than it takes to find that a port has stalled.
const PROBATION: Duration = Duration::from_secs(3);
const MAX_ACTIONS: usize = 64;

/// Opens the link, at this baud rate if it has one.
pub type Connector = Box<dyn FnMut(u32) -> Result<Box<dyn Link>>>;

/// `T` is whatever the owner knows an action by.
#[derive(Debug, PartialEq, Eq)]
pub enum Event<T> {
    Key(u8),
    /// With the panel's reply, if it was asked for one.
    Done(T, Result<Vec<u8>>),
    /// There is a new descriptor to watch.
    Connected,
    Fatal(Failure),
}

/// What the panel needs before any more of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Nothing,
    /// Its modes, and the whole picture.
    Refresh,
    /// Its parser brought to rest and a ping, then that.
    Repaint,
}

pub struct Session<T> {
    model: &'static Model,
    policy: Policy,
    panel: Box<dyn Panel>,
    connect: Connector,
    pub trace: Trace,
    line: Option<TxQueue>,
    /// `None` until the first attempt.
    reconnect_at: Option<Time>,
    error: LoggedError,
    decoder: InputDecoder,
    baud_search: BaudSearch,
    dimmer: IdleDimmer,

    need: Need,
    repaint_at: Option<Time>,
    /// A count of bytes sent by which the last repaint is complete.
    repaint_done_by: u64,
    has_picture: bool,
    has_new_frame: bool,
    is_drawing: bool,
    /// Since when an action's drawing has been on the glass.
    held_since: Option<Time>,
    actions: VecDeque<(T, PanelAction)>,
    pending: Option<Pending<T>>,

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
            connect,
            trace: Trace::default(),
            line: None,
            reconnect_at: None,
            error: LoggedError::default(),
            decoder: InputDecoder::new(model.buttons.iter().map(|button| button.byte)),
            baud_search: BaudSearch::new(model.bauds(), policy.baud),
            dimmer: IdleDimmer::new(model, policy.display, now),
            need: Need::Nothing,
            repaint_at: None,
            repaint_done_by: 0,
            has_picture: false,
            has_new_frame: false,
            is_drawing: false,
            held_since: None,
            actions: VecDeque::new(),
            pending: None,
            events: Vec::new(),
            counters: Counters::default(),
        }
    }

    pub fn show(&mut self, frame: Frame<'_>, now: Time) {
        self.panel.show(frame);
        self.counters.frames += 1;
        (self.has_new_frame, self.is_drawing) = (true, true);
        if !std::mem::replace(&mut self.has_picture, true) {
            self.need = self.need.max(Need::Refresh);
        }
        if self.model.buttons.is_empty() {
            self.dimmer.touch(now);
        }
    }

    pub fn enqueue(&mut self, ticket: T, action: PanelAction) {
        if self.actions.len() < MAX_ACTIONS {
            self.actions.push_back((ticket, action));
        } else {
            self.events.push(Event::Done(
                ticket,
                Err(Kind::Busy.because("too many actions are waiting; try again")),
            ));
        }
    }

    pub fn repaint(&mut self) {
        self.need = Need::Repaint;
    }

    /// DisplaySettings that actions have turned go back to the policy's.
    pub fn set_policy(&mut self, policy: Policy) {
        (self.policy, self.dimmer.wanted) = (policy, policy.display);
        self.repaint();
    }

    /// Starts afresh with a panel that is wired or spoken to in another way. It has to be shown its picture again.
    pub fn rewire(&mut self, options: &Options, connect: Connector, now: Time) {
        self.disconnect(&Kind::Unavailable.because("the settings were reloaded; try again"));
        (self.panel, self.connect, self.reconnect_at) = ((self.model.driver)(options), connect, Some(now));
        self.baud_search = BaudSearch::new(self.model.bauds(), self.policy.baud);
    }

    /// Starts no repaint from now on, and at last sends these settings.
    pub fn prepare_exit(&mut self, settings: DisplaySettings) {
        (self.policy.repaint_every, self.repaint_at) = (None, None);
        self.dimmer.wanted = settings.or(self.dimmer.wanted);
        if let Some(line) = self.line.as_mut().filter(|_| settings != DisplaySettings::default()) {
            self.panel.apply_settings(&settings, &mut line.outbox);
        }
    }

    /// Finishes the command under way, and begins no other.
    pub fn stop(&mut self) {
        self.fail_actions(&Kind::Unavailable.because("the bridge is stopping"));
        (self.has_picture, self.is_drawing, self.need) = (false, false, Need::Nothing);
    }

    /// Whether everything that can be done has been, and has left the wire.
    pub fn is_settled(&self, now: Time) -> bool {
        let is_drawing = self.is_drawing && self.held_since.is_none();
        let is_busy = is_drawing
            || self.pending.is_some()
            || !self.actions.is_empty()
            || self.baud_search.attempt().is_some();
        self.line.as_ref().is_none_or(|line| !is_busy && line.outbox.is_empty() && now >= line.drained_at())
    }

    pub fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.line.as_ref()?.link.descriptor()
    }

    pub fn is_connected(&self) -> bool {
        self.line.is_some() && self.trouble().is_none()
    }

    pub fn trouble(&self) -> Option<&str> {
        self.error.message()
    }

    pub fn baud(&self) -> Option<u32> {
        (!self.model.bauds().is_empty()).then_some(self.baud_search.baud)
    }

    pub fn answers(&self) -> Option<bool> {
        self.baud_search.answers
    }

    pub fn is_asleep(&self) -> bool {
        self.dimmer.is_asleep
    }

    /// Does a short piece of whatever is due, and returns when to be called again if nothing comes first.
    pub fn advance(&mut self, now: Time) -> Option<Time> {
        let outcome = match self.line.take() {
            Some(mut line) => {
                let outcome = self.work(&mut line, now);
                self.line = Some(line);
                outcome
            }
            None => self.reconnect(now),
        };
        self.trace.flush();
        outcome.unwrap_or_else(|failure| self.fail(failure, now))
    }

    fn reconnect(&mut self, now: Time) -> Result<Option<Time>> {
        if self.reconnect_at.is_some_and(|due| now < due) {
            let reason = self.trouble().unwrap_or("the panel is not connected").to_owned();
            self.fail_actions(&Kind::Unavailable.because(reason));
            return Ok(self.reconnect_at);
        }
        let mut line = TxQueue::new((self.connect)(self.baud_search.baud)?, self.baud());
        self.restart(&mut line.outbox, self.has_picture);
        self.line = Some(line);
        self.reconnect_at = Some(now);
        self.events.push(Event::Connected);
        Ok(Some(now))
    }

    /// Assumes nothing about the panel. Unless it `may_reset`, what it shows is left alone.
    fn restart(&mut self, out: &mut Ops, may_reset: bool) {
        if may_reset {
            self.panel.start(out);
        }
        self.panel.resync(out);
        (self.need, self.held_since) = (Need::Refresh, None);
        if self.policy.replies && self.baud().is_some() {
            self.baud_search.begin_search();
        }
    }

    fn fail(&mut self, failure: Failure, now: Time) -> Option<Time> {
        // What is wrong from the very start, and will not mend itself, is better said by an exit.
        let is_first = self.reconnect_at.replace(now + RECONNECT_EVERY).is_none();
        self.counters.link_failures += u64::from(self.line.is_some());
        self.disconnect(&failure);
        if !self.policy.waits
            || is_first && matches!(failure.kind, Kind::Busy | Kind::Permission | Kind::Settings)
        {
            self.events.push(Event::Fatal(failure));
        } else {
            self.error.set(&failure);
        }
        self.reconnect_at
    }

    fn disconnect(&mut self, reason: &Failure) {
        self.line = None;
        self.fail_actions(reason);
    }

    fn work(&mut self, line: &mut TxQueue, now: Time) -> Result<Option<Time>> {
        let has_more_input = self.listen(line, now)?;
        self.check_pending(line, now);
        self.pass_on_keys(now);
        while line.outbox.len() < line.room(now) && self.next_job(line, now) {}
        let is_sending = !line.outbox.is_empty();
        self.counters.bytes_sent += line.pump(now, &mut self.trace, &mut self.decoder)? as u64;
        // A link counts as back only when it has carried everything, so that one which opens but does not
        // work is complained of once.
        let has_lasted = self.reconnect_at.is_some_and(|since| now >= since + PROBATION);
        if (has_lasted || !is_sending && !self.is_drawing) && self.error.clear() {
            log::info!("the panel is back");
        }

        // Whatever falls due while the line is full has to wait for it anyway.
        let is_full = is_sending || now < line.ready_at();
        let next_job = if is_full { Some(line.ready_at().max(now)) } else { self.next_job_at(now) };
        let pending = self.pending.as_ref().and_then(Pending::deadline);
        Ok([next_job, pending, line.link.next_poll(), has_more_input.then_some(now)]
            .into_iter()
            .flatten()
            .min())
    }

    /// Says whether there may be more to read.
    fn listen(&mut self, line: &mut TxQueue, now: Time) -> Result<bool> {
        let mut buffer = [0; 256];
        let count = line.link.receive(&mut buffer, now)?;
        if count > 0 {
            self.counters.bytes_received += count as u64;
            self.trace.record("RX", buffer[..count].iter().copied());
            self.decoder.receive(&buffer[..count], now);
        }
        Ok(count > 0)
    }

    fn pass_on_keys(&mut self, now: Time) {
        for key in self.decoder.keys.drain(..) {
            self.dimmer.touch(now);
            if !self.dimmer.is_dark() {
                self.counters.keys += 1;
                self.events.push(Event::Key(key));
            }
        }
    }
}
