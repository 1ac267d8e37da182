//! The command line: arguments in, one call out.
//!
//! Each subcommand declares its own options beside its code. This folder adds the two groups that they share:
//! which bridge is meant, and the settings as flags.

mod flags;
mod logger;
mod manual;
mod target;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use self::flags::AllFlags;
use self::target::WithoutBridge::ReachPanel;
use self::target::{Target, WithoutBridge};
use crate::announce::MachineState;
use crate::argument;
use crate::bridge;
use crate::control::ReconnectingClient;
use crate::demo::{self, emulate};
use crate::failure::{Kind, Result};
use crate::install::{doctor, enable, probe, remove, report, setup};
use crate::output::say_to_stderr;
use crate::programs::question::{Ending, ask, choose, input};
use crate::programs::{
    clear, dashboard, exec, keys, lcdproc, panel, print, progress, screenshot, show, status, term,
    test_pattern,
};
use crate::supervisor;
use crate::sys::process::exit_like;

/// Makes a small front-panel LCD an ordinary Linux screen and keyboard
#[derive(Parser)]
#[command(name = "lcdbridge", version, max_term_width = 110)]
struct Cli {
    /// Log more
    #[arg(long, short, global = true, display_order = 900)]
    verbose: bool,
    #[command(subcommand)]
    command: Subcommands,
}

#[derive(Args)]
struct WithTarget<P: Args> {
    #[command(flatten)]
    program: P,
    #[command(flatten)]
    target: Target,
}

#[derive(Args)]
#[command(mut_arg("config", |config| config.hide(true)), mut_arg("device", |device| device.required(true)))]
struct SetupCall {
    #[command(flatten)]
    options: setup::Setup,
    #[command(flatten)]
    flags: AllFlags,
}

#[derive(Args)]
struct RunCall {
    #[command(flatten)]
    options: supervisor::Run,
    #[command(flatten)]
    flags: AllFlags,
}

// Only the subcommand that is used gets its flags built, which saves most of the start-up's time and memory.
#[derive(Subcommand)]
#[command(defer = true)]
enum Subcommands {
    /// Try it without hardware: a menu, the real bridge and an emulated panel
    Demo(demo::Demo),
    /// Find a panel, write its settings, start its service and show the test pattern
    Setup(SetupCall),
    /// Start the dashboard, the LCDproc server or a program, now and at every boot
    Enable(enable::Enable),
    /// Undo `enable`
    Disable(enable::Disable),
    /// Undo all that `setup` and `enable` did for a panel
    Remove(remove::Remove),
    /// Be the bridge for one panel, and with --dashboard its dashboard too
    Run(RunCall),
    /// Show this machine's address, load and troubles whenever nothing else is shown, with a keypad menu
    Dashboard(WithTarget<dashboard::Dashboard>),
    /// Serve LCDproc's clients, in place of LCDd
    Lcdproc(WithTarget<lcdproc::Lcdproc>),
    /// Run a framebuffer program so that /dev/fb0 is the panel
    Exec(WithTarget<exec::Exec>),
    /// Run a terminal program on the panel, with the keypad as its keyboard
    Term(WithTarget<term::Term>),
    /// Show a few words, or follow a log
    Print(WithTarget<print::Print>),
    /// Ask a question, to be answered with yes or no on the keypad
    Ask(WithTarget<ask::Ask>),
    /// Have an item of a list chosen on the keypad, and print it
    Choose(WithTarget<choose::Choose>),
    /// Have a number, an address or a word entered on the keypad, and print it
    Input(WithTarget<input::Input>),
    /// Show a bar for the percentages on standard input
    Progress(WithTarget<progress::Progress>),
    /// Show a PNG, JPEG, GIF, BMP or PBM picture
    Show(WithTarget<show::Show>),
    /// Remove what `print` or `show` left or a program drew, so that the back layer or a blank screen is seen
    Clear(WithTarget<clear::Clear>),
    /// Show a picture that makes wrong settings obvious, and echo keys
    TestPattern(WithTarget<test_pattern::TestPattern>),
    /// Say what a bridge is doing
    Status(WithTarget<status::ShowStatus>),
    /// Save or print the picture that a bridge is showing
    Screenshot(WithTarget<screenshot::TakeScreenshot>),
    /// Print key strokes as they come
    Keys(WithTarget<keys::Keys>),
    /// Use the panel's own features: backlight, contrast, boot logo, stored data and more
    Panel(WithTarget<panel::PanelCommand>),
    /// Find the model and baud rate on the serial ports given
    Probe(probe::Probe),
    /// Check settings, kernel modules, permissions and other users of the port
    #[command(
        after_help = "Without flags, it checks every panel in /etc/lcdbridge. As root it can see every process."
    )]
    Doctor(AllFlags),
    /// Gather the settings, status and log of this machine's panels, for a bug report
    Report(report::Report),
    /// Be a serial panel on a pseudo-terminal
    Emulate(emulate::Emulate),
    /// For the systemd unit: the part of `run` that needs root
    #[command(hide = true)]
    Prepare(AllFlags),
    /// For the systemd unit: have the bridge with this process ID read its settings again
    #[command(hide = true)]
    Reload {
        #[arg(value_parser = clap::value_parser!(i32).range(2..))]
        pid: i32,
        #[command(flatten)]
        flags: AllFlags,
    },
    /// For the systemd unit: undo `prepare`
    #[command(hide = true)]
    Restore { name: String },
    /// For the systemd units: say on the panels that the machine is starting or stopping
    #[command(hide = true)]
    Announce { state: MachineState },
    /// For packagers: write the man pages and shell completions
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

