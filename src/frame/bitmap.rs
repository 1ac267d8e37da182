//! A one-bit picture of at most 128x128 dots.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    pub const fn area(self) -> usize {
        self.width * self.height
    }

    pub const fn rotated(self, rotation: Rotation) -> Self {
        match rotation {
            Rotation::None | Rotation::Half => self,
            Rotation::Quarter | Rotation::ThreeQuarters => Self::new(self.height, self.width),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A clockwise turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    None,
    Quarter,
    Half,
    ThreeQuarters,
}

/// Each row is one integer whose top bit is the leftmost dot. Dots outside the size are always off.
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    size: Size,
    rows: [u128; Self::LIMIT],
}

impl Bitmap {
    pub const LIMIT: usize = 128;

    pub fn new(size: Size) -> Self {
        let size = Size::new(size.width.min(Self::LIMIT), size.height.min(Self::LIMIT));
        Self {
            size,
            rows: [0; Self::LIMIT],
        }
    }

    pub fn from_fn(size: Size, mut is_on: impl FnMut(usize, usize) -> bool) -> Self {
        let mut bitmap = Self::new(size);
        for y in 0..bitmap.size.height {
            for x in 0..bitmap.size.width {
                bitmap.set(x, y, is_on(x, y));
            }
        }
        bitmap
    }

    /// Reads ASCII art, in which `#` is a dot that is on.
    pub fn from_art(size: Size, art: &[impl AsRef<str>]) -> Self {
        Self::from_fn(size, |x, y| {
            art.get(y)
                .is_some_and(|row| row.as_ref().as_bytes().get(x) == Some(&b'#'))
        })
    }

    pub fn art(&self) -> Vec<String> {
        let row = |y: usize| {
            (0..self.size.width)
                .map(|x| if self.get(x, y) { '#' } else { '.' })
                .collect()
        };
        (0..self.size.height).map(row).collect()
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn row(&self, y: usize) -> u128 {
        self.rows.get(y).copied().unwrap_or(0)
    }

    pub fn set_row(&mut self, y: usize, dots: u128) {
        if y < self.size.height {
            self.rows[y] = dots & !u128::MAX.unbounded_shr(self.size.width as u32);
        }
    }

    pub fn get(&self, x: usize, y: usize) -> bool {
        x < Self::LIMIT && (self.row(y) << x) >> 127 == 1
    }

    /// Dots outside the picture are clipped.
    pub fn set(&mut self, x: usize, y: usize, on: bool) {
        if x < self.size.width && y < self.size.height {
            let dot = 1 << (127 - x);
            self.rows[y] = if on {
                self.rows[y] | dot
            } else {
                self.rows[y] & !dot
            };
        }
    }

    pub fn fill(&mut self, left: usize, top: usize, size: Size, on: bool) {
        for y in top..top + size.height {
            for x in left..left + size.width {
                self.set(x, y, on);
            }
        }
    }

    /// The eight dots of row `y` from `x` rightwards, leftmost in bit 7.
    pub fn span(&self, x: usize, y: usize) -> u8 {
        (self.row(y).unbounded_shl(x as u32) >> 120) as u8
    }

    /// Replaces `width` dots of row `y` with the top bits of `dots`.
    pub fn set_span(&mut self, x: usize, y: usize, width: usize, dots: u8) {
        let place = |byte: u8| (u128::from(byte) << 120).unbounded_shr(x as u32);
        let mask = place(!0xff_u8.unbounded_shr(width as u32));
        self.set_row(y, self.row(y) & !mask | place(dots) & mask);
    }

    /// The eight dots of column `x` in a band of eight rows, topmost in bit 0.
    pub fn column(&self, x: usize, page: usize) -> u8 {
        (0..8).fold(0, |byte, bit| {
            byte | (u8::from(self.get(x, page * 8 + bit)) << bit)
        })
    }

    pub fn set_column(&mut self, x: usize, page: usize, dots: u8) {
        for bit in 0..8 {
            self.set(x, page * 8 + bit, (dots >> bit) & 1 == 1);
        }
    }

    pub fn clear(&mut self) {
        self.rows.fill(0);
    }

    pub fn invert(&mut self) {
        for y in 0..self.size.height {
            self.set_row(y, !self.row(y));
        }
    }

    pub fn invert_within(&mut self, left: usize, top: usize, size: Size) {
        let mask = (!u128::MAX.unbounded_shr(size.width as u32)).unbounded_shr(left as u32);
        for y in top..top + size.height {
            self.set_row(y, self.row(y) ^ mask);
        }
    }

    pub fn count_on(&self) -> u32 {
        self.rows.iter().map(|row| row.count_ones()).sum()
    }

    /// Turns on the dots that are on in `picture`, whose corner is put at `left` and `top`.
    pub fn draw(&mut self, left: usize, top: usize, picture: &Self) {
        for y in 0..picture.size.height {
            self.set_row(
                top + y,
                self.row(top + y) | picture.row(y).unbounded_shr(left as u32),
            );
        }
    }

    /// Doubles the picture, and fills in the steps of its diagonals.
    pub fn doubled(&self) -> Self {
        let Size { width, height } = self.size();
        Self::from_fn(Size::new(2 * width, 2 * height), |x, y| {
            let towards = |at: usize| {
                if at % 2 == 1 {
                    at / 2 + 1
                } else {
                    (at / 2).wrapping_sub(1)
                }
            };
            let beside = self.get(towards(x), y / 2);
            let above = self.get(x / 2, towards(y));
            self.get(x / 2, y / 2) || (beside && above && !self.get(towards(x), towards(y)))
        })
    }

    pub fn rotated(&self, rotation: Rotation) -> Self {
        let Size { width, height } = self.size;
        let size = self.size.rotated(rotation);
        match rotation {
            Rotation::None => self.clone(),
            Rotation::Quarter => Self::from_fn(size, |x, y| self.get(y, height - 1 - x)),
            Rotation::Half => Self::from_fn(size, |x, y| self.get(width - 1 - x, height - 1 - y)),
            Rotation::ThreeQuarters => Self::from_fn(size, |x, y| self.get(width - 1 - y, x)),
        }
    }
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n{}", self.art().join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rotation_is_clockwise() {
        let picture = Bitmap::from_art(Size::new(3, 2), &["##.", "..."]);
        assert_eq!(picture.rotated(Rotation::Quarter).art(), [".#", ".#", ".."]);
        assert_eq!(picture.rotated(Rotation::Half).art(), ["...", ".##"]);
        assert_eq!(
            picture.rotated(Rotation::ThreeQuarters).art(),
            ["..", "#.", "#."]
        );
    }

    #[test]
    fn drawing_is_clipped_to_the_size() {
        let mut picture = Bitmap::new(Size::new(5, 1));
        picture.set_span(3, 0, 8, 0xff);
        picture.set_span(200, 0, 8, 0xff);
        picture.set(0, 1, true);
        assert_eq!(picture.count_on(), 2);
        picture.invert();
        assert_eq!(
            (picture.art(), picture.count_on()),
            (vec!["###..".to_owned()], 3)
        );
    }
}
