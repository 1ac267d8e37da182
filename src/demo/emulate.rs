//! `emulate`: a serial panel for any program to talk to.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::option_flags::OptionFlags;
use super::viewer::{Snapshot, Viewer};
use crate::emulator::pty::Pty;
use crate::emulator::{Quirk, SharedRig};
use crate::failure::{Context, Kind, Result};
use crate::models;
use crate::output::say;
use crate::settings::Settings;

const REDRAW: Duration = Duration::from_millis(40);

#[derive(Args)]
#[command(
    after_help = "The arrow keys and Enter are the keypad, also when they come down a pipe; q quits."
)]
pub struct Emulate {
    #[arg(long, help = models::names(|model| !model.bauds().is_empty()))]
    model: String,
    /// Where to put a symbolic link to the port
    #[arg(long, value_name = "PATH")]
    link: PathBuf,
    /// Keep a picture of the screen in this file
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// The rate that the module starts at [default: the factory's]
    #[arg(long, value_name = "RATE")]
    baud: Option<String>,
    #[command(flatten)]
    options: OptionFlags,
    /// Be worse than the datasheet in these ways
    #[arg(long, value_enum, value_delimiter = ',')]
    quirk: Vec<Quirk>,
}

/// Removes the link at the end, unless it has become another's.
struct Symlink<'a> {
    path: &'a Path,
    port: &'a Path,
}

impl<'a> Symlink<'a> {
    fn make(path: &'a Path, port: &'a Path) -> Result<Self> {
        if fs::read_link(path).is_ok_and(|old| old.starts_with("/dev/pts")) {
            let _ = fs::remove_file(path);
        }
        std::os::unix::fs::symlink(port, path).or_fail(
            Kind::CannotCreate,
            format_args!(
                "cannot make the link {}; choose another --link",
                path.display()
            ),
        )?;
        Ok(Self { path, port })
    }
}

impl Drop for Symlink<'_> {
    fn drop(&mut self) {
        if fs::read_link(self.path).is_ok_and(|port| port == self.port) {
            let _ = fs::remove_file(self.path);
        }
    }
}

impl Emulate {
    fn rig(&self) -> Result<SharedRig> {
        let mut settings = Settings::default();
        if let Some(baud) = &self.baud {
            settings.set("baud", baud);
        }
        let config = self.options.resolve(&self.model, settings)?;
        if config.model.bauds().is_empty() {
            let name = config.model.name;
            return Err(Kind::Usage.because(format!(
                "the {name} is not serial; use `demo --model {name}` or `run --device emulator`"
            )));
        }
        let mut rig = config.emulate();
        rig.board.baud = config.policy.baud;
        rig.quirks.enabled.clone_from(&self.quirk);
        Ok(SharedRig::new(rig))
    }

    pub fn run(self) -> Result<()> {
        let rig = self.rig()?;
        let pty = Pty::serve(rig.clone()).or_fail(Kind::System, "cannot make a pseudo-terminal")?;
        let mut viewer = Viewer::open()?;
        let _link = Symlink::make(&self.link, pty.path())?;
        let title = format!(
            "{} on {} ({})",
            self.model,
            self.link.display(),
            pty.path().display()
        );
        if !viewer.is_live() {
            say(&title);
        }
        let mut saved = None;
        let mut last_violation = String::new();
        loop {
            let has_quit = viewer.has_quit();
            let view = Snapshot::of(&rig);
            if let Some(png) = self
                .png
                .as_deref()
                .filter(|_| saved.as_ref() != Some(&view))
            {
                view.save(png)?;
                saved = Some(view.clone());
            }
            let violations = std::mem::take(&mut rig.lock().board.violations);
            for violation in violations {
                last_violation = format!("the datasheet forbids this: {violation}");
                if !viewer.is_live() {
                    log::warn!("{last_violation}");
                }
            }
            if has_quit {
                return Ok(());
            }
            let traffic = {
                let rig = rig.lock();
                format!("{} baud, {} bytes received", rig.board.baud, rig.received)
            };
            viewer.draw(
                &view,
                &[
                    format!("{title}, {traffic}"),
                    "Arrows and Enter are the keypad; q quits.".to_owned(),
                    last_violation.clone(),
                ],
            );
            for button in viewer.buttons(REDRAW) {
                rig.lock().press(button);
            }
        }
    }
}
