//! From colours to dots, so that whatever can be seen against a picture's background can be seen on the panel.

use image::{Rgba, RgbaImage};

use crate::frame::{
    Background, Bitmap, Conversion, Dither, Fit, Format, Geometry, Scanner, Size, luma,
};

type Colour = [u8; 3];

/// Colours that differ by no more than this are the same but for noise.
const SAME: u8 = 12;
/// A mark that differs from the background by less than this is hard to see.
const VISIBLE: u8 = 32;
/// A line that covers this much of a dot, out of 255, is still drawn.
const THIN_LINE: u8 = 16;

fn colour(pixel: &Rgba<u8>) -> Colour {
    [pixel[0], pixel[1], pixel[2]]
}

fn distance(first: Colour, second: Colour) -> u8 {
    (0..3)
        .map(|channel| first[channel].abs_diff(second[channel]))
        .max()
        .unwrap_or(0)
}

/// Puts a background behind a transparent picture: black, or white if black parts would vanish into that, or grey if
/// white parts would too. Returns it, if the picture is transparent.
fn flatten(picture: &mut RgbaImage) -> Option<Colour> {
    let is_clear = |x: u32, y: u32| {
        picture
            .get_pixel_checked(x, y)
            .is_some_and(|pixel| pixel[3] < 128)
    };
    let is_on_edge = |x: u32, y: u32| {
        [
            (x + 1, y),
            (x.wrapping_sub(1), y),
            (x, y + 1),
            (x, y.wrapping_sub(1)),
        ]
        .iter()
        .any(|&(x, y)| is_clear(x, y))
    };
    let edge: Vec<Colour> = picture
        .enumerate_pixels()
        .filter(|&(x, y, pixel)| pixel[3] >= 128 && is_on_edge(x, y))
        .map(|(.., pixel)| colour(pixel))
        .collect();
    let touches = |shade: u8| {
        edge.iter()
            .filter(|&&colour| distance(colour, [shade; 3]) < 96)
            .count()
            * 50
            > edge.len()
    };
    let behind: u16 = match (touches(0), touches(255)) {
        (true, true) => 127,
        (true, false) => 255,
        (false, _) => 0,
    };
    for pixel in picture.pixels_mut() {
        let alpha = u16::from(pixel[3]);
        for level in &mut pixel.0[..3] {
            *level = ((u16::from(*level) * alpha + behind * (255 - alpha)) / 255) as u8;
        }
    }
    (!edge.is_empty()).then_some([behind as u8; 3])
}

/// The colour of most of the border. A photograph has none.
fn background_of(picture: &RgbaImage) -> Option<Colour> {
    let right = picture.width() - 1;
    let bottom = picture.height() - 1;
    let border = picture
        .enumerate_pixels()
        .filter(|&(x, y, _)| x == 0 || y == 0 || x == right || y == bottom);
    let mut border: Vec<Colour> = border.map(|(.., pixel)| colour(pixel)).collect();
    border.sort_by_key(|&colour| (luma(colour), colour));
    let median = border[border.len() / 2];
    (border
        .iter()
        .filter(|&&colour| distance(colour, median) <= SAME)
        .count()
        * 2
        > border.len())
    .then_some(median)
}

/// How far the faintest mark is from the background. The soft edge of a stronger mark does not count: it is neither
/// as even, nor as far from the background, as the pixels around it.
fn faintest_mark(picture: &RgbaImage, background: Colour) -> u8 {
    let at = |x: u32, y: u32| {
        picture
            .get_pixel_checked(x, y)
            .map_or(0, |pixel| distance(colour(pixel), background))
    };
    let mut counts = [0_usize; 256];
    for (x, y, _) in picture
        .enumerate_pixels()
        .filter(|&(x, y, _)| at(x, y) >= VISIBLE)
    {
        let around = [
            at(x + 1, y),
            at(x.wrapping_sub(1), y),
            at(x, y + 1),
            at(x, y.wrapping_sub(1)),
        ];
        counts[usize::from(at(x, y))] += usize::from(
            around
                .iter()
                .all(|&other| other <= at(x, y).saturating_add(SAME)),
        );
    }
    let enough = counts.iter().sum::<usize>() / 200;
    let mut so_far = 0;
    for level in 0..=u8::MAX {
        so_far += counts[usize::from(level)];
        if so_far > enough {
            return level;
        }
    }
    u8::MAX
}

