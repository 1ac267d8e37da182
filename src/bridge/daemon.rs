//! The event loop, which joins the source, the session, the keypad and the socket.

use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use nix::time::{ClockId, clock_gettime};

use super::layers::{Layer, LayerStack};
use super::poller::SourcePoller;
use super::session::{Connector, Event, Session};
use crate::control::protocol::{PanelReply, Stroke, refusal, success};
use crate::control::{ClientId, Incoming, Server, Socket};
use crate::failure::{Context, Kind, LoggedError, Result};
use crate::frame::{Bitmap, Frame, Scanner, TextGrid, decode};
use crate::kernel::Screen;
use crate::keypad::{Keypad, name_of};
use crate::link::Trace;
use crate::panel::DisplaySettings;
use crate::settings::{Config, OnExit};
use crate::source::{Canvas, Source, Spec};
use crate::wire::Time;

const LINK: Token = Token(0);
const SOURCE: Token = Token(1);
const SERVER: Token = Token(2);
/// For what the owner watches.
const OWNER: Token = Token(3);

/// At exit, the longest that a command under way may take: a whole frame at 2400 baud, and some.
const LAST_COMMAND: Duration = Duration::from_secs(10);
const EXIT_POLL: Duration = Duration::from_millis(5);

pub struct Daemon {
    pub(super) config: Config,
    pub(super) session: Session<ClientId>,
    pub(super) poller: Option<SourcePoller>,
    screen: Option<Screen>,
    pub(super) layers: LayerStack,
    pub(super) server: Server,
    pub(super) keypad: Keypad,
    /// The clients that hear keys, and whether each has grabbed them.
    pub(super) key_listeners: Vec<(ClientId, bool)>,
    key_error: LoggedError,
    started: Instant,
    poll: Poll,
    events: Events,
    incoming: Vec<Incoming>,
    session_due: Option<Time>,
}

