//! Converts a picture in any framebuffer mode to XRGB8888 pixels.

use super::{Format, Geometry, GeometryError, Palette};

pub fn to_xrgb(
    geometry: Geometry,
    memory: &[u8],
    palette: &Palette,
) -> Result<Vec<u32>, GeometryError> {
    geometry.check(memory.len())?;
    let view = geometry.view.size;
    let mut pixels = vec![0; view.area()];
    let mut levels = vec![0; view.width];
    for (y, row) in pixels.chunks_exact_mut(view.width).enumerate() {
        let bytes = &memory[geometry.row_offset(y)..][..geometry.row_bytes()];
        if geometry.format == Format::XRGB8888 {
            for (pixel, bytes) in row.iter_mut().zip(bytes.as_chunks::<4>().0) {
                *pixel = u32::from_le_bytes(*bytes);
            }
            continue;
        }
        for channel in 0..3 {
            geometry.format.levels(
                bytes,
                geometry.skip(),
                palette,
                |colour| colour[channel],
                &mut levels,
            );
            for (pixel, &level) in row.iter_mut().zip(&levels) {
                *pixel = (*pixel << 8) | u32::from(level);
            }
        }
    }
    Ok(pixels)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::Size;

    #[test]
    fn colours_are_widened() {
        let geometry = Geometry::plain(
            Size::new(2, 1),
            Format::packed(16, [(11, 5), (5, 6), (0, 5)]),
        );
        assert_eq!(
            to_xrgb(geometry, &[0x00, 0xf8, 0x1f, 0x00], &[[0; 3]; 256]),
            Ok(vec![0xff0000, 0x0000ff])
        );
    }
}
