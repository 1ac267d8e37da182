//! `dashboard`: pages about this machine and a menu, on the back layer, so that they show whenever nothing else does.

pub mod builtin;
pub mod card;
mod collector;
mod command;
mod event_loop;
pub mod figures;
mod graphics;
mod jobs;
pub mod machine;
mod menu;
mod page_order;
mod pages_file;

use std::path::{Path, PathBuf};

use clap::Args;

use self::event_loop::DashboardLoop;
use self::pages_file::Pages;
use crate::control::ReconnectingClient;
use crate::failure::Result;
use crate::settings;

#[derive(Args, Default)]
#[command(
    after_help = "Down and Up step through the pages, and Enter opens the menu. `lcdbridge enable dashboard` starts it at boot."
)]
pub struct Dashboard {
    /// Your own pages and actions [default with --name: /etc/lcdbridge/pages/NAME.toml, if it exists]
    #[arg(long, value_name = "FILE")]
    pages: Option<PathBuf>,
}

impl Dashboard {
    /// Reads the pages file, so that a bad one is refused before there is a bridge. What it returns runs for ever.
    pub fn prepare(
        self,
        panel: Option<&str>,
    ) -> Result<impl FnOnce(ReconnectingClient) -> Result<()> + use<>> {
        let usual = panel
            .map(|name| Path::new(settings::FOLDER).join(format!("pages/{name}.toml")))
            .filter(|file| file.exists());
        let pages = self
            .pages
            .or(usual)
            .as_deref()
            .map(Pages::read)
            .transpose()?
            .unwrap_or_default();
        Ok(|client: ReconnectingClient| DashboardLoop::new(pages, client)?.run())
    }
}
