//! GFR128032CA. Its font and the shape of its bars are not published, so those here only resemble them.

use std::time::Duration;

use super::appearance::Appearance;
use super::framing::{Framing, Received};
use super::{Board, Button, Firmware, Signal};
use crate::frame::font::Font;
use crate::frame::{Bitmap, Size};

const SCREEN: Size = Size::new(128, 32);
const LAST_COLUMN: u8 = 20;
const LAST_ROW: u8 = 3;

#[derive(Default)]
struct Volatile {
    framing: Framing,
    column: u8,
    row: u8,
    wraps: bool,
    scrolls: bool,
    inverse: bool,
    narrow_bars: bool,
    underline: Option<(u8, u8)>,
    characters: [[u8; 6]; 16],
}

pub struct Gfr128032Firmware {
    screen: Bitmap,
    state: Volatile,
    logo: Bitmap,
    saved_characters: [[u8; 6]; 16],
    saved_settings: [[u8; 4]; 8],
}

impl Default for Gfr128032Firmware {
    fn default() -> Self {
        Self {
            screen: Bitmap::new(SCREEN),
            state: Volatile::default(),
            logo: factory_logo(),
            saved_characters: [[0xa5; 6]; 16],
            saved_settings: [[0xff; 4]; 8],
        }
    }
}

fn factory_logo() -> Bitmap {
    let mut logo = Bitmap::new(SCREEN);
    Font::Regular.print(&mut logo, 10, 12, "GFR128032 emulator");
    logo
}

fn parameters_of(opcode: u8) -> Option<usize> {
    Some(match opcode {
        b'0'..=b'3' | b'B'..=b'D' | b'F' | b'H' | b'K'..=b'M' | b'Q' | b'R' | b'V' | b'X' => 0,
        b'f' | b'g' | b'i'..=b'k' | b's' | b'v' => 0,
        b'9' | b'A' | b'O' | b'P' | b'T' | b'h' => 1,
        b'G' | b'J' | b'=' | b'-' | b'p' | b'q' => 2,
        b'|' | b'+' => 3,
        b'N' | b'S' | b'>' => 7,
        _ => return None,
    })
}

fn allows_cell(board: &mut Board, column: u8, row: u8) -> bool {
    board.allows("column", column, 0, LAST_COLUMN) && board.allows("row", row, 0, LAST_ROW)
}

impl Gfr128032Firmware {
    fn print(&mut self, code: u8, board: &mut Board) {
        let left = usize::from(self.state.column) * 6;
        let page = usize::from(self.state.row);
        match code {
            1..=16 => {
                for (x, dots) in (left..).zip(self.state.characters[usize::from(code - 1)]) {
                    self.screen.set_column(x, page, dots);
                }
            }
            32..=126 => {
                let glyph = Font::Regular
                    .nearest(code.into())
                    .map(|row| if self.state.inverse { !row } else { row });
                Font::Regular.draw(&mut self.screen, left, page * 8, glyph);
            }
            _ => return board.flag(format!("there is no character {code:02x}")),
        }
        let state = &mut self.state;
        state.column = (state.column + 1) % (LAST_COLUMN + 1);
        if state.column > 0 || !state.wraps {
            return;
        }
        if state.row == LAST_ROW && state.scrolls {
            for y in 0..SCREEN.height {
                let below = self.screen.row(y + 8).to_vec();
                self.screen.set_row(y, &below);
            }
        } else {
            state.row = (state.row + 1) % (LAST_ROW + 1);
        }
    }

    fn text_command(&mut self, command: &[u8], board: &mut Board) {
        let state = &mut self.state;
        let columns = LAST_COLUMN + 1;
        match *command {
            [opcode @ (b'C' | b'D')] => state.wraps = opcode == b'C',
            [opcode @ (b'Q' | b'R')] => state.scrolls = opcode == b'Q',
            [opcode @ (b'f' | b'g')] => state.inverse = opcode == b'f',
            [b'G', column, row] if allows_cell(board, column, row) => {
                state.column = column;
                state.row = row;
            }
            [b'H'] => {
                state.column = 0;
                state.row = 0;
            }
            [b'J', column, row] if allows_cell(board, column, row) => {
                state.underline = Some((column, row));
            }
            [b'K'] => state.underline = None,
            [b'L'] => {
                state.underline = state
                    .underline
                    .map(|(column, row)| ((column + LAST_COLUMN) % columns, row));
            }
            [b'M'] => {
                state.underline = state
                    .underline
                    .map(|(column, row)| ((column + 1) % columns, row));
            }
            [b'N', code, ref dots @ ..] if board.allows("character", code, 1, 16) => {
                state.characters[usize::from(code - 1)].copy_from_slice(dots);
            }
            _ => {}
        }
    }

