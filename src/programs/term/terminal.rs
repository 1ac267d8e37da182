//! A VT220's screen and keyboard: the `vt100` crate, and the few sequences that it leaves out.

use std::num::NonZero;

use unicode_normalization::UnicodeNormalization;

use crate::control::protocol::Page;
use crate::frame::Size;
use crate::frame::font::half_width;

const ESC: u8 = 0x1b;
/// What the letters from ` to ~ are in the line-drawing set.
const LINE_DRAWING: &str = "◆▒␉␌␍␊°±␤␋┘┐┌└┼▔───▁├┤┴┬│≤≥π≠£·";

#[derive(Clone, Copy, Default)]
enum ParserState {
    #[default]
    Text,
    Escape,
    /// The next byte names character set 0 or 1.
    Designate(usize),
    /// Within a control sequence, whose letters are not text.
    Sequence,
}

/// Answers a program that asks where the cursor is.
#[derive(Default)]
struct Reports(Vec<u8>);

impl vt100::Callbacks for Reports {
    fn unhandled_csi(
        &mut self,
        screen: &mut vt100::Screen,
        first: Option<u8>,
        _: Option<u8>,
        parameters: &[&[u16]],
        letter: char,
    ) {
        if (first, letter) == (None, 'n') && parameters == [[6]] {
            let (row, column) = screen.cursor_position();
            self.0.extend(
                format!(
                    "\x1b[{};{}R",
                    row + 1,
                    column.min(screen.size().1.get() - 1) + 1
                )
                .bytes(),
            );
        }
    }
}

pub(super) struct Terminal {
    parser: vt100::Parser<Reports>,
    state: ParserState,
    draws_lines: [bool; 2],
    active_set: usize,
    /// A newline on the last row and what has followed it, while that shows nothing.
    held: Vec<u8>,
}

/// Whether `bytes` are only carriage returns and changes of rendition or mode, the last of which may be incomplete.
fn shows_nothing(bytes: &[u8]) -> bool {
    const LONGEST: usize = 64;
    let is_mode = |sequence: &[u8]| {
        let parameters = sequence
            .iter()
            .take_while(|&&byte| byte == b'[' || (b'0'..=b'?').contains(&byte))
            .count();
        matches!(sequence[parameters..], [] | [b'm' | b'h' | b'l'])
    };
    let bytes: Vec<u8> = bytes
        .iter()
        .copied()
        .filter(|&byte| byte != b'\r')
        .collect();
    let mut pieces = bytes.split(|&byte| byte == ESC);
    bytes.len() < LONGEST && pieces.next() == Some(&[]) && pieces.all(is_mode)
}

/// A wide character takes two cells. Kana has its voicing mark in the second.
fn character_at(screen: &vt100::Screen, row: u16, column: u16) -> char {
    let letter = |column: u16| screen.cell(row, column)?.contents().nfc().next();
    if screen
        .cell(row, column)
        .is_some_and(vt100::Cell::is_wide_continuation)
    {
        letter(column.saturating_sub(1))
            .and_then(|letter| half_width(letter).nth(1))
            .unwrap_or(' ')
    } else {
        letter(column).unwrap_or(' ')
    }
}

impl Terminal {
    pub(super) fn new(cells: Size) -> Self {
        let count = |cells: usize| NonZero::new(cells as u16).unwrap_or(NonZero::<u16>::MIN);
        let parser = vt100::Parser::new_with_callbacks(
            count(cells.height),
            count(cells.width),
            0,
            Reports::default(),
        );
        Self {
            parser,
            state: ParserState::Text,
            draws_lines: [false; 2],
            active_set: 0,
            held: Vec::new(),
        }
    }

