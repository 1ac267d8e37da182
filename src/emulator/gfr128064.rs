//! GFR128064OB. Its font is not published, so the one here only resembles it.

use std::time::Duration;

use super::appearance::Appearance;
use super::{Board, Button, Firmware, Signal};
use crate::frame::font::Font;
use crate::frame::{Bitmap, Size};

const SCREEN: Size = Size::new(128, 64);
const LAST_COLUMN: usize = 15;
const LAST_ROW: usize = 7;
/// What drivers for the compatible module leave between commands.
const COMMAND: Duration = Duration::from_millis(1);
const SLOW: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Volatile {
    /// What has followed an ESC so far.
    escape: Option<Vec<u8>>,
    /// How much of a graphic has arrived.
    download: Option<usize>,
    column: usize,
    row: usize,
    scrolls_sideways: bool,
    hides_cursor: bool,
    reverse: bool,
}

pub struct Gfr128064Firmware {
    halves: bool,
    /// The level that gives the full backlight.
    brightest: u8,
    screen: Bitmap,
    layers: Vec<Bitmap>,
    state: Volatile,
}

impl Gfr128064Firmware {
    /// `halves`: whether a graphic is two halves of 64 columns, or pages of 128.
    pub fn new(halves: bool, brightest: u8) -> Self {
        Self {
            halves,
            brightest,
            screen: Bitmap::new(SCREEN),
            layers: vec![Bitmap::from_fn(SCREEN, |x, y| (x * 7 + y * y) % 5 == 0); 16],
            state: Volatile::default(),
        }
    }

    fn download(&mut self, count: usize, dots: u8) {
        let width = if self.halves { 64 } else { 128 };
        let strip = count / width;
        let within = count % width;
        self.screen
            .set_column(strip / 8 * width + within, strip % 8, dots);
        self.state.download = (count < 1023).then_some(count + 1);
    }

    fn down(&mut self) {
        if self.state.row < LAST_ROW {
            self.state.row += 1;
        } else {
            for y in 0..SCREEN.height {
                let below = self.screen.row(y + 8).to_vec();
                self.screen.set_row(y, &below);
            }
        }
    }

    fn print(&mut self, code: u8) {
        let top = self.state.row * 8;
        for (y, dots) in (top..).zip(Font::Regular.nearest(code.into())) {
            self.screen.set_span(
                self.state.column * 8,
                y,
                8,
                if self.state.reverse {
                    !(dots >> 1)
                } else {
                    dots >> 1
                },
            );
        }
        if self.state.column < LAST_COLUMN {
            self.state.column += 1;
        } else if self.state.scrolls_sideways {
            for y in top..top + 8 {
                let rest = self.screen.row(y)[1..].to_vec();
                self.screen.set_row(y, &rest);
            }
        } else {
            self.state.column = 0;
            self.down();
        }
    }

    fn plain(&mut self, byte: u8, now: Duration, board: &mut Board) {
        let state = &mut self.state;
        match byte {
            0x08 => state.column = state.column.saturating_sub(1),
            0x09 => state.column = LAST_COLUMN.min(state.column + 1),
            0x0a => self.down(),
            0x0b => {
                state.column = 0;
                state.row = 0;
            }
            0x0c => {
                state.column = 0;
                state.row = 0;
                self.screen.clear();
                board.busy_until = now + SLOW;
                board.has_begun_slow_command = true;
            }
            0x0d => state.column = 0,
            0x18 => self
                .screen
                .fill(0, state.row * 8, Size::new(SCREEN.width, 8), false),
            0x1b => state.escape = Some(Vec::new()),
            0x20..=0x7e => self.print(byte),
            _ => board.flag(format!("there is no command or character {byte:02x}")),
        }
    }

