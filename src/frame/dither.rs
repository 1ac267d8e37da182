//! From levels of grey to dots.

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
    /// Sixteenths of a level that are owed to this row and to the next, with a spare place at each end.
    owed: Vec<i32>,
    carried: Vec<i32>,
    dots: Vec<u8>,
}

impl Halftone {
    /// Its rows are `width` dots long, which is a multiple of 8.
    pub(super) fn new(dither: Dither, threshold: u8, width: usize) -> Self {
        let places = if dither == Dither::Diffusion {
            width + 2
        } else {
            0
        };
        Self {
            dither,
            threshold,
            owed: vec![0; places],
            carried: vec![0; places],
            dots: vec![0; width / 8],
        }
    }

    /// Begins a picture.
    pub(super) fn restart(&mut self) {
        self.carried.fill(0);
    }

    /// The leftmost dot goes in the top bit.
    pub(super) fn row(&mut self, y: usize, levels: &[u8]) -> &[u8] {
        match self.dither {
            Dither::Threshold => at_least(levels, [self.threshold; 8], &mut self.dots),
            Dither::Ordered => at_least(
                levels,
                std::array::from_fn(|x| bayer(x, y) * 4 + 2),
                &mut self.dots,
            ),
            Dither::Diffusion => self.diffuse(levels),
        }
        &self.dots
    }

    fn diffuse(&mut self, levels: &[u8]) {
        std::mem::swap(&mut self.owed, &mut self.carried);
        self.carried.fill(0);
        let mut error = 0;
        for (x, &level) in levels.iter().enumerate() {
            let wanted = i32::from(level) + ((self.owed[x + 1] + 7 * error + 8) >> 4);
            let on = wanted >= 128;
            error = wanted - if on { 255 } else { 0 };
            self.carried[x] += 3 * error;
            self.carried[x + 1] += 5 * error;
            self.carried[x + 2] += error;
            self.dots[x / 8] = (self.dots[x / 8] << 1) | u8::from(on);
        }
    }
}

fn at_least(levels: &[u8], limits: [u8; 8], dots: &mut [u8]) {
    for (byte, eight) in dots.iter_mut().zip(levels.as_chunks::<8>().0) {
        *byte = eight.iter().zip(limits).fold(0, |dots, (&level, limit)| {
            (dots << 1) | u8::from(level >= limit)
        });
    }
}

fn bayer(x: usize, y: usize) -> u8 {
    (0..3).fold(0, |rank, bit| {
        (rank << 2) | ((((x ^ y) >> bit) & 1) << 1) | (y >> bit) & 1
    }) as u8
}