    /// Returns what the terminal says back.
    pub(super) fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut plain = std::mem::take(&mut self.held);
        for &byte in bytes {
            match (std::mem::take(&mut self.state), byte) {
                (_, ESC) => self.state = ParserState::Escape,
                (ParserState::Escape, b'(' | b')') => {
                    self.state = ParserState::Designate(usize::from(byte - b'('));
                }
                (ParserState::Escape, b'D') => plain.push(b'\n'),
                (ParserState::Escape, b'E') => plain.extend(b"\r\n"),
                (ParserState::Escape, _) => {
                    plain.extend([ESC, byte]);
                    self.state = if byte == b'[' {
                        ParserState::Sequence
                    } else {
                        ParserState::Text
                    };
                }
                (ParserState::Designate(set), _) => self.draws_lines[set] = byte == b'0',
                (ParserState::Sequence, _) => {
                    plain.push(byte);
                    self.state = if byte < b'@' {
                        ParserState::Sequence
                    } else {
                        ParserState::Text
                    };
                }
                (ParserState::Text, 0x0e | 0x0f) => self.active_set = usize::from(byte == 0x0e),
                (ParserState::Text, b'`'..=b'~') if self.draws_lines[self.active_set] => {
                    plain.extend(
                        LINE_DRAWING
                            .chars()
                            .nth(usize::from(byte - b'`'))
                            .unwrap_or('?')
                            .encode_utf8(&mut [0; 4])
                            .bytes(),
                    );
                }
                (ParserState::Text, _) => plain.push(byte),
            }
        }
        let last_newline = plain
            .iter()
            .rposition(|&byte| byte == b'\n')
            .filter(|&at| shows_nothing(&plain[at + 1..]));
        let (body, end) = plain.split_at(last_newline.unwrap_or(plain.len()));
        self.parser.process(body);
        let screen = self.parser.screen();
        // It would scroll a row away to make room for nothing.
        if screen.cursor_position().0 + 1 == screen.size().0.get() {
            self.held = end.to_vec();
        } else {
            self.parser.process(end);
        }
        std::mem::take(&mut self.parser.callbacks_mut().0)
    }

    pub(super) fn page(&self) -> Page {
        let screen = self.parser.screen();
        let rows = screen.size().0.get();
        let columns = screen.size().1.get();
        let rows_of = |mark: &dyn Fn(u16, u16) -> char| {
            (0..rows)
                .map(|row| (0..columns).map(|column| mark(row, column)).collect())
                .collect()
        };
        let (row, column) = screen.cursor_position();
        Page {
            lines: rows_of(&|row, column| character_at(screen, row, column)),
            reverse: rows_of(&|row, column| {
                if screen.cell(row, column).is_some_and(vt100::Cell::inverse) {
                    '#'
                } else {
                    '.'
                }
            }),
            cursor: (!screen.hide_cursor() && self.held.is_empty())
                .then_some([column.min(columns - 1).into(), row.into()]),
            ..Page::default()
        }
    }

    /// What the key with this evdev name sends.
    pub(super) fn bytes_of(&self, key: &str) -> String {
        let arrow = |letter: char| {
            format!(
                "\x1b{}{letter}",
                if self.parser.screen().application_cursor() {
                    'O'
                } else {
                    '['
                }
            )
        };
        let text = match key.trim_start_matches("KEY_") {
            "UP" => return arrow('A'),
            "DOWN" => return arrow('B'),
            "RIGHT" => return arrow('C'),
            "LEFT" => return arrow('D'),
            "ENTER" | "KPENTER" | "OK" | "SELECT" => "\r",
            "ESC" | "BACK" | "CANCEL" => "\x1b",
            "TAB" => "\t",
            "SPACE" => " ",
            "BACKSPACE" => "\x7f",
            "HOME" => "\x1b[1~",
            "DELETE" => "\x1b[3~",
            "END" => "\x1b[4~",
            "PAGEUP" => "\x1b[5~",
            "PAGEDOWN" => "\x1b[6~",
            "F1" | "HELP" => "\x1bOP",
            "F2" => "\x1bOQ",
            "F3" => "\x1bOR",
            "F4" => "\x1bOS",
            name if name.len() == 1 => return name.to_lowercase(),
            _ => "",
        };
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_lines_and_reverse_video_wherever_the_output_is_cut() {
        let output = b"\x1b(0lq\x1b[1mk\x1b(Bq\x1bE\x1b[7ma\x1b[m\x1b)0\x0ex\x0f";
        for cut in 0..output.len() {
            let mut screen = Terminal::new(Size::new(5, 2));
            screen.feed(&output[..cut]);
            screen.feed(&output[cut..]);
            let page = screen.page();
            assert_eq!(page.lines, ["┌─┐q ", "a│   "]);
            assert_eq!((&page.reverse[1][..], page.cursor), ("#....", Some([2, 1])));
        }
    }

    #[test]
    fn a_last_newline_scrolls_only_when_something_follows() {
        let output = b"\x1b[1mone\r\ntwo\r\n\x1b[0m";
        for cut in 0..output.len() {
            let mut screen = Terminal::new(Size::new(3, 2));
            screen.feed(&output[..cut]);
            screen.feed(&output[cut..]);
            assert_eq!(
                (screen.page().lines.join("|"), screen.page().cursor),
                ("one|two".to_owned(), None)
            );
            screen.feed(b"x");
            assert_eq!(screen.page().lines, ["two", "x  "]);
        }
    }

    #[test]
    fn reports_the_cursor() {
        assert_eq!(
            Terminal::new(Size::new(5, 2)).feed(b"ab\x1b[6n"),
            b"\x1b[1;3R"
        );
    }
}
