//! From text as programs write it, with escape sequences and tabs, to lines of cells.

use std::iter::Peekable;

use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

use super::Cell;
use super::font::half_width;

/// Its cells are in reading order, which for Hebrew is not their order on the screen.
pub type Line = Vec<Cell>;

/// The rest of a longer line is dropped.
pub const LONGEST_LINE: usize = 1024;
const TAB_WIDTH: usize = 8;
const CLEARS: [&str; 4] = ["\x0c", "\x1b[2J", "\x1bc", "\x1b[H\x1b[J"];
const HOMES: [&str; 3] = ["\x1b[H", "\x1b[;H", "\x1b[1;1H"];

/// What follows the last clearing of the screen, if there is one. Going to the top corner counts once something is
/// written there.
pub fn after_last_clear(text: &str) -> Option<&str> {
    let end_of = |mark: &str, within: &str| within.rfind(mark).map(|start| start + mark.len());
    let before_last_byte = text
        .char_indices()
        .next_back()
        .map_or("", |(last, _)| &text[..last]);
    let clears = CLEARS.iter().filter_map(|mark| end_of(mark, text));
    clears
        .chain(
            HOMES
                .iter()
                .filter_map(|mark| end_of(mark, before_last_byte)),
        )
        .max()
        .map(|end| &text[end..])
}

/// The lines of `text` as they were written. A final line end begins no further line.
pub fn split(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let text = after_last_clear(text).unwrap_or(text);
    // A lone carriage return overwrites its line, as progress meters expect. Only in a text that has
    // no line feeds, and does not begin as a meter's does, is it an old Macintosh's line end.
    let is_macintosh = !text.contains('\n') && !text.starts_with('\r');
    text.split_terminator(if is_macintosh { '\r' } else { '\n' })
}

/// Reverse video carries on from one line to the next.
pub fn parse<'a>(lines: impl Iterator<Item = &'a str>) -> impl Iterator<Item = Line> {
    lines.scan(false, |reverse, line| Some(parse_line(line, reverse)))
}

/// One line of plain text, in which nothing is interpreted.
pub fn plain(text: &str) -> Line {
    let visible =
        narrowed(text).filter(|&character| character.is_control() || takes_a_cell(character));
    visible.take(LONGEST_LINE).map(Cell::printable).collect()
}

/// Drops the escape sequences, and leaves all else as it is, however long.
pub fn without_escapes(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '\x1b' {
            read_escape(&mut characters);
        } else {
            plain.push(character);
        }
    }
    plain
}

pub fn text_of(line: &[Cell]) -> String {
    line.iter().map(|cell| cell.character).collect()
}

fn narrowed(text: &str) -> impl Iterator<Item = char> {
    text.chars().stream_safe().nfc().flat_map(|character| {
        let mut narrow = half_width(character).peekable();
        narrow
            .peek()
            .is_none()
            .then_some(character)
            .into_iter()
            .chain(narrow)
    })
}

fn takes_a_cell(character: char) -> bool {
    character.width() != Some(0) || matches!(character, 'ﾞ' | 'ﾟ')
}

fn parse_line(text: &str, reverse: &mut bool) -> Line {
    let mut line = Line::new();
    let mut column = 0;
    let mut characters = narrowed(text).peekable();
    while let Some(character) = characters.next() {
        match character {
            '\x1b' => match read_escape(&mut characters) {
                Some((parameters, 'm')) => follow_rendition(&parameters, reverse),
                Some((parameters, 'K')) => {
                    line.truncate(if parameters == "2" { 0 } else { column });
                }
                _ => {}
            },
            '\r' => column = 0,
            '\t' => column += TAB_WIDTH - column % TAB_WIDTH,
            '\x08' => column = column.saturating_sub(1),
            '\0' | '\x07' | '\x0c' | '\x0f' => {}
            _ if !takes_a_cell(character) || column >= LONGEST_LINE => {}
            _ => {
                line.resize(line.len().max(column + 1), Cell::BLANK);
                line[column] = Cell {
                    reverse: *reverse,
                    ..Cell::printable(character)
                };
                column += 1;
            }
        }
    }
    line
}

/// Consumes an escape sequence. Of a control sequence, it returns the parameters and the final letter.
fn read_escape(characters: &mut Peekable<impl Iterator<Item = char>>) -> Option<(String, char)> {
    if characters.next_if_eq(&'[').is_some() {
        let parameters =
            std::iter::from_fn(|| characters.next_if(|c| (' '..='?').contains(c))).collect();
        return Some((parameters, characters.next_if(char::is_ascii_graphic)?));
    }
    if characters.next_if_eq(&']').is_some() {
        while characters
            .next_if(|c| !matches!(c, '\x07' | '\x1b'))
            .is_some()
        {}
    } else {
        while characters.next_if(|c| (' '..='/').contains(c)).is_some() {}
        characters.next_if(char::is_ascii_graphic);
    }
    None
}

/// Of all that a rendition can ask for, a panel has only reverse video.
fn follow_rendition(parameters: &str, reverse: &mut bool) {
    let mut codes = parameters
        .split(';')
        .map(|code| code.trim_start_matches('0'));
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
    use super::*;

    fn shown(text: &str) -> String {
        parse(split(text))
            .map(|line| text_of(&line))
            .collect::<Vec<_>>()
            .join("|")
    }

    #[test]
    fn escapes_and_tabs_take_no_cells() {
        assert_eq!(
            shown("\x1b[1;31mA\x1b(B\x1b[m\tB\n\x1b]0;title\x1b\\100%\r99%\x1b[K"),
            "A       B|99%"
        );
    }

    #[test]
    fn only_reverse_video_reverses() {
        let line = parse(split("\x1b[38;5;7ma\x1b[7mb\x1b[38;2;0;0;0mc\x1b[0md"))
            .next()
            .unwrap();
        assert_eq!(
            line.iter().map(|cell| cell.reverse).collect::<Vec<_>>(),
            [false, true, true, false]
        );
    }

    #[test]
    fn line_ends_accents_and_control_codes() {
        assert_eq!(shown("cafe\u{301}\ra\x01b\r"), "café|a?b");
        assert_eq!(text_of(&plain("a\x1b[2J\u{202e}b")), "a?[2Jb");
    }

    #[test]
    fn kana_becomes_half_width_katakana() {
        assert_eq!(shown("ガスがす１"), "ｶﾞｽｶﾞｽ1");
    }

    #[test]
    fn the_text_begins_after_the_last_clear_of_any_terminal() {
        for clear in [
            "\x1b[H\x1b[2J\x1b[3J",
            "\x1b[H\x1b[J",
            "\x1b[2J\x1b[1;1H",
            "\x1bc",
            "\x1b[H",
            "\x0c",
        ] {
            assert_eq!(shown(&format!("{clear}old\n{clear}new\nrow\n")), "new|row");
        }
        assert_eq!(shown("parked\x1b[H"), "parked");
    }
}
