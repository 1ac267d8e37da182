//! What a layer holds.

use crate::control::protocol::Page;
use crate::failure::{Kind, Result};
use crate::frame::font::Font;
use crate::frame::{Bitmap, Frame, Size, TextGrid};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Picture {
    Dots(Box<Bitmap>),
    Text(TextGrid),
}

impl Picture {
    pub(super) fn of_dots(rows: &[String], screen: Size) -> Result<Self> {
        if rows.len() > screen.height || rows.iter().any(|row| row.len() > screen.width) {
            return Err(
                Kind::Data.because(format!("the picture is larger than the panel; send at most {screen}"))
            );
        }
        Ok(Self::Dots(Bitmap::from_art(screen, rows).into()))
    }

    pub(super) fn of_page(page: &Page, screen: Size, font: Font) -> Self {
        let mut grid = TextGrid::new(screen, font);
        for (row, line) in page.lines.iter().enumerate() {
            grid.print(0, row, line, false);
        }
        for (row, marks) in page.reverse.iter().enumerate() {
            for (column, mark) in marks.bytes().enumerate() {
                grid.cell_mut(column, row).into_iter().for_each(|cell| cell.reverse = mark == b'#');
            }
        }
        if let Some(cell) = page.cursor.and_then(|[column, row]| grid.cell_mut(column, row)) {
            cell.cursor = true;
        }
        Self::Text(grid)
    }

    pub(super) fn frame(&self) -> Frame<'_> {
        match self {
            Self::Dots(dots) => Frame::Dots(dots),
            Self::Text(grid) => Frame::Text(grid),
        }
    }
}
