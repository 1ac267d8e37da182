//! GFA1602B: an ST7032i with its extended instructions, at the slowest clock of its datasheet.

use std::time::Duration;

use super::I2cPort;

use super::appearance::Appearance;
use super::cells::{self, USER_CHARACTER};
use super::{Board, Firmware, Signal};
use crate::frame::{Bitmap, Size};

const ADDRESS: u16 = 0b011_1110;
const LINE: usize = 40;
const USUAL: Duration = Duration::from_nanos(26_300);
const SLOW: Duration = Duration::from_micros(1080);
const POWER_SETTLES: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Default)]
enum Expected {
    #[default]
    Control,
    Payload {
        is_data: bool,
        is_last_control: bool,
    },
}

#[derive(Clone, Copy)]
enum Counter {
    /// The first line is 0 to 39 and the second 40 to 79.
    Display(usize),
    Pattern(usize),
    Icon,
}

pub struct St7032 {
    five_volts: bool,
    expected: Expected,
    display: [u8; 2 * LINE],
    patterns: [u8; 64],
    counter: Counter,
    increments: bool,
    shifts_on_write: bool,
    shift: usize,
    /// The D, C and B bits.
    switches: u8,
    two_lines: bool,
    double_height: bool,
    extended: bool,
    has_follower: bool,
}

impl St7032 {
    pub fn new(five_volts: bool) -> Self {
        Self {
            five_volts,
            expected: Expected::Control,
            display: [b' '; 2 * LINE],
            patterns: [0x15; 64],
            counter: Counter::Display(0),
            increments: true,
            shifts_on_write: false,
            shift: 0,
            switches: 0,
            two_lines: false,
            double_height: false,
            extended: false,
            has_follower: false,
        }
    }

    fn advance(&mut self, forwards: bool) {
        let step = |at: usize, length: usize| (at + if forwards { 1 } else { length - 1 }) % length;
        self.counter = match self.counter {
            Counter::Display(at) => Counter::Display(step(at, 2 * LINE)),
            Counter::Pattern(at) => Counter::Pattern(step(at, 64)),
            Counter::Icon => Counter::Icon,
        };
    }

    fn slide(&mut self, leftwards: bool) {
        self.shift = (self.shift + if leftwards { 1 } else { LINE - 1 }) % LINE;
    }

    fn write(&mut self, byte: u8) {
        match self.counter {
            Counter::Display(at) => self.display[at] = byte,
            Counter::Pattern(at) => self.patterns[at] = byte & 0x1f,
            Counter::Icon => {}
        }
        if self.shifts_on_write && matches!(self.counter, Counter::Display(_)) {
            self.slide(self.increments);
        }
        self.advance(self.increments);
    }

    /// Returns how long the instruction takes.
    fn instruct(&mut self, byte: u8, board: &mut Board) -> Duration {
        let bit = |number: u8| (byte >> number) & 1 == 1;
        match (byte, self.extended) {
            (0, _) => board.flag("there is no instruction 00"),
            (1..=3, _) => {
                if byte == 1 {
                    self.display = [b' '; 2 * LINE];
                    self.increments = true;
                }
                self.counter = Counter::Display(0);
                self.shift = 0;
                return SLOW;
            }
            (0x04..=0x07, _) => {
                self.increments = bit(1);
                self.shifts_on_write = bit(0);
            }
            (0x08..=0x0f, _) => self.switches = byte & 7,
            (0x10..=0x1f, false) if bit(3) => self.slide(!bit(2)),
            (0x10..=0x1f, false) => self.advance(bit(2)),
            (0x10..=0x1f, true) => {}
            (0x20..=0x3f, _) => {
                if bit(1) || !bit(4) || (bit(2) && bit(3)) {
                    board.flag(format!(
                        "function set {byte:02x} has the test bit, four bits, or two tall lines"
                    ));
                }
                self.two_lines = bit(3);
                self.double_height = bit(2);
                self.extended = bit(0);
            }
            (0x40..=0x7f, false) => self.counter = Counter::Pattern(usize::from(byte & 0x3f)),
            (0x40..=0x4f, true) => self.counter = Counter::Icon,
            (0x50..=0x5f, true) => {
                if bit(2) && self.five_volts {
                    board.flag("the booster is on at 5 V");
                }
                board.contrast = board.contrast & 0x0f | ((byte & 3) << 4);
            }
            (0x60..=0x6f, true) => {
                let is_switched_on = bit(3) && !self.has_follower;
                self.has_follower = bit(3);
                if is_switched_on {
                    return POWER_SETTLES;
                }
            }
            (0x70..=0x7f, true) => board.contrast = board.contrast & 0x30 | byte & 0x0f,
            (0x80.., _) => {
                if board.allows("address within a line", byte & 0x3f, 0, LINE as u8 - 1) {
                    self.counter =
                        Counter::Display(usize::from(bit(6)) * LINE + usize::from(byte & 0x3f));
                }
            }
        }
        USUAL
    }

