//! The RA6963's command table and memory. The font here only resembles the real one.

use super::super::Board;
use crate::frame::font::Font;
use crate::frame::{Bitmap, Size};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Auto {
    #[default]
    Off,
    Write,
    Read,
}

#[derive(Clone, Copy, Default)]
struct MemoryArea {
    home: usize,
    columns: usize,
}

#[derive(Default)]
struct Registers {
    /// The last two data bytes, older first.
    operands: [u8; 2],
    /// How many data bytes have come since the last command.
    operand_count: usize,
    pointer: usize,
    cursor: [u8; 2],
    cursor_lines: usize,
    offset: usize,
    text: MemoryArea,
    graphic: MemoryArea,
    mode: u8,
    display: u8,
    auto: Auto,
    read_latch: u8,
    peek_failed: bool,
}

impl Registers {
    /// A reset switches the display off and ends auto mode. The rest is undefined until it is set.
    fn undefined() -> Self {
        let text = MemoryArea {
            home: 0x135,
            columns: 9,
        };
        let graphic = MemoryArea {
            home: 0x7e1,
            columns: 27,
        };
        Self {
            pointer: 0x5a5,
            cursor: [3, 4],
            cursor_lines: 5,
            offset: 0x800,
            text,
            graphic,
            mode: 0b1000_1011,
            ..Self::default()
        }
    }
}

pub(super) struct Chip {
    pub(super) size: Size,
    pub(super) dots_per_byte: usize,
    memory: Vec<u8>,
    registers: Registers,
}

