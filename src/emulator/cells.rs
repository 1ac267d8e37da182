//! Turns the codes in a character module's memory into dots.

use crate::frame::Bitmap;
use crate::frame::font::Font;

/// Stands for a user character in a row of text.
pub(super) const USER_CHARACTER: char = '\u{fffc}';

/// The codes from 20 to DF, on which both controllers agree. Other codes give U+FFFD.
pub(super) fn common_character(code: u8) -> char {
    match code {
        0x5c => '¥',
        0x7e => '→',
        0x7f => '←',
        0x20..=0x7d => char::from(code),
        0xdf => '°',
        0xa1..=0xde => {
            char::from_u32(0xfec0 + u32::from(code)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// Looks `code` up in a row of the font table that starts at `first`.
pub(super) fn from_row(row: &str, first: u8, code: u8) -> char {
    row.chars()
        .nth(usize::from(code - first))
        .unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// Rows with the leftmost dot in bit 4, as user characters are given.
pub(super) fn rows_of(character: char) -> [u8; 8] {
    Font::Character.nearest(character).map(|row| row >> 3)
}

pub(super) fn draw(screen: &mut Bitmap, column: usize, row: usize, rows: [u8; 8]) {
    Font::Character.draw(screen, column * 5, row * 8, rows.map(|dots| dots << 3));
}
