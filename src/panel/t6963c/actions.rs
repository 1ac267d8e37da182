//! The chip's own text page and cursor.

use super::{
    AUTO_RESET, AUTO_WRITE, DISPLAY_TEXT_AND_ATTRIBUTES, SET_GRAPHIC_AREA, SET_GRAPHIC_HOME,
    SET_POINTER, T6963c, send,
};
use crate::action::{AtRowEnd, CursorShape, PanelAction};
use crate::frame::Size;
use crate::panel::refusal::{self, Refusal};
use crate::panel::{Effect, Position};
use crate::wire::{Op, Ops};

/// The text page is above the picture, and no lower than this. The attributes follow it.
const LOWEST_TEXT_PAGE: usize = 0x0c00;
const PAGE_ALIGNMENT: usize = 0x200;

const SET_CURSOR: u8 = 0x21;
const SET_TEXT_HOME: u8 = 0x40;
const SET_TEXT_AREA: u8 = 0x41;
/// In this mode the graphic page holds an attribute for each character.
const MODE_ATTRIBUTES: u8 = 0x84;
const REVERSE: u8 = 0x05;
const BLINK: u8 = 0x08;
const CURSOR_ON: u8 = 0x02;
const CURSOR_OF_ONE_LINE: u8 = 0xa0;
const CURSOR_OF_EIGHT_LINES: u8 = 0xa7;

impl T6963c {
    fn rows(&self) -> usize {
        self.size.height / 8
    }

    fn text_page(&self) -> usize {
        self.target
            .len()
            .next_multiple_of(PAGE_ALIGNMENT)
            .max(LOWEST_TEXT_PAGE)
    }

    fn attribute_page(&self) -> usize {
        self.text_page() + (self.rows() * self.row_bytes()).next_multiple_of(PAGE_ALIGNMENT)
    }
    pub(super) fn carry_out(
        &mut self,
        action: &PanelAction,
        out: &mut Ops,
    ) -> Result<Effect, Refusal> {
        let cells = Size::new(self.size.width / self.dots_per_byte, self.rows());
        match *action {
            PanelAction::Reset => return Ok(Effect::Restarted),
            PanelAction::Clear => {
                self.has_text_page = false;
                self.open_text_page(out);
            }
            PanelAction::Text {
                column,
                row,
                ref text,
                reverse,
                blink,
                overflow: AtRowEnd::Wrap,
            } => {
                let Position { column, row } = refusal::cell(column, row, cells)?;
                let start = usize::from(row) * self.row_bytes() + usize::from(column);
                let codes = refusal::text(text, refusal::ascii)?;
                self.open_text_page(out);
                // The character generator starts at space.
                let codes = codes
                    .iter()
                    .map(|code| code - b' ')
                    .take(self.rows() * self.row_bytes() - start);
                let mut attribute = 0;
                if reverse {
                    attribute |= REVERSE;
                }
                if blink {
                    attribute |= BLINK;
                }
                write_memory(
                    out,
                    self.attribute_page() + start,
                    std::iter::repeat_n(attribute, codes.len()),
                );
                write_memory(out, self.text_page() + start, codes);
            }
            PanelAction::Cursor { shape, column, row } => {
                let position = u16::from_le_bytes(refusal::cell(column, row, cells)?.to_bytes());
                self.open_text_page(out);
                send(out, SET_CURSOR, position.into());
                let pattern = if shape == CursorShape::Block {
                    CURSOR_OF_EIGHT_LINES
                } else {
                    CURSOR_OF_ONE_LINE
                };
                let mode = if shape == CursorShape::Off {
                    0
                } else {
                    CURSOR_ON
                };
                out.extend([
                    Op::Command(pattern),
                    Op::Command(DISPLAY_TEXT_AND_ATTRIBUTES | mode),
                ]);
            }
            _ => return Err(Refusal::Unsupported),
        }
        Ok(Effect::Drew)
    }

    fn open_text_page(&mut self, out: &mut Ops) {
        self.end_burst(out);
        self.pointer = None;
        if !self.has_text_page {
            self.has_text_page = true;
            send(out, SET_TEXT_HOME, self.text_page());
            send(out, SET_TEXT_AREA, self.row_bytes());
            send(out, SET_GRAPHIC_HOME, self.attribute_page());
            send(out, SET_GRAPHIC_AREA, self.row_bytes());
            for page in [self.text_page(), self.attribute_page()] {
                write_memory(
                    out,
                    page,
                    std::iter::repeat_n(0, self.rows() * self.row_bytes()),
                );
            }
            out.extend([MODE_ATTRIBUTES, DISPLAY_TEXT_AND_ATTRIBUTES].map(Op::Command));
        }
    }
}

fn write_memory(out: &mut Ops, start: usize, codes: impl Iterator<Item = u8>) {
    send(out, SET_POINTER, start);
    out.push(Op::Command(AUTO_WRITE));
    out.extend(codes.map(Op::AutoData));
    out.push(Op::AutoCommand(AUTO_RESET));
}
