//! A VT220's screen and keyboard: the `vt100` crate, and the few sequences that it leaves out.

use std::num::NonZero;

use unicode_normalization::UnicodeNormalization;

use crate::control::protocol::Page;
use crate::frame::Size;

const ESC: u8 = 0x1b;
/// What the letters from ` to ~ are in the line-drawing set.
const LINE_DRAWING: &str = "◆▒␉␌␍␊°±␤␋┘┐┌└┼▔───▁├┤┴┬│≤≥π≠£·";

#[derive(Clone, Copy, Default)]
enum State {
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
            self.0.extend(format!("\x1b[{};{}R", row + 1, column.min(screen.size().1.get() - 1) + 1).bytes());
        }
    }
}

pub(super) struct Screen {
    parser: vt100::Parser<Reports>,
    state: State,
    draws_lines: [bool; 2],
    active_set: usize,
}

impl Screen {
    pub(super) fn new(cells: Size) -> Self {
        let count = |cells: usize| NonZero::new(cells as u16).unwrap_or(NonZero::<u16>::MIN);
        let parser =
            vt100::Parser::new_with_callbacks(count(cells.height), count(cells.width), 0, Reports::default());
        Self { parser, state: State::Text, draws_lines: [false; 2], active_set: 0 }
    }

    /// Returns what the terminal says back.
    pub(super) fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut plain = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            match (std::mem::take(&mut self.state), byte) {
                (_, ESC) => self.state = State::Escape,
                (State::Escape, b'(' | b')') => self.state = State::Designate(usize::from(byte - b'(')),
                (State::Escape, b'D') => plain.push(b'\n'),
                (State::Escape, b'E') => plain.extend(b"\r\n"),
                (State::Escape, _) => {
                    plain.extend([ESC, byte]);
                    self.state = if byte == b'[' { State::Sequence } else { State::Text };
                }
                (State::Designate(set), _) => self.draws_lines[set] = byte == b'0',
                (State::Sequence, _) => {
                    plain.push(byte);
                    self.state = if byte < b'@' { State::Sequence } else { State::Text };
                }
                (State::Text, 0x0e | 0x0f) => self.active_set = usize::from(byte == 0x0e),
                (State::Text, b'`'..=b'~') if self.draws_lines[self.active_set] => {
                    plain.extend(
                        LINE_DRAWING
                            .chars()
                            .nth(usize::from(byte - b'`'))
                            .unwrap_or('?')
                            .encode_utf8(&mut [0; 4])
                            .bytes(),
                    );
                }
                (State::Text, _) => plain.push(byte),
            }
        }
        self.parser.process(&plain);
        std::mem::take(&mut self.parser.callbacks_mut().0)
    }

    pub(super) fn page(&self) -> Page {
        let screen = self.parser.screen();
        let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
        let rows_of = |mark: fn(&vt100::Cell) -> char| {
            (0..rows)
                .map(|row| (0..columns).filter_map(|column| screen.cell(row, column)).map(mark).collect())
                .collect()
        };
        let (row, column) = screen.cursor_position();
        Page {
            lines: rows_of(|cell| cell.contents().nfc().next().unwrap_or(' ')),
            reverse: rows_of(|cell| if cell.inverse() { '#' } else { '.' }),
            cursor: (!screen.hide_cursor()).then_some([column.min(columns - 1).into(), row.into()]),
            small: false,
        }
    }

    /// What the key with this evdev name sends.
    pub(super) fn bytes_of(&self, key: &str) -> String {
        let arrow = |letter: char| {
            format!("\x1b{}{letter}", if self.parser.screen().application_cursor() { 'O' } else { '[' })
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
            let mut screen = Screen::new(Size::new(5, 2));
            screen.feed(&output[..cut]);
            screen.feed(&output[cut..]);
            let page = screen.page();
            assert_eq!(page.lines, ["┌─┐q ", "a│   "]);
            assert_eq!((&page.reverse[1][..], page.cursor), ("#....", Some([2, 1])));
        }
    }

    #[test]
    fn reports_the_cursor() {
        assert_eq!(Screen::new(Size::new(5, 2)).feed(b"ab\x1b[6n"), b"\x1b[1;3R");
    }
}
