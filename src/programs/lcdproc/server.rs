//! Protocol 0.3 as a state machine. It is given bytes, keys and the time, and does no I/O.

use std::collections::HashMap;
use std::time::Duration;

use super::client::ClientState;
use super::keys::{self, KeyReservations};
use super::limits;
use super::menus::Menus;
use super::render::Renderer;
use super::screen::Screen;
use super::screens::Screens;
use super::widget::WidgetKind;
use super::words::{self, ErrorReply, WRONG_COUNT};
use crate::frame::Size;
use crate::programs::ui::{Canvas, Key};

const TICK: Duration = Duration::from_millis(125);
const UNKNOWN_SCREEN: ErrorReply = "Unknown screen id";

/// What the panel should show.
pub struct View {
    pub canvas: Canvas,
    pub is_lit: bool,
    /// When it will change by itself.
    pub moves_at: Option<Duration>,
}

pub struct LcdprocServer {
    /// In dots.
    screen: Size,
    is_character: bool,
    /// Whether screens may have a heartbeat.
    pub allows_heartbeat: bool,
    clients: HashMap<u64, ClientState>,
    screens: Screens,
    keys: KeyReservations,
    menus: Menus,
}

fn tick_of(time: Duration) -> u64 {
    (time.as_millis() / TICK.as_millis()) as u64
}

fn time_of(tick: u64) -> Duration {
    Duration::from_millis(tick.saturating_mul(TICK.as_millis() as u64))
}

impl LcdprocServer {
    pub fn new(screen: Size, is_character: bool) -> Self {
        Self {
            screen,
            is_character,
            allows_heartbeat: true,
            clients: HashMap::new(),
            screens: Screens::default(),
            keys: KeyReservations::default(),
            menus: Menus::new(),
        }
    }

    fn canvas(&self) -> Canvas {
        Canvas::new(self.screen, self.is_character)
    }

    /// `number` is above 0, and no other client has had it.
    pub fn connect(&mut self, number: u64) {
        self.clients.insert(number, ClientState::default());
    }

    pub fn disconnect(&mut self, number: u64) {
        self.clients
            .remove(&number)
            .into_iter()
            .flat_map(|client| client.screens)
            .for_each(|(_, screen)| _ = self.screens.all.remove(&screen));
        self.keys.release(number, None);
        self.menus.remove_client(number);
        self.send_menu_events();
    }

    /// What waits to be sent to a client, and whether to hang up afterwards.
    pub fn output(&mut self, number: u64) -> Option<(&mut Vec<u8>, bool)> {
        self.clients
            .get_mut(&number)
            .map(|client| (&mut client.output, client.is_closed))
    }

    /// The client whose screen is shown.
    pub fn shown_client(&self) -> Option<u64> {
        self.screens.current().map(|screen| screen.client)
    }

    /// Whether the client has sent part of a line.
    pub fn is_in_mid_line(&self, number: u64) -> bool {
        self.clients
            .get(&number)
            .is_some_and(|client| !client.input.is_empty())
    }

