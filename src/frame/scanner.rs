//! Diff-scans a framebuffer by row and converts the rows that changed.

use super::dither::{Halftone, luma, strongest_channel, weakest_channel};
use super::scale::{blend_rows, resize_row};
use super::{
    Background, Bitmap, Change, Dither, Fit, Geometry, GeometryError, Memory, Palette, Region, Size,
};

/// This many rows are looked at to tell a light screen from a dark one.
const SAMPLED_ROWS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub dither: Dither,
    pub threshold: u8,
    pub background: Background,
    pub fit: Fit,
    pub region: Option<Region>,
}

impl Default for Conversion {
    fn default() -> Self {
        Self {
            dither: Dither::default(),
            threshold: 128,
            background: Background::default(),
            fit: Fit::default(),
            region: None,
        }
    }
}

pub struct Scanner {
    conversion: Conversion,
    palette: Palette,
    /// The geometry of the last scan, while the buffers below still match it.
    seen: Option<Geometry>,
    /// The visible pixels as last read.
    copy: Vec<u8>,
    /// The brightness of one row.
    levels: Vec<u8>,
    /// The brightness of every row, already at its width on the panel.
    narrowed: Vec<u8>,
    is_light: bool,
    /// Where on the screen the last scan put the picture.
    place: Option<Region>,
    /// For each row of the picture on the panel, whether it has to be drawn again.
    dirty: Vec<bool>,
    /// One row on its way to the panel, and the sums that make it.
    blended: Vec<u8>,
    sums: Vec<u32>,
    halftone: Halftone,
    dots: Bitmap,
}

impl Scanner {
    pub fn new(screen: Size, conversion: Conversion) -> Self {
        let width = screen.width.next_multiple_of(8);
        Self {
            conversion,
            palette: [[0; 3]; 256],
            seen: None,
            copy: Vec::new(),
            levels: Vec::new(),
            narrowed: Vec::new(),
            is_light: conversion.background == Background::Light,
            place: None,
            dirty: vec![false; screen.height],
            blended: vec![0; width],
            sums: vec![0; width],
            halftone: Halftone::new(conversion.dither, conversion.threshold, width),
            dots: Bitmap::new(screen),
        }
    }

    pub fn dots(&self) -> &Bitmap {
        &self.dots
    }

    /// The part of the screen that the picture takes.
    pub fn picture_area(&self) -> Option<Region> {
        self.place
    }

    pub fn set_palette(&mut self, palette: &Palette) {
        if self.palette != *palette {
            self.palette = *palette;
            self.seen = None;
        }
    }

    /// Shows nothing until the next scan.
    pub fn blank(&mut self) -> Change {
        let change = Change::between(&self.dots.count_on(), &0);
        self.dots.clear();
        self.seen = None;
        change
    }

    /// A change is one of any pixel, even if no dot changes with it. On an error the last picture stays.
    pub fn scan(
        &mut self,
        mut geometry: Geometry,
        memory: &impl Memory,
    ) -> Result<Change, GeometryError> {
        geometry.check(memory.length())?;
        if let Some(region) = self.conversion.region {
            geometry = geometry.narrowed(region)?;
        }
        let (used, place) = self
            .conversion
            .fit
            .place(geometry.view.size, self.dots.size());
        let geometry = geometry.narrowed(Region::whole(used))?;
        self.place = Some(place);

        let is_new = self.seen != Some(geometry);
        if is_new {
            self.seen = Some(geometry);
            resize(&mut self.copy, geometry.row_bytes() * used.height);
            resize(&mut self.levels, used.width);
            resize(&mut self.narrowed, place.size.width * used.height);
            self.blended.fill(0);
            self.dots.clear();
        }

        self.dirty.fill(false);
        for y in 0..used.height {
            let row = &mut self.copy[y * geometry.row_bytes()..][..geometry.row_bytes()];
            let change = memory.refresh(geometry.row_offset(y), row);
            if change == Change::Changed || is_new {
                self.convert_row(y, geometry, place);
            }
        }
        if !self.dirty.contains(&true) {
            return Ok(Change::Unchanged);
        }

        let is_light = self.looks_light(geometry);
        if is_light != self.is_light {
            self.is_light = is_light;
            for y in 0..used.height {
                self.convert_row(y, geometry, place);
            }
        }
        self.redraw(place);
        Ok(Change::Changed)
    }

