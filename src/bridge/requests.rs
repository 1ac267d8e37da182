//! What the bridge does for each request on its socket.

use super::Daemon;
use super::key_router::Grab;
use super::layer::Layer;
use super::layers::Seen;
use super::port_users::PortUsers;
use crate::action::PanelAction;
use crate::control::ClientId;
use crate::control::protocol::{
    Depth, LayerStatus, Request, Screenshot, Status, Visibility, error_reply, lost_letters_advice,
    success,
};
use crate::failure::{Kind, Result};
use crate::files::process_name;
use crate::frame::{Bitmap, Frame, TextGrid};
use crate::kernel::PreparedScreen;
use crate::link::Pin;
use crate::models::Backlight;
use crate::settings::BUILTIN_FONT;

impl Daemon {
    pub(super) fn answer(&mut self, client: ClientId, request: Request) {
        let reply = match request {
            Request::Status => Ok(success(self.status())),
            Request::Screenshot => self.screenshot().map(success),
            Request::Repaint => {
                self.session.repaint();
                self.wake_session();
                Ok(success(()))
            }
            Request::Show { .. } | Request::Text { .. } => self.put(client, request).map(success),
            Request::Release => {
                if self.layers.depth_of(client) != Some(Depth::Back) {
                    self.layers.remove_kept();
                }
                self.layers.remove(client);
                self.present();
                Ok(success(()))
            }
            Request::Clear => {
                self.flush_source();
                self.layers.clear();
                self.present();
                Ok(success(()))
            }
            Request::Watch => {
                self.watchers.retain(|&(watcher, _)| watcher != client);
                self.watchers.push((client, None));
                return self.server.reply(client, &success(()));
            }
            Request::Keys { grab, report, only } => {
                let grab = match only { _ if !grab => Grab::None, Some(names) => Grab::Only(names), None => Grab::All };
self.keys.router.add(client, grab, report);
                self.server.protect(client);
                Ok(success(()))
            }
            Request::Panel(PanelAction::Backlight { .. }) if self.lacks_backlight_pin() => {
                Err(Kind::Unavailable.because(
                    "this panel's backlight is switched by a GPIO line; give one as `backlight` in `pins`",
                ))
            }
            Request::Panel(action) => {
                if action.needs_picture() {
                    self.flush_source();
                }
                self.session.enqueue(client, action);
                return self.wake_session();
            }
        };
        // Before the reply, so that a client which has drawn knows at once whether it is seen.
        self.notify_watchers();
        self.server.reply(
            client,
            &reply.unwrap_or_else(|failure| error_reply(&failure)),
        );
    }

    pub(super) fn notify_watchers(&mut self) {
        for (client, told) in &mut self.watchers {
            let visible = self.layers.is_seen(*client);
            if told.replace(visible) != Some(visible) {
                self.server.notify(*client, &Visibility { visible });
            }
        }
    }

    fn lacks_backlight_pin(&self) -> bool {
        let config = &self.config;
        config.model.backlight == Backlight::Pin
            && !config.is_emulated()
            && !config
                .wiring
                .has_pin(config.model.interface, Pin::BACKLIGHT)
    }

    fn put(&mut self, client: ClientId, request: Request) -> Result<()> {
        let layer = Layer::of(
            request,
            Some(client),
            self.server.pid_of(client),
            &self.config,
            self.now(),
        )?;
        if layer.placement.keep {
            // What was drawn just before a kept layer must not be noticed later, and remove it.
            self.flush_source();
            self.layers.remove(client);
        }
        let is_in_front = layer.placement.layer == Depth::Front || self.layers.is_seen(client);
        self.layers.put(layer);
        self.server.protect(client);
        if is_in_front || self.layers.is_seen(client) {
            self.present();
        }
        Ok(())
    }

