//! Rectangles of display memory, and the record of which bytes have changed.

use std::ops::Range;

/// Of every OLED that we drive.
pub(super) const WIDTH: usize = 128;
pub(super) const MOST_PAGES: usize = 8;

/// It is filled a page at a time, from left to right. `right` and `bottom` are one past the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Window {
    pub top: usize,
    pub bottom: usize,
    pub left: usize,
    pub right: usize,
}

impl Window {
    pub(super) fn in_page(page: usize, columns: Range<usize>) -> Self {
        Self {
            top: page,
            bottom: page + 1,
            left: columns.start,
            right: columns.end,
        }
    }

    pub(super) fn area(self) -> usize {
        (self.right - self.left) * (self.bottom - self.top)
    }

    /// Where its byte of this number is in a copy of the memory.
    pub(super) fn address_of(self, index: usize) -> usize {
        let width: usize = self.right - self.left;
        (self.top + index / width) * WIDTH + self.left + index % width
    }

    /// The smallest window that holds both.
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            top: self.top.min(other.top),
            bottom: self.bottom.max(other.bottom),
            left: self.left.min(other.left),
            right: self.right.max(other.right),
        }
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }
}

/// For each column, a bit for each page in which it has changed.
pub struct Dirty([u8; WIDTH]);

impl Dirty {
    pub(super) fn between(shadow: &[u8], target: &[u8]) -> Self {
        let mut columns: [u8; WIDTH] = [0; WIDTH];
        for (address, (old, new)) in shadow.iter().zip(target).enumerate() {
            columns[address % WIDTH] |= u8::from(old != new) << (address / WIDTH);
        }
        Self(columns)
    }

    /// The smallest window that holds the dirty bytes of a column within `pages`.
    pub(super) fn in_column(&self, column: usize, pages: Range<usize>) -> Option<Window> {
        let band: u32 = (1 << pages.end) - (1 << pages.start);
        let bits: u32 = u32::from(self.0[column]) & band;
        let last: u32 = bits.checked_ilog2()?;
        Some(Window {
            top: bits.trailing_zeros() as usize,
            bottom: last as usize + 1,
            left: column,
            right: column + 1,
        })
    }

    pub(super) fn has_page(&self, page: usize) -> bool {
        self.0.iter().any(|bits| bits & (1 << page) != 0)
    }
}
