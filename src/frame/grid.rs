//! Text as a grid of cells.

use super::font::{Font, Glyph, plain_letter};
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
        Self {
            character,
            reverse: false,
            cursor: false,
        }
    }

    /// A control character becomes a question mark, so that it can never reach a terminal.
    pub fn printable(character: char) -> Self {
        Self::plain(if character.is_control() {
            '?'
        } else {
            character
        })
    }

    pub fn glyph(self, font: Font) -> Glyph {
        let mut glyph = font.nearest(self.character);
        let Size { width, height } = font.cell();
        let across = !(0xff >> width);
        if self.cursor {
            glyph[height - 1] = across;
        }
        if self.reverse {
            for row in &mut glyph[..height] {
                *row ^= across;
            }
        }
        glyph
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextGrid {
    size: Size,
    font: Font,
    cells: Vec<Cell>,
    /// Whether each cell is drawn at twice its size.
    is_doubled: bool,
    /// For doubled rows that are centred: the half cells by which each is moved right and down.
    nudges: Vec<(usize, Size)>,
    /// Dots that are drawn over the text, such as bars and graphs.
    overlay: Option<Bitmap>,
    /// See `Bitmap::shift`.
    shift: Size,
}

impl TextGrid {
    /// As many blank cells of `font` as fit on `screen`.
    pub fn new(screen: Size, font: Font) -> Self {
        let size = font.cells_on(screen);
        Self {
            size,
            font,
            cells: vec![Cell::BLANK; size.area()],
            is_doubled: false,
            nudges: Vec::new(),
            overlay: None,
            shift: Size::new(0, 0),
        }
    }

    pub fn doubled(screen: Size) -> Self {
        Self {
            is_doubled: true,
            ..Self::new(
                Size::new(screen.width / 2, screen.height / 2),
                Font::Regular,
            )
        }
    }

    pub fn font(&self) -> Font {
        self.font
    }

    pub fn overlay(&self) -> Option<&Bitmap> {
        self.overlay.as_ref()
    }

    pub fn set_overlay(&mut self, dots: Bitmap) {
        self.overlay = (!dots.is_blank()).then_some(dots);
    }

    /// The overlay's dots in the cell of this number.
    pub fn overlay_at(&self, index: usize) -> Glyph {
        let Size { width, height } = self.font.cell();
        let left = index % self.size.width * width;
        let top = index / self.size.width * height;
        let row = |dots: &Bitmap, y: usize| {
            if y < height {
                dots.span(left, top + y) & !(0xff >> width)
            } else {
                0
            }
        };
        std::array::from_fn(|y| self.overlay().map_or(0, |dots| row(dots, y)))
    }

    /// The cell at this column and row, if a module's own 6x8 letter could stand for all that is drawn there.
    pub fn bare_letter(&self, column: usize, row: usize) -> Option<Cell> {
        if column >= self.size.width
            || self.font != Font::Regular
            || self.is_doubled
            || self.shift != Size::new(0, 0)
        {
            return None;
        }
        let index = row * self.size.width + column;
        self.cells
            .get(index)
            .copied()
            .filter(|cell| !cell.cursor && self.overlay_at(index) == Glyph::default())
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [Cell]> {
        self.cells.chunks_mut(self.size.width.max(1))
    }

    /// What runs past the edge is clipped.
    pub fn put(&mut self, column: usize, row: usize, cells: &[Cell]) {
        if let Some(places) = self.rows_mut().nth(row) {
            for (place, cell) in places.iter_mut().skip(column).zip(cells) {
                *place = *cell;
            }
        }
    }

    /// Puts in what is really seen: `substitutes` by cell number, and a likeness for whatever the font lacks. Returns
    /// the characters that were replaced, each once.
    pub fn replace_lost(&mut self, substitutes: &[(usize, char)]) -> String {
        let mut lost = String::new();
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let given = substitutes
                .iter()
                .find(|(at, _)| *at == index)
                .map(|&(_, substitute)| substitute);
            let is_lacking =
                !cell.character.is_whitespace() && self.font.glyph(cell.character).is_none();
            let substitute = match given {
                Some(substitute) => substitute,
                None if is_lacking => plain_letter(cell.character),
                None => continue,
            };
            if !lost.contains(cell.character) {
                lost.push(cell.character);
            }
            cell.character = substitute;
        }
        lost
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
                *cell = Cell {
                    reverse,
                    ..Cell::printable(character)
                };
            }
        }
    }

    /// Centres a row of doubled letters more finely than cells can. It does nothing to other letters.
    pub fn nudge(&mut self, row: usize, half_cells: Size) {
        if self.is_doubled {
            self.nudges.push((row, half_cells));
        }
    }

    pub fn clear(&mut self) {
        self.cells.fill(Cell::BLANK);
        self.nudges.clear();
    }

    pub fn lines(&self) -> Vec<String> {
        let text = |row: &[Cell]| row.iter().map(|cell| cell.character).collect();
        self.cells
            .chunks(self.size.width.max(1))
            .map(text)
            .collect()
    }

    pub fn set_shift(&mut self, shift: Size) {
        self.shift = shift;
    }

    pub fn render(&self, screen: Size) -> Bitmap {
        let mut dots = Bitmap::new(screen);
        self.render_on(&mut dots);
        dots
    }

    /// Replaces all of `dots`.
    pub fn render_on(&self, dots: &mut Bitmap) {
        dots.clear();
        for row in 0..self.size.height {
            if self.is_doubled {
                self.draw_doubled_row(dots, row);
            } else {
                self.draw_row(dots, row, row * self.font.cell().height);
            }
        }
        if let Some(overlay) = self.overlay() {
            dots.draw(0, 0, overlay);
        }
        dots.shift(self.shift);
    }

    fn draw_row(&self, dots: &mut Bitmap, row: usize, top: usize) {
        let cells = &self.cells[row * self.size.width..][..self.size.width];
        for (column, cell) in cells.iter().enumerate() {
            self.font.draw(
                dots,
                column * self.font.cell().width,
                top,
                cell.glyph(self.font),
            );
        }
    }

    fn draw_doubled_row(&self, dots: &mut Bitmap, row: usize) {
        let cell = self.font.cell();
        let mut small = Bitmap::new(Size::new(self.size.width * cell.width, cell.height));
        self.draw_row(&mut small, row, 0);
        let large = small.doubled();

        let mut left = dots.size().width.saturating_sub(large.size().width) / 2;
        let mut top = row * large.size().height;
        if let Some((_, half_cells)) = self.nudges.iter().find(|(nudged, _)| *nudged == row) {
            // One more shares out the gap that each letter has on its right and below it.
            left += half_cells.width * cell.width + 1;
            top += half_cells.height * cell.height + 1;
        }
        dots.draw(left, top, &large);
    }
}
