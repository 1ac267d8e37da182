//! The event loop, which joins the source, the session, the keypad and the socket.

use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use nix::time::{ClockId, clock_gettime};

use super::key_delivery::KeyDelivery;
use super::layer::Layer;
use super::layers::{LayerStack, Seen};
use super::mounting::show_as_mounted;
use super::poller::{Drawing, SourcePoller};
use super::port_users::PortUsers;
use super::saved_layers::SavedLayers;
use super::session::{Connector, Event, Session};
use crate::control::protocol::{PanelReply, error_reply, success};
use crate::control::{ClientId, Incoming, Server, Socket};
use crate::failure::{Context, Kind, Result};
use crate::frame::layout::TextView;
use crate::frame::{Bitmap, Change, Frame, Scanner, lines};
use crate::kernel::PreparedScreen;
use crate::keypad::{InputDevice, Scancode};
use crate::link::Trace;
use crate::panel::DisplaySettings;
use crate::settings::{Config, OnExit};
use crate::source::{ScanTarget, Source, Spec};
use crate::wire::Time;

const LINK: Token = Token(0);
const SOURCE: Token = Token(1);
const SERVER: Token = Token(2);
/// For the descriptors passed to `watch`.
const WATCHED: Token = Token(3);
const INPUT: Token = Token(4);

/// At exit, the longest that a command under way may take: a whole frame at 2400 baud takes 4.3 s.
const LAST_COMMAND: Duration = Duration::from_secs(10);
const EXIT_POLL: Duration = Duration::from_millis(5);

pub struct Daemon {
    pub(super) config: Config,
    pub(super) session: Session<ClientId>,
    pub(super) poller: Option<SourcePoller>,
    pub(super) screen: Option<PreparedScreen>,
    pub(super) layers: LayerStack,
    pub(super) server: Server,
    pub(super) keys: KeyDelivery,
    /// The clients that have sent `watch`, and what each was last told.
    pub(super) watchers: Vec<(ClientId, Option<bool>)>,
    pub(super) port_users: Option<PortUsers>,
    started: Instant,
    poll: Poll,
    events: Events,
    incoming: Vec<Incoming>,
    session_due: Option<Time>,
}

impl Daemon {
    pub(super) fn new(config: Config, connect: Connector, socket: Option<Socket>) -> Result<Self> {
        let poll = Poll::new().or_fail(Kind::System, "cannot make an event loop")?;
        let mut session = Session::new(
            config.model,
            &config.options,
            config.policy,
            connect,
            Time::ZERO,
        );
        session.set_key_bytes(config.keymap.panel_bytes());
        Ok(Self {
            session,
            keys: KeyDelivery::new(&config),
            config,
            poller: None,
            screen: None,
            layers: LayerStack::default(),
            server: Server::new(socket, poll.registry(), SERVER)
                .or_fail(Kind::System, "cannot watch the socket")?,
            port_users: None,
            watchers: Vec::new(),
            started: Instant::now(),
            poll,
            events: Events::with_capacity(16),
            incoming: Vec::new(),
            session_due: Some(Time::ZERO),
        })
    }

    pub(super) fn now(&self) -> Time {
        self.started.elapsed()
    }

    /// Makes `turn` return true when `descriptor` becomes readable.
    pub(super) fn watch(&self, descriptor: BorrowedFd<'_>) -> Result<()> {
        register(&self.poll, descriptor, WATCHED)
    }

    pub(super) fn scan_target(&self) -> ScanTarget {
        let config = &self.config;
        let text = matches!(config.source, Spec::Text(_))
            .then(|| TextView::new(config.screen(), config.font, config.layout));
        ScanTarget {
            scanner: Scanner::new(config.screen(), config.conversion),
            text,
            charset: config.charset,
        }
    }

    pub(super) fn attach(
        &mut self,
        mut source: Box<dyn Source>,
        screen: Option<PreparedScreen>,
    ) -> Result<()> {
        self.screen = screen;
        source.notifier().map_or(Ok(()), |notifier| {
            register(&self.poll, notifier.descriptor(), SOURCE)
        })?;
        self.poller = Some(SourcePoller::new(source, self.scan_target()));
        self.flush_source();
        self.present();
        Ok(())
    }

    fn source_rows(&self) -> Vec<String> {
        match self.poller.as_ref().map(SourcePoller::frame) {
            Some(Frame::Dots(dots)) => dots.art(),
            // Where a row has scrolled to is no part of what was drawn.
            Some(Frame::Text(_)) => self
                .poller
                .iter()
                .flat_map(SourcePoller::text_rows)
                .collect(),
            None => Vec::new(),
        }
    }

    pub(super) fn save_layers(&self) {
        let kept = self
            .layers
            .kept()
            .and_then(|layer| Some((layer.request.clone()?, layer.pid)));
        SavedLayers {
            source: self.source_rows(),
            is_cleared: self.layers.is_cleared(),
            kept,
        }
        .save();
    }

