//! Which GPIO line is which of the panel's pins.

use std::collections::BTreeMap;

/// In the order of `Pin::NAMES`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pin(usize);

impl Pin {
    pub const NAMES: [&str; 15] = [
        "d0",
        "d1",
        "d2",
        "d3",
        "d4",
        "d5",
        "d6",
        "d7",
        "wr",
        "cd",
        "rd",
        "ce",
        "reset",
        "fs",
        "backlight",
    ];
    pub const WRITE: Self = Self(8);
    pub const SELECT: Self = Self(9);
    pub const READ: Self = Self(10);
    pub const ENABLE: Self = Self(11);
    pub const RESET: Self = Self(12);
    pub const FONT: Self = Self(13);
    pub const BACKLIGHT: Self = Self(14);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::NAMES.len()).map(Self)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|pin| pin.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self.0]
    }

    /// The bit of the bus that this pin carries.
    pub fn data_bit(self) -> Option<usize> {
        (self.0 < 8).then_some(self.0)
    }

    pub fn is_needed_by_a_bus(self) -> bool {
        self <= Self::SELECT
    }

    /// What the device tree overlay calls its line.
    pub fn line_name(self) -> String {
        format!("LCD_{}", self.name().to_uppercase())
    }
}

/// For each pin, the number or the name of its line.
pub type PinMap = BTreeMap<Pin, String>;
