//! The screen as tiles of 8 rows, and the cost in bytes of correcting one dot by dot or column by column.

use crate::frame::Bitmap;
use crate::panel::Position;
use crate::panel::framed::{self, CLOSE};
use crate::wire::Ops;

/// A row has 21 text cells of 6 columns, then an edge of 2 columns that no character reaches.
const PER_ROW: usize = 22;
pub(super) const PLACES: usize = 4 * PER_ROW;

const DRAW_BYTE: u8 = 0x3e;
const PUT_PIXEL: u8 = 0x70;
const CLEAR_PIXEL: u8 = 0x71;
pub(super) const DOT_COST: u32 = 5;
const COLUMN_COST: u32 = 10;
/// The cost of what cannot be done.
pub(super) const NEVER: u32 = u32::MAX / 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place(pub(super) usize);

impl Place {
    pub(super) const HOME: Self = Self(0);

    pub(super) fn is_edge(self) -> bool {
        self.0 % PER_ROW == PER_ROW - 1
    }

    pub(super) fn cell(self) -> Position {
        Position::of_index(self.0, PER_ROW)
    }

    /// Where the cursor goes after printing here. Nothing relies on what it does after the last cell.
    pub(super) fn next_cell(self) -> Option<Self> {
        (self.0 + 1..PLACES)
            .map(Self)
            .find(|place| !place.is_edge())
    }

    fn left(self) -> usize {
        self.0 % PER_ROW * 6
    }

    fn width(self) -> usize {
        if self.is_edge() { 2 } else { 6 }
    }
}

/// Up to six columns, the leftmost in the low byte. Or else one of the module's own letters, whose dots are unknown:
/// then its code is in the seventh byte, and the eighth says whether it is in reverse video.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tile(pub(super) u64);

impl Tile {
    pub(super) const BLANK: Self = Self(0);
    pub(super) const SOLID: Self = Self((1 << 48) - 1);

    pub(super) fn cut(dots: &Bitmap, place: Place) -> Self {
        let column =
            |x: usize| u64::from(dots.column(place.left() + x, place.0 / PER_ROW)) << (8 * x);
        Self((0..place.width()).map(column).sum())
    }

    pub(super) fn of_letter(code: u8, inverse: bool) -> Self {
        Self(u64::from_le_bytes([0, 0, 0, 0, 0, 0, code, inverse.into()]))
    }

    pub(super) fn letter(self) -> Option<(u8, bool)> {
        let [.., code, inverse] = self.0.to_le_bytes();
        (code != 0).then_some((code, inverse != 0))
    }

    pub(super) fn columns(self) -> [u8; 6] {
        std::array::from_fn(|x| (self.0 >> (8 * x)) as u8)
    }

    /// The nearest tile that a command can carry.
    pub(super) fn sendable(self) -> Self {
        Self(u64::from_le_bytes(self.0.to_le_bytes().map(sendable)))
    }

    pub(super) fn dots_apart(self, other: Self) -> u32 {
        (self.0 ^ other.0).count_ones()
    }
}

fn sendable(column: u8) -> u8 {
    if column == CLOSE { CLOSE & !1 } else { column }
}

fn redraw_cost(column: u8) -> u32 {
    COLUMN_COST + if column == CLOSE { DOT_COST } else { 0 }
}

fn dots_cost(shown: Option<u8>, wanted: u8) -> u32 {
    shown.map_or(u32::MAX, |shown| (shown ^ wanted).count_ones() * DOT_COST)
}

fn column_pairs(
    place: Place,
    shown: Option<Tile>,
    wanted: Tile,
) -> impl Iterator<Item = (Option<u8>, u8)> {
    let shown = shown
        .filter(|shown| shown.letter().is_none())
        .map(Tile::columns);
    let wanted = wanted.columns();
    (0..place.width()).map(move |x| (shown.map(|columns| columns[x]), wanted[x]))
}

/// The bytes that `patch` takes.
pub(super) fn patch_cost(place: Place, shown: Option<Tile>, wanted: Tile) -> u32 {
    if wanted.letter().is_some() {
        return if shown == Some(wanted) { 0 } else { NEVER };
    }
    column_pairs(place, shown, wanted)
        .map(|(shown, wanted)| dots_cost(shown, wanted).min(redraw_cost(wanted)))
        .sum()
}

pub(super) fn draw_byte(x: u8, row: u8, column: u8, out: &mut Ops) {
    framed::send(out, DRAW_BYTE, &[x, row, column, 0, 0, 0, 0]);
}

/// Turns `shown`, which may be unknown, into `wanted` with Draw Byte and the pixel commands.
pub(super) fn patch(place: Place, shown: Option<Tile>, wanted: Tile, out: &mut Ops) {
    if wanted.letter().is_some() {
        return;
    }
    let row = place.cell().row;
    for (x, (shown, wanted)) in (place.left() as u8..).zip(column_pairs(place, shown, wanted)) {
        let shown = match shown {
            Some(shown) if dots_cost(Some(shown), wanted) < redraw_cost(wanted) => shown,
            _ => {
                draw_byte(x, row, sendable(wanted), out);
                sendable(wanted)
            }
        };
        for bit in (0..8).filter(|bit| ((shown ^ wanted) >> bit) & 1 == 1) {
            framed::send(
                out,
                if (wanted >> bit) & 1 == 1 {
                    PUT_PIXEL
                } else {
                    CLEAR_PIXEL
                },
                &[x, row * 8 + bit],
            );
        }
    }
}
