//! Icons, large figures, graphs and QR codes.

use std::ops::Range;

use qrcodegen::{QrCode, QrCodeEcc};

use super::machine::History;
use crate::frame::font::{self, Font};
use crate::frame::{Bitmap, Size};

/// Seven rows of nine dots.
pub type Icon = &'static str;

pub const HOST: Icon = "######### #.......# #.#..##.# ######### #.#..##.# #.......# #########";
pub const NETWORK: Icon = "...###... ...###... ....#.... .#######. .#.....#. ###...### ###...###";
pub const PROCESSOR: Icon = "..#.#.#.. .#######. ##.....## .#.###.#. ##.....## .#######. ..#.#.#..";
pub const MEMORY: Icon = "......... ######### #.#.#.#.# #.#.#.#.# ######### ##.##.### #.#.#.#.#";
pub const DISK: Icon = ".#######. #.......# .#######. #.......# #.......# #.....#.# .#######.";
pub const THERMOMETER: Icon =
    "...#..... ..#.#.##. ..#.#.... ..###.##. ..###.... .#####... ..###....";
pub const TRAFFIC: Icon = "..#...#.. ..#..###. ..#.##### ..#...#.. #####.#.. .###..#.. ..#...#..";
pub const CLOCK: Icon = "..#####.. .#..#..#. #...#...# #...###.# #.......# .#.....#. ..#####..";
pub const WARNING: Icon = "....#.... ...###... ..##.##.. ..##.##.. .#######. ####.#### #########";

fn bitmap_of(icon: Icon) -> Bitmap {
    Bitmap::from_art(Size::new(9, 7), &icon.split(' ').collect::<Vec<&str>>())
}

pub fn icon(dots: &mut Bitmap, icon: Icon) {
    dots.draw(0, 0, &bitmap_of(icon));
}

pub fn large_icon(icon: Icon, is_huge: bool) -> Bitmap {
    let large = bitmap_of(icon).doubled().doubled();
    if is_huge { large.doubled() } else { large }
}

/// Up to five characters, at twice or four times their size.
pub fn large(text: &str, is_huge: bool) -> Bitmap {
    let mut small = Bitmap::new(Size::new((text.chars().count() * 6).saturating_sub(1), 7));
    Font::Regular.print(&mut small, 0, 0, text);
    if is_huge {
        small.doubled().doubled()
    } else {
        small.doubled()
    }
}

/// Up to sixteen characters, bold and centred.
pub fn address(dots: &mut Bitmap, top: usize, text: &str) {
    let letters = font::bold(text);
    dots.draw(
        64_usize.saturating_sub(letters.size().width / 2),
        top,
        &letters,
    );
}

/// The newest sample is at the right edge. With two histories, the second hangs from the first's baseline.
pub fn graphs(
    dots: &mut Bitmap,
    left: usize,
    rows: Range<usize>,
    histories: &[&History],
    full_scale: Option<f64>,
) {
    if histories.is_empty() || rows.len() < 3 {
        return;
    }
    let width = dots.size().width - left;
    let height = (rows.len() - 1) / histories.len();
    let baseline = rows.start + height;
    let recent = |history: &&History| {
        history
            .0
            .iter()
            .rev()
            .take(width)
            .copied()
            .collect::<Vec<f64>>()
    };
    let samples: Vec<Vec<f64>> = histories.iter().map(recent).collect();
    let top = full_scale.unwrap_or_else(|| samples.iter().flatten().copied().fold(1.0, f64::max));
    for x in (0..width).step_by(2) {
        dots.set(left + x, baseline, true);
    }
    if full_scale.is_some() && height > 16 {
        for x in (0..width).step_by(4) {
            dots.set(left + x, rows.start, true);
        }
    }
    for (index, samples) in samples.iter().enumerate() {
        for (x, sample) in (left..left + width).rev().zip(samples) {
            let length = ((sample / top).min(1.0) * height as f64).round() as usize;
            match index {
                0 => dots.fill(x, baseline - length, Size::new(1, length + 1), true),
                // Lighter, so that the two can be told apart.
                _ => {
                    for depth in 1..=length {
                        dots.set(x, baseline + depth, depth == length || (x + depth) % 2 == 0);
                    }
                }
            }
        }
    }
}

/// Dark on light within a square of `side` dots, as large as leaves a margin for the reader.
pub fn qr_code(
    dots: &mut Bitmap,
    (left, top): (usize, usize),
    side: usize,
    text: &str,
    has_dark_dots: bool,
) {
    const MARGIN: usize = 2;
    let Ok(code) = QrCode::encode_text(text, QrCodeEcc::Low) else {
        return;
    };
    let scale = (side / (code.size() as usize + 2 * MARGIN)).max(1);
    let start = side.saturating_sub(code.size() as usize * scale) / 2;
    let module = |at: usize| at.checked_sub(start).map_or(-1, |at| (at / scale) as i32);
    dots.draw(
        left,
        top,
        &Bitmap::from_fn(Size::new(side, side), |x, y| {
            code.get_module(module(x), module(y)) == has_dark_dots
        }),
    );
}
