//! `show`: a picture file, scaled and dithered. It is decoded here, so that the bridge never parses one.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use image::codecs::gif::GifDecoder;
use image::metadata::LoopCount;
use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, ImageResult, Limits,
    RgbaImage,
};

use crate::control::protocol::{Placement, Request};
use crate::control::{Client, ReconnectingClient};
use crate::failure::{Context, Kind, Result};
use crate::frame::{Bitmap, Conversion, Dither, Fit, Format, Geometry, Scanner, Size};

const LARGEST_FILE: u64 = 128 << 20;
const LARGEST_SIDE: u32 = 8192;
const MAX_MEMORY: u64 = 256 << 20;
const MAX_FRAMES: usize = 5000;
/// Over all the frames of an animation.
const MAX_PIXELS: usize = 1 << 30;

#[derive(Args)]
#[command(
    after_help = "The picture stays until a program draws again. Limits: 8192 pixels a side, 128 MiB, 5000 frames."
)]
pub struct Show {
    picture: PathBuf,
    /// How greys become dots
    #[arg(long, value_enum, default_value = "diffusion")]
    dither: Dither,
    /// What to do with a picture of another size
    #[arg(long, value_enum, default_value = "scale")]
    fit: Fit,
    /// Turn dots on for dark pixels
    #[arg(long)]
    invert: bool,
    /// Play an animation this many times [default: as the file says, which may be for ever]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    loops: Option<u32>,
}

struct Animation {
    frames: Vec<(Bitmap, Duration)>,
    loops: u32,
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height, limits.max_alloc) =
        (Some(LARGEST_SIDE), Some(LARGEST_SIDE), Some(MAX_MEMORY));
    limits
}

fn open(path: &Path) -> Result<ImageReader<BufReader<File>>> {
    let doing = format!("cannot read {}", path.display());
    let metadata = path.metadata().or_fail(Kind::NoInput, &doing)?;
    if !metadata.is_file() || metadata.len() > LARGEST_FILE {
        return Err(Kind::Data.because(format!(
            "{} is not a plain file of at most 128 MiB; make a smaller copy",
            path.display()
        )));
    }
    ImageReader::open(path).and_then(ImageReader::with_guessed_format).or_fail(Kind::NoInput, &doing)
}

/// What shows through is black, unless the picture is itself too dark to be seen on that.
fn flatten(picture: &mut RgbaImage) {
    let is_dark =
        picture.pixels().all(|pixel| pixel[3] < 128 || pixel.0[..3].iter().all(|&level| level < 96));
    let behind = if is_dark { 255 } else { 0 };
    for pixel in picture.pixels_mut() {
        let alpha = u16::from(pixel[3]);
        pixel.0[..3]
            .iter_mut()
            .for_each(|level| *level = ((u16::from(*level) * alpha + behind * (255 - alpha)) / 255) as u8);
    }
}

impl Show {
    fn convert(&self, mut picture: RgbaImage, screen: Size) -> ImageResult<Bitmap> {
        flatten(&mut picture);
        let size = Size::new(picture.width() as usize, picture.height() as usize);
        let mut scanner =
            Scanner::new(screen, Conversion { dither: self.dither, fit: self.fit, ..Conversion::default() });
        let geometry = Geometry::plain(size, Format::packed(32, [(0, 8), (8, 8), (16, 8)]));
        scanner.scan(geometry, &picture.into_raw()).map_err(|_| std::io::Error::other("it has no pixels"))?;
        let mut dots = scanner.dots().clone();
        if self.invert {
            dots.invert();
        }
        Ok(dots)
    }

    fn decode(&self, mut reader: ImageReader<BufReader<File>>, screen: Size) -> ImageResult<Animation> {
        if reader.format() != Some(ImageFormat::Gif) {
            reader.limits(limits());
            let mut decoder = reader.into_decoder()?;
            limits().reserve(decoder.total_bytes())?;
            let orientation = decoder.orientation()?;
            let mut picture = DynamicImage::from_decoder(decoder)?;
            picture.apply_orientation(orientation);
            return Ok(Animation {
                frames: vec![(self.convert(picture.into_rgba8(), screen)?, Duration::ZERO)],
                loops: 1,
            });
        }
        let mut decoder = GifDecoder::new(reader.into_inner())?;
        decoder.set_limits(limits())?;
        let loops = if let LoopCount::Finite(count) = decoder.loop_count() { count.get() } else { u32::MAX };
        let (mut frames, mut pixels) = (Vec::new(), 0);
        for frame in decoder.into_frames() {
            let frame = frame?;
            pixels += frame.buffer().len() / 4;
            if frames.len() == MAX_FRAMES || pixels > MAX_PIXELS {
                return Err(ImageError::IoError(std::io::Error::other("the animation is too long")));
            }
            // As browsers do, since files count on it.
            let delay = Some(Duration::from(frame.delay()))
                .filter(|delay| delay.as_millis() >= 20)
                .unwrap_or(Duration::from_millis(100));
            frames.push((self.convert(frame.into_buffer(), screen)?, delay));
        }
        Ok(Animation { loops: if frames.len() > 1 { self.loops.unwrap_or(loops) } else { 1 }, frames })
    }

    pub fn run(self, client: Client) -> Result<()> {
        let reader = open(&self.picture)?;

        let mut client = ReconnectingClient::new(client)?;
        let status = client.status();
        let animation = self.decode(reader, Size::new(status.width, status.height)).map_err(|error| {
                let name = self.picture.display();
                Kind::Data.because(format!("cannot show {name}: {error}; give a PNG, JPEG, GIF, BMP or PBM of at most {LARGEST_SIDE} pixels a side"))
            })?;
        let request = |dots: &Bitmap, keep: bool| Request::Show {
            dots: dots.art(),
            placement: Placement::front("show", keep),
        };
        let Some((last, _)) = animation.frames.last() else { return Ok(()) };
        let mut due = Instant::now();
        for (dots, delay) in
            (0..animation.loops).flat_map(|_| &animation.frames).filter(|_| animation.frames.len() > 1)
        {
            client.sleep_until(due)?;
            client.show(request(dots, false))?;
            due += *delay;
        }
        client.show_last(request(last, true))
    }
}
