//! What clients have put in front of the source.

use crate::control::ClientId;
use crate::control::protocol::Page;
use crate::frame::font::Font;
use crate::frame::{Bitmap, Frame, Size, TextGrid};

pub(super) enum Layer {
    Dots(Box<Bitmap>),
    Text(TextGrid),
}

impl Layer {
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
}

/// The latest layer is the one that shows. One without an owner stays until anything else is drawn.
#[derive(Default)]
pub(super) struct LayerStack(Vec<(Option<ClientId>, Layer)>);

impl LayerStack {
    pub(super) fn put(&mut self, owner: Option<ClientId>, layer: Layer) {
        self.0.retain(|(other, _)| other.is_some() && *other != owner);
        self.0.push((owner, layer));
    }

    /// Says whether there was one.
    pub(super) fn remove(&mut self, owner: Option<ClientId>) -> bool {
        self.0.extract_if(.., |(other, _)| *other == owner).count() > 0
    }

    pub(super) fn frame(&self) -> Option<Frame<'_>> {
        self.0.last().map(|(_, layer)| match layer {
            Layer::Dots(dots) => Frame::Dots(dots),
            Layer::Text(grid) => Frame::Text(grid),
        })
    }
}