    fn graphic_command(&mut self, command: &[u8], board: &mut Board) {
        match *command {
            [opcode @ (b's' | b'v')] => self.state.narrow_bars = opcode == b's',
            [opcode @ (b'=' | b'-'), column, height]
                if allows_cell(board, column, 0) && board.allows("height", height, 0, 32) =>
            {
                let size = Size::new(if self.state.narrow_bars { 2 } else { 5 }, height.into());
                self.screen.fill(
                    usize::from(column) * 6,
                    SCREEN.height - size.height,
                    size,
                    opcode == b'=',
                );
            }
            [opcode @ (b'|' | b'+'), column, row, length]
                if allows_cell(board, column, row) && board.allows("length", length, 0, 128) =>
            {
                let size = Size::new(length.into(), 6);
                self.screen.fill(
                    usize::from(column) * 6,
                    usize::from(row) * 8 + 1,
                    size,
                    opcode == b'|',
                );
            }
            [opcode @ (b'p' | b'q'), x, y]
                if board.allows("x", x, 0, 127) && board.allows("y", y, 0, 31) =>
            {
                self.screen.set(x.into(), y.into(), opcode == b'p');
            }
            [b'>', x, row, dots, ..]
                if board.allows("x", x, 0, 127) && allows_cell(board, 0, row) =>
            {
                self.screen.set_column(x.into(), row.into(), dots);
            }
            _ => {}
        }
    }

    fn general_command(&mut self, command: &[u8], now: Duration, board: &mut Board) {
        match *command {
            [b'0'] => board.replies.extend([128, 32]),
            [b'1'] => board.replies.extend([1, 0]),
            [opcode @ (b'2' | b'3')] => board.key_hold = opcode == b'2',
            [b'V'] => self.boot(board),
            [b'X'] => {
                self.screen.clear();
                self.state.column = 0;
                self.state.row = 0;
                board.busy_until = now + Duration::from_millis(20);
                board.has_begun_slow_command = true;
            }
            [b'h', contrast] if board.allows("contrast", contrast, 0, 28) => {
                board.contrast = contrast;
            }
            [b'9', 32] => {
                board.baud = 9600;
                board.has_begun_slow_command = true;
            }
            [b'9', 15] => {
                board.baud = 19200;
                board.has_begun_slow_command = true;
            }
            [b'9', speed] => board.flag(format!("there is no speed {speed:02x}")),
            [b'B'] => board.set_backlight(7),
            [b'F'] => board.set_backlight(0),
            // Section 5.2.3: the lowest level is the same as off.
            [b'A', 1] => board.set_backlight(0),
            [b'A', level] if board.allows("brightness", level, 1, 7) => board.set_backlight(level),
            _ => {}
        }
    }

    fn memory_command(&mut self, command: &[u8], board: &mut Board) {
        match *command {
            [b'i'] => {
                self.screen = self.logo.clone();
                board.has_begun_slow_command = true;
            }
            [opcode @ (b'j' | b'k')] => {
                self.logo = if opcode == b'j' {
                    self.screen.clone()
                } else {
                    factory_logo()
                };
                board.store();
            }
            [b'O', code] if board.allows("character", code, 1, 16) => {
                self.saved_characters[usize::from(code - 1)] =
                    self.state.characters[usize::from(code - 1)];
                board.store();
            }
            [b'P', code] if board.allows("character", code, 1, 16) => {
                self.state.characters[usize::from(code - 1)] =
                    self.saved_characters[usize::from(code - 1)];
            }
            [b'S', place, ref bytes @ .., _, _] if board.allows("setting", place, 1, 8) => {
                self.saved_settings[usize::from(place - 1)].copy_from_slice(bytes);
                board.store();
            }
            [b'T', place] if board.allows("setting", place, 1, 8) => {
                board
                    .replies
                    .extend(self.saved_settings[usize::from(place - 1)]);
            }
            _ => {}
        }
    }
}

impl Firmware for Gfr128032Firmware {
    fn receive(&mut self, signal: Signal, now: Duration, board: &mut Board) {
        let Signal::Serial(byte) = signal else { return };
        board.check_ready(now);
        match self.state.framing.feed(byte, parameters_of, board) {
            Some(Received::Text(code)) => self.print(code, board),
            Some(Received::Command(command)) => {
                self.text_command(&command, board);
                self.graphic_command(&command, board);
                self.general_command(&command, now, board);
                self.memory_command(&command, board);
            }
            None => {}
        }
    }

    fn boot(&mut self, board: &mut Board) {
        // What the datasheet gives no default for comes up as rubbish.
        self.state = Volatile {
            characters: [[0x5a; 6]; 16],
            column: 7,
            row: 2,
            narrow_bars: true,
            ..Volatile::default()
        };
        self.screen = self.logo.clone();
        board.backlight = 7;
        board.contrast = 14;
        board.key_hold = false;
    }

    fn screen(&self) -> Bitmap {
        let mut screen = self.screen.clone();
        if let Some((column, row)) = self.state.underline {
            screen.fill(
                usize::from(column) * 6,
                usize::from(row) * 8 + 7,
                Size::new(5, 1),
                true,
            );
        }
        screen
    }

    fn appearance(&self) -> Appearance {
        Appearance::BLUE
    }

    fn key(&self, button: Button) -> Option<u8> {
        Some(match button {
            Button::Up => b'A',
            Button::Down => b'B',
            Button::Left => b'C',
            Button::Right => b'D',
            Button::Enter => b'E',
        })
    }
}
