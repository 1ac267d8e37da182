//! Fitting a picture of another size onto the panel.

use super::{Region, Size};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Fit {
    /// The whole picture, in proportion and centred.
    #[default]
    Scale,
    /// The whole picture over the whole panel.
    Stretch,
    /// The top left corner, a dot for each pixel.
    Crop,
}

impl Fit {
    /// How much of `picture` is used, and where on `screen` it goes.
    pub fn place(self, picture: Size, screen: Size) -> (Size, Region) {
        match self {
            Self::Stretch => (picture, Region::whole(screen)),
            Self::Crop => {
                let size = Size::new(
                    picture.width.min(screen.width),
                    picture.height.min(screen.height),
                );
                (size, Region::whole(size))
            }
            Self::Scale => {
                let width = (picture.width * screen.height + picture.height / 2) / picture.height;
                let height = (picture.height * screen.width + picture.width / 2) / picture.width;
                let size = Size::new(width.clamp(1, screen.width), height.clamp(1, screen.height));
                let left = (screen.width - size.width) / 2;
                let top = (screen.height - size.height) / 2;
                (picture, Region { left, top, size })
            }
        }
    }
}

/// The stretch of `inputs` samples that output `index` of `outputs` covers.
/// It is measured in units of which an input has `outputs` and an output has `inputs`.
struct Span {
    first: usize,
    last: usize,
    /// The units of the first and of the last input that belong to the neighbours.
    before: u32,
    after: u32,
}

impl Span {
    fn new(index: usize, inputs: usize, outputs: usize) -> Self {
        let start = index * inputs;
        let end = (index + 1) * inputs;
        let first = start / outputs;
        let last = (end - 1) / outputs;
        Self {
            first,
            last,
            before: (start - first * outputs) as u32,
            after: ((last + 1) * outputs - end) as u32,
        }
    }
}

/// Resizes one row by area averaging.
pub(super) fn resize_row(input: &[u8], output: &mut [u8]) {
    if input.len() == output.len() {
        return output.copy_from_slice(input);
    }
    let inputs = input.len();
    let outputs = output.len();
    for (index, level) in output.iter_mut().enumerate() {
        let Span {
            first,
            last,
            before,
            after,
        } = Span::new(index, inputs, outputs);
        let whole: u32 = input[first..=last]
            .iter()
            .map(|&level| u32::from(level))
            .sum();
        let sum = whole * outputs as u32
            - u32::from(input[first]) * before
            - u32::from(input[last]) * after;
        *level = ((sum + inputs as u32 / 2) / inputs as u32) as u8;
    }
}

/// Makes row `index` of `outputs` by area averaging the rows of `input`, which are as wide as `output`.
/// `sums` is working memory of that width too.
pub(super) fn blend_rows(
    input: &[u8],
    index: usize,
    outputs: usize,
    sums: &mut [u32],
    output: &mut [u8],
) {
    let width = output.len();
    let inputs = input.len() / width;
    if inputs == outputs {
        return output.copy_from_slice(&input[index * width..][..width]);
    }
    let Span {
        first,
        last,
        before,
        after,
    } = Span::new(index, inputs, outputs);
    sums.fill(inputs as u32 / 2);
    for y in first..=last {
        let weight = outputs as u32
            - if y == first { before } else { 0 }
            - if y == last { after } else { 0 };
        for (sum, &level) in sums.iter_mut().zip(&input[y * width..][..width]) {
            *sum += u32::from(level) * weight;
        }
    }
    for (level, &sum) in output.iter_mut().zip(sums.iter()) {
        *level = (sum / inputs as u32) as u8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pixel_on_a_border_is_shared_by_area() {
        let mut output = [0; 2];
        resize_row(&[0, 90, 240], &mut output);
        assert_eq!(output, [30, 190]);
        let mut row = [0];
        blend_rows(&[0, 90, 240], 1, 2, &mut [0], &mut row);
        assert_eq!(row, [190]);
    }

    #[test]
    fn scaling_keeps_the_proportions() {
        let (_, place) = Fit::Scale.place(Size::new(640, 480), Size::new(128, 64));
        assert_eq!(
            place,
            Region {
                left: 21,
                top: 0,
                size: Size::new(85, 64)
            }
        );
    }
}