    /// A screen turns light above 55% white and dark again below 35%, so that it does not flicker between the two.
    fn looks_light(&mut self, geometry: Geometry) -> bool {
        if self.conversion.dither != Dither::Threshold
            || self.conversion.background != Background::Auto
        {
            return self.is_light;
        }

        let mut white = 0;
        let height = geometry.view.size.height;
        for sample in 0..SAMPLED_ROWS {
            let y = (2 * sample + 1) * height / (2 * SAMPLED_ROWS);
            let row = &self.copy[y * geometry.row_bytes()..][..geometry.row_bytes()];
            geometry.format.levels(
                row,
                geometry.skip(),
                &self.palette,
                weakest_channel,
                &mut self.levels,
            );
            white += self
                .levels
                .iter()
                .filter(|&&level| level >= self.conversion.threshold)
                .count();
        }
        let least_percent = if self.is_light { 35 } else { 55 };
        white * 100 > SAMPLED_ROWS * self.levels.len() * least_percent
    }

    /// Also marks the rows of dots that it affects.
    fn convert_row(&mut self, y: usize, geometry: Geometry, place: Region) {
        let row = &self.copy[y * geometry.row_bytes()..][..geometry.row_bytes()];
        let format = geometry.format;
        let skip = geometry.skip();
        let palette = &self.palette;
        let levels = &mut self.levels;
        match self.conversion.dither {
            Dither::Threshold if self.is_light => {
                format.levels(row, skip, palette, weakest_channel, levels);
            }
            Dither::Threshold => format.levels(row, skip, palette, strongest_channel, levels),
            _ => format.levels(row, skip, palette, luma, levels),
        }
        resize_row(
            levels,
            &mut self.narrowed[y * place.size.width..][..place.size.width],
        );
        let inputs = geometry.view.size.height;
        let outputs = place.size.height;
        self.dirty[y * outputs / inputs..((y + 1) * outputs).div_ceil(inputs)].fill(true);
    }

    fn redraw(&mut self, place: Region) {
        let Size { width, height } = place.size;
        self.halftone.restart();
        for y in 0..height {
            if self.dirty[y] || self.conversion.dither == Dither::Diffusion {
                blend_rows(
                    &self.narrowed,
                    y,
                    height,
                    &mut self.sums[..width],
                    &mut self.blended[..width],
                );
                let dots = self.halftone.row(y, &self.blended);
                self.dots
                    .set_part_of_row(place.left, place.top + y, width, dots);
            }
        }
    }
}

/// Gives back what a larger mode took.
fn resize(buffer: &mut Vec<u8>, length: usize) {
    buffer.resize(length, 0);
    buffer.shrink_to_fit();
}

#[cfg(test)]
mod tests {
    use super::super::Format;
    use super::*;

    fn scanned(
        screen: Size,
        conversion: Conversion,
        geometry: Geometry,
        bytes: &[u8],
    ) -> Vec<String> {
        let mut scanner = Scanner::new(screen, conversion);
        scanner.scan(geometry, &bytes.to_vec()).unwrap();
        scanner.dots().art()
    }

    fn row_of(format: Format, width: usize, bytes: &[u8]) -> String {
        let size = Size::new(width, 1);
        scanned(
            size,
            Conversion::default(),
            Geometry::plain(size, format),
            bytes,
        )
        .remove(0)
    }

    #[test]
    fn reads_each_depth() {
        assert_eq!(
            row_of(Format::Mono { one_is_white: true }, 4, &[0b0011]),
            "##.."
        );
        assert_eq!(
            row_of(
                Format::Mono {
                    one_is_white: false
                },
                4,
                &[0b0011]
            ),
            "..##"
        );
        let rgb565 = Format::packed(16, [(11, 5), (5, 6), (0, 5)]);
        assert_eq!(
            row_of(rgb565, 3, &[0x00, 0xf8, 0xe7, 0x39, 0x1f, 0x00]),
            "#.#"
        );
        let bgr888 = Format::packed(24, [(0, 8), (8, 8), (16, 8)]);
        assert_eq!(row_of(bgr888, 2, &[0, 0, 200, 100, 100, 100]), "#.");
        let rgbx = Format::packed(32, [(24, 8), (16, 8), (8, 8)]);
        assert_eq!(row_of(rgbx, 2, &[255, 0, 0, 0, 0, 0, 0, 255]), ".#");
    }