    pub fn receive(&mut self, number: u64, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|byte| b"\n\r\0".contains(byte)) {
            let Some(client) = self
                .clients
                .get_mut(&number)
                .filter(|client| !client.is_closed)
            else {
                return;
            };
            client.input.extend(piece);
            if client.input.len() > limits::LINE_BYTES {
                client.reply(Err("The line is too long"));
                client.is_closed = true;
            } else if client
                .input
                .pop_if(|last| b"\n\r\0".contains(last))
                .is_some()
            {
                let words = words::split(&std::mem::take(&mut client.input));
                self.answer(number, words);
            }
        }
    }

    fn send(&mut self, number: u64, line: &str) {
        if let Some(client) = self.clients.get_mut(&number) {
            client.send(line);
        }
    }

    fn send_menu_events(&mut self) {
        for (client, line) in self.menus.take_events() {
            self.send(client, &line);
        }
    }

    fn answer(&mut self, number: u64, words: Result<Vec<String>, ErrorReply>) {
        let Some(mut client) = self.clients.remove(&number) else {
            return;
        };
        match words
            .as_ref()
            .map(|words| words.iter().map(String::as_str).collect::<Vec<&str>>())
            .as_deref()
        {
            Err(error) => client.reply(Err(error)),
            Ok([]) => {}
            Ok(["hello", ..]) => {
                let Canvas { size, cell, .. } = self.canvas();
                client.has_greeted = true;
                client.send(&format!(
                    "connect LCDproc 0.5.9 protocol 0.3 lcd wid {} hgt {} cellwid {} cellhgt {}",
                    size.width, size.height, cell.width, cell.height
                ));
            }
            Ok(["bye", ..]) => client.is_closed = true,
            Ok(_) if !client.has_greeted => client.reply(Err("Say hello first")),
            Ok(["noop", ..]) => client.send("noop complete"),
            Ok(["info", ..]) => client.send(concat!("lcdbridge ", env!("CARGO_PKG_VERSION"))),
            Ok(["screen_set", id, options @ ..]) if !options.is_empty() => {
                self.set_screen(&mut client, id, options)
            }
            Ok([command, words @ ..]) => {
                let outcome = self.command(number, &mut client, command, words);
                // LCDd sends the events that a command causes before its reply.
                for (owner, line) in self.menus.take_events() {
                    if owner == number {
                        client.send(&line)
                    } else {
                        self.send(owner, &line)
                    }
                }
                client.reply(outcome);
            }
        }
        self.clients.insert(number, client);
    }

    /// The commands that have one plain reply.
    fn command(
        &mut self,
        number: u64,
        client: &mut ClientState,
        command: &str,
        words: &[&str],
    ) -> Result<(), ErrorReply> {
        match (command, words) {
            ("client_set", &["-name" | "name", name]) => {
                client.name = Some(limits::checked_name(name)?.to_owned())
            }
            ("client_add_key", [first, rest @ ..]) => {
                let mode = first
                    .starts_with('-')
                    .then(|| {
                        words::one_of(
                            first,
                            &[("-shared", false), ("-exclusively", true)],
                            "Invalid option",
                        )
                    })
                    .transpose()?;
                let outcomes = if mode.is_some() { rest } else { words }
                    .iter()
                    .map(|name| self.keys.reserve(number, name, mode == Some(true)));
                // Each is tried, even after one is refused.
                return outcomes.collect::<Vec<_>>().into_iter().collect();
            }
            ("client_del_key", [_, ..]) => {
                for name in words.iter() {
                    self.keys.release(number, Some(name));
                }
            }
            ("backlight", &[mode]) => {
                client.backlight = client
                    .backlight
                    .changed_by(mode)
                    .unwrap_or(client.backlight)
            }
            ("output", &["on" | "off"]) | ("sleep", [_]) => {}
            ("output", &[pins]) => {
                _ = words::coordinate(pins.trim_start_matches('-'))
                    .or(Err("Invalid output state"))?
            }
            ("screen_add", &[id]) => {
                limits::check(client.screens.len(), limits::SCREENS)
                    .and(limits::check(client.memory_use, limits::MEMORY_BYTES))?;
                if client.screens.contains_key(limits::checked_name(id)?) {
                    return Err("Screen already exists");
                }
                let screen = Screen::new(number, id);
                client.memory_use += screen.memory_use;
                client
                    .screens
                    .insert(id.to_owned(), self.screens.add(screen));
            }
            ("screen_del", &[id]) => {
                self.delete_screen(client, *client.screens.get(id).ok_or(UNKNOWN_SCREEN)?)
            }
            ("widget_add" | "widget_set" | "widget_del", &[screen, id, ref rest @ ..]) => {
                let screen = client
                    .screens
                    .get(screen)
                    .and_then(|screen| self.screens.all.get_mut(screen))
                    .ok_or(UNKNOWN_SCREEN)?;
                let before = screen.memory_use;
                change_widget(
                    screen,
                    command,
                    id,
                    rest,
                    limits::MEMORY_BYTES.saturating_sub(client.memory_use),
                )?;
                client.memory_use = client.memory_use + screen.memory_use - before;
            }
            (
                "menu_add_item" | "menu_set_item" | "menu_del_item" | "menu_goto" | "menu_set_main",
                _,
            ) => {
                return self
                    .menus
                    .command(number, client.name.as_deref(), command, words);
            }
            _ => return Err("Invalid command, or wrong arguments for it"),
        }
        Ok(())
    }

    /// Each option has a reply of its own.
    fn set_screen(&mut self, client: &mut ClientState, id: &str, options: &[&str]) {
        let size = self.canvas().size;
        let mut words = options.iter();
        let Some(screen) = client
            .screens
            .get(id)
            .and_then(|screen| self.screens.all.get_mut(screen))
        else {
            return client.reply(Err(UNKNOWN_SCREEN));
        };
        while let Some(name) = words
            .next()
            .map(|word| word.strip_prefix('-').unwrap_or(word))
        {
            let value = if Screen::has_option(name) {
                words.next().ok_or("The option lacks its value")
            } else {
                Err("Invalid option")
            };
            client.reply(value.and_then(|value| screen.set_option(name, value, size)));
        }
    }

    fn delete_screen(&mut self, client: &mut ClientState, number: u64) {
        let Some(screen) = self.screens.all.remove(&number) else {
            return;
        };
        client.screens.remove(&screen.id);
        client.memory_use -= screen.memory_use;
        if self
            .screens
            .shown
            .take_if(|shown| shown.number == number)
            .is_some()
        {
            client.send(&format!("ignore {}", screen.id));
        }
    }

    /// Takes a key by its evdev name.
    pub fn press(&mut self, evdev: &str) {
        let name = keys::name_of(evdev);
        let key = Key::of_evdev(evdev);
        match (self.keys.holder(&name, self.shown_client()), key) {
            // The menu could not be worked if a client kept one of its keys.
            (_, Some(key)) if self.menus.is_open() => self.menus.menu.press(key),
            (Some(client), _) => self.send(client, &format!("key {name}")),
            (None, Some(Key::Left | Key::Right)) => {
                self.screens.step_forward = Some(key == Some(Key::Right))
            }
            (None, Some(Key::Escape)) => _ = self.menus.open(),
            (None, Some(Key::Enter)) => {
                self.screens.is_held ^= !self.menus.open() && self.screens.shown.is_some()
            }
            (None, _) => {}
        }
        self.send_menu_events();
    }

    pub fn close_menu(&mut self) {
        self.menus.menu.go_to(None);
        self.send_menu_events();
    }

    /// The evdev names of the keys that must not go on to the system. `None` is all of them.
    pub fn taken_keys(&self) -> Option<Vec<String>> {
        (!self.menus.is_open()).then(|| self.keys.taken(self.shown_client()))
    }

    /// Chooses the screen to show and tells the clients. Returns when to be called again.
    pub fn advance(&mut self, now: Duration) -> Option<Duration> {
        let tick = tick_of(now);
        if let Some((expired, (owner, mut client))) = self
            .screens
            .count_down(tick)
            .zip(self.shown_client())
            .and_then(|(screen, owner)| Some((screen, self.clients.remove_entry(&owner)?)))
        {
            self.delete_screen(&mut client, expired);
            self.clients.insert(owner, client);
        }
        let chosen = self.screens.choose(tick).filter(|_| !self.menus.is_open());
        if chosen != self.screens.shown.map(|shown| shown.number) {
            self.tell_shown_client("ignore");
            self.screens.show(chosen, tick);
            self.tell_shown_client("listen");
        }
        self.screens.due().map(time_of)
    }

    fn tell_shown_client(&mut self, word: &str) {
        if let Some((client, line)) = self
            .screens
            .current()
            .map(|screen| (screen.client, format!("{word} {}", screen.id)))
        {
            self.send(client, &line);
        }
    }

    /// `None` if there is neither a screen nor an open menu.
    pub fn view(&self, now: Duration) -> Option<View> {
        let mut canvas = self.canvas();
        if self.menus.is_open() {
            self.menus.menu.draw(&mut canvas);
            return Some(View {
                canvas,
                is_lit: true,
                moves_at: None,
            });
        }
        let screen = self.screens.current()?;
        let since = self.screens.shown?.since;
        let tick = tick_of(now).saturating_sub(since);
        let mut renderer = Renderer::new(&mut canvas, tick);
        renderer.draw(screen, screen.has_heartbeat && self.allows_heartbeat);
        let light = Some(self.clients.get(&screen.client)?.backlight)
            .filter(|light| light.is_on.is_some())
            .unwrap_or(screen.backlight);
        let is_inverted = light
            .blink
            .is_some_and(|(ticks, period)| tick % period >= period - ticks);
        let blinks_at = light.blink.map(|(ticks, period)| {
            tick - tick % period + period - if is_inverted { 0 } else { ticks }
        });
        let moves_at = [renderer.due, blinks_at]
            .into_iter()
            .flatten()
            .min()
            .map(|tick| time_of(since + tick));
        Some(View {
            canvas,
            is_lit: light.is_on.unwrap_or(true) != is_inverted,
            moves_at,
        })
    }
}

/// `room` is how many more bytes of memory the screen may take.
fn change_widget(
    screen: &mut Screen,
    command: &str,
    id: &str,
    rest: &[&str],
    room: usize,
) -> Result<(), ErrorReply> {
    match (command, rest) {
        ("widget_set", _) => screen.set_widget(id, rest, room),
        ("widget_del", []) => screen.delete_widget(id),
        ("widget_add", &[kind] | &[kind, "-in" | "in", _]) => {
            limits::check(screen.widgets.len(), limits::WIDGETS)?;
            if room == 0 {
                return Err(limits::OUT_OF_ROOM);
            }
            screen.add_widget(
                limits::checked_name(id)?,
                WidgetKind::named(kind)?,
                rest.get(2).copied(),
            )
        }
        _ => Err(WRONG_COUNT),
    }
}
