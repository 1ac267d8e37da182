//! GFOR1602A. The shape of its bars and its reply to the model query are not published: these are guesses.

use std::time::Duration;

use super::appearance::Appearance;
use super::cells::{self, USER_CHARACTER};
use super::framing::{Framing, Received};
use super::{Board, Button, Firmware, Signal};
use crate::frame::{Bitmap, Size};

#[derive(Clone, Copy)]
enum CellContent {
    Code(u8),
    Bar([u8; 8]),
}

struct Volatile {
    framing: Framing,
    memory: [[CellContent; 20]; 4],
    characters: [[u8; 8]; 8],
    column: usize,
    row: usize,
    wraps: bool,
    underline: bool,
    block: bool,
    thin_bars: bool,
    is_on: bool,
}

impl Default for Volatile {
    fn default() -> Self {
        Self {
            framing: Framing::default(),
            memory: [[CellContent::Code(b' '); 20]; 4],
            characters: [[0x15; 8]; 8],
            column: 5,
            row: 1,
            wraps: true,
            underline: false,
            block: false,
            thin_bars: false,
            is_on: true,
        }
    }
}

pub struct Gfor1602Firmware {
    /// The columns and rows of the screen.
    cells: Size,
    /// The size that has been selected, which need not be that of the screen. It is assumed to be stored.
    layout: Size,
    /// The code that prints the first user character.
    first_glyph: u8,
    state: Volatile,
    startup: [u8; 40],
    saved_characters: [[u8; 8]; 8],
    saved_settings: [u8; 4],
}

fn parameters_of(opcode: u8) -> Option<usize> {
    Some(match opcode {
        0x30..=0x38
        | 0x42..=0x44
        | 0x46
        | 0x48
        | 0x4b..=0x4d
        | 0x56
        | 0x58
        | 0x5a
        | 0x68
        | 0x73
        | 0x76 => 0,
        // These two do not exist, but LCDd sends one; they are flagged when they are complete.
        0x51 | 0x52 => 0,
        0x2d | 0x39 | 0x41 | 0x4f | 0x50 | 0x54 => 1,
        0x3d | 0x47 | 0x4a | 0x59 => 2,
        0x7c => 3,
        0x53 => 5,
        0x40 | 0x4e => 9,
        _ => return None,
    })
}

fn character(content: CellContent) -> char {
    match content {
        CellContent::Bar(_) => USER_CHARACTER,
        CellContent::Code(code) => cells::japanese(code),
    }
}

impl Gfor1602Firmware {
    pub fn new(screen: Size, first_glyph: u8) -> Self {
        let mut startup = [b' '; 40];
        startup[..8].copy_from_slice(b"GFOR1602");
        let cells = Size::new(screen.width / 5, screen.height / 8);
        Self {
            cells,
            layout: Size::new(16, 2),
            first_glyph,
            state: Volatile::default(),
            startup,
            saved_characters: [[0x0a; 8]; 8],
            saved_settings: [0xff; 4],
        }
    }

    fn print(&mut self, code: u8) {
        let state = &mut self.state;
        state.memory[state.row][state.column] = CellContent::Code(code);
        state.column += 1;
        if state.column >= self.layout.width {
            state.column = 0;
            state.row = (state.row + usize::from(state.wraps)) % self.layout.height;
        }
    }

    fn move_to(&mut self, column: u8, row: u8, board: &mut Board) {
        if board.allows("column", column, 0, 19) && board.allows("row", row, 0, 3) {
            self.state.column = column.into();
            self.state.row = row.into();
        }
    }

    fn upright_bar(&mut self, column: u8, height: u8) {
        let dots = if self.state.thin_bars {
            0b00110
        } else {
            0b11111
        };
        let bottom = self.layout.height;
        for row in bottom - 2..bottom {
            let rows = std::array::from_fn(|y| {
                if (bottom - row) * 8 - y <= height.into() {
                    dots
                } else {
                    0
                }
            });
            self.state.memory[row][usize::from(column)] = CellContent::Bar(rows);
        }
    }

    fn screen_command(&mut self, command: &[u8], board: &mut Board) {
        let state = &mut self.state;
        match *command {
            [opcode @ (0x43 | 0x44)] => state.wraps = opcode == 0x43,
            [opcode @ (0x47 | 0x4a | 0x59), column, row] => {
                state.underline |= opcode == 0x4a;
                state.block |= opcode == 0x59;
                self.move_to(column, row, board);
            }
            [0x48] => {
                state.column = 0;
                state.row = 0;
            }
            [0x4b] => state.underline = false,
            [0x5a] => state.block = false,
            [0x4c] => state.column = (state.column + self.layout.width - 1) % self.layout.width,
            [0x4d] => state.column = (state.column + 1) % self.layout.width,
            [opcode @ (0x73 | 0x76)] => state.thin_bars = opcode == 0x73,
            [0x3d, column, height]
                if board.allows("column", column, 0, 19)
                    && board.allows("height", height, 0, 16) =>
            {
                self.upright_bar(column, height);
            }
            [0x2d, column] if board.allows("column", column, 0, 19) => self.upright_bar(column, 0),
            [0x7c, column, row, length]
                if board.allows("row", row, 0, 3) && board.allows("length", length, 0, 122) =>
            {
                let cells = state.memory[usize::from(row)]
                    .iter_mut()
                    .skip(column.into());
                for (cell, done) in cells.zip((0..length).step_by(5)) {
                    *cell = CellContent::Bar([0x1f & !(0x1f >> (length - done).min(5)); 8]);
                }
            }
            [0x58] => {
                state.memory = Volatile::default().memory;
                state.column = 0;
                state.row = 0;
                board.has_begun_slow_command = true;
            }
            [opcode @ (0x42 | 0x46)] => {
                state.is_on = opcode == 0x42;
                board.has_had_backlight_command = true;
            }
            [0x4e, code, ref rows @ ..] if board.allows("character", code, 1, 8) => {
                state.characters[usize::from(code - 1)].copy_from_slice(rows);
            }
            [opcode @ 0x34..=0x38] => {
                board.size_selections += 1;
                self.layout = Size::new(
                    [16, 20, 12, 8, 20][usize::from(opcode - 0x34)],
                    if opcode == 0x38 { 4 } else { 2 },
                );
            }
            _ => {}
        }
    }