    #[test]
    fn console_blue_is_on_and_alpha_is_not_light() {
        assert_eq!(
            row_of(Format::XRGB8888, 2, &[0xaa, 0, 0, 0, 0, 0, 0, 0xff]),
            "#."
        );
    }

    #[test]
    fn colours_are_ink_on_a_light_screen_too() {
        let pixels = [
            [255; 4],
            [0, 0, 255, 0],
            [255; 4],
            [0, 255, 255, 0],
            [255; 4],
        ];
        assert_eq!(row_of(Format::XRGB8888, 5, pixels.as_flattened()), "#.#.#");
    }

    #[test]
    fn a_new_palette_changes_unchanged_pixels() {
        let size = Size::new(2, 1);
        let mut scanner = Scanner::new(size, Conversion::default());
        let geometry = Geometry::plain(size, Format::Indexed);
        let pixels = vec![0, 1];
        scanner.scan(geometry, &pixels).unwrap();
        assert_eq!(scanner.scan(geometry, &pixels), Ok(Change::Unchanged));
        let mut palette = [[0; 3]; 256];
        palette[1] = [255; 3];
        scanner.set_palette(&palette);
        assert_eq!(scanner.scan(geometry, &pixels), Ok(Change::Changed));
        assert_eq!(scanner.dots().art(), [".#"]);
    }

    #[test]
    fn follows_panning_and_wraps_past_the_last_row() {
        let size = Size::new(3, 2);
        let view = Region {
            left: 7,
            top: 2,
            size,
        };
        let geometry = Geometry {
            format: Format::Mono { one_is_white: true },
            stride: 4,
            rows: 3,
            view,
        };
        let bytes = [0x00, 0x03, 0, 0, 0xff, 0xff, 0, 0, 0x80, 0x00, 0, 0];
        assert_eq!(
            scanned(size, Conversion::default(), geometry, &bytes),
            ["#..", ".##"]
        );
    }

    #[test]
    fn a_region_is_cut_out_and_a_larger_picture_is_averaged() {
        let grey = Format::packed(8, [(0, 8); 3]);
        let geometry = Geometry::plain(Size::new(4, 2), grey);
        let bytes = [255, 255, 0, 255, 255, 0, 0, 0];
        let screen = Size::new(2, 1);
        assert_eq!(
            scanned(screen, Conversion::default(), geometry, &bytes),
            ["#."]
        );
        assert_eq!(
            scanned(
                screen,
                Conversion {
                    fit: Fit::Crop,
                    ..Default::default()
                },
                geometry,
                &bytes
            ),
            ["##"]
        );
        let region = Some(Region {
            left: 2,
            top: 0,
            size: screen,
        });
        assert_eq!(
            scanned(
                screen,
                Conversion {
                    region,
                    ..Default::default()
                },
                geometry,
                &bytes
            ),
            [".#"]
        );
    }

    #[test]
    fn dithering_keeps_the_mean_brightness() {
        let size = Size::new(243, 150);
        for dither in [Dither::Ordered, Dither::Diffusion] {
            for (level, share) in [(0, 0.0), (64, 0.25), (192, 0.75), (255, 1.0)] {
                let mut scanner = Scanner::new(
                    size,
                    Conversion {
                        dither,
                        ..Default::default()
                    },
                );
                scanner
                    .scan(
                        Geometry::plain(size, Format::XRGB8888),
                        &vec![level; size.area() * 4],
                    )
                    .unwrap();
                let lit = f64::from(scanner.dots().count_on()) / size.area() as f64;
                assert!(
                    (lit - share).abs() < 0.01,
                    "{dither:?} lights {lit} at level {level}"
                );
            }
        }
    }

    #[test]
    fn a_mode_that_overruns_its_memory_is_refused() {
        let size = Size::new(4, 4);
        let mut scanner = Scanner::new(size, Conversion::default());
        assert_eq!(
            scanner.scan(Geometry::plain(size, Format::XRGB8888), &vec![0; 63]),
            Err(GeometryError::Bounds)
        );
    }
}
