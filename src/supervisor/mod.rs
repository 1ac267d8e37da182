//! `run --dashboard`: does the work of the systemd units, for a machine that has none.
//!
//! The process that is started does root's work, and then only watches two children: the bridge, which holds the port,
//! and the dashboard, which runs the user's commands. Each is forked from it, reads its files, gives up root if `--user`
//! says so, and is forked again if it dies.
//!
//! ```text
//! supervisor (root) --+-- bridge (--user)
//!                     +-- dashboard (--user) --- the commands of the pages file
//! ```
//!
//! `main_loop.rs` starts the two children and has the loop; read it first. `part.rs` decides when one is started again, and
//! `child.rs` is its process. `account.rs` is the user, and `loans.rs` and `runtime_folder.rs` give that user the
//! devices and folders that the bridge needs.

mod account;
mod child;
mod loans;
mod main_loop;
mod part;
mod runtime_folder;

use std::path::PathBuf;

use clap::Args;

use self::account::Account;
use self::main_loop::Supervisor;
use crate::bridge;
use crate::failure::Result;
use crate::settings::Settings;

#[derive(Args)]
#[group(skip)]
pub struct Run {
    /// Also run the dashboard, and restart it or the bridge if it dies. This is for machines without systemd
    #[arg(long)]
    dashboard: bool,
    /// Your own pages and actions [default: pages/NAME.toml beside the settings file NAME.toml, if it exists]
    #[arg(long, value_name = "FILE", requires = "dashboard")]
    pages: Option<PathBuf>,
    /// Do what needs root, and then run the bridge, the dashboard and its commands as this user
    #[arg(long, value_name = "NAME", requires = "dashboard")]
    user: Option<String>,
}

impl Run {
    pub fn run(self, settings: Settings) -> Result<()> {
        if !self.dashboard {
            return bridge::serve(settings.resolve()?, || settings.resolve());
        }
        let account: Option<Account> = match &self.user {
            Some(name) => Account::named(name)?,
            None => None,
        };
        Supervisor::new(settings, self.pages, account)?.run()
    }
}
