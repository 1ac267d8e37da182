//! A one-bit picture of any size.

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

/// Each row is whole bytes, with the leftmost dot in the top bit. Dots outside the size are always off, and
/// drawing there does nothing.
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    size: Size,
    /// The bytes of a row.
    stride: usize,
    bytes: Vec<u8>,
}

impl Bitmap {
    pub fn new(size: Size) -> Self {
        let stride = size.width.div_ceil(8);
        Self {
            size,
            stride,
            bytes: vec![0; stride * size.height],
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

    /// It is empty below the picture.
    pub fn row(&self, y: usize) -> &[u8] {
        if y < self.size.height {
            &self.bytes[y * self.stride..][..self.stride]
        } else {
            &[]
        }
    }

    /// Replaces a whole row. What `dots` is too short for is turned off.
    pub fn set_row(&mut self, y: usize, dots: &[u8]) {
        if y >= self.size.height {
            return;
        }
        let row = &mut self.bytes[y * self.stride..][..self.stride];
        let given = dots.len().min(row.len());
        row[..given].copy_from_slice(&dots[..given]);
        row[given..].fill(0);
        if let Some(last) = row.last_mut() {
            *last &= top_bits(self.size.width - (self.stride - 1) * 8);
        }
    }

    /// Replaces `width` dots of row `y`, from `left` on, with the first of `dots`.
    pub fn set_part_of_row(&mut self, left: usize, y: usize, width: usize, dots: &[u8]) {
        if left == 0 && width == self.size.width {
            return self.set_row(y, dots);
        }
        for (x, &byte) in (0..width).step_by(8).zip(dots) {
            self.set_span(left + x, y, (width - x).min(8), byte);
        }
    }

    pub fn get(&self, x: usize, y: usize) -> bool {
        self.row(y)
            .get(x / 8)
            .is_some_and(|byte| (byte << (x % 8)) & 0x80 != 0)
    }

    /// Dots outside the picture are clipped.
    pub fn set(&mut self, x: usize, y: usize, on: bool) {
        self.set_span(x, y, 1, if on { 0x80 } else { 0 });
    }

    pub fn fill(&mut self, left: usize, top: usize, size: Size, on: bool) {
        for y in top..top + size.height {
            for x in (0..size.width).step_by(8) {
                self.set_span(
                    left + x,
                    y,
                    (size.width - x).min(8),
                    if on { 0xff } else { 0 },
                );
            }
        }
    }

    /// The eight dots of row `y` from `x` rightwards, leftmost in bit 7.
    pub fn span(&self, x: usize, y: usize) -> u8 {
        let row = self.row(y);
        let pair = [x / 8, x / 8 + 1].map(|at| row.get(at).copied().unwrap_or(0));
        (u16::from_be_bytes(pair) << (x % 8)).to_be_bytes()[0]
    }

    /// Replaces `width` dots of row `y` with the top bits of `dots`.
    pub fn set_span(&mut self, x: usize, y: usize, width: usize, dots: u8) {
        if x >= self.size.width || y >= self.size.height {
            return;
        }
        let place = |byte: u8| (u16::from_be_bytes([byte, 0]) >> (x % 8)).to_be_bytes();
        let masks = place(top_bits(width.min(self.size.width - x)));
        let bytes = self.bytes[y * self.stride + x / 8..].iter_mut();
        for ((byte, mask), new) in bytes.zip(masks).zip(place(dots)) {
            *byte = (*byte & !mask) | (new & mask);
        }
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
        self.bytes.fill(0);
    }

    /// Becomes a copy of a picture of the same size, without allocating.
    pub fn copy_from(&mut self, picture: &Self) {
        for y in 0..self.size.height {
            self.set_row(y, picture.row(y));
        }
    }

    pub fn invert(&mut self) {
        self.invert_within(0, 0, self.size);
    }

    pub fn invert_within(&mut self, left: usize, top: usize, size: Size) {
        for y in top..top + size.height {
            for x in (0..size.width).step_by(8) {
                self.set_span(
                    left + x,
                    y,
                    (size.width - x).min(8),
                    !self.span(left + x, y),
                );
            }
        }
    }

    pub fn count_on(&self) -> u32 {
        self.bytes.iter().map(|byte| byte.count_ones()).sum()
    }

    pub fn is_blank(&self) -> bool {
        self.bytes.iter().all(|&byte| byte == 0)
    }

    /// Turns on the dots that are on in `picture`, whose corner is put at `left` and `top`.
    pub fn draw(&mut self, left: usize, top: usize, picture: &Self) {
        for y in 0..picture.size.height {
            for (x, &byte) in (left..).step_by(8).zip(picture.row(y)) {
                if byte != 0 {
                    self.set_span(x, top + y, 8, self.span(x, top + y) | byte);
                }
            }
        }
    }

    /// Moves the picture right and down by as much of `most` as pushes no dot off it.
    pub fn shift(&mut self, most: Size) {
        let Size { width, height } = self.size;
        let is_free_column = |x: &usize| (0..height).all(|y| !self.get(*x, y));
        let is_free_row = |y: &usize| self.row(*y).iter().all(|&byte| byte == 0);
        let right = (0..width)
            .rev()
            .take(most.width)
            .take_while(is_free_column)
            .count();
        let down = (0..height)
            .rev()
            .take(most.height)
            .take_while(is_free_row)
            .count();

        if right + down > 0 {
            let old = self.clone();
            self.clear();
            self.draw(right, down, &old);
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
        let mut turned = Self::new(self.size.rotated(rotation));
        turned.copy_rotated(self, rotation);
        turned
    }

    /// Becomes `picture`, turned. It must have the size that results.
    pub fn copy_rotated(&mut self, picture: &Self, rotation: Rotation) {
        let Size { width, height } = picture.size;
        let source = |x: usize, y: usize| match rotation {
            Rotation::None => picture.get(x, y),
            Rotation::Quarter => picture.get(y, height - 1 - x),
            Rotation::Half => picture.get(width - 1 - x, height - 1 - y),
            Rotation::ThreeQuarters => picture.get(width - 1 - y, x),
        };
        for y in 0..self.size.height {
            for x in 0..self.size.width {
                self.set(x, y, source(x, y));
            }
        }
    }
}

fn top_bits(count: usize) -> u8 {
    !0xff_u8.unbounded_shr(count as u32)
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
    fn a_picture_has_any_size() {
        let mut picture = Bitmap::new(Size::new(301, 200));
        picture.fill(250, 150, Size::new(100, 100), true);
        assert_eq!(picture.count_on(), 51 * 50);
        assert_eq!(picture.rotated(Rotation::Half).span(48, 0), 0b1110_0000);
    }

    #[test]
    fn a_shift_loses_no_dot() {
        let mut picture = Bitmap::from_art(Size::new(4, 2), &["#.#.", "#..."]);
        picture.shift(Size::new(2, 1));
        assert_eq!(picture.art(), [".#.#", ".#.."]);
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
