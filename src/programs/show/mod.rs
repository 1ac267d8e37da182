//! `show`: a picture file, scaled and dithered. It is decoded here, so that the bridge never parses one.

mod contrast;
mod gif;
mod still;

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::FileTypeExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use image::{ImageFormat, ImageResult, RgbaImage};

use self::still::LARGEST_SIDE;
use crate::control::protocol::{Placement, Request, Stay};
use crate::control::{Client, ReconnectingClient};
use crate::failure::{Context, Kind, Result};
use crate::frame::{Bitmap, Dither, Fit, Size};

const LARGEST_FILE: u64 = 128 << 20;

#[derive(Args)]
#[command(
    after_help = "The picture stays until a program draws again. Limits: 8192 pixels a side, 128 MiB, 5000 frames."
)]
pub struct Show {
    /// A file, or - for standard input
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

impl Show {
    fn read(&self) -> Result<Vec<u8>> {
        let name = self.picture.display();
        let mut bytes = Vec::new();
        let doing = format!("cannot read {name}");
        let is_special =
            |metadata: Metadata| !metadata.is_file() && !metadata.file_type().is_fifo();
        let file: Box<dyn Read> = if self.picture.as_os_str() == "-" {
            Box::new(io::stdin())
        } else if self.picture.metadata().is_ok_and(is_special) {
            // Merely opening a device can do something.
            return Err(Kind::Data.because(format!("{name} is not a plain file; give a picture")));
        } else {
            Box::new(File::open(&self.picture).or_fail(Kind::NoInput, &doing)?)
        };
        file.take(LARGEST_FILE + 1)
            .read_to_end(&mut bytes)
            .or_fail(Kind::NoInput, &doing)?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(Kind::Data.because(format!(
                "{name} is larger than 128 MiB; make a smaller copy"
            )));
        }
        Ok(bytes)
    }

    fn decode(&self, bytes: &[u8], screen: Size) -> ImageResult<Animation> {
        let convert = |picture: RgbaImage| {
            contrast::to_dots(picture, screen, self.dither, self.fit, self.invert)
        };
        let crop = (self.fit == Fit::Crop).then_some(screen);
        let format =
            image::guess_format(bytes).or_else(|_| ImageFormat::from_path(&self.picture))?;
        if format != ImageFormat::Gif {
            return Ok(Animation {
                frames: vec![(convert(still::decode(bytes, format, crop)?), Duration::ZERO)],
                loops: 1,
            });
        }
        let mut frames = Vec::new();
        let loops = gif::decode(bytes, |canvas, delay| {
            frames.push((convert(still::reduced(canvas, crop)), delay));
        })?;
        Ok(Animation {
            loops: if frames.len() > 1 {
                self.loops.unwrap_or(loops)
            } else {
                1
            },
            frames,
        })
    }

    pub fn run(self, client: Client) -> Result<()> {
        let bytes = self.read()?;
        let mut client = ReconnectingClient::new(client)?;
        let animation = self.decode(&bytes, client.status().screen()).map_err(|error| {
            let name = self.picture.display();
            Kind::Data.because(format!("cannot show {name}: {error}; give a PNG, JPEG, GIF, BMP or PBM of at most {LARGEST_SIDE} pixels a side"))
        })?;
        let request = |dots: &Bitmap, stay: Stay| Request::Show {
            dots: dots.art(),
            placement: Placement::front("show", stay),
        };
        let Some((last, _)) = animation.frames.last() else {
            return Ok(());
        };
        let mut due = Instant::now();
        for (dots, delay) in (0..animation.loops)
            .flat_map(|_| &animation.frames)
            .filter(|_| animation.frames.len() > 1)
        {
            client.sleep_until(due)?;
            client.show(request(dots, Stay::WhileRunning))?;
            due += *delay;
        }
        client.show_last(request(last, Stay::AfterExit))
    }
}
