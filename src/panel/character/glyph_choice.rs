//! Chooses for each cell of a frame a ROM character or one of the eight user-defined patterns.

use super::Rom;
use crate::frame::font::{Font, Glyph};
use crate::frame::{Cell, Frame, Size, TextGrid};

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

    /// The character that best suggests it as a part of a bar. The nearest by dots would often be a letter.
    fn outline(self) -> char {
        let rows: [u8; 8] = self.rows();
        match rows.iter().position(|&row| row != 0) {
            Some(0..=2) if self.0.count_ones() >= 18 => '█',
            Some(0..=4) => '-',
            _ => '_',
        }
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
    /// Whether it is a letter, which must be the right one. A piece of a picture may be nearly right.
    is_letter: bool,
}

/// The errors of a cell of text. The right letter outweighs the cursor, which outweighs any amount of reverse video.
/// Dots count one each, so no cell of them comes near a letter.
const MISSING_LETTER: u32 = 10_000;
const MISSING_CURSOR: u32 = 100;

/// Dots that are no further than this from a letter are that letter.
const MISPRINT: u32 = 1;

impl CellChoice {
    pub(super) fn has_lost_letter(&self) -> bool {
        self.error >= MISSING_LETTER
    }
}

pub(super) struct GlyphChooser {
    grid: Size,
    rom: &'static Rom,
    /// The ROM characters whose dots are known.
    shapes: Vec<(u8, Pattern)>,
    /// How many user-defined patterns the module has.
    slots: usize,
    cells: Vec<CellChoice>,
    chosen: Vec<Pattern>,
}

impl GlyphChooser {
    pub(super) fn new(grid: Size, rom: &'static Rom, slots: usize) -> Self {
        let shape = |character: char| {
            Some((
                rom.code(character)?,
                Pattern::of(Font::Character.glyph(character)?),
            ))
        };
        let shapes = (' '..='~')
            .chain("¥→←█".chars())
            .filter_map(shape)
            .collect();
        Self {
            grid,
            rom,
            shapes,
            slots,
            cells: vec![CellChoice::default(); grid.area()],
            chosen: Vec::with_capacity(SLOTS),
        }
    }

    pub(super) fn cells(&self) -> &[CellChoice] {
        &self.cells
    }

    /// The plain character that has this code.
    pub(super) fn character(&self, code: u8) -> char {
        (' '..='~')
            .find(|&character| self.rom.code(character) == Some(code))
            .unwrap_or(char::from(code))
    }

    pub(super) fn chosen(&self) -> &[Pattern] {
        &self.chosen
    }

    pub(super) fn read(&mut self, frame: Frame<'_>) {
        for index in 0..self.cells.len() {
            let left = index % self.grid.width * 5;
            let top = index / self.grid.width * 8;
            self.cells[index] = match frame {
                Frame::Text(text) => self.for_text(text, index),
                Frame::Dots(dots) => {
                    self.for_dots(std::array::from_fn(|y| dots.span(left, top + y)))
                }
            };
        }
        self.choose();
    }

    fn for_text(&self, text: &TextGrid, index: usize) -> CellChoice {
        let cell = text.cells().get(index).copied().unwrap_or(Cell::BLANK);
        let overlay = text.overlay_at(index);
        let is_block: bool = ('▀'..='▟').contains(&cell.character);
        if overlay != Glyph::default() || (self.slots == 0 && is_block) {
            let glyph = cell.glyph(Font::Character);
            return self.for_dots(std::array::from_fn(|y| glyph[y] | overlay[y]));
        }
        let is_missing = self.rom.code(cell.character).is_none()
            && Font::Character.glyph(cell.character).is_some();
        let error = MISSING_LETTER * u32::from(is_missing)
            + MISSING_CURSOR * u32::from(cell.cursor)
            + u32::from(cell.reverse);
        let ideal = if error > 0 {
            Pattern::of(cell.glyph(Font::Character))
        } else {
            Pattern::default()
        };
        CellChoice {
            nearest: self.rom.nearest(cell.character),
            pattern: None,
            ideal,
            error,
            is_letter: true,
        }
    }

    fn for_dots(&self, dots: Glyph) -> CellChoice {
        let ideal = Pattern::of(dots);
        let errors = self
            .shapes
            .iter()
            .map(|&(code, shape)| (shape.dots_apart(ideal), code));
        let (error, mut nearest) = errors.min().unwrap_or((0, b' '));
        if self.slots == 0 && error > MISPRINT {
            nearest = self.rom.nearest(ideal.outline());
        }
        CellChoice {
            nearest,
            pattern: None,
            ideal,
            error,
            is_letter: false,
        }
    }

    /// Fills the slots one by one, each with the pattern that improves the screen most. For example, a bar of
    /// ten equal cells gets a slot before an icon that appears once.
    fn choose(&mut self) {
        let error = |pattern: Pattern, choice: &CellChoice| match pattern.dots_apart(choice.ideal) {
            1.. if choice.is_letter => u32::MAX,
            apart => apart,
        };
        self.chosen.clear();
        while self.chosen.len() < self.slots {
            let gain = |&pattern: &Pattern| -> u32 {
                self.cells
                    .iter()
                    .map(|choice| choice.error.saturating_sub(error(pattern, choice)))
                    .sum()
            };
            let candidates = self
                .cells
                .iter()
                .rev()
                .filter(|choice| choice.error > 0)
                .map(|choice| choice.ideal);
            let Some(pattern) = candidates.max_by_key(gain) else {
                return;
            };
            for choice in self
                .cells
                .iter_mut()
                .filter(|choice| error(pattern, choice) < choice.error)
            {
                choice.pattern = Some(pattern);
                choice.error = error(pattern, choice);
            }
            self.chosen.push(pattern);
        }
    }
}