    /// The text that is seen as the panel has it, and the characters that it could not draw.
    fn text_as_shown(&self) -> Option<(TextGrid, String)> {
        let Frame::Text(grid) = self.seen_frame()? else {
            return None;
        };
        let mut grid = grid.clone();
        let lost = grid.replace_lost(&self.session.substitutes());
        Some((grid, lost))
    }

    fn screenshot(&self) -> Result<Screenshot> {
        let screen = self.config.screen();
        if let Some((grid, lost_letters)) = self.text_as_shown() {
            return Ok(Screenshot {
                dots: grid.render(screen).art(),
                lines: Some(grid.lines()),
                lost_letters,
            });
        }
        let dots = match self.seen_frame() {
            Some(Frame::Dots(dots)) => dots.art(),
            _ if self.poller.is_some() => Bitmap::new(screen).art(),
            _ => {
                return Err(Kind::Unavailable.because(
                    "a panel cannot be read back, so a screenshot needs a running bridge",
                ));
            }
        };
        Ok(Screenshot {
            dots,
            lines: None,
            lost_letters: String::new(),
        })
    }

    fn layer_status(&self) -> LayerStatus {
        let named = |name: &str| LayerStatus {
            name: name.to_owned(),
            ..LayerStatus::default()
        };
        match self.layers.seen() {
            Seen::Client(Layer { pid, placement, .. }) => LayerStatus {
                kept: placement.keep,
                pid: *pid,
                program: placement
                    .program
                    .clone()
                    .or_else(|| pid.and_then(process_name)),
                ..named(if placement.layer == Depth::Front {
                    "front"
                } else {
                    "back"
                })
            },
            Seen::Source => named("source"),
            Seen::EmptySource | Seen::Nothing => named("none"),
        }
    }

    fn status(&mut self) -> Status {
        let conflict = self
            .port_users
            .as_mut()
            .and_then(PortUsers::conflict)
            .map(str::to_owned);
        let config = &self.config;
        let session = &self.session;
        let display = session.wanted_settings();
        let origin = self.poller.as_ref().map(|poller| poller.source.origin());
        let size = origin.as_ref().and_then(|origin| origin.size);
        let lost_letters = self
            .text_as_shown()
            .map(|(_, lost)| lost)
            .unwrap_or_default();
        let loss = lost_letters_advice(&lost_letters);
        let troubles = [
            session.error(),
            self.poller
                .as_ref()
                .and_then(|poller| poller.error.message()),
            self.screen.as_ref().and_then(PreparedScreen::error),
            self.keys
                .input
                .as_ref()
                .and_then(|input| input.error.message()),
            conflict.as_deref(),
            loss.as_deref(),
        ];
        Status {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            model: config.model.name.to_owned(),
            width: config.screen().width,
            height: config.screen().height,
            is_character: config.model.is_character,
            font: if config.uses_builtin_font {
                BUILTIN_FONT.to_owned()
            } else {
                config.font.cell().to_string()
            },
            lost_letters,
            device: config.wiring.device.clone(),
            connected: session.is_connected(),
            baud: session.baud(),
            answers: session.answers(),
            asleep: session.is_idle(),
            backlight: display.backlight.filter(|_| {
                config.model.backlight != Backlight::None && !self.lacks_backlight_pin()
            }),
            brightness: display.brightness,
            contrast: display.contrast,
            source: origin
                .as_ref()
                .map_or("none", |origin| origin.kind)
                .to_owned(),
            path: origin.map(|origin| origin.path).unwrap_or_default(),
            source_width: size.map(|size| size.width),
            source_height: size.map(|size| size.height),
            keys: self.keys.output.kind().to_owned(),
            has_keys: config.policy.has_keys,
            unmapped_bytes: self.keys.unmapped.iter().copied().collect(),
            blanked: self
                .poller
                .as_ref()
                .and_then(|poller| poller.source.blanked())
                .map(str::to_owned),
            layer: self.layer_status(),
            troubles: troubles.into_iter().flatten().map(str::to_owned).collect(),
            counters: session.counters,
        }
    }
}