    pub(super) fn restore_layers(&mut self) {
        let Some(saved) = SavedLayers::take().filter(|saved| saved.source == self.source_rows())
        else {
            return;
        };
        if saved.is_cleared {
            self.layers.clear();
        }
        if let Some(Ok(layer)) = saved
            .kept
            .map(|(request, pid)| Layer::of(request, None, pid, &self.config, self.now()))
        {
            self.layers.put(layer);
        }
        self.present();
    }

    /// The frame of the layer that is seen. `None` is a blank screen, or a bridge that has no source.
    pub(super) fn seen_frame(&self) -> Option<Frame<'_>> {
        seen_frame(&self.layers, self.poller.as_ref())
    }

    /// Hands the session what should be on the panel.
    pub(super) fn present(&mut self) {
        let now = self.now();
        self.scroll(now);
        let (is_backlight_off, area) = match self.layers.seen() {
            Seen::Client(layer) => (layer.placement.backlight_off, None),
            _ => (
                false,
                self.poller.as_ref().and_then(SourcePoller::picture_area),
            ),
        };
        self.session.force_backlight_off(is_backlight_off);
        match seen_frame(&self.layers, self.poller.as_ref()) {
            Some(frame) => show_as_mounted(&mut self.session, frame, area, &self.config, now),
            None if matches!(self.layers.seen(), Seen::Nothing) => self.show_blank(),
            None => {}
        }
        self.wake_session();
    }

    /// Text that is hidden does not scroll, and so wakes nobody.
    fn seen_text(&mut self) -> Option<&mut TextView> {
        match self.layers.seen() {
            Seen::Client(_) => self.layers.seen_mut()?.picture.text_mut(),
            Seen::Source => self.poller.as_mut()?.text_mut(),
            Seen::EmptySource | Seen::Nothing => None,
        }
    }

    fn scroll(&mut self, now: Time) -> Change {
        match self.seen_text() {
            Some(view) if view.due().is_some_and(|due| due <= now) => view.advance(now),
            _ => Change::Unchanged,
        }
    }

    /// Turns every dot off, whatever `invert` says.
    fn show_blank(&mut self) {
        let blank = Bitmap::new((self.config.model.size)(&self.config.options));
        self.session.show(Frame::Dots(&blank), self.now());
    }

    /// The session has been given something to do.
    pub(super) fn wake_session(&mut self) {
        self.session_due = Some(Time::ZERO);
    }

    /// Waits until `limit` at most, does what is due, and says whether a descriptor passed to `watch` is readable.
    pub(super) fn turn(&mut self, limit: Option<Time>) -> Result<bool> {
        let backlog = self.server.has_backlog().then_some(Time::ZERO);
        let due = [
            limit,
            self.session_due,
            self.poller.as_ref().and_then(SourcePoller::due),
            self.layers.due(),
            self.seen_text().and_then(|view| view.due()),
            self.keys.input.as_ref().and_then(InputDevice::due),
            backlog,
        ]
        .into_iter()
        .flatten()
        .min();
        match self.poll.poll(
            &mut self.events,
            due.map(|due| due.saturating_sub(self.started.elapsed())),
        ) {
            Err(error) if error.kind() != std::io::ErrorKind::Interrupted => {
                return Err(error).or_fail(Kind::System, "cannot wait for events");
            }
            _ => {}
        }
        let has_fired = |token: Token| self.events.iter().any(|event| event.token() == token);
        let [link, input, source, server, watched] =
            [LINK, INPUT, SOURCE, SERVER, WATCHED].map(has_fired);

        // Keys go first: a scan may take a while.
        if link {
            self.advance_session()?;
        }
        self.read_input(input)?;
        self.scan(source);
        let layers = self.layers.advance(self.now());
        let rows = self.scroll(self.now());
        if layers == Change::Changed || rows == Change::Changed {
            self.present();
        }
        if server {
            self.server.mark_readable();
        }
        self.serve_clients();
        if self.session_due.is_some_and(|due| due <= self.now()) {
            self.advance_session()?;
        }
        self.notify_watchers();
        Ok(watched)
    }

    fn scan(&mut self, has_events: bool) {
        let now = self.now();
        if let Some(screen) = &mut self.screen {
            screen.check_console(now);
        }
        let Some(poller) = &mut self.poller else {
            return;
        };
        if has_events {
            poller.mark_readable(now);
        }
        let cpu_time = || {
            clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID)
                .map(Duration::from)
                .unwrap_or_default()
        };
        if let Some(drawing) = poller.poll(now, cpu_time) {
            self.source_drawn(drawing);
        }
    }

    /// Takes in all that has been drawn on the source so far.
    pub(super) fn flush_source(&mut self) {
        let now = self.now();
        if let Some(drawing) = self.poller.as_mut().and_then(|poller| poller.flush(now)) {
            self.source_drawn(drawing);
        }
    }

    fn source_drawn(&mut self, drawing: Drawing) {
        let Some(poller) = &self.poller else {
            return;
        };
        let layers = self.layers.source_drawn(poller.frame(), self.now());
        let is_seen = !matches!(self.layers.seen(), Seen::Client(_));
        if layers == Change::Changed || (is_seen && drawing == Drawing::NewPicture) {
            self.present();
        } else if is_seen {
            self.session.show_again();
            self.wake_session();
        }
    }

    fn serve_clients(&mut self) {
        let mut incoming = std::mem::take(&mut self.incoming);
        self.server.turn(&mut incoming);
        for message in incoming.drain(..) {
            match message {
                Incoming::Request(client, request) => self.answer(client, request),
                Incoming::Gone(client) => {
                    self.keys.router.remove(client);
                    self.watchers.retain(|&(watcher, _)| watcher != client);
                    if self.layers.depth_of(client).is_some() {
                        self.layers.remove(client);
                        self.present();
                    }
                }
            }
        }
        self.incoming = incoming;
    }

    /// Makes the first attempt at the link, which sends nothing yet. A port that another bridge has is
    /// refused here, before that bridge's trace can be emptied.
    pub(super) fn connect(&mut self) -> Result<()> {
        self.advance_session()?;
        self.session.trace = self
            .config
            .trace
            .as_deref()
            .map(Trace::create)
            .transpose()?
            .unwrap_or_default();
        Ok(())
    }

    fn advance_session(&mut self) -> Result<()> {
        self.session_due = self.session.advance(self.now());
        let mut events = std::mem::take(&mut self.session.events);
        for event in events.drain(..) {
            match event {
                Event::Key(scancode) => self.press(scancode),
                Event::UnknownByte(byte) => self.press(Scancode::Panel(byte)),
                Event::Done(client, Ok(bytes)) => {
                    self.server.reply(client, &success(PanelReply { bytes }))
                }
                Event::Done(client, Err(failure)) => {
                    self.server.reply(client, &error_reply(&failure))
                }
                Event::Connected => {
                    self.port_users = self
                        .session
                        .descriptor()
                        .map(|_| PortUsers::watch(&self.config.wiring.device));

                    self.session
                        .descriptor()
                        .map_or(Ok(()), |descriptor| register(&self.poll, descriptor, LINK))?
                }
                Event::Fatal(failure) => return Err(failure),
            }
        }
        self.session.events = events;
        Ok(())
    }

    fn press(&mut self, scancode: Scancode) {
        let layers = self
            .keys
            .deliver(scancode, &self.config, &mut self.layers, &mut self.server);
        if layers == Change::Changed {
            self.present();
        }
    }

    pub(super) fn read_input(&mut self, is_readable: bool) -> Result<()> {
        let now = self.now();
        let Some(input) = &mut self.keys.input else {
            return Ok(());
        };
        if is_readable {
            for scancode in input.read(self.session.repeats_keys()) {
                self.session.press(scancode, now);
            }
            return self.advance_session();
        }
        if let Some(descriptor) = input.connect(now) {
            register(&self.poll, descriptor, INPUT)?;
            self.keys.input_opened(&self.config);
        }
        Ok(())
    }

    /// Shows what is to stay on the panel after exit, and says whether that is a new picture.
    pub(super) fn shut_down(&mut self) -> bool {
        // From here on nothing may change the picture.
        self.poller = None;
        self.layers = LayerStack::default();
        self.server.close();
        let config = &self.config;
        let now = self.now();
        if let Some(text) = &config.exit_text {
            let mut view = TextView::new(config.screen(), config.font, config.layout);
            view.set_lines(
                lines::parse(lines::split(text))
                    .collect::<Vec<_>>()
                    .into_iter(),
                now,
            );
            show_as_mounted(
                &mut self.session,
                Frame::Text(view.grid()),
                None,
                config,
                now,
            );
        } else if config.on_exit != OnExit::Keep {
            self.show_blank();
        }
        let off = (self.config.on_exit == OnExit::Off).then_some(false);
        self.session.prepare_exit(DisplaySettings {
            backlight: off,
            display_on: off,
            ..DisplaySettings::default()
        });
        self.config.exit_text.is_some() || self.config.on_exit != OnExit::Keep
    }

    /// Gives the picture `timeout` to complete, then stops between two commands.
    pub(super) fn finish(&mut self, timeout: Duration) -> Result<()> {
        self.poller = None;
        for time in [timeout, LAST_COMMAND] {
            let limit = self.now() + time;
            self.advance_session()?;
            while !self.session.is_settled(self.now()) && self.now() < limit {
                self.turn(Some(self.now() + EXIT_POLL))?;
            }
            self.session.stop();
        }
        Ok(())
    }
}

fn seen_frame<'a>(layers: &'a LayerStack, poller: Option<&'a SourcePoller>) -> Option<Frame<'a>> {
    match layers.seen() {
        Seen::Client(layer) => Some(layer.picture.frame()),
        Seen::Source | Seen::EmptySource => poller.map(SourcePoller::frame),
        Seen::Nothing => None,
    }
}

fn register(poll: &Poll, descriptor: BorrowedFd<'_>, token: Token) -> Result<()> {
    let registered = poll.registry().register(
        &mut SourceFd(&descriptor.as_raw_fd()),
        token,
        Interest::READABLE,
    );
    registered.or_fail(Kind::System, "cannot watch a descriptor")
}
