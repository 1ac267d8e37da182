//! Decodes a still picture within the memory that there is, and makes a large one small enough to work on.

use std::io::{self, Cursor};

use image::{
    DynamicImage, GenericImageView, ImageDecoder, ImageFormat, ImageReader, ImageResult, Limits,
    Rgba, RgbaImage,
};

use crate::frame::Size;

pub(super) const LARGEST_SIDE: u32 = 8192;
const MAX_MEMORY: u64 = 256 << 20;
/// A picture is reduced to this many pixels a side, which is still eight for each dot.
const WORKING_SIDE: u32 = 1024;
/// For the reduced picture and the decoder's own buffers.
const SPARE_MEMORY: u64 = 24 << 20;

/// An allocation that fails aborts the program, so the memory is asked for beforehand in a way that can fail.
pub(super) fn check_memory(bytes: u64) -> io::Result<()> {
    let wanted = bytes + SPARE_MEMORY;
    let mut trial = Vec::<u8>::new();
    let is_there =
        usize::try_from(wanted).is_ok_and(|wanted| trial.try_reserve_exact(wanted).is_ok());
    std::hint::black_box(trial);
    if is_there {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "it takes {} MiB of memory, which is not available, so make a smaller copy",
        wanted >> 20
    )))
}

/// With `crop`, only that much of the top left corner is kept.
pub(super) fn decode(
    bytes: &[u8],
    format: ImageFormat,
    crop: Option<Size>,
) -> ImageResult<RgbaImage> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    limits.max_image_width = Some(LARGEST_SIDE);
    limits.max_image_height = Some(LARGEST_SIDE);
    limits.max_alloc = Some(MAX_MEMORY);
    reader.limits(limits.clone());
    let mut decoder = reader.into_decoder()?;
    limits.reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    // A JPEG's coefficients take two bytes each, and turning a picture takes a copy of it.
    let copies = if format == ImageFormat::Jpeg {
        3
    } else {
        1 + u64::from(crop.is_some() || format == ImageFormat::Pnm)
    };
    check_memory(copies * decoder.total_bytes())?;
    let mut picture = DynamicImage::from_decoder(decoder)?;
    if crop.is_none() {
        picture = reduced(&picture, None).into();
    }
    picture.apply_orientation(orientation);
    Ok(reduced(&picture, crop))
}

/// Averages squares of pixels, each by how opaque it is.
pub(super) fn reduced(
    picture: &impl GenericImageView<Pixel = Rgba<u8>>,
    crop: Option<Size>,
) -> RgbaImage {
    let (width, height) = picture.dimensions();
    let (width, height) = crop.map_or((width, height), |crop| {
        (width.min(crop.width as u32), height.min(crop.height as u32))
    });
    let side = width.max(height).div_ceil(WORKING_SIDE).max(1);
    RgbaImage::from_fn(
        width.div_ceil(side),
        height.div_ceil(side),
        |column, row| {
            let mut sums = [0_u32; 4];
            let mut count = 0;
            for y in row * side..height.min((row + 1) * side) {
                for x in column * side..width.min((column + 1) * side) {
                    let [red, green, blue, alpha] = picture.get_pixel(x, y).0.map(u32::from);
                    sums = [
                        sums[0] + red * alpha,
                        sums[1] + green * alpha,
                        sums[2] + blue * alpha,
                        sums[3] + alpha,
                    ];
                    count += 1;
                }
            }
            let weight = sums[3].max(1);
            Rgba(
                [
                    sums[0] / weight,
                    sums[1] / weight,
                    sums[2] / weight,
                    sums[3] / count,
                ]
                .map(|level| level as u8),
            )
        },
    )
}
