//! Chooses for each cell of a frame a ROM character or one of the eight user-defined patterns.

use super::Rom;
use crate::frame::font::{Font, Glyph};
use crate::frame::{Bitmap, Cell, Frame, Size, TextGrid};

pub(super) const SLOTS: usize = 8;

/// The 5x8 dots of a cell: a byte a row from the top, with the leftmost dot in bit 4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pattern(u64);

impl Pattern {
    fn of(glyph: Glyph) -> Self {
        Self(u64::from_le_bytes(glyph.map(|row| row >> 3)))
    }

    pub(super) fn rows(self) -> [u8; 8] {
        self.0.to_le_bytes()
    }

    fn dots_apart(self, other: Self) -> u32 {
        (self.0 ^ other.0).count_ones()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CellChoice {
    /// The ROM character that comes closest.
    pub(super) nearest: u8,
    /// The user-defined pattern that is to be shown in its place.
    pub(super) pattern: Option<Pattern>,
    /// The cell as the frame has it.
    ideal: Pattern,
    /// How far the choice so far is from `ideal`.
    error: u32,
}

pub(super) struct GlyphChooser {
    grid: Size,
    rom: &'static Rom,
    /// The ROM characters whose dots are known.
    shapes: Vec<(u8, Pattern)>,
    cells: Vec<CellChoice>,
    chosen: Vec<Pattern>,
}

impl GlyphChooser {
    pub(super) fn new(grid: Size, rom: &'static Rom) -> Self {
        let shape =
            |character: char| Some((rom.code(character)?, Pattern::of(Font::Character.glyph(character)?)));
        let shapes = (' '..='~').chain("¥→←█".chars()).filter_map(shape).collect();
        Self {
            grid,
            rom,
            shapes,
            cells: vec![CellChoice::default(); grid.area()],
            chosen: Vec::with_capacity(SLOTS),
        }
    }

    pub(super) fn cells(&self) -> &[CellChoice] {
        &self.cells
    }

    pub(super) fn chosen(&self) -> &[Pattern] {
        &self.chosen
    }

    pub(super) fn read(&mut self, frame: Frame<'_>) {
        match frame {
            // A letter must be the right one; a piece of a picture may be nearly right.
            Frame::Text(text) => {
                self.read_text(text);
                self.choose(|pattern, ideal| if pattern == ideal { 0 } else { u32::MAX });
            }
            Frame::Dots(dots) => {
                self.read_dots(dots);
                self.choose(Pattern::dots_apart);
            }
        }
    }

    fn read_text(&mut self, text: &TextGrid) {
        for (index, choice) in self.cells.iter_mut().enumerate() {
            let cell = text.cells().get(index).copied().unwrap_or(Cell::BLANK);
            let is_missing =
                self.rom.code(cell.character).is_none() && Font::Character.glyph(cell.character).is_some();
            // The right letter outweighs the cursor, which outweighs any amount of reverse video.
            let error =
                10_000 * u32::from(is_missing) + 100 * u32::from(cell.cursor) + u32::from(cell.reverse);
            let ideal = if error > 0 { Pattern::of(cell.glyph(Font::Character)) } else { Pattern::default() };
            *choice = CellChoice { nearest: self.rom.nearest(cell.character), pattern: None, ideal, error };
        }
    }

    fn read_dots(&mut self, dots: &Bitmap) {
        for (index, choice) in self.cells.iter_mut().enumerate() {
            let (left, top) = (index % self.grid.width * 5, index / self.grid.width * 8);
            let ideal = Pattern::of(std::array::from_fn(|y| dots.span(left, top + y)));
            let errors = self.shapes.iter().map(|&(code, shape)| (shape.dots_apart(ideal), code));
            let (error, nearest) = errors.min().unwrap_or((0, b' '));
            *choice = CellChoice { nearest, pattern: None, ideal, error };
        }
    }

    /// Fills the slots one by one, each with the pattern that improves the screen most. For example, a bar of
    /// ten equal cells gets a slot before an icon that appears once.
    fn choose(&mut self, error: impl Fn(Pattern, Pattern) -> u32) {
        self.chosen.clear();
        while self.chosen.len() < SLOTS {
            let gain = |&pattern: &Pattern| -> u32 {
                self.cells
                    .iter()
                    .map(|choice| choice.error.saturating_sub(error(pattern, choice.ideal)))
                    .sum()
            };
            let candidates =
                self.cells.iter().rev().filter(|choice| choice.error > 0).map(|choice| choice.ideal);
            let Some(pattern) = candidates.max_by_key(gain) else { return };
            for choice in self.cells.iter_mut().filter(|choice| error(pattern, choice.ideal) < choice.error) {
                (choice.pattern, choice.error) = (Some(pattern), error(pattern, choice.ideal));
            }
            self.chosen.push(pattern);
        }
    }
}