impl Daemon {
    pub(super) fn new(config: Config, connect: Connector, socket: Option<Socket>) -> Result<Self> {
        let poll = Poll::new().or_fail(Kind::System, "cannot make an event loop")?;
        Ok(Self {
            session: Session::new(config.model, &config.options, config.policy, connect, Time::ZERO),
            config,
            poller: None,
            screen: None,
            layers: LayerStack::default(),
            server: Server::new(socket, poll.registry(), SERVER)
                .or_fail(Kind::System, "cannot watch the socket")?,
            keypad: Keypad::Off,
            key_listeners: Vec::new(),
            key_error: LoggedError::default(),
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

    fn register(&self, descriptor: BorrowedFd<'_>, token: Token) -> Result<()> {
        let registered =
            self.poll.registry().register(&mut SourceFd(&descriptor.as_raw_fd()), token, Interest::READABLE);
        registered.or_fail(Kind::System, "cannot watch a descriptor")
    }

    /// Makes `turn` return true when `descriptor` becomes readable.
    pub(super) fn watch(&self, descriptor: BorrowedFd<'_>) -> Result<()> {
        self.register(descriptor, OWNER)
    }

    pub(super) fn canvas(&self) -> Canvas {
        let config = &self.config;
        let text =
            matches!(config.source, Spec::Text(_)).then(|| TextGrid::new(config.screen(), config.font));
        Canvas { scanner: Scanner::new(config.screen(), config.conversion), text }
    }

    pub(super) fn attach(&mut self, mut source: Box<dyn Source>, screen: Option<Screen>) -> Result<()> {
        self.screen = screen;
        source.notifier().map_or(Ok(()), |notifier| self.register(notifier.descriptor(), SOURCE))?;
        let mut poller = SourcePoller::new(source, self.canvas());
        poller.flush(self.now());
        self.poller = Some(poller);
        self.present();
        Ok(())
    }

    /// Hands the session whatever should be on the glass.
    pub(super) fn present(&mut self) {
        let Some(frame) = self.layers.frame().or(self.poller.as_ref().map(SourcePoller::frame)) else {
            return;
        };
        let now = self.started.elapsed();
        self.session_due = Some(now);
        let mut dots = match frame {
            Frame::Text(_) if self.config.model.is_character => return self.session.show(frame, now),
            Frame::Text(grid) => grid.render(self.config.screen()).rotated(self.config.rotation),
            Frame::Dots(dots) => dots.rotated(self.config.rotation),
        };
        if self.config.invert {
            dots.invert();
        }
        self.session.show(Frame::Dots(&dots), now);
    }

    /// The session has been given something to do.
    pub(super) fn wake_session(&mut self) {
        self.session_due = Some(Time::ZERO);
    }

    /// Waits until `limit` at most, does what is due, and says whether the owner has something to read.
    pub(super) fn turn(&mut self, limit: Option<Time>) -> Result<bool> {
        let backlog = self.server.has_backlog().then_some(Time::ZERO);
        let due = [limit, self.session_due, self.poller.as_ref().and_then(SourcePoller::due), backlog]
            .into_iter()
            .flatten()
            .min();
        match self.poll.poll(&mut self.events, due.map(|due| due.saturating_sub(self.started.elapsed()))) {
            Err(error) if error.kind() != std::io::ErrorKind::Interrupted => {
                return Err(error).or_fail(Kind::System, "cannot wait for events");
            }
            _ => {}
        }
        let has_fired = |token: Token| self.events.iter().any(|event| event.token() == token);
        let [link, source, server, owner] = [LINK, SOURCE, SERVER, OWNER].map(has_fired);

        // Keys go first: a scan may take a while.
        if link {
            self.advance_session()?;
        }
        self.scan(source);
        if server {
            self.server.mark_readable();
        }
        self.serve_clients();
        if self.session_due.is_some_and(|due| due <= self.now()) {
            self.advance_session()?;
        }
        Ok(owner)
    }

    fn scan(&mut self, has_events: bool) {
        let now = self.now();
        if let Some(screen) = &mut self.screen {
            screen.check_console(now);
        }
        let Some(poller) = &mut self.poller else { return };
        if has_events {
            poller.mark_readable(now);
        }
        if poller
            .poll(now, || {
                clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).map(Duration::from).unwrap_or_default()
            })
            .is_some()
        {
            self.layers.remove(None);
            if self.layers.frame().is_none() {
                self.present();
            }
        }
    }

    fn serve_clients(&mut self) {
        let mut incoming = std::mem::take(&mut self.incoming);
        self.server.turn(&mut incoming);
        for message in incoming.drain(..) {
            match message {
                Incoming::Request(client, request) => self.answer(client, request),
                Incoming::Gone(client) => {
                    self.key_listeners.retain(|(other, _)| *other != client);
                    if self.layers.remove(Some(client)) {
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
        self.session.trace = self.config.trace.as_deref().map(Trace::create).transpose()?.unwrap_or_default();
        Ok(())
    }

    fn advance_session(&mut self) -> Result<()> {
        self.session_due = self.session.advance(self.now());
        let mut events = std::mem::take(&mut self.session.events);
        for event in events.drain(..) {
            match event {
                Event::Key(byte) => self.press(byte),
                Event::Done(client, Ok(bytes)) => self.server.reply(client, &success(PanelReply { bytes })),
                Event::Done(client, Err(failure)) => self.server.reply(client, &refusal(&failure)),
                Event::Connected => {
                    self.session.descriptor().map_or(Ok(()), |descriptor| self.register(descriptor, LINK))?
                }
                Event::Fatal(failure) => return Err(failure),
            }
        }
        self.session.events = events;
        Ok(())
    }

    fn press(&mut self, byte: u8) {
        let Some(&key) = self.config.keymap.get(&byte) else { return };
        let grabber =
            self.key_listeners.iter().rfind(|(_, has_grabbed)| *has_grabbed).map(|&(client, _)| client);
        if grabber.is_none() {
            match self.keypad.stroke(key).or_fail(Kind::Io, "keys are being lost") {
                Ok(()) => _ = self.key_error.clear(),
                Err(failure) => self.key_error.set(&failure),
            }
        }
        for &(client, _) in
            self.key_listeners.iter().filter(|(client, has_grabbed)| !has_grabbed || grabber == Some(*client))
        {
            self.server.notify(client, &Stroke { key: name_of(key) });
        }
    }

    /// Shows what is to stay on the panel after exit, and says whether that is a new picture.
    pub(super) fn shut_down(&mut self) -> bool {
        let config = &self.config;
        let has_exit_picture = config.exit_text.is_some() || config.on_exit != OnExit::Keep;
        if has_exit_picture {
            let mut grid = TextGrid::new(config.screen(), config.font);
            decode::lay_out(config.exit_text.as_deref().unwrap_or_default(), &mut grid);
            let layer = if config.exit_text.is_some() {
                Layer::Text(grid)
            } else {
                Layer::Dots(Bitmap::new(config.screen()).into())
            };
            self.config.invert &= self.config.exit_text.is_some();
            self.layers.put(None, layer);
            self.present();
        }
        let dark =
            DisplaySettings { backlight: Some(false), display_on: Some(false), ..DisplaySettings::default() };
        self.session.prepare_exit(if self.config.on_exit == OnExit::Off {
            dark
        } else {
            DisplaySettings::default()
        });
        has_exit_picture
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
