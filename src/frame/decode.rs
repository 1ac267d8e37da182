//! From the bytes of a text file, however it was saved, to what its writer meant.

use std::iter::Peekable;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_compatible;
use unicode_width::UnicodeWidthChar;

use super::{Cell, TextGrid};

/// What Windows puts at 80 to 9F, where Latin-1 has control codes.
const WINDOWS_1252: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
const TAB_WIDTH: usize = 8;

/// Decodes UTF-8 or UTF-16; a byte that is not valid UTF-8 is taken as Latin-1.
pub fn to_string(bytes: &[u8]) -> String {
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => from_utf8(rest),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ if has_zeros_at(bytes, 1) => from_utf16(bytes, u16::from_le_bytes),
        _ if has_zeros_at(bytes, 0) => from_utf16(bytes, u16::from_be_bytes),
        _ => from_utf8(bytes),
    }
}

/// UTF-16 without a byte-order mark shows by its high bytes, most of which are zero.
fn has_zeros_at(bytes: &[u8], high: usize) -> bool {
    let pairs = bytes.as_chunks::<2>().0;
    pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() * 2 > pairs.len()
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks::<2>().0.iter().copied().map(unit))
        .map(|found| found.unwrap_or('?'))
        .collect()
}

fn from_utf8(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| {
        byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into())).unwrap_or(byte.into())
    };
    bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(legacy)))
        .collect()
}

/// Lays `text` out a line a row, clipping what does not fit.
pub fn lay_out(text: &str, grid: &mut TextGrid) {
    grid.clear();
    // In a file with line feeds, a lone carriage return overwrites its line, as progress meters expect.
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let mut reverse = false;
    for (row, line) in text.split(line_end).take(grid.size().height).enumerate() {
        let mut column = 0;
        let mut characters = line.chars().stream_safe().nfc().flat_map(narrow_katakana).flatten().peekable();
        while let Some(character) = characters.next() {
            match character {
                '\x1b' => read_escape(&mut characters, &mut reverse),
                '\r' => column = 0,
                '\t' => column += TAB_WIDTH - column % TAB_WIDTH,
                '\x08' => column = column.saturating_sub(1),
                '\0' | '\x07' | '\x0c' | '\x0f' => {}
                _ if character.width() == Some(0) && !matches!(character, 'ﾞ' | 'ﾟ') => {}
                _ => {
                    if let Some(cell) = grid.cell_mut(column, row) {
                        *cell = Cell {
                            reverse,
                            ..Cell::plain(if character.is_control() { '?' } else { character })
                        };
                    }
                    column += 1;
                }
            }
        }
    }
}

/// Displays have half-width katakana only, with the voicing mark in a cell of its own.
fn narrow_katakana(character: char) -> [Option<char>; 2] {
    if !('\u{3001}'..='\u{30fc}').contains(&character) {
        return [Some(character), None];
    }
    let mut parts = [None; 2];
    let mut places = parts.iter_mut();
    decompose_compatible(character, |part| {
        if let Some(place) = places.next() {
            *place = ('｡'..='ﾟ').find(|narrow| narrow.nfkd().eq([part])).or(Some(part));
        }
    });
    parts
}

/// Consumes an escape sequence. Of all that one can ask for, a panel has only reverse video.
fn read_escape(characters: &mut Peekable<impl Iterator<Item = char>>, reverse: &mut bool) {
    if characters.next_if_eq(&'[').is_some() {
        let parameters: String =
            std::iter::from_fn(|| characters.next_if(|c| (' '..='?').contains(c))).collect();
        if characters.next_if(char::is_ascii_graphic) == Some('m') {
            follow_rendition(&parameters, reverse);
        }
    } else if characters.next_if_eq(&']').is_some() {
        while characters.next_if(|c| !matches!(c, '\x07' | '\x1b')).is_some() {}
    } else {
        while characters.next_if(|c| (' '..='/').contains(c)).is_some() {}
        characters.next_if(char::is_ascii_graphic);
    }
}

fn follow_rendition(parameters: &str, reverse: &mut bool) {
    let mut codes = parameters.split(';').map(|code| code.trim_start_matches('0'));
    while let Some(code) = codes.next() {
        match code {
            "" | "27" => *reverse = false,
            "7" => *reverse = true,
            // A colour by index has one more number, and one by value has three.
            "38" | "48" => {
                let numbers = if codes.next() == Some("5") { 1 } else { 3 };
                codes.nth(numbers - 1);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Size;
    use super::super::font::Font;
    use super::*;

    fn grid_of(bytes: &[u8]) -> TextGrid {
        let mut grid = TextGrid::new(Size::new(50, 16), Font::Character);
        lay_out(&to_string(bytes), &mut grid);
        grid
    }

    fn shown(bytes: &[u8]) -> String {
        grid_of(bytes).lines().iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn every_way_of_saving_reads_the_same() {
        let text = "café €5\r\nok";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for saved in [
            text.as_bytes(),
            "\u{feff}café €5\nok\n".as_bytes(),
            "cafe\u{301} €5\rok".as_bytes(),
            b"caf\xe9 \x805\nok",
            &little,
            &big,
            &[&[0xff, 0xfe], &little[..]].concat(),
            &[&[0xfe, 0xff], &big[..]].concat(),
        ] {
            assert_eq!(shown(saved), "café €5|ok", "{saved:x?}");
        }
    }

    #[test]
    fn escapes_and_tabs_take_no_cells() {
        assert_eq!(shown(b"\x1b[1;31mA\x1b(B\x1b[m\tB\n\x1b]0;title\x1b\\10%\r99%"), "A       B|99%");
    }

    #[test]
    fn only_reverse_video_reverses() {
        let grid = grid_of(b"\x1b[38;5;7ma\x1b[7mb\x1b[38;2;0;0;0mc\x1b[0md");
        assert_eq!(
            grid.cells()[..4].iter().map(|cell| cell.reverse).collect::<Vec<_>>(),
            [false, true, true, false]
        );
    }

    #[test]
    fn long_lines_are_clipped_and_control_codes_show() {
        assert_eq!(shown(b"0123456789abcdef\na\x01b\nthird"), "0123456789|a?b");
    }

    #[test]
    fn katakana_becomes_half_width() {
        assert_eq!(shown("ガス".as_bytes()), "ｶﾞｽ|");
    }
}
