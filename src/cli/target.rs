//! Finds the bridge that a command means, or failing that reaches the panel directly.

use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::PanelFlags;
use crate::bridge::EmbeddedBridge;
use crate::control::{Client, runtime};
use crate::failure::{Kind, Result};
use crate::settings::Config;
use crate::settings::{self, Settings};
use crate::source::Spec;

#[derive(Args)]
pub(super) struct Target {
    /// Which bridge, where there are several: the NAME of /etc/lcdbridge/NAME.toml
    #[arg(long, global = true, value_parser = settings::checked_name)]
    name: Option<String>,
    #[command(flatten)]
    flags: PanelFlags,
}

enum Found {
    Bridge(PathBuf),
    Panel(Box<Config>),
}

fn several(names: impl Iterator<Item = String>) -> crate::failure::Failure {
    Kind::Usage.because(format!(
        "there are several panels; choose with --name: {}",
        names.collect::<Vec<String>>().join(", ")
    ))
}

impl Target {
    fn find(&self) -> Result<Found> {
        let mut settings: Settings = self.flags.0.clone();
        let is_described = settings.file.is_some() || settings.flag("device").is_some();
        if let Some(socket) = settings.flag("socket").filter(|_| !is_described) {
            return Ok(Found::Bridge(socket.into()));
        }
        if let Some(socket) = settings.flag("device").and_then(|device| runtime::bridge_on(Path::new(device)))
        {
            return Ok(Found::Bridge(socket));
        }
        let mut running = runtime::bridges();
        if !is_described {
            running.retain(|(name, _)| self.name.as_ref().is_none_or(|wanted| wanted == name));
            let mut files =
                self.name.as_ref().map_or_else(settings::installed, |name| vec![settings::file_for(name)]);
            match (running.len(), files.len()) {
                (1, _) => return Ok(Found::Bridge(running.remove(0).1)),
                (0, 1) => settings.file = files.pop(),
                (0, 0) => return Err(Kind::Unavailable.because("no bridge is running; start one with `lcdbridge setup` or `lcdbridge run`, or give --socket")),
                (0, _) => return Err(several(files.iter().filter_map(|file| file.file_stem()).map(|name| name.to_string_lossy().into_owned()))),
                _ => return Err(several(running.into_iter().map(|(name, _)| name))),
            }
        }
        let config = settings.resolve()?;
        let named = running
            .into_iter()
            .find(|(name, _)| *name == config.name && settings.file.is_some())
            .map(|(_, socket)| socket);
        let socket = config.socket.clone().filter(|socket| Client::connect(socket).is_ok()).or(named);
        Ok(socket.map_or_else(|| Found::Panel(config.into()), Found::Bridge))
    }

    /// For what only a running bridge can do.
    pub(super) fn bridge(&self) -> Result<Client> {
        match self.find()? {
            Found::Bridge(socket) => Client::connect(&socket),
            Found::Panel(config) => Err(Kind::Unavailable.because(format!(
                "no bridge is running on {}; start one with `systemctl start lcdbridge@{}` or `lcdbridge run`",
                config.wiring.device.display(),
                config.name
            ))),
        }
    }

    /// Does `work` through the bridge, or through one that lasts just that long.
    pub(super) fn with_client<T>(&self, work: impl FnOnce(Client) -> Result<T>) -> Result<T> {
        match self.find()? {
            Found::Bridge(socket) => work(Client::connect(&socket)?),
            Found::Panel(config) => {
                let (bridge_thread, client) =
                    EmbeddedBridge::start(Config { source: Spec::Auto, ..*config }, None)?;
                let outcome = work(client);
                bridge_thread.join().and(outcome)
            }
        }
    }
}
