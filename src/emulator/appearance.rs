//! Pictures of the screen as it looks: for a PNG file, and for a terminal.

use std::fmt::Write;

use image::{Rgb, RgbImage};

use crate::frame::{Bitmap, Size};

type Colour = [u8; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Appearance {
    pub background: Colour,
    pub off: Colour,
    pub on: Colour,
    /// The dots come in blocks of 5x8, with gaps between.
    pub has_cells: bool,
}

impl Appearance {
    pub const BLUE: Self = Self {
        background: [24, 60, 214],
        off: [20, 50, 192],
        on: [228, 238, 255],
        has_cells: false,
    };
    pub const GREEN: Self = Self {
        background: [164, 196, 46],
        off: [152, 185, 44],
        on: [26, 44, 30],
        has_cells: false,
    };
    pub const OLED: Self = Self {
        background: [6, 6, 9],
        off: [19, 19, 24],
        on: [236, 242, 255],
        has_cells: true,
    };

    /// As it looks with the backlight at `level`, from 0 to 7.
    pub fn lit(self, level: u8) -> Self {
        let dim = |colour: Colour| {
            colour.map(|channel| (u16::from(channel) * (4 + u16::from(level.min(7))) / 11) as u8)
        };
        Self {
            background: dim(self.background),
            off: dim(self.off),
            on: dim(self.on),
            ..self
        }
    }

    /// The size with a margin of `margin` and the gaps between cells, in dots.
    fn extent(self, screen: Size, margin: usize) -> Size {
        let gaps = |dots: usize, cell: usize| if self.has_cells { dots / cell - 1 } else { 0 };
        Size::new(
            screen.width + gaps(screen.width, 5) + 2 * margin,
            screen.height + gaps(screen.height, 8) + 2 * margin,
        )
    }

    fn colour_at(self, screen: &Bitmap, x: usize, y: usize, margin: usize) -> Colour {
        let dot = |at: usize, cell: usize, dots: usize| {
            let at = at.checked_sub(margin)?;
            let at = if self.has_cells {
                (at % (cell + 1) < cell).then(|| at - at / (cell + 1))?
            } else {
                at
            };
            (at < dots).then_some(at)
        };
        match dot(x, 5, screen.size().width).zip(dot(y, 8, screen.size().height)) {
            Some((x, y)) if screen.get(x, y) => self.on,
            Some(_) => self.off,
            None => self.background,
        }
    }

    pub fn to_image(self, screen: &Bitmap) -> RgbImage {
        const PITCH: usize = 6;
        const MARGIN: usize = 5;
        const BEZEL: usize = 2 * PITCH;
        let extent = self.extent(screen.size(), MARGIN);
        let width = extent.width * PITCH;
        let height = extent.height * PITCH;
        RgbImage::from_fn(width as u32, height as u32, |x, y| {
            let x = x as usize;
            let y = y as usize;
            Rgb(if x.min(y).min(width - 1 - x).min(height - 1 - y) < BEZEL {
                [34, 34, 38]
            } else if x % PITCH == PITCH - 1 || y % PITCH == PITCH - 1 {
                self.background
            } else {
                self.colour_at(screen, x / PITCH, y / PITCH, MARGIN)
            })
        })
    }

    /// Lines of coloured text: half blocks where `room` allows, else braille, which takes a quarter of it. The
    /// error is the room that it needs.
    pub fn to_terminal(self, screen: &Bitmap, room: Size) -> Result<Vec<String>, Size> {
        let extent = self.extent(screen.size(), 1);
        let is_roomy = extent.width <= room.width && extent.height.div_ceil(2) <= room.height;
        let block = if is_roomy {
            Size::new(1, 2)
        } else {
            Size::new(2, 4)
        };
        let cell = |x: usize, y: usize| {
            if is_roomy {
                return (
                    self.colour_at(screen, x, y, 1),
                    self.colour_at(screen, x, y + 1, 1),
                    '▀',
                );
            }
            let places = [
                (0, 0),
                (0, 1),
                (0, 2),
                (1, 0),
                (1, 1),
                (1, 2),
                (0, 3),
                (1, 3),
            ];
            let is_on = |&(right, down): &(usize, usize)| {
                self.colour_at(screen, x + right, y + down, 1) == self.on
            };
            let dots = places
                .iter()
                .rev()
                .fold(0, |dots, place| (dots << 1) | u32::from(is_on(place)));
            (
                self.on,
                self.background,
                char::from_u32(0x2800 + dots).unwrap_or(' '),
            )
        };
        let needed = Size::new(
            extent.width.div_ceil(block.width),
            extent.height.div_ceil(block.height),
        );
        if needed.width > room.width || needed.height > room.height {
            return Err(needed);
        }
        let line = |y: usize| {
            let mut line = String::new();
            let mut pen = None;
            for (ink, paper, character) in
                (0..extent.width).step_by(block.width).map(|x| cell(x, y))
            {
                if pen != Some((ink, paper)) {
                    pen = Some((ink, paper));
                    let _ = write!(
                        line,
                        "\x1b[38;2;{};{};{};48;2;{};{};{}m",
                        ink[0], ink[1], ink[2], paper[0], paper[1], paper[2]
                    );
                }
                line.push(character);
            }
            line + "\x1b[0m"
        };
        Ok((0..extent.height).step_by(block.height).map(line).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_that_is_too_small_is_told_what_it_takes() {
        let lines = |room: Size| {
            Appearance::BLUE
                .to_terminal(&Bitmap::new(Size::new(128, 128)), room)
                .map(|lines| lines.len())
        };
        assert_eq!(
            [Size::new(80, 24), Size::new(65, 33)].map(lines),
            [Err(Size::new(65, 33)), Ok(33)]
        );
    }
}
