//! Latin, Greek and Cyrillic letters from the public-domain "fixed" fonts of X11.

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::{MonoFont, iso_8859_1, iso_8859_2, iso_8859_5, iso_8859_7, iso_8859_15};
use embedded_graphics::prelude::{OriginDimensions, Point};

use super::Glyph;

pub(super) fn small(character: char) -> Option<Glyph> {
    let fonts = [&iso_8859_1::FONT_4X6, &iso_8859_2::FONT_4X6, &iso_8859_5::FONT_4X6, &iso_8859_7::FONT_4X6];
    fonts.into_iter().chain([&iso_8859_15::FONT_4X6]).find_map(|font| cut_out(font, character))
}

pub(super) fn regular(character: char) -> Option<Glyph> {
    let fonts = [&iso_8859_1::FONT_5X8, &iso_8859_2::FONT_5X8, &iso_8859_5::FONT_5X8, &iso_8859_7::FONT_5X8];
    fonts.into_iter().chain([&iso_8859_15::FONT_5X8]).find_map(|font| cut_out(font, character))
}

fn cut_out(font: &MonoFont<'_>, character: char) -> Option<Glyph> {
    let index = font.glyph_mapping.index(character) as u32;
    if character != '?' && index == font.glyph_mapping.index('?') as u32 {
        return None;
    }
    let cell = font.character_size;
    let per_row = font.image.size().width / cell.width;
    let corner = Point::new((index % per_row * cell.width) as i32, (index / per_row * cell.height) as i32);
    let is_on = |x: i32, y: i32| font.image.pixel(corner + Point::new(x, y)).is_some_and(|dot| dot.is_on());
    let mut glyph = Glyph::default();
    for (y, row) in (0..cell.height as i32).zip(&mut glyph) {
        *row = (0..cell.width as i32).fold(0, |row, x| row | u8::from(is_on(x, y)) << (7 - x));
    }
    Some(glyph)
}
