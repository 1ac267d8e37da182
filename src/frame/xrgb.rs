//! Converts a picture in any framebuffer mode to XRGB8888 pixels of a given size.

use super::{Format, Geometry, GeometryError, Palette, Size};

/// A picture of another size is stretched to `size` by averaging.
pub fn to_xrgb(
    geometry: Geometry,
    memory: &[u8],
    palette: &Palette,
    size: Size,
) -> Result<Vec<u32>, GeometryError> {
    geometry.check(memory.len())?;
    let view = geometry.view.size;
    let (mut pixels, mut levels) = (vec![0; view.area()], vec![0; view.width]);
    for (y, row) in pixels.chunks_exact_mut(view.width).enumerate() {
        let bytes = &memory[geometry.row_offset(y)..][..geometry.row_bytes()];
        if geometry.format == Format::XRGB8888 {
            row.iter_mut()
                .zip(bytes.as_chunks::<4>().0)
                .for_each(|(pixel, bytes)| *pixel = u32::from_le_bytes(*bytes));
            continue;
        }
        for channel in 0..3 {
            geometry.format.levels(bytes, geometry.skip(), palette, |colour| colour[channel], &mut levels);
            row.iter_mut().zip(&levels).for_each(|(pixel, &level)| *pixel = *pixel << 8 | u32::from(level));
        }
    }
    Ok(if view == size { pixels } else { resize(&pixels, view, size) })
}

fn resize(pixels: &[u32], from: Size, to: Size) -> Vec<u32> {
    let span = |index: usize, from: usize, to: usize| index * from / to..((index + 1) * from).div_ceil(to);
    let average = |index: usize| {
        let (columns, rows) =
            (span(index % to.width, from.width, to.width), span(index / to.width, from.height, to.height));
        let (count, mut sums) = ((columns.len() * rows.len()) as u64, [0_u64; 4]);
        for pixel in rows.flat_map(|y| &pixels[y * from.width..][columns.clone()]) {
            sums.iter_mut().zip(pixel.to_le_bytes()).for_each(|(sum, level)| *sum += u64::from(level));
        }
        u32::from_le_bytes(sums.map(|sum| (sum / count) as u8))
    };
    (0..to.area()).map(average).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_are_widened_and_a_larger_picture_is_averaged() {
        let geometry = Geometry::plain(Size::new(2, 1), Format::packed(16, [(11, 5), (5, 6), (0, 5)]));
        let convert = |width| {
            to_xrgb(geometry, &[0x00, 0xf8, 0x1f, 0x00], &[[0; 3]; 256], Size::new(width, 1)).unwrap()
        };
        assert_eq!((convert(2), convert(1)), (vec![0xff0000, 0x0000ff], vec![0x7f007f]));
    }
}
