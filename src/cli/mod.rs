//! The command line: a file for each subcommand, and the settings.

pub(crate) mod flags;
mod logger;
mod manual;
mod run;
pub(crate) mod target;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::demo::{self, emulate};
use crate::failure::{Kind, Result};
use crate::install::{doctor, probe, setup};
use crate::programs::{exec, inspect, panel, show, term, test_pattern};

/// Makes a small front-panel LCD an ordinary Linux screen and keyboard
#[derive(Parser)]
#[command(name = "lcdbridge", version, max_term_width = 110)]
struct Cli {
    /// Log more
    #[arg(long, short, global = true, display_order = 900)]
    verbose: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Try it without hardware: a menu, the real bridge and an emulated panel
    Demo(demo::Demo),
    /// Find a panel, write its settings, start its service and show the test pattern
    Setup(setup::Setup),
    /// Be the bridge for one panel
    Run(run::Run),
    /// Run a framebuffer program so that /dev/fb0 is the panel
    Exec(exec::Exec),
    /// Run a terminal program on the panel, with the keypad as its keyboard
    Term(term::Term),
    /// Show a PNG, JPEG, GIF, BMP or PBM picture
    Show(show::Show),
    /// Show a picture that makes wrong settings obvious, and echo keys
    TestPattern(test_pattern::TestPattern),
    /// Say what a bridge is doing
    Status(inspect::ShowStatus),
    /// Save or print the picture that a bridge is showing
    Screenshot(inspect::TakeScreenshot),
    /// Print key strokes as they come
    Keys(inspect::Keys),
    /// Use the panel's own features: backlight, contrast, boot logo, stored data and more
    Panel(panel::Panel),
    /// Find the model and baud rate on the serial ports given
    Probe(probe::Probe),
    /// Check settings, kernel modules, permissions and rivals for the port
    Doctor(doctor::Doctor),
    /// Be a serial panel on a pseudo-terminal
    Emulate(emulate::Emulate),
    /// For the systemd unit: the part of `run` that needs root
    #[command(hide = true)]
    Prepare(run::Run),
    /// For the systemd unit: undo `prepare`
    #[command(hide = true)]
    Restore { name: String },
    /// For packagers: write the man pages and shell completions
    #[command(hide = true)]
    Manual { folder: std::path::PathBuf },
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(),
            Self::Setup(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Exec(command) => command.run(),
            Self::Term(command) => command.run(),
            Self::Show(command) => command.run(),
            Self::TestPattern(command) => command.run(),
            Self::Status(command) => command.run(),
            Self::Screenshot(command) => command.run(),
            Self::Keys(command) => command.run(),
            Self::Panel(command) => command.run(),
            Self::Probe(command) => command.run(),
            Self::Doctor(command) => command.run(),
            Self::Emulate(command) => command.run(),
            Self::Prepare(command) => command.prepare(),
            Self::Restore { name } => run::restore(&name),
            Self::Manual { folder } => manual::write(&folder),
        }
    }
}

/// The whole command line, for the man pages and for the test that it keeps what was released.
pub fn definition() -> clap::Command {
    Cli::command()
}

pub fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { Kind::Usage as u8 } else { 0 });
        }
    };
    logger::install(cli.verbose);
    match cli.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            logger::fatal(&failure);
            ExitCode::from(failure.kind as u8)
        }
    }
}