    fn escape(&mut self, sequence: Vec<u8>, now: Duration, board: &mut Board) {
        let state = &mut self.state;
        match sequence[..] {
            [b'[' | b'l' | b'_' | b'r' | b'S' | b'P' | b'B'] | [b'l', _] => {
                state.escape = Some(sequence);
            }
            [b'R', ref digits @ ..] if digits.len() < 4 => state.escape = Some(sequence),
            [b'T', b'E', b'S', b'T'] => board.replies.extend(b"OK"),
            [b'V', b'E', b'R'] => board.replies.extend(b"V4"),
            _ if b"TEST".starts_with(&sequence) || b"VER".starts_with(&sequence) => {
                state.escape = Some(sequence);
            }
            [mode @ (0x12 | 0x13)] => state.scrolls_sideways = mode == 0x13,
            [b'[', b'D'] => self.plain(0x08, now, board),
            [b'[', b'C'] => self.plain(0x09, now, board),
            [b'[', b'B'] => self.down(),
            [b'[', b'H'] => self.plain(0x0b, now, board),
            [b'[', b'L'] => state.column = 0,
            [b'[', b'A'] => state.row = state.row.saturating_sub(1),
            [b'[', b'R'] => state.column = LAST_COLUMN,
            [b'[', b'K'] => {
                state.column = LAST_COLUMN;
                state.row = LAST_ROW;
            }
            [b'l', column @ 0..=15, row @ 0..=7] => {
                state.column = column.into();
                state.row = row.into();
            }
            [b'@'] => {
                *state = Volatile::default();
                self.plain(0x0c, now, board);
            }
            [b'_', on @ (0 | 1)] => state.hides_cursor = on == 0,
            [b'r', on @ (0 | 1)] => state.reverse = on == 1,
            [b'G'] => state.download = Some(0),
            [b'S', layer @ 1..=16] => {
                self.layers[usize::from(layer - 1)] = self.screen.clone();
                board.store();
                board.busy_until = now + SLOW;
            }
            [b'P', layer @ 1..=16] => {
                self.screen = self.layers[usize::from(layer - 1)].clone();
                board.has_begun_slow_command = true;
            }
            [b'B', level] if level <= self.brightest => board.set_backlight(
                ((u16::from(level) * 7 + u16::from(self.brightest / 2)) / u16::from(self.brightest))
                    as u8,
            ),
            [b'R', ref digits @ ..] => match str::from_utf8(digits).map(str::parse::<u32>) {
                Ok(Ok(hundreds @ (24 | 48 | 96 | 192 | 384 | 576 | 1152))) => {
                    board.baud = hundreds * 100;
                }
                _ => board.flag(format!("there is no baud rate {digits:02x?}")),
            },
            _ => board.flag(format!("there is no command ESC {sequence:02x?}")),
        }
    }
}

impl Firmware for Gfr128064Firmware {
    fn receive(&mut self, signal: Signal, now: Duration, board: &mut Board) {
        let Signal::Serial(byte) = signal else { return };
        board.check_ready(now);
        if let Some(count) = self.state.download {
            self.download(count, byte);
        } else if let Some(mut sequence) = self.state.escape.take() {
            sequence.push(byte);
            self.escape(sequence, now, board);
            if self.state.escape.is_none() && self.state.download.is_none() {
                board.busy_until = board.busy_until.max(now + COMMAND);
            }
        } else {
            self.plain(byte, now, board);
        }
    }

    fn boot(&mut self, board: &mut Board) {
        self.state = Volatile {
            column: 3,
            row: 5,
            ..Volatile::default()
        };
        self.screen.clear();
        Font::Regular.print(&mut self.screen, 10, 28, "GFR128064 emulator");
        board.backlight = 7;
        board.key_hold = true;
    }

    fn screen(&self) -> Bitmap {
        let mut screen = self.screen.clone();
        if !self.state.hides_cursor {
            screen.set_span(self.state.column * 8, self.state.row * 8 + 7, 8, 0xff);
        }
        screen
    }

    fn appearance(&self) -> Appearance {
        Appearance::GREEN
    }

    fn key(&self, button: Button) -> Option<u8> {
        Some(match button {
            Button::Left => 0x42,
            Button::Up => 0x44,
            Button::Enter => 0x45,
            Button::Down => 0x46,
            Button::Right => 0x47,
        })
    }
}