/// A level for each pixel. For a threshold against a background it is the amount of ink, and otherwise of light.
fn levels(picture: &RgbaImage, background: Option<Colour>, dither: Dither) -> Vec<u8> {
    let colours = picture.pixels().map(colour);
    let Some(background) = background else {
        let strongest = |colour: Colour| distance(colour, [0; 3]);
        return colours
            .map(if dither == Dither::Threshold {
                strongest
            } else {
                luma
            })
            .collect();
    };
    let shade = luma(background);
    let faintest = u16::from(faintest_mark(picture, background));
    let level = |colour: Colour| match (dither, distance(colour, background)) {
        (Dither::Threshold, distance) => (u16::from(distance.saturating_sub(SAME)) * 255
            / (faintest - u16::from(SAME)))
        .min(255) as u8,
        // A colour that is about as bright as the background is moved away from it.
        (_, distance) if luma(colour).abs_diff(shade) < distance / 2 => {
            if shade < 128 {
                shade + distance / 2
            } else {
                shade - distance / 2
            }
        }
        _ => luma(colour),
    };
    colours.map(level).collect()
}

/// Adds the lines that are too thin to fill half a dot: each dot that has more ink than those on either side of it.
/// `scan` gives the dots whose ink reaches a threshold.
fn with_thin_lines(scan: impl Fn(u8) -> Bitmap) -> Bitmap {
    let bands = [THIN_LINE, 2 * THIN_LINE, 4 * THIN_LINE, 6 * THIN_LINE, 128].map(scan);
    let ink = |x: usize, y: usize| bands.iter().filter(|band| band.get(x, y)).count();
    Bitmap::from_fn(bands[0].size(), |x, y| {
        let across = [ink(x.wrapping_sub(1), y), ink(x + 1, y)];
        let down = [ink(x, y.wrapping_sub(1)), ink(x, y + 1)];
        // The tip of a solid shape is no line.
        let is_tip = |along: [usize; 2]| along.contains(&0) && along.contains(&bands.len());
        let is_ridge = |[before, after]: [usize; 2], along: [usize; 2]| {
            ink(x, y) > before && ink(x, y) >= after && !is_tip(along)
        };
        ink(x, y) == bands.len() || is_ridge(across, down) || is_ridge(down, across)
    })
}

/// The margins around a picture of another shape are always off.
pub(super) fn to_dots(
    mut picture: RgbaImage,
    screen: Size,
    dither: Dither,
    fit: Fit,
    invert: bool,
) -> Bitmap {
    if picture.is_empty() {
        return Bitmap::new(screen);
    }
    let behind = flatten(&mut picture);
    let background = background_of(&picture).or(behind);
    // Black and white on grey would be dithered into three greys. Their outline is clearer.
    let dither = if background == Some([127; 3]) && behind.is_some() {
        Dither::Threshold
    } else {
        dither
    };
    let geometry = Geometry::plain(
        Size::new(picture.width() as usize, picture.height() as usize),
        Format::packed(8, [(0, 8); 3]),
    );
    let scan = |levels: &Vec<u8>, threshold: u8| {
        let mut scanner = Scanner::new(
            screen,
            Conversion {
                dither,
                fit,
                threshold,
                background: Background::Dark,
                region: None,
            },
        );
        scanner
            .scan(geometry, levels)
            .map_or_else(|_| Bitmap::new(screen), |_| scanner.dots().clone())
    };
    let is_line_art = dither == Dither::Threshold && background.is_some();
    let is_ink_off = is_line_art && background.is_some_and(|colour| luma(colour) >= 128);
    let levels = levels(&picture, background, dither);
    let is_reduced = fit != Fit::Crop
        && (geometry.view.size.width > screen.width || geometry.view.size.height > screen.height);
    let mut dots = if is_line_art && is_reduced {
        with_thin_lines(|threshold| scan(&levels, threshold))
    } else {
        scan(&levels, 128)
    };
    if invert != is_ink_off {
        let (_, area) = fit.place(geometry.view.size, screen);
        dots.invert_within(area.left, area.top, area.size);
    }
    dots
}
