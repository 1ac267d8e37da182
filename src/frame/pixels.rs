//! Where the pixels of a framebuffer lie, and how bright each one is.

use super::{Change, Size};

/// Bytes that another program may be changing.
pub trait Memory {
    fn length(&self) -> usize;

    /// Makes `copy` equal to the bytes at `offset`.
    fn refresh(&self, offset: usize, copy: &mut [u8]) -> Change;
}

impl Memory for Vec<u8> {
    fn length(&self) -> usize {
        self.len()
    }

    fn refresh(&self, offset: usize, copy: &mut [u8]) -> Change {
        match self.get(offset..offset + copy.len()) {
            Some(bytes) if bytes != copy => {
                copy.copy_from_slice(bytes);
                Change::Changed
            }
            _ => Change::Unchanged,
        }
    }
}

/// A bit field of a little-endian pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    pub offset: u32,
    pub length: u32,
}

impl Channel {
    fn is_byte(self) -> bool {
        self.length == 8 && matches!(self.offset, 0 | 8 | 16)
    }

    fn level(self, pixel: u32) -> u8 {
        let top = (1_u32 << self.length) - 1;
        (((pixel >> self.offset) & top) * 255)
            .checked_div(top)
            .unwrap_or(0) as u8
    }
}

pub type Palette = [[u8; 3]; 256];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One bit a pixel, leftmost in bit 0 as the kernel draws it.
    Mono { one_is_white: bool },
    /// One byte a pixel, looked up in a palette.
    Indexed,
    /// Red, green and blue fields in a pixel of 8, 16, 24 or 32 bits.
    Packed { bits: u32, channels: [Channel; 3] },
}

impl Format {
    pub const XRGB8888: Self = Self::packed(32, [(16, 8), (8, 8), (0, 8)]);

    /// Takes the offset and length of red, green and blue.
    pub const fn packed(bits: u32, fields: [(u32, u32); 3]) -> Self {
        const fn channel((offset, length): (u32, u32)) -> Channel {
            Channel { offset, length }
        }
        Self::Packed {
            bits,
            channels: [channel(fields[0]), channel(fields[1]), channel(fields[2])],
        }
    }

    pub fn bits(self) -> usize {
        match self {
            Self::Mono { .. } => 1,
            Self::Indexed => 8,
            Self::Packed { bits, .. } => bits as usize,
        }
    }

    fn is_readable(self) -> bool {
        let Self::Packed { bits, channels } = self else {
            return true;
        };
        let fits = |field: &Channel| {
            field.length <= 16 && field.offset < bits && field.offset + field.length <= bits
        };
        matches!(bits, 8 | 16 | 24 | 32) && channels.iter().all(fits)
    }

    /// Fills `levels` from `bytes`, whose first `skip` pixels are passed over (one-bit rows only).
    pub(super) fn levels(
        self,
        bytes: &[u8],
        skip: usize,
        palette: &Palette,
        brightness: impl Fn([u8; 3]) -> u8,
        levels: &mut [u8],
    ) {
        match self {
            Self::Mono { one_is_white } => {
                for (x, level) in (skip..).zip(levels) {
                    *level = if ((bytes[x / 8] >> (x % 8)) & 1 == 1) == one_is_white {
                        255
                    } else {
                        0
                    };
                }
            }
            Self::Indexed => {
                for (&index, level) in bytes.iter().zip(levels) {
                    *level = brightness(palette[usize::from(index)]);
                }
            }
            // The usual case, in a shape that the compiler vectorises.
            Self::Packed { bits: 32, channels }
                if channels.iter().all(|channel| channel.is_byte()) =>
            {
                let [red, green, blue] = channels.map(|channel| channel.offset);
                for (pixel, level) in bytes.as_chunks::<4>().0.iter().zip(levels) {
                    let pixel = u32::from_le_bytes(*pixel);
                    *level = brightness([
                        (pixel >> red) as u8,
                        (pixel >> green) as u8,
                        (pixel >> blue) as u8,
                    ]);
                }
            }
            Self::Packed { bits, channels } => {
                for (pixel, level) in bytes.chunks_exact(bits as usize / 8).zip(levels) {
                    let pixel = pixel
                        .iter()
                        .rev()
                        .fold(0, |word, &byte| (word << 8) | u32::from(byte));
                    *level = brightness(channels.map(|channel| channel.level(pixel)));
                }
            }
        }
    }
}

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub left: usize,
    pub top: usize,
    pub size: Size,
}

impl Region {
    pub const fn whole(size: Size) -> Self {
        Self {
            left: 0,
            top: 0,
            size,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    pub format: Format,
    /// Bytes from one row to the next.
    pub stride: usize,
    /// Rows in the buffer. A view that runs past the last one wraps to the first.
    pub rows: usize,
    /// What is on the screen.
    pub view: Region,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GeometryError {
    #[error("its pixel format is not one of 1, 8, 16, 24 or 32 bits of RGB; choose one of those")]
    Format,
    #[error(
        "its mode is empty, larger than 8192x8192, or does not fit its memory; set another mode"
    )]
    Bounds,
    #[error("the region lies outside its {0} picture; correct `region`")]
    Region(Size),
}

impl Geometry {
    const LARGEST_SIDE: usize = 8192;

    /// Rows that follow one another without padding or panning.
    pub fn plain(size: Size, format: Format) -> Self {
        let stride = (size.width * format.bits()).div_ceil(8);
        Self {
            format,
            stride,
            rows: size.height,
            view: Region::whole(size),
        }
    }

    /// Proves that every visible pixel lies within `length` bytes.
    pub(super) fn check(&self, length: usize) -> Result<(), GeometryError> {
        if !self.format.is_readable() {
            return Err(GeometryError::Format);
        }
        let Region { left, top, size } = self.view;
        let sane = 1..=Self::LARGEST_SIDE;
        let row_bytes = left
            .saturating_add(size.width)
            .saturating_mul(self.format.bits())
            .div_ceil(8);
        let rows_used = top.saturating_add(size.height).min(self.rows);
        let fits = sane.contains(&size.width)
            && sane.contains(&size.height)
            && size.height <= self.rows
            && top <= self.rows
            && self.rows <= u32::MAX as usize
            && row_bytes <= self.stride
            && (rows_used - 1)
                .saturating_mul(self.stride)
                .saturating_add(row_bytes)
                <= length
            && length <= u32::MAX as usize;
        if fits {
            Ok(())
        } else {
            Err(GeometryError::Bounds)
        }
    }

    /// Narrows the view to as much of `region` as it holds.
    pub(super) fn narrowed(mut self, region: Region) -> Result<Self, GeometryError> {
        let whole = self.view.size;
        let width = whole
            .width
            .saturating_sub(region.left)
            .min(region.size.width);
        let height = whole
            .height
            .saturating_sub(region.top)
            .min(region.size.height);
        if width == 0 || height == 0 {
            return Err(GeometryError::Region(whole));
        }
        let left = self.view.left + region.left;
        let top = self.view.top + region.top;
        self.view = Region {
            left,
            top,
            size: Size::new(width, height),
        };
        Ok(self)
    }

    pub(super) fn row_offset(&self, y: usize) -> usize {
        let row = self.view.top + y;
        let row = if row < self.rows {
            row
        } else {
            row % self.rows
        };
        row * self.stride + self.view.left * self.format.bits() / 8
    }

    /// The pixels to pass over in a row's first byte.
    pub(super) fn skip(&self) -> usize {
        self.view.left * self.format.bits() % 8
    }

    pub(super) fn row_bytes(&self) -> usize {
        (self.skip() + self.view.size.width * self.format.bits()).div_ceil(8)
    }
}
