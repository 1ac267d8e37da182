//! Plays a GIF onto a canvas, as leniently as browsers do.

use std::io;
use std::time::Duration;

use gif::{ColorOutput, DecodeOptions, DisposalMethod, Repeat};
use image::{Rgba, RgbaImage};

use super::still::{LARGEST_SIDE, check_memory};

const MAX_FRAMES: usize = 5000;
/// Over all the frames.
const MAX_PIXELS: u64 = 1 << 30;

fn check_size(width: u32, height: u32) -> io::Result<()> {
    if width.max(height) > LARGEST_SIDE {
        return Err(io::Error::other("it is too large"));
    }
    // The canvas, the frame, and what the frame covers.
    check_memory(3 * 4 * u64::from(width) * u64::from(height))
}

/// The decoder loses its place after a frame that has no data at all, so each such frame is given a byte.
fn with_data_in_every_frame(bytes: &[u8]) -> Vec<u8> {
    let byte = |at: usize| bytes.get(at).map_or(0, |&byte| usize::from(byte));
    let palette = |flags: usize| {
        if flags & 0x80 == 0 {
            0
        } else {
            6 << (flags & 7)
        }
    };
    let mut mended = Vec::new();
    let mut copied = 0;
    let mut at = 13 + palette(byte(10));
    while let Some(&kind @ (b'!' | b',')) = bytes.get(at) {
        at += if kind == b'!' {
            2
        } else {
            11 + palette(byte(at + 9))
        };
        if kind == b',' && bytes.get(at) == Some(&0) {
            mended.extend(&bytes[copied..at]);
            mended.extend([1, 0]);
            copied = at;
        }
        while byte(at) > 0 {
            at += 1 + byte(at);
        }
        at += 1;
    }
    [&mended, &bytes[copied..]].concat()
}

/// Calls `show` with each frame and how long it stays, and returns how often the file wants to be played.
pub(super) fn decode(bytes: &[u8], mut show: impl FnMut(&RgbaImage, Duration)) -> io::Result<u32> {
    let bytes = with_data_in_every_frame(bytes);
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::RGBA);
    let mut decoder = options.read_info(&bytes[..]).map_err(io::Error::other)?;
    let width = u32::from(decoder.width());
    let height = u32::from(decoder.height());
    check_size(width, height)?;
    let mut canvas = RgbaImage::new(width, height);
    let mut count = 0;
    loop {
        let frame = match decoder.next_frame_info() {
            Ok(Some(frame)) => frame.clone(),
            // A file that lacks its end is played as far as it goes.
            Ok(None) | Err(_) if count > 0 => break,
            outcome => {
                return Err(outcome
                    .err()
                    .map_or(io::Error::other("it has no frame"), io::Error::other));
            }
        };
        let [left, top, width, height] =
            [frame.left, frame.top, frame.width, frame.height].map(u32::from);
        check_size(width, height)?;
        if canvas.is_empty() {
            canvas = RgbaImage::new(width, height);
        }
        count += 1;
        if count > MAX_FRAMES
            || count as u64 * (canvas.len() as u64 / 4).max((width * height).into()) > MAX_PIXELS
        {
            return Err(io::Error::other("the animation is too long"));
        }
        let mut pixels = RgbaImage::new(width, height);
        // An empty frame only passes time.
        if !pixels.is_empty() {
            decoder
                .read_into_buffer(&mut pixels)
                .map_err(io::Error::other)?;
        }
        let before = (frame.dispose == DisposalMethod::Previous).then(|| canvas.clone());
        paint(&mut canvas, (left, top), &pixels, |pixel| {
            (pixel[3] > 0).then_some(pixel)
        });
        // Files count on browsers' taking a very short delay for a tenth of a second.
        show(
            &canvas,
            Duration::from_millis(if frame.delay < 2 {
                100
            } else {
                10 * u64::from(frame.delay)
            }),
        );
        if frame.dispose == DisposalMethod::Background {
            paint(&mut canvas, (left, top), &pixels, |_| Some(Rgba([0; 4])));
        }
        canvas = before.unwrap_or(canvas);
    }
    Ok(match decoder.repeat() {
        Repeat::Finite(times @ 1..) => times.into(),
        Repeat::Finite(0) | Repeat::Infinite => u32::MAX,
    })
}

fn paint(
    canvas: &mut RgbaImage,
    (left, top): (u32, u32),
    frame: &RgbaImage,
    colour: impl Fn(Rgba<u8>) -> Option<Rgba<u8>>,
) {
    for (x, y, &pixel) in frame.enumerate_pixels() {
        if let Some((place, colour)) = canvas
            .get_pixel_mut_checked(left + x, top + y)
            .zip(colour(pixel))
        {
            *place = colour;
        }
    }
}
