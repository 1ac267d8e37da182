//! Turns the codes in a character module's memory into dots.

use crate::frame::Bitmap;
use crate::frame::Size;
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

/// A screen of `cells`, each of which has the rows that `rows_at` gives for its column and row.
pub(super) fn screen(cells: Size, rows_at: impl Fn(usize, usize) -> [u8; 8]) -> Bitmap {
    let mut screen = Bitmap::new(Size::new(cells.width * 5, cells.height * 8));
    for index in 0..cells.area() {
        let column: usize = index % cells.width;
        let row: usize = index / cells.width;
        draw(&mut screen, column, row, rows_at(column, row));
    }
    screen
}

pub(super) fn text(cells: Size, character_at: impl Fn(usize, usize) -> char) -> Vec<String> {
    let line = |row: usize| -> String {
        (0..cells.width)
            .map(|column| character_at(column, row))
            .collect()
    };
    (0..cells.height).map(line).collect()
}

/// The HD44780's ROM A00.
pub fn japanese(code: u8) -> char {
    match code {
        0x00..=0x0f => USER_CHARACTER,
        0xe0.. => from_row("αäβεµσρg√⁻jˣ¢£ñöpqθ∞ΩüΣπxy千万円÷ █", 0xe0, code),
        _ => common_character(code),
    }
}

/// The HD44780's ROM A02.
pub fn european(code: u8) -> char {
    match code {
        0x00..=0x0f => USER_CHARACTER,
        0x10..=0x1f => from_row("▶◀“”⏫⏬●↲↑↓→←≤≥▲▼", 0x10, code),
        0x7f => '⌂',
        0x80..=0x8f => from_row("БДЖЗИЙЛПУЦЧШЩЪЫЭ", 0x80, code),
        0x90..=0x9f => from_row("α♪ΓπΣσ♬τ🔔θΩδ∞♥ε∩", 0x90, code),
        0xa0..=0xaf => from_row("‖¡¢£¤¥¦§ƒ©ª«ЮЯ®‘", 0xa0, code),
        0xb4 => '₧',
        0xb8 => 'ω',
        0xd8 => 'Φ',
        0xf8 => 'φ',
        _ => char::from(code),
    }
}
