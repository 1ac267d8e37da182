//! `term`: a terminal program on the panel, with the keypad as its keyboard.

mod input;
mod terminal;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use clap::Args;
use nix::pty::Winsize;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;

use self::input::Input;
use self::terminal::Terminal;
use crate::control::ReconnectingClient;
use crate::control::protocol::KeyReport;
use crate::control::protocol::{Page, Placement, Request};
use crate::failure::{Context, Kind, Result};
use crate::frame::font::Font;
use crate::frame::{Size, decode, lines};
use crate::output::say_to_stderr;
use crate::sys::{process, tty};

/// Output is shown when it has paused for `SETTLE`, or has gone on for `LONGEST_WAIT`.
const SETTLE: Duration = Duration::from_millis(5);
const LONGEST_WAIT: Duration = Duration::from_millis(50);

/// What is repeated of a failed program's output.
const LAST_BYTES: usize = 4096;
const LAST_LINES: usize = 10;

#[derive(Args)]
pub struct Term {
    /// On a graphic panel: 21 columns of 6x8, or 32 of 4x6 [default: the bridge's `font`]
    #[arg(long, value_name = "CELL", value_parser = ["6x8", "4x6"])]
    font: Option<String>,
    /// Leave the last screen up until a program draws
    #[arg(long)]
    keep: bool,
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

/// A failed program's message would otherwise vanish with its screen.
fn repeat_on_stderr(output: &[u8]) {
    let text = decode::to_string(output);
    let shown: Vec<String> = lines::parse(lines::split(&text))
        .map(|line| lines::text_of(&line))
        .filter(|line| !line.trim().is_empty())
        .collect();
    shown[shown.len().saturating_sub(LAST_LINES)..]
        .iter()
        .for_each(say_to_stderr);
}

/// A program that catches the signal to tidy up exits with 128 more than its number, as a shell does.
fn was_ended_by(exit: ExitStatus, signal: Signal) -> bool {
    exit.signal() == Some(signal as i32) || exit.code() == Some(128 + signal as i32)
}

impl Term {
    fn spawn(&self, cells: Size) -> io::Result<(File, Child)> {
        let size = Winsize {
            ws_row: cells.height as u16,
            ws_col: cells.width as u16,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        let pty = tty::open_pty(Some(&size))?;
        let input = Input::of_this_process();
        let mut command = Command::new(&self.program[0]);
        command
            .args(&self.program[1..])
            .stdin(if input == Input::Data {
                Stdio::inherit()
            } else {
                pty.slave.try_clone()?.into()
            })
            .stdout(pty.slave.try_clone()?)
            .stderr(pty.slave);
        // A terminal without colours, so that programs mark things with reverse video.
        command
            .env("TERM", "vt220")
            .env_remove("COLUMNS")
            .env_remove("LINES")
            .env_remove("COLORTERM");
        if std::env::var_os("LANG").is_none() {
            command.env("LANG", "C.UTF-8");
        }
        process::adopt_terminal(&mut command);
        let pty = File::from(pty.master);
        let child = command.spawn()?;
        if input == Input::SilentPipe {
            let pty = pty.try_clone()?;
            std::thread::spawn(|| input::type_into(pty));
        }
        Ok((pty, child))
    }

    /// Returns how the program ended.
    pub fn run(self, mut client: ReconnectingClient) -> Result<ExitStatus> {
        let status = client.status();
        let font = self.font.as_ref().map_or(status.text_font(), |cell| {
            Font::for_panel(status.is_character, cell == "4x6")
        });
        let small = font == Font::Small;
        let cells = font.cells_on(status.screen());
        let catch = || {
            let (read, write) = UnixStream::pair()?;
            SignalDelivery::with_pipe(
                read,
                write,
                SignalOnly,
                [SIGCHLD, SIGTERM, SIGINT, SIGQUIT, SIGHUP],
            )
        };
        let mut signals = catch().or_fail(Kind::System, "cannot catch signals")?;
        let mut terminal = Terminal::new(cells);
        let request = |terminal: &Terminal, keep: bool| {
            let page = terminal.page();
            Request::Text {
                page: Page {
                    small,
                    cursor: page.cursor.filter(|_| !keep),
                    ..page
                },
                placement: Placement::front("term", keep),
            }
        };
        // The layer comes before the keys, so that the program gets none while it is not seen.
        client.show(request(&terminal, false))?;
        client.listen(true, KeyReport::Mapped)?;
        let (mut pty, mut child) = self.spawn(cells).unwrap_or_else(|error| {
            std::process::exit(super::cannot_start(&self.program[0], &error))
        });

        let mut is_open = true;
        let mut unshown_since = None::<Instant>;
        let mut last_output = Vec::new();
        let mut last_signal = None;
        loop {
            let watched = [signals.get_read().as_fd(), pty.as_fd()];
            let is_quiet = !client.wait(
                &watched[..1 + usize::from(is_open)],
                unshown_since.map(|_| Instant::now() + SETTLE),
            );
            for signal in signals
                .pending()
                .filter(|&signal| signal != SIGCHLD)
                .filter_map(|signal| Signal::try_from(signal).ok())
            {
                let _ = killpg(Pid::from_raw(child.id() as i32), signal);
                last_signal = Some(signal);
            }
            let exit = child
                .try_wait()
                .or_fail(Kind::System, "cannot wait for the program")?;
            // Once the program has exited, everything that it wrote is read at once.
            for _ in 0..if exit.is_some() { 64 } else { 1 } {
                let mut buffer = [0; 4096];
                match pty.read(&mut buffer) {
                    Ok(count @ 1..) => {
                        let _ = pty.write_all(&terminal.feed(&buffer[..count]));
                        unshown_since.get_or_insert_with(Instant::now);
                        last_output.extend(&buffer[..count]);
                        last_output.drain(..last_output.len().saturating_sub(LAST_BYTES));
                    }
                    outcome => {
                        is_open =
                            outcome.is_err_and(|error| error.raw_os_error() != Some(libc::EIO))
                    }
                }
            }
            if let Some(exit) = exit {
                if !exit.success() && !last_signal.is_some_and(|signal| was_ended_by(exit, signal))
                {
                    repeat_on_stderr(&last_output);
                }
                let outcome = if self.keep {
                    client.show_last(request(&terminal, true))
                } else {
                    client.show(request(&terminal, false))
                };
                return outcome.map(|()| exit);
            }
            if unshown_since
                .take_if(|since| is_quiet || since.elapsed() >= LONGEST_WAIT)
                .is_some()
            {
                client.show(request(&terminal, false))?;
            }
            // A program that does not read its keys loses them, as on any terminal.
            while let Some(key) = client.take_key()? {
                let _ = pty.write_all(terminal.bytes_of(&key).as_bytes());
            }
        }
    }
}
