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
use crate::control::protocol::KeyReport;
use crate::control::protocol::{Placement, Request, Status, Stay};
use crate::control::{ReconnectingClient, Wakeup};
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
    for line in &shown[shown.len().saturating_sub(LAST_LINES)..] {
        say_to_stderr(line);
    }
}

/// A program that catches the signal to tidy up exits with 128 more than its number, as a shell does.
fn was_ended_by(exit: ExitStatus, signal: Signal) -> bool {
    exit.signal() == Some(signal as i32) || exit.code() == Some(128 + signal as i32)
}

fn catch_signals() -> io::Result<SignalDelivery<UnixStream, SignalOnly>> {
    let (read, write) = UnixStream::pair()?;
    SignalDelivery::with_pipe(
        read,
        write,
        SignalOnly,
        [SIGCHLD, SIGTERM, SIGINT, SIGQUIT, SIGHUP],
    )
}

fn request(terminal: &Terminal, font: Font, stay: Stay) -> Request {
    let mut page = terminal.page();
    page.small = font == Font::Small;
    if stay == Stay::AfterExit {
        page.cursor = None;
    }
    Request::Text {
        page,
        placement: Placement::front("term", stay),
    }
}

/// What the program writes.
struct Output {
    pty: File,
    /// Whether any process still has the other end.
    is_open: bool,
    terminal: Terminal,
    unshown_since: Option<Instant>,
    last_bytes: Vec<u8>,
}

impl Output {
    fn read(&mut self) {
        let mut buffer = [0; 4096];
        let bytes = match self.pty.read(&mut buffer) {
            Ok(count @ 1..) => &buffer[..count],
            outcome => {
                self.is_open = outcome.is_err_and(|error| error.raw_os_error() != Some(libc::EIO));
                return;
            }
        };

        let answer = self.terminal.feed(bytes);
        let _ = self.pty.write_all(&answer);
        self.unshown_since.get_or_insert_with(Instant::now);
        self.last_bytes.extend(bytes);
        self.last_bytes
            .drain(..self.last_bytes.len().saturating_sub(LAST_BYTES));
    }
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
        let font = self.font(client.status());
        let cells = font.cells_on(client.status().screen());
        let mut signals = catch_signals().or_fail(Kind::System, "cannot catch signals")?;
        let terminal = Terminal::new(cells);

        // The layer comes before the keys, so that the program gets none while it is not seen.
        client.show(request(&terminal, font, Stay::WhileRunning))?;
        client.grab_keys(KeyReport::Mapped)?;
        let (pty, mut child) = match self.spawn(cells) {
            Ok(started) => started,
            Err(error) => std::process::exit(super::cannot_start(&self.program[0], &error)),
        };
        let mut output = Output {
            pty,
            is_open: true,
            terminal,
            unshown_since: None,
            last_bytes: Vec::new(),
        };
        let mut last_signal = None;

        let exit = loop {
            let mut watched = vec![signals.get_read().as_fd()];
            if output.is_open {
                watched.push(output.pty.as_fd());
            }
            let wakeup = client.wait(
                &watched,
                output.unshown_since.map(|_| Instant::now() + SETTLE),
            );

            for number in signals.pending().filter(|&number| number != SIGCHLD) {
                last_signal = Signal::try_from(number).ok();
                let _ = killpg(Pid::from_raw(child.id() as i32), last_signal);
            }
            if let Some(exit) = child
                .try_wait()
                .or_fail(Kind::System, "cannot wait for the program")?
            {
                break exit;
            }

            output.read();
            if let Some(since) = output.unshown_since
                && (wakeup == Wakeup::TimedOut || since.elapsed() >= LONGEST_WAIT)
            {
                output.unshown_since = None;
                client.show(request(&output.terminal, font, Stay::WhileRunning))?;
            }

            // A program that does not read its keys loses them, as on any terminal.
            while let Some(key) = client.take_key()? {
                let _ = output
                    .pty
                    .write_all(output.terminal.bytes_of(&key).as_bytes());
            }
        };

        // A child of the program may go on writing for ever, so the reads are counted.
        for _ in 0..64 {
            output.read();
        }
        if !exit.success() && !last_signal.is_some_and(|signal| was_ended_by(exit, signal)) {
            repeat_on_stderr(&output.last_bytes);
        }
        if self.keep {
            client.show_last(request(&output.terminal, font, Stay::AfterExit))?;
        } else {
            client.show(request(&output.terminal, font, Stay::WhileRunning))?;
        }
        Ok(exit)
    }

    fn font(&self, status: &Status) -> Font {
        match self.font.as_deref() {
            Some("4x6") if !status.is_character => Font::Small,
            Some(_) => Font::usual(status.is_character),
            None => status.text_font(),
        }
    }
}