    fn board_command(&mut self, command: &[u8], board: &mut Board) {
        let blocks = self.layout.width as u8 / 4;
        match *command {
            [0x30] => board
                .replies
                .extend([self.cells.width as u8, self.cells.height as u8]),
            [0x31] => board.replies.extend([1, 0]),
            [0x56] => self.boot(board),
            [0x41, contrast] if board.allows("contrast", contrast, 1, 8) => {
                board.contrast = contrast;
            }
            [opcode @ (0x32 | 0x33)] => board.key_hold = opcode == 0x32,
            [0x39, speed] if board.allows("speed", speed, 0, 6) => {
                board.baud = [115200, 57600, 38400, 19200, 9600, 4800, 2400][usize::from(speed)];
            }
            [0x4f, code] if board.allows("character", code, 1, 8) => {
                self.saved_characters[usize::from(code - 1)] =
                    self.state.characters[usize::from(code - 1)];
                board.store();
            }
            [0x50, code] if board.allows("character", code, 1, 8) => {
                self.state.characters[usize::from(code - 1)] =
                    self.saved_characters[usize::from(code - 1)];
            }
            [0x53, place, ref bytes @ ..] if board.allows("setting", place, 1, 1) => {
                self.saved_settings.copy_from_slice(bytes);
                board.store();
            }
            [0x54, place] if board.allows("setting", place, 1, 1) => {
                board.replies.extend(self.saved_settings);
            }
            [0x40, block, ref codes @ ..] if board.allows("block", block, 0, blocks - 1) => {
                self.startup[usize::from(block) * 8..][..8].copy_from_slice(codes);
                board.store();
            }
            [opcode @ (0x51 | 0x52)] => board.flag(format!("there is no command {opcode:02x}")),
            _ => {}
        }
    }
}

impl Firmware for Gfor1602Firmware {
    fn receive(&mut self, signal: Signal, _now: Duration, board: &mut Board) {
        let Signal::Serial(byte) = signal else { return };
        match self.state.framing.feed(byte, parameters_of, board) {
            Some(Received::Text(0xfd)) => board.flag("fd outside a command"),
            Some(Received::Text(code)) => self.print(code),
            Some(Received::Command(command)) => {
                self.screen_command(&command, board);
                self.board_command(&command, board);
            }
            None => {}
        }
    }

    fn boot(&mut self, board: &mut Board) {
        self.state = Volatile::default();
        for (row, codes) in self
            .state
            .memory
            .iter_mut()
            .zip(self.startup.chunks(self.cells.width).take(2))
        {
            for (cell, &code) in row.iter_mut().zip(codes) {
                *cell = CellContent::Code(code);
            }
        }
        board.backlight = 7;
        board.contrast = 8;
        board.key_hold = false;
    }

    fn screen(&self) -> Bitmap {
        let state = &self.state;
        let mut screen = Bitmap::new(Size::new(self.cells.width * 5, self.cells.height * 8));
        for (row, column) in (0..4)
            .flat_map(|row| (0..20).map(move |column| (row, column)))
            .filter(|_| state.is_on)
        {
            let mut rows = match state.memory[row][column] {
                CellContent::Code(code @ 0..=15) => {
                    state.characters[usize::from(code + 8 - self.first_glyph) % 8]
                }
                CellContent::Bar(rows) => rows,
                content => cells::rows_of(character(content)),
            };
            if (column, row) == (state.column, state.row) {
                rows[7] |= if state.underline { 0x1f } else { 0 };
                rows = if state.block { [0x1f; 8] } else { rows };
            }
            cells::draw(&mut screen, column, row, rows);
        }
        screen
    }

    fn appearance(&self) -> Appearance {
        Appearance::OLED
    }

    /// The four buttons have no labels; this is the order of the bridge's default map.
    fn key(&self, button: Button) -> Option<u8> {
        match button {
            Button::Up => Some(0x41),
            Button::Down => Some(0x42),
            Button::Left => Some(0x43),
            Button::Right => None,
            Button::Enter => Some(0x44),
        }
    }

    fn text(&self) -> Vec<String> {
        let rows = self.state.memory.iter().take(self.cells.height);
        rows.map(|row| {
            row.iter()
                .take(self.cells.width)
                .copied()
                .map(character)
                .collect()
        })
        .collect()
    }
}