    fn address_at(&self, column: usize, row: usize) -> usize {
        row * LINE + (column + self.shift) % LINE
    }
}

fn character(code: u8) -> char {
    match code {
        0x00..=0x0f => USER_CHARACTER,
        0x10..=0x1f => cells::from_row("™†§¶ΓΔΘΛΞΠΣΥΦΨΩα", 0x10, code),
        0x80..=0x8f => cells::from_row("ÇüéâäàåçêëèïîìÄÅ", 0x80, code),
        0x90..=0x9f => cells::from_row("ÉæÆôöòûùÿÖÜñÑªº¿", 0x90, code),
        0xe0..=0xef => cells::from_row("áíóú¢£¥₧ƒ¡ÃãÕõØø", 0xe0, code),
        0xf5..=0xff => cells::from_row("½¼×÷≤≥«»≠√‾", 0xf5, code),
        _ => cells::common_character(code),
    }
}

impl Firmware for St7032 {
    fn receive(&mut self, signal: Signal, now: Duration, board: &mut Board) {
        match (signal, self.expected) {
            (Signal::I2cStart, _) => self.expected = Expected::Control,
            (Signal::I2c(byte), Expected::Control) => {
                if byte & 0x3f != 0 {
                    board.flag(format!("{byte:02x} is no control byte"));
                }
                self.expected = Expected::Payload {
                    is_data: byte & 0x40 != 0,
                    is_last_control: byte & 0x80 == 0,
                };
            }
            (
                Signal::I2c(byte),
                Expected::Payload {
                    is_data,
                    is_last_control,
                },
            ) => {
                board.check_ready(now);
                let takes = if is_data {
                    self.write(byte);
                    USUAL
                } else {
                    self.instruct(byte, board)
                };
                board.busy_until = now + takes;
                if !is_last_control {
                    self.expected = Expected::Control;
                }
            }
            _ => {}
        }
    }

    fn boot(&mut self, board: &mut Board) {
        *self = Self::new(self.five_volts);
        board.backlight = 7;
        board.contrast = 0x20;
    }

    fn screen(&self) -> Bitmap {
        let mut screen = Bitmap::new(Size::new(80, 16));
        let rows = if self.switches & 4 == 0 || !self.has_follower {
            0
        } else {
            1 + usize::from(self.two_lines)
        };
        for (row, column) in (0..rows).flat_map(|row| (0..16).map(move |column| (row, column))) {
            let address = self.address_at(column, row);
            let mut rows = match self.display[address] {
                code @ 0..=15 => {
                    std::array::from_fn(|y| self.patterns[usize::from(code % 8) * 8 + y])
                }
                code => cells::rows_of(character(code)),
            };
            if matches!(self.counter, Counter::Display(at) if at == address) {
                rows[7] |= if self.switches & 2 != 0 { 0x1f } else { 0 };
                rows = if self.switches & 1 != 0 {
                    [0x1f; 8]
                } else {
                    rows
                };
            }
            cells::draw(&mut screen, column, row, rows);
        }
        if self.double_height {
            Bitmap::from_fn(screen.size(), |x, y| screen.get(x, y / 2))
        } else {
            screen
        }
    }

    fn i2c_port(&self) -> Option<I2cPort> {
        Some(I2cPort {
            address: ADDRESS,
            byte_time: I2cPort::FAST_MODE,
        })
    }

    fn appearance(&self) -> Appearance {
        Appearance {
            has_cells: true,
            ..Appearance::GREEN
        }
    }

    fn text(&self) -> Vec<String> {
        (0..2)
            .map(|row| {
                (0..16)
                    .map(|column| character(self.display[self.address_at(column, row)]))
                    .collect()
            })
            .collect()
    }
}
