//! Planning for a module that has no cursor, and is sent a row or a part of one in each command.

use std::ops::Range;

use super::{CharacterPlanner, Rom};
use crate::action::{AtRowEnd, PanelAction};
use crate::frame::{Frame, Size};
use crate::panel::Position;
use crate::panel::refusal::{self, Refusal};

/// What should be sent next.
#[derive(Debug, PartialEq, Eq)]
pub enum Piece {
    Glyph {
        slot: u8,
        rows: [u8; 8],
    },
    /// A row in which these columns are wrong. The caller sends at least those, and calls `note_sent`.
    Row {
        row: usize,
        columns: Range<usize>,
    },
}

pub struct RowPlanner {
    pub planner: CharacterPlanner,
    /// The code that each cell was last sent.
    sent: Vec<Option<u8>>,
    /// The search for work goes on from this cell, so that none starves.
    sweep: usize,
    /// Glyphs go before rows, but not for ever.
    glyphs_in_a_row: usize,
}

impl RowPlanner {
    pub fn new(planner: CharacterPlanner) -> Self {
        Self {
            sent: vec![None; planner.grid.area()],
            planner,
            sweep: 0,
            glyphs_in_a_row: 0,
        }
    }

    pub fn grid(&self) -> Size {
        self.planner.grid
    }

    pub fn invalidate(&mut self) {
        self.planner.invalidate();
        self.sent.fill(None);
        self.sweep = 0;
    }

    pub fn show(&mut self, frame: Frame<'_>) {
        self.planner.show(frame);
    }

    /// The codes that these cells should have.
    pub fn codes(&self, row: usize, columns: Range<usize>) -> Vec<u8> {
        columns
            .map(|column| self.wanted(row * self.grid().width + column))
            .collect()
    }

    fn wanted(&self, index: usize) -> u8 {
        self.planner.byte_of(self.planner.cells[index].wanted)
    }

    fn is_wrong(&self, index: usize) -> bool {
        self.sent[index] != Some(self.wanted(index))
    }

    /// Wrong cells with no more than `longest_gap` right ones between them make one piece. A glyph counts as sent.
    pub fn next_piece(&mut self, longest_gap: usize) -> Option<Piece> {
        let mut order = (self.sweep..self.sent.len()).chain(0..self.sweep);
        let first_wrong: Option<usize> = order.find(|&index| self.is_wrong(index));
        if first_wrong.is_none() || self.glyphs_in_a_row < self.planner.slots.len() {
            let glyph: Option<Piece> = self.take_glyph();
            if glyph.is_some() {
                return glyph;
            }
        }
        let start: usize = first_wrong?;
        let width: usize = self.grid().width;
        let row: usize = start / width;
        let mut end: usize = start + 1;
        for index in start + 1..(row + 1) * width {
            if self.is_wrong(index) && index - end <= longest_gap {
                end = index + 1;
            }
        }
        Some(Piece::Row {
            row,
            columns: start - row * width..end - row * width,
        })
    }

    fn take_glyph(&mut self) -> Option<Piece> {
        let mut slots = self.planner.slots.iter_mut().enumerate();
        let (number, slot) = slots.find(|(_, slot)| slot.is_due() || slot.needs_repaint())?;
        slot.holds = slot.wanted?;
        slot.is_trusted = true;
        self.glyphs_in_a_row += 1;
        Some(Piece::Glyph {
            slot: number as u8,
            rows: slot.holds.rows(),
        })
    }

    pub fn note_cleared(&mut self) {
        self.sent.fill(Some(b' '));
    }

    /// For the `text` action, and no other: the number and the codes of each row that it changes.
    pub fn rows_with_text(
        &mut self,
        action: &PanelAction,
        rom: &Rom,
    ) -> Result<Vec<(usize, Vec<u8>)>, Refusal> {
        let PanelAction::Text {
            column,
            row,
            ref text,
            reverse: false,
            blink: false,
            overflow: AtRowEnd::Wrap,
        } = *action
        else {
            return Err(Refusal::Unsupported);
        };
        let width: usize = self.grid().width;
        let Position { column, row } = refusal::cell(column, row, self.grid())?;
        let start: usize = usize::from(row) * width + usize::from(column);
        let codes: Vec<u8> = refusal::text(text, |character| Some(rom.nearest(character)))?;
        for (cell, &code) in self.sent[start..].iter_mut().zip(&codes) {
            *cell = Some(code);
        }

        let rows = self
            .sent
            .chunks(width)
            .enumerate()
            .take((start + codes.len()).div_ceil(width))
            .skip(row.into());
        let codes_of = |cells: &[Option<u8>]| -> Vec<u8> {
            cells.iter().map(|code| code.unwrap_or(b' ')).collect()
        };
        Ok(rows.map(|(row, cells)| (row, codes_of(cells))).collect())
    }

    pub fn note_sent(&mut self, row: usize, columns: Range<usize>) {
        for column in columns {
            let index: usize = row * self.grid().width + column;
            self.sent[index] = Some(self.wanted(index));
            self.planner.cells[index].shown = self.planner.cells[index].wanted;
            self.sweep = index + 1;
        }
        self.glyphs_in_a_row = 0;
    }
}
