//! The four OLED controllers' tables of commands: which each has, and how many parameters those take.

use self::Chip::{Sh1106, Ssd1306, Ssd1309, Ssd1315};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    /// It has the fade and the zoom, as owners report, although revision 1.1 of its datasheet lacks them.
    Ssd1306,
    Ssd1309,
    Ssd1315,
    Sh1106,
}

impl Chip {
    pub(super) fn parameters_of(self, command: u8) -> usize {
        match (self, command) {
            (_, 0x81 | 0xa8 | 0xd3 | 0xd5 | 0xd9 | 0xda | 0xdb)
            | (Sh1106 | Ssd1315, 0xad)
            | (Ssd1306 | Ssd1315, 0x23 | 0x8d | 0xd6)
            | (Ssd1309, 0xdc | 0xfd) => 1,
            (Sh1106, _) => 0,
            (_, 0x20) => 1,
            (_, 0x21 | 0x22 | 0xa3) => 2,
            (Ssd1306, 0x29 | 0x2a) => 5,
            (Ssd1306 | Ssd1315, 0x26 | 0x27) | (Ssd1315, 0x2c | 0x2d) => 6,
            (Ssd1309, 0x26 | 0x27 | 0x2c | 0x2d) | (Ssd1309 | Ssd1315, 0x29 | 0x2a) => 7,
            _ => 0,
        }
    }

    /// The commands that set a voltage, a current or a clock, each with the parameter that a reset gives it.
    pub(super) fn drive_settings(self) -> &'static [(u8, u8)] {
        match self {
            Ssd1306 => &[(0x8d, 0x10), (0xd5, 0x80), (0xd9, 0x22), (0xdb, 0x20)],
            Ssd1309 => &[(0xd5, 0x70), (0xd9, 0x22), (0xdb, 0x34), (0xdc, 0x02)],
            Ssd1315 => &[
                (0x8d, 0x10),
                (0xad, 0x00),
                (0xd5, 0x80),
                (0xd9, 0x22),
                (0xdb, 0x20),
            ],
            Sh1106 => &[
                (0x30, 0x02),
                (0xad, 0x8b),
                (0xd5, 0x50),
                (0xd9, 0x22),
                (0xdb, 0x35),
            ],
        }
    }

    /// Whether the table lists this value for a parameter. The chip obeys the bits that it has all the same.
    pub(super) fn allows(self, command: u8, value: u8) -> bool {
        match (self, command) {
            (Ssd1315, 0x81) => value != 0,
            (Ssd1306, 0x8d) => value & 0x3b == 0x10,
            (Ssd1315, 0x8d) => matches!(value, 0x10 | 0x14 | 0x94 | 0x95),
            (Ssd1315, 0xad | 0xdb) => value & !0x30 == 0,
            (Sh1106, 0xad) => matches!(value, 0x8a | 0x8b),
            (Sh1106, 0xa8) => true,
            (_, 0xa8) => value & 0x3f >= 15,
            (Sh1106, 0xda) => value & !0x10 == 0x02,
            (_, 0xda) => value & !0x30 == 0x02,
            (_, 0xd9) => value & 0x0f != 0 && value & 0xf0 != 0,
            (Ssd1306, 0xdb) => matches!(value, 0x00 | 0x20 | 0x30),
            (Ssd1309, 0xdb) => matches!(value, 0x00 | 0x34 | 0x3c),
            (Ssd1309, 0xdc) => value <= 3,
            (Ssd1309, 0xfd) => matches!(value, 0x12 | 0x16),
            (_, 0x20) => value & 3 != 3,
            _ => true,
        }
    }
}