impl Chip {
    pub(super) fn new(size: Size, dots_per_byte: usize) -> Self {
        // The GFE128128A has 4 KiB, and wider modules have 8.
        let length: usize = if size.width > 128 { 8192 } else { 4096 };
        // Memory comes up holding anything.
        let memory = (0..length)
            .map(|address| ((address * 167) >> 2) as u8)
            .collect();
        Self {
            size,
            dots_per_byte,
            memory,
            registers: Registers::undefined(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.registers = Registers::undefined();
    }

    pub(super) fn status(&self, is_ready: bool) -> u8 {
        let ready = match self.registers.auto {
            Auto::Off => 0b0011,
            Auto::Read => 0b0100,
            Auto::Write => 0b1000,
        };
        0b1010_0000 | (u8::from(self.registers.peek_failed) << 6) | if is_ready { ready } else { 0 }
    }

    /// The byte at the pointer, which then moves by `step`.
    fn cell(&mut self, step: i16, board: &mut Board) -> &mut u8 {
        let address = self.registers.pointer;
        let length: usize = self.memory.len();
        if address >= length {
            board.flag(format!("address {address:04x} is beyond the memory"));
        }
        self.registers.pointer = (address as u16).wrapping_add_signed(step).into();
        &mut self.memory[address % length]
    }

    pub(super) fn write(&mut self, byte: u8, board: &mut Board) {
        match self.registers.auto {
            Auto::Off => {
                self.registers.operands = [self.registers.operands[1], byte];
                self.registers.operand_count += 1;
            }
            Auto::Write => *self.cell(1, board) = byte,
            Auto::Read => board.flag("a write in auto read"),
        }
    }

    pub(super) fn read(&mut self, board: &mut Board) -> u8 {
        if self.registers.auto == Auto::Read {
            *self.cell(1, board)
        } else {
            self.registers.read_latch
        }
    }

    pub(super) fn command(&mut self, command: u8, board: &mut Board) {
        let registers = &mut self.registers;
        if registers.auto != Auto::Off && command != 0b1011_0010 {
            return board.flag(format!("command {command:02x} in auto mode"));
        }
        let [first, last] = registers.operands;
        let count = registers.operand_count;
        registers.operand_count = 0;
        let needed = match command {
            0b0010_0000..=0b0100_0011 => 2,
            0b1100_0000 | 0b1100_0010 | 0b1100_0100 => 1,
            _ => 0,
        };
        if count < needed {
            board.flag(format!("command {command:02x} lacks an operand"));
        }
        let word = usize::from(u16::from_le_bytes([first, last]));
        let step = [1, -1, 0, 0][usize::from((command >> 1) & 3)];
        match command {
            0b0010_0001 => registers.cursor = [first, last],
            0b0010_0010 => registers.offset = usize::from(first & 0x1f) << 11,
            0b0010_0100 => registers.pointer = word,
            0b0100_0000 => registers.text.home = word,
            0b0100_0001 => registers.text.columns = first.into(),
            0b0100_0010 => registers.graphic.home = word,
            0b0100_0011 => registers.graphic.columns = first.into(),
            0b1000_0000..=0b1000_1111 if matches!(command & 7, 0 | 1 | 3 | 4) => {
                registers.mode = command;
            }
            0b1001_0000..=0b1001_1111 => registers.display = command,
            0b1010_0000..=0b1010_0111 => registers.cursor_lines = usize::from(command & 7) + 1,
            0b1011_0000 => registers.auto = Auto::Write,
            0b1011_0001 => registers.auto = Auto::Read,
            0b1011_0010 => registers.auto = Auto::Off,
            0b1100_0000 | 0b1100_0010 | 0b1100_0100 => *self.cell(step, board) = last,
            0b1100_0001 | 0b1100_0011 | 0b1100_0101 => {
                self.registers.read_latch = *self.cell(step, board);
            }
            0b1110_0000 => self.peek(),
            0b1110_1000 => {
                self.peek();
                self.copy_row();
            }
            0b1111_0000..=0b1111_0111 => *self.cell(0, board) &= !(1 << (command & 7)),
            0b1111_1000.. => *self.cell(0, board) |= 1 << (command & 7),
            _ => board.flag(format!("there is no command {command:02x}")),
        }
    }

    /// Screen peek reads what is displayed at the pointer.
    fn peek(&mut self) {
        let place = self.place_on_screen();
        self.registers.peek_failed = place.is_none();
        if let Some(place) = place {
            let columns = self.registers.graphic.columns;
            self.registers.read_latch = self.displayed(place % columns, place / columns);
        }
    }

    /// Screen copy stores what is displayed from the pointer to the end of its row.
    fn copy_row(&mut self) {
        let Some(place) = self.place_on_screen() else {
            return;
        };
        let columns = self.registers.graphic.columns;
        for (address, column) in (self.registers.pointer..).zip(place % columns..columns) {
            let address: usize = address % self.memory.len();
            self.memory[address] = self.displayed(column, place / columns);
        }
    }

    /// How far the pointer is into the graphic area, if it is within it.
    fn place_on_screen(&self) -> Option<usize> {
        let MemoryArea { home, columns } = self.registers.graphic;
        self.registers
            .pointer
            .checked_sub(home)
            .filter(|&place| place < columns * self.size.height)
    }

    fn at(&self, page: MemoryArea, column: usize, row: usize) -> u8 {
        self.memory[(page.home + row * page.columns + column) % self.memory.len()]
    }

    fn text_dots(&self, column: usize, y: usize) -> u8 {
        let registers = &self.registers;
        let code = self.at(registers.text, column, y / 8);
        let is_cursor =
            registers.display & 2 != 0 && registers.cursor.map(usize::from) == [column, y / 8];
        if is_cursor && 8 - y % 8 <= registers.cursor_lines {
            0xff
        } else if code >= 0x80 || registers.mode & 8 != 0 {
            self.memory[(registers.offset + usize::from(code) * 8 + y % 8) % self.memory.len()]
        } else {
            Font::Regular.nearest(char::from(code + 0x20))[y % 8] >> 3
        }
    }

    fn displayed(&self, column: usize, y: usize) -> u8 {
        let Registers {
            display,
            mode,
            graphic,
            ..
        } = self.registers;
        let text = (display & 4 != 0).then(|| self.text_dots(column, y));
        let dots = (display & 8 != 0).then(|| self.at(graphic, column, y));
        match (text, dots, mode & 7) {
            (Some(text), Some(dots), 1) => text ^ dots,
            (Some(text), Some(dots), 3) => text & dots,
            // The graphic page holds an attribute for each character.
            (Some(text), Some(_), 4) => match self.at(graphic, column, y / 8) & 7 {
                5 => !text,
                3 => 0,
                _ => text,
            },
            _ => text.unwrap_or(0) | dots.unwrap_or(0),
        }
    }

    pub(super) fn blinking_cells(&self) -> usize {
        let Registers {
            display,
            mode,
            graphic,
            ..
        } = self.registers;
        let cells = (0..self.size.height / 8).flat_map(|row| {
            (0..self.size.width / self.dots_per_byte).map(move |column| (column, row))
        });
        cells
            .filter(|&(column, row)| {
                mode & 7 == 4 && display & 12 == 12 && self.at(graphic, column, row) & 8 != 0
            })
            .count()
    }

    pub(super) fn screen(&self) -> Bitmap {
        let mut screen = Bitmap::new(self.size);
        let width = self.dots_per_byte;
        for (y, column) in (0..self.size.height)
            .flat_map(|y| (0..self.size.width.div_ceil(width)).map(move |column| (y, column)))
        {
            screen.set_span(
                column * width,
                y,
                width,
                self.displayed(column, y) << (8 - width),
            );
        }
        screen
    }
}
