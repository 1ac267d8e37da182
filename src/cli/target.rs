//! Finds the bridge that a command means, or failing that reaches the panel directly.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::flags::PanelFlags;
use crate::bridge::EmbeddedBridge;
use crate::control::{Client, ReconnectingClient, USUAL_WAIT, runtime, wait_for_bridge};
use crate::failure::{Kind, Result};
use crate::settings::Config;
use crate::settings::{self, Settings};
use crate::source::Spec;

#[derive(Args)]
pub(super) struct Target {
    /// Which bridge, where there are several: the NAME of /etc/lcdbridge/NAME.toml
    #[arg(long, global = true, value_parser = settings::checked_name)]
    pub(super) name: Option<String>,
    /// Wait for the bridge to start, however long that takes
    #[arg(long, global = true)]
    wait: bool,
    #[command(flatten)]
    flags: PanelFlags,
}

enum Found<B> {
    Bridge(B),
    Panel(Box<Config>),
}

impl Target {
    fn find(&self) -> Result<Found<PathBuf>> {
        let mut settings: Settings = self.flags.0.clone();
        let is_described = settings.file.is_some() || settings.flag("device").is_some();
        if let Some(socket) = settings.flag("socket").filter(|_| !is_described) {
            return Ok(Found::Bridge(socket.into()));
        }
        if let Some(socket) = settings
            .flag("device")
            .and_then(|device| runtime::bridge_on(Path::new(device)))
        {
            return Ok(Found::Bridge(socket));
        }
        let mut running = runtime::bridges();
        if !is_described {
            running.retain(|(name, _)| self.name.as_ref().is_none_or(|wanted| wanted == name));
            let mut files = self
                .name
                .as_ref()
                .map_or_else(settings::installed, |name| vec![settings::file_for(name)]);
            match (running.len(), files.len()) {
                (1, _) => return Ok(Found::Bridge(running.remove(0).1)),
                (0, 1) => settings.file = files.pop(),
                (0, 0) => return Err(Kind::Unavailable.because("no bridge is running; start one with `lcdbridge setup` or `lcdbridge run`, or give --socket")),
                (0, _) => return Err(settings::several(&files)),
                _ => {
                    let names: Vec<String> = running.into_iter().map(|(name, _)| name).collect();
                    return Err(settings::several(&names));
                }
            }
        }
        let config = settings.resolve()?;
        let named = running
            .into_iter()
            .find(|(name, _)| *name == config.name && settings.file.is_some())
            .map(|(_, socket)| socket);
        let socket = config
            .socket
            .clone()
            .filter(|socket| Client::connect(socket).is_ok())
            .or(named);
        Ok(socket.map_or_else(|| Found::Panel(config.into()), Found::Bridge))
    }

    /// Connects to the bridge, waiting up to `wait` for one to start. If none is running but the panel's
    /// settings are known, those are returned instead, unless `needs_bridge`.
    fn connect(&self, wait: Duration, needs_bridge: bool) -> Result<Found<Client>> {
        wait_for_bridge((!self.wait).then_some(wait), || {
            match self.find()? {
            Found::Bridge(socket) => Client::connect(&socket).map(Found::Bridge),
            Found::Panel(config) if needs_bridge || self.wait => Err(Kind::Unavailable.because(format!(
                "no bridge is running on {}; start one with `systemctl start lcdbridge@{}` or `lcdbridge run`",
                config.wiring.device.display(),
                config.name
            ))),
            Found::Panel(config) => Ok(Found::Panel(config)),
        }
        })
    }

    /// Runs a short command, directly on the panel if no bridge is running.
    pub(super) fn with_client<T>(&self, work: impl FnOnce(Client) -> Result<T>) -> Result<T> {
        self.connect(Duration::ZERO, false)?.serve(work)
    }

    /// Runs a short command that only a running bridge can answer.
    pub(super) fn with_bridge<T>(&self, work: impl FnOnce(Client) -> Result<T>) -> Result<T> {
        self.connect(Duration::ZERO, true)?.serve(work)
    }

    /// Runs a program that outlives restarts of the bridge.
    pub(super) fn with_reconnecting<T>(
        &self,
        needs_bridge: bool,
        work: impl FnOnce(ReconnectingClient) -> Result<T>,
    ) -> Result<T> {
        self.connect(USUAL_WAIT, needs_bridge)?.serve(|client| {
            let client = ReconnectingClient::new(client)?;
            crate::sys::heap::trim();
            work(client)
        })
    }
}

impl Found<Client> {
    /// For a panel without a bridge, starts one on a thread for as long as `work` takes.
    fn serve<T>(self, work: impl FnOnce(Client) -> Result<T>) -> Result<T> {
        match self {
            Self::Bridge(client) => work(client),
            Self::Panel(config) => {
                let (bridge, [client]) = EmbeddedBridge::start(
                    Config {
                        source: Spec::Auto,
                        ..*config
                    },
                    None,
                )?;
                let outcome = work(client);
                bridge.join().and(outcome)
            }
        }
    }
}