impl Subcommands {
    fn run(self) -> Result<()> {
        match self {
            Self::Demo(demo) => demo.run(),
            Self::Emulate(emulate) => emulate.run(),
            Self::Setup(call) => call.options.run(call.flags.0),
            Self::Enable(enable) => enable.run(),
            Self::Disable(disable) => disable.run(),
            Self::Remove(remove) => remove.run(),
            Self::Probe(probe) => probe.run(),
            Self::Report(report) => report.run(),
            Self::Doctor(flags) => doctor::run(flags.0),
            Self::Run(call) => call.options.run(call.flags.0),
            Self::Prepare(flags) => bridge::prepare(&flags.0.resolve()?),
            Self::Reload { pid, flags } => bridge::reload(flags.0.resolve(), pid),
            Self::Restore { name } => bridge::restore(&name),
            Self::Announce { state } => {
                state.announce();
                Ok(())
            }
            Self::Exec(call) => call
                .target
                .with_reconnecting(WithoutBridge::Fail, |client| call.program.run(client)),
            Self::Dashboard(call) => dashboard::stopping_commands_after(|| {
                let name: Option<&str> = call.target.name.as_deref();
                if call.program.once {
                    return call.program.print_once(name);
                }
                call.target
                    .with_reconnecting(ReachPanel, call.program.prepare(name)?)
            }),
            Self::Lcdproc(call) => call
                .target
                .with_reconnecting(ReachPanel, call.program.prepare()?),
            Self::Status(call) => call.target.with_bridge(|client| call.program.run(client)),
            Self::Screenshot(call) => call.target.with_bridge(|client| call.program.run(client)),
            Self::Term(call) => exit_like(
                call.target
                    .with_reconnecting(ReachPanel, |client| call.program.run(client))?,
            ),
            Self::Ask(call) => exit_as(
                call.target
                    .with_reconnecting(ReachPanel, |client| call.program.run(client))?,
            ),
            Self::Choose(call) => exit_as(
                call.target
                    .with_reconnecting(ReachPanel, |client| call.program.run(client))?,
            ),
            Self::Input(call) => exit_as(
                call.target
                    .with_reconnecting(ReachPanel, call.program.prepare()?)?,
            ),
            Self::Progress(call) => {
                let reader = progress::MeterReader::start()?;
                let outcome = call
                    .target
                    .with_reconnecting(ReachPanel, |client| call.program.run(&reader, client));
                reader.finish();
                outcome
            }
            Self::Show(call) => call.target.with_client(|client| call.program.run(client)),
            Self::Print(call) if call.program.runs_for_long() => call
                .target
                .with_reconnecting(ReachPanel, |client| call.program.run(client)),
            Self::Print(call) => call
                .target
                .with_client(|client| call.program.run(ReconnectingClient::new(client)?)),
            Self::Clear(call) => call.target.with_client(|client| call.program.run(client)),
            Self::TestPattern(call) => call
                .target
                .with_reconnecting(ReachPanel, |client| call.program.run(client)),
            Self::Keys(call) => call
                .target
                .with_reconnecting(ReachPanel, |client| call.program.run(client)),
            Self::Panel(call) => call.target.with_client(|client| call.program.run(client)),
            Self::Manual { folder } => manual::write(&folder),
        }
    }
}

fn exit_as(ending: Ending) -> ! {
    std::process::exit(ending as i32)
}

/// The whole command line, for the man pages and for the test that it keeps what was released.
pub fn definition() -> clap::Command {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    command
}

fn parse() -> Result<Cli, clap::Error> {
    let error = match Cli::try_parse() {
        Ok(cli) => return Ok(cli),
        Err(error) => error,
    };
    let joined = flags::join_switches(std::env::args_os());
    if let Ok(cli) = Cli::try_parse_from(&joined) {
        return Ok(cli);
    }
    Cli::try_parse_from(joined.into_iter().map(argument::marked_if_text)).or(Err(error))
}

pub fn main() -> ExitCode {
    crate::sys::nss::use_builtin_services_if_static();
    let cli = match parse() {
        Ok(cli) => cli,
        Err(error) => {
            if !error.use_stderr() {
                let _ = error.print();
                return ExitCode::SUCCESS;
            }
            // The message repeats the user's arguments, which may hold control characters.
            for line in error.render().to_string().lines() {
                say_to_stderr(line);
            }
            return ExitCode::from(Kind::Usage as u8);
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
