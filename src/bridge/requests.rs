//! What the bridge does for each request on its socket.

use super::layers::Layer;
use super::{Daemon, poller::SourcePoller};
use crate::action::PanelAction;
use crate::control::ClientId;
use crate::control::protocol::{Request, Screenshot, Status, refusal, success};
use crate::failure::{Kind, Result};
use crate::frame::font::Font;
use crate::frame::{Bitmap, Frame};
use crate::link::Pin;
use crate::models::Backlight;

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
            Request::Show { dots, keep } => {
                self.layer_of(&dots).map(|layer| self.put(client, layer, keep)).map(success)
            }
            Request::Text { page, keep } => {
                let font = Font::for_panel(self.config.model.is_character, page.small);
                self.put(client, Layer::of_page(&page, self.config.screen(), font), keep);
                Ok(success(()))
            }
            Request::Release => {
                self.layers.remove(Some(client));
                self.layers.remove(None);
                self.present();
                Ok(success(()))
            }
            Request::Keys { grab } => {
                self.key_listeners.retain(|(other, _)| *other != client);
                self.key_listeners.push((client, grab));
                self.server.keep(client);
                Ok(success(()))
            }
            Request::Panel(PanelAction::Backlight { .. }) if self.lacks_backlight_pin() => {
                Err(Kind::Unavailable.because(
                    "this panel's backlight is switched by a GPIO line; give one as `backlight` in `pins`",
                ))
            }
            Request::Panel(action) => {
                self.session.enqueue(client, action);
                return self.wake_session();
            }
        };
        self.server.reply(client, &reply.unwrap_or_else(|failure| refusal(&failure)));
    }

    fn lacks_backlight_pin(&self) -> bool {
        let config = &self.config;
        config.model.backlight == Backlight::Pin
            && !config.is_emulated()
            && !config.wiring.has_pin(config.model.interface, Pin::BACKLIGHT)
    }

    fn layer_of(&self, dots: &[String]) -> Result<Layer> {
        let screen = self.config.screen();
        if dots.len() > screen.height || dots.iter().any(|row| row.len() > screen.width) {
            return Err(
                Kind::Data.because(format!("the picture is larger than the panel; send at most {screen}"))
            );
        }
        Ok(Layer::Dots(Bitmap::from_art(screen, dots).into()))
    }

    fn put(&mut self, client: ClientId, layer: Layer, keep: bool) {
        self.layers.remove(Some(client));
        self.layers.put((!keep).then_some(client), layer);
        self.server.keep(client);
        self.present();
    }

    fn screenshot(&self) -> Result<Screenshot> {
        match self.layers.frame().or(self.poller.as_ref().map(SourcePoller::frame)) {
            Some(Frame::Dots(dots)) => Ok(Screenshot { dots: dots.art(), lines: None }),
            Some(Frame::Text(grid)) => {
                Ok(Screenshot { dots: grid.render(self.config.screen()).art(), lines: Some(grid.lines()) })
            }
            None => Err(Kind::Unavailable
                .because("a panel cannot be read back, so a screenshot needs a running bridge")),
        }
    }

    fn status(&self) -> Status {
        let (config, session) = (&self.config, &self.session);
        let origin = self.poller.as_ref().map(|poller| poller.source.origin());
        let size = origin.as_ref().and_then(|origin| origin.size);
        let troubles = [session.error(), self.poller.as_ref().and_then(|poller| poller.error.message())];
        Status {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            model: config.model.name.to_owned(),
            width: config.screen().width,
            height: config.screen().height,
            is_character: config.model.is_character,
            device: config.wiring.device.clone(),
            connected: session.is_connected(),
            baud: session.baud(),
            answers: session.answers(),
            asleep: session.is_idle(),
            source: origin.as_ref().map_or("none", |origin| origin.kind).to_owned(),
            path: origin.map(|origin| origin.path).unwrap_or_default(),
            source_width: size.map(|size| size.width),
            source_height: size.map(|size| size.height),
            keys: self.keypad.kind().to_owned(),
            troubles: troubles.into_iter().flatten().map(str::to_owned).collect(),
            counters: session.counters,
        }
    }
}
