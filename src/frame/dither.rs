//! From levels of grey to dots.

use super::Bitmap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Dither {
    #[default]
    Threshold,
    /// An 8x8 Bayer pattern: a change stays where it is.
    Ordered,
    /// Floyd and Steinberg's: the best likeness, but a change spreads down the picture.
    Diffusion,
}

/// What a screen is mostly made of. With `Dither::Threshold`, any strong colour counts as ink on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Background {
    /// Light while most of the screen is white, and otherwise dark.
    #[default]
    Auto,
    Dark,
    Light,
}

/// On a light screen a dot is off if any channel is dark, so that red text on white survives.
pub(super) fn weakest_channel([red, green, blue]: [u8; 3]) -> u8 {
    red.min(green).min(blue)
}

/// On a dark screen a dot is on if any channel is bright, so that red and blue text on black survives.
pub(super) fn strongest_channel([red, green, blue]: [u8; 3]) -> u8 {
    red.max(green).max(blue)
}

/// The weights of ITU-R BT.601.
pub fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue)) >> 8) as u8
}

/// Turns rows into dots, from the top down.
pub(super) struct Halftone {
    dither: Dither,
    threshold: u8,
    /// Sixteenths owed to the next row, with a spare place at each end.
    carried: [i32; Bitmap::LIMIT + 2],
}

impl Halftone {
    pub(super) fn new(dither: Dither, threshold: u8) -> Self {
        Self {
            dither,
            threshold,
            carried: [0; Bitmap::LIMIT + 2],
        }
    }

    /// The leftmost dot goes in the top bit.
    pub(super) fn row(&mut self, y: usize, levels: &[u8; Bitmap::LIMIT]) -> u128 {
        match self.dither {
            Dither::Threshold => at_least(levels, [self.threshold; 8]),
            Dither::Ordered => at_least(levels, std::array::from_fn(|x| bayer(x, y) * 4 + 2)),
            Dither::Diffusion => self.diffuse(levels),
        }
    }

    fn diffuse(&mut self, levels: &[u8]) -> u128 {
        let owed = std::mem::replace(&mut self.carried, [0; Bitmap::LIMIT + 2]);
        let mut dots = 0;
        let mut error = 0;
        for (x, &level) in levels.iter().enumerate() {
            let wanted = i32::from(level) + ((owed[x + 1] + 7 * error + 8) >> 4);
            let on = wanted >= 128;
            error = wanted - if on { 255 } else { 0 };
            self.carried[x] += 3 * error;
            self.carried[x + 1] += 5 * error;
            self.carried[x + 2] += error;
            dots = (dots << 1) | u128::from(on);
        }
        dots
    }
}

fn at_least(levels: &[u8; Bitmap::LIMIT], limits: [u8; 8]) -> u128 {
    let eights = levels.as_chunks::<8>().0;
    u128::from_be_bytes(std::array::from_fn(|byte| {
        eights[byte]
            .iter()
            .zip(limits)
            .fold(0, |dots, (&level, limit)| {
                (dots << 1) | u8::from(level >= limit)
            })
    }))
}

fn bayer(x: usize, y: usize) -> u8 {
    (0..3).fold(0, |rank, bit| {
        (rank << 2) | (((x ^ y) >> bit & 1) << 1) | (y >> bit) & 1
    }) as u8
}
