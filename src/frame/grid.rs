//! Text as a grid of cells.

use super::font::{Font, Glyph};
use super::{Bitmap, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub character: char,
    pub reverse: bool,
    /// The cursor is a line along the bottom of its cell.
    pub cursor: bool,
}

impl Cell {
    pub const BLANK: Self = Self::plain(' ');

    pub const fn plain(character: char) -> Self {
        Self { character, reverse: false, cursor: false }
    }

    pub fn glyph(self, font: Font) -> Glyph {
        let mut glyph = font.nearest(self.character);
        let Size { width, height } = font.cell();
        let across = !(0xff >> width);
        if self.cursor {
            glyph[height - 1] = across;
        }
        if self.reverse {
            glyph[..height].iter_mut().for_each(|row| *row ^= across);
        }
        glyph
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextGrid {
    size: Size,
    font: Font,
    cells: Vec<Cell>,
}

impl TextGrid {
    /// As many blank cells of `font` as fit on `screen`.
    pub fn new(screen: Size, font: Font) -> Self {
        let size = font.cells_on(screen);
        Self { size, font, cells: vec![Cell::BLANK; size.area()] }
    }

    /// Columns and rows.
    pub fn size(&self) -> Size {
        self.size
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn cell_mut(&mut self, column: usize, row: usize) -> Option<&mut Cell> {
        let inside = column < self.size.width && row < self.size.height;
        inside.then(|| &mut self.cells[row * self.size.width + column])
    }

    /// What runs past the edge is clipped.
    pub fn print(&mut self, column: usize, row: usize, text: &str, reverse: bool) {
        for (offset, character) in text.chars().enumerate() {
            if let Some(cell) = self.cell_mut(column.saturating_add(offset), row) {
                *cell = Cell { reverse, ..Cell::plain(character) };
            }
        }
    }

    pub fn clear(&mut self) {
        self.cells.fill(Cell::BLANK);
    }

    pub fn lines(&self) -> Vec<String> {
        let text = |row: &[Cell]| row.iter().map(|cell| cell.character).collect();
        self.cells.chunks(self.size.width.max(1)).map(text).collect()
    }

    pub fn render(&self, screen: Size) -> Bitmap {
        let mut dots = Bitmap::new(screen);
        let Size { width, height } = self.font.cell();
        for (index, cell) in self.cells.iter().enumerate() {
            let (column, row) = (index % self.size.width, index / self.size.width);
            self.font.draw(&mut dots, column * width, row * height, cell.glyph(self.font));
        }
        dots
    }
}
