//! Which characters a module has built in.

use crate::frame::font::{plain_letter, twin};

#[derive(Debug)]
pub enum Family {
    /// ASCII but for the backslash and the tilde, and half-width katakana.
    Japanese,
    /// ASCII, of which `runs` may move some to other codes.
    Western,
}

#[derive(Debug)]
pub struct Rom {
    pub family: Family,
    /// The rest: runs of characters, each with the code of its first.
    pub runs: &'static [(u8, &'static str)],
}

const JAPANESE: &[(u8, &str)] = &[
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
        match (&self.family, character) {
            (Family::Japanese, ' '..='[' | ']'..='}') => Some(character as u8),
            (Family::Japanese, '｡'..='ﾟ') => Some((character as u32 - '｡' as u32) as u8 + 0xa1),
            (Family::Japanese, _) => {
                find(self.runs, character).or_else(|| find(JAPANESE, character))
            }
            (Family::Western, ' '..='~') => find(self.runs, character).or(Some(character as u8)),
            (Family::Western, '\u{a0}') => Some(b' '),
            (Family::Western, _) => find(self.runs, character),
        }
    }

    pub fn nearest(&self, character: char) -> u8 {
        let plain = || self.code(plain_letter(character));
        self.code(character).or_else(plain).unwrap_or(b'?')
    }
}

fn find(runs: &[(u8, &str)], character: char) -> Option<u8> {
    runs.iter().find_map(|&(first, run)| {
        let index: usize = run.chars().position(|listed| listed == character)?;
        Some(first + index as u8)
    })
}

/// The HD44780's usual ROM. FD (÷) is left out, because some panels frame their commands or replies with that byte.
pub const A00: Rom = Rom {
    family: Family::Japanese,
    runs: &[
        (0xe0, "αäβεµσρ"),
        (0xe4, "μ"),
        (0xe8, "√"),
        (0xec, "¢"),
        (0xee, "ñö"),
        (0xf2, "θ∞ΩüΣπ"),
        (0xff, "█"),
    ],
};

/// The HD44780's European ROM.
pub const A02: Rom = Rom {
    family: Family::Western,
    runs: &[
        (0x10, "▶◀“”"),
        (0x16, "●↲↑↓→←≤≥▲▼"),
        (0x80, "БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ΓπΣσ♬τ"),
        (0x99, "θΩδ∞♥ε∩"),
        (0xa1, "¡¢£¤¥¦§ƒ©ª«ЮЯ®"),
        (0xb0, "°±²³"),
        (0xb5, "µ¶·ω¹º»¼½¾¿ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ΦÙÚÛÜÝÞß"),
        (0xe0, "àáâãäåæçèéêëìíîïðñòóôõö÷"),
        (0xf9, "ùúûüýþÿ"),
    ],
};
