//! Which characters a module has built in.

use crate::frame::font::{plain_letter, twin};

/// Both modules have ASCII but for the backslash and the tilde, and half-width katakana.
pub struct Rom {
    /// The rest: runs of characters, each with the code of its first.
    pub runs: &'static [(u8, &'static str)],
}

const COMMON: &[(u8, &str)] = &[
    (0x5c, "¥"),
    (0x7e, "→←"),
    (0xdf, "°"),
    (0xa5, "·"),
    (0x20, "\u{a0}"),
];

impl Rom {
    /// The code of `character`, or of one that looks just like it.
    pub fn code(&self, character: char) -> Option<u8> {
        self.exact_code(character)
            .or_else(|| self.exact_code(twin(character)))
    }

    fn exact_code(&self, character: char) -> Option<u8> {
        match character {
            ' '..='[' | ']'..='}' => Some(character as u8),
            '｡'..='ﾟ' => Some((character as u32 - '｡' as u32) as u8 + 0xa1),
            _ => self.runs.iter().chain(COMMON).find_map(|&(first, run)| {
                run.chars()
                    .position(|listed| listed == character)
                    .map(|index| first + index as u8)
            }),
        }
    }

    pub fn nearest(&self, character: char) -> u8 {
        self.code(character)
            .unwrap_or(plain_letter(character) as u8)
    }
}
