//! A cell of a module's own text.

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub column: u8,
    pub row: u8,
}

impl Position {
    pub const HOME: Self = Self { column: 0, row: 0 };

    /// The cell of this number, where a row has `columns` cells.
    pub fn of_index(index: usize, columns: usize) -> Self {
        Self {
            column: (index % columns) as u8,
            row: (index / columns) as u8,
        }
    }

    /// As most commands take it: the column, then the row.
    pub fn to_bytes(self) -> [u8; 2] {
        [self.column, self.row]
    }
}
