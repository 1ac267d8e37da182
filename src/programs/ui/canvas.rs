//! A screen of text cells with dots drawn over them, which suits every panel: a character module turns the dots into
//! user characters, and a dot panel may send the text as its own letters.

use std::ops::Range;

use crate::control::protocol::{Page, Status};
use crate::frame::font::Font;
use crate::frame::layout::{Layout, Overflow};
use crate::frame::lines::{self, Line};
use crate::frame::{Bitmap, Cell, Size};
use crate::models::Model;

pub struct Canvas {
    pub is_character: bool,
    /// Whether a dot that is on looks dark.
    pub has_dark_dots: bool,
    /// Without them there are no large figures, and no cursor.
    pub has_glyphs: bool,
    /// The panel has one row, on which the canvas's two are shown one after the other.
    joins_rows: bool,
    /// Columns and rows.
    pub size: Size,
    /// In dots.
    pub cell: Size,
    pub dots: Bitmap,
    pub cursor: Option<[usize; 2]>,
    lines: Vec<Line>,
}

impl Canvas {
    pub fn new(screen: Size, is_character: bool) -> Self {
        let font = Font::usual(is_character);
        let size = font.cells_on(screen);
        let lines = vec![vec![Cell::BLANK; size.width]; size.height];
        Self {
            is_character,
            has_dark_dots: false,
            has_glyphs: true,
            joins_rows: false,
            size,
            cell: font.cell(),
            dots: Bitmap::new(screen),
            cursor: None,
            lines,
        }
    }

    /// An empty canvas for a bridge's panel.
    pub fn of(status: &Status) -> Self {
        match Model::named(&status.model) {
            Some(model) => Self::for_model(model, status.screen()),
            None => Self::new(status.screen(), status.is_character),
        }
    }

    pub fn for_model(model: &Model, mut screen: Size) -> Self {
        let joins_rows: bool = model.is_character && Font::Character.cells_on(screen).height == 1;
        if joins_rows {
            screen.height *= 2;
        }
        if model.burns_in() {
            // The dots that are left over beside the cells are the room in which the picture is moved.
            screen.width -= screen.width % Font::Regular.cell().width;
        }
        Self {
            has_dark_dots: model.has_dark_dots,
            has_glyphs: model.has_glyphs,
            joins_rows,
            ..Self::new(screen, model.is_character)
        }
    }

    /// Whether the panel lacks the rows or the shapes for large figures and a cursor.
    pub fn is_plain(&self) -> bool {
        self.joins_rows || !self.has_glyphs
    }

    /// The words of all rows, with one space between them.
    fn joined(&self) -> Line {
        let words = self
            .lines
            .iter()
            .flat_map(|line| line.split(|&cell| cell == Cell::BLANK));
        let words: Vec<&[Cell]> = words.filter(|word| !word.is_empty()).collect();
        words.join(&Cell::BLANK)
    }

    /// Replaces whatever was in these cells, dots too. What runs past the edge is cut.
    pub fn put(&mut self, column: usize, row: usize, cells: &[Cell]) {
        let Some(line) = self.lines.get_mut(row) else {
            return;
        };
        let count = cells.len().min(line.len().saturating_sub(column));
        if count > 0 {
            line[column..][..count].copy_from_slice(&cells[..count]);
            self.dots.fill(
                column * self.cell.width,
                row * self.cell.height,
                Size::new(count * self.cell.width, self.cell.height),
                false,
            );
        }
    }

    /// Nothing in `text` is interpreted. Returns the column after it.
    pub fn print(&mut self, column: usize, row: usize, text: &str) -> usize {
        let cells = lines::plain(text);
        self.put(column, row, &cells);
        column + cells.len()
    }

    /// Fills a row with a text at each end. If they do not fit, the row scrolls. Returns the columns between them.
    pub fn spread(&mut self, row: usize, left: &str, right: &str) -> Range<usize> {
        let mut cells = lines::plain(left);
        let right = lines::plain(right);
        let start = cells.len();
        let gap = self
            .size
            .width
            .saturating_sub(start + right.len())
            .max(usize::from(start > 0 && !right.is_empty()));
        cells.extend(std::iter::repeat_n(Cell::BLANK, gap).chain(right));
        if let Some(line) = self.lines.get_mut(row) {
            line.clone_from(&cells);
        }
        start..start + gap
    }

    /// Like `spread`, in some of the columns. What does not fit is cut.
    pub fn spread_within(
        &mut self,
        row: usize,
        columns: Range<usize>,
        left: &str,
        right: &str,
    ) -> Range<usize> {
        let mut left = lines::plain(left);
        left.truncate(columns.len());
        let mut right = lines::plain(right);
        right.truncate(
            columns
                .len()
                .saturating_sub(left.len() + usize::from(!left.is_empty())),
        );

        let gap = columns.start + left.len()..columns.end - right.len();
        self.put(columns.start, row, &left);
        self.put(gap.end, row, &right);
        gap
    }

    pub fn cells_mut(&mut self, row: usize) -> &mut [Cell] {
        self.lines.get_mut(row).map_or(&mut [], |line| line)
    }

    /// A bar that is `share` full. On a character module its empty part is a line, which takes one user character.
    pub fn gauge(&mut self, left: usize, top: usize, size: Size, share: f64) {
        let filled = |width: usize| (share.clamp(0.0, 1.0) * width as f64).round() as usize;
        if self.is_character || size.height < 6 {
            self.dots.fill(
                left,
                top + size.height.saturating_sub(1),
                Size::new(size.width, 1),
                true,
            );
            return self
                .dots
                .fill(left, top, Size::new(filled(size.width), size.height), true);
        }
        let width = size.width.saturating_sub(2);
        let height = size.height - 2;
        self.dots
            .fill(left + 1, top, Size::new(width, size.height), true);
        self.dots
            .fill(left, top + 1, Size::new(size.width, height), true);
        self.dots
            .fill(left + 1, top + 1, Size::new(width, height), false);
        self.dots.fill(
            left + 2,
            top + 2,
            Size::new(filled(width.saturating_sub(2)), height - 2),
            true,
        );
    }

    /// A gauge that fills these columns of a row of text.
    pub fn gauge_in_row(&mut self, row: usize, columns: Range<usize>, share: f64) {
        let Size { width, height } = self.cell;
        self.gauge(
            columns.start * width,
            row * height + usize::from(self.is_character),
            Size::new(
                columns.len() * width,
                height - 1 - usize::from(self.is_character),
            ),
            share,
        );
    }

    /// How many cells of the longest row are out of sight.
    pub fn overhang(&self) -> usize {
        if self.joins_rows {
            return self.joined().len().saturating_sub(self.size.width);
        }
        self.lines
            .iter()
            .map(|line| line.len().saturating_sub(self.size.width))
            .max()
            .unwrap_or(0)
    }

    pub fn page(&self) -> Page {
        let layout = (self.overhang() > 0).then_some(Layout {
            overflow: Overflow::Scroll,
            ..Layout::default()
        });
        if self.joins_rows {
            return Page {
                layout,
                ..Page::of_lines(&[self.joined()])
            };
        }
        let dots = if self.dots.count_on() > 0 {
            self.dots.art()
        } else {
            Vec::new()
        };
        Page {
            layout,
            dots,
            cursor: self.cursor,
            ..Page::of_lines(&self.lines)
        }
    }
}
