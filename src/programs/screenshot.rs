//! `screenshot`: the picture that a bridge is showing.

use std::path::PathBuf;

use clap::Args;
use image::{GrayImage, ImageFormat, Luma};

use crate::control::Client;
use crate::control::protocol::{Request, Screenshot, lost_letters_advice};
use crate::failure::{Kind, Result};
use crate::output::say;

#[derive(Args)]
pub struct TakeScreenshot {
    /// A .png or .bmp file, a pixel a dot; without one, the picture is printed
    file: Option<PathBuf>,
}

impl TakeScreenshot {
    pub fn run(self, mut client: Client) -> Result<()> {
        let Screenshot {
            dots,
            lines,
            lost_letters,
        } = client.ask(&Request::Screenshot)?;
        if let Some(advice) = lost_letters_advice(&lost_letters) {
            log::warn!("{advice}");
        }
        let Some(file) = self.file else {
            for line in lines.unwrap_or(dots) {
                say(line);
            }
            return Ok(());
        };
        let level = |x: u32, y: u32| {
            Luma([
                if dots[y as usize].as_bytes().get(x as usize) == Some(&b'#') {
                    255
                } else {
                    0
                },
            ])
        };
        let picture = GrayImage::from_fn(
            dots.first().map_or(0, String::len) as u32,
            dots.len() as u32,
            level,
        );
        let saved = picture.save_with_format(
            &file,
            ImageFormat::from_path(&file).unwrap_or(ImageFormat::Png),
        );
        saved.map_err(|error| {
            Kind::CannotCreate.because(format!(
                "cannot write {}: {error}; name a .png file in a folder of yours",
                file.display()
            ))
        })
    }
}
