//! `status`, `screenshot` and `keys`: looking at a bridge without changing anything.

use std::path::PathBuf;

use clap::Args;
use image::{GrayImage, ImageFormat, Luma};

use crate::cli::target::Target;
use crate::control::protocol::{Request, Screenshot, Status};
use crate::failure::{Kind, Result};
use crate::output::say;

#[derive(Args)]
pub struct ShowStatus {
    /// Print the bridge's own line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

impl ShowStatus {
    pub fn run(self) -> Result<()> {
        let mut client = self.target.bridge()?;
        if self.json {
            say(client.ask::<serde_json::Value>(&Request::Status)?);
            return Ok(());
        }
        let status = client.status()?;
        let Status { model, width, height, device, source, path, keys, counters, .. } = &status;
        let state = match (status.connected, status.answers) {
            (false, _) => "waiting for it",
            (true, Some(false)) => "connected, but it does not answer",
            _ if status.asleep => "connected, asleep",
            _ => "connected",
        };
        let baud = status.baud.map(|baud| format!(" at {baud} baud")).unwrap_or_default();
        let size = status
            .source_width
            .zip(status.source_height)
            .map(|(width, height)| format!(", {width}x{height}"))
            .unwrap_or_default();
        say(format_args!("panel    {model}, {width}x{height}"));
        say(format_args!("device   {}{baud}: {state}", device.display()));
        say(format_args!("source   {source} at {}{size}", path.display()));
        say(format_args!("keys     {keys}, {} pressed", counters.keys));
        say(format_args!(
            "frames   {} seen, {} sent, {} repaints",
            counters.frames, counters.frames_sent, counters.repaints
        ));
        say(format_args!(
            "link     {} bytes sent, {} received, {} failures",
            counters.bytes_sent, counters.bytes_received, counters.link_failures
        ));
        status.troubles.iter().for_each(|trouble| _ = say(format_args!("trouble  {trouble}")));
        Ok(())
    }
}

#[derive(Args)]
pub struct TakeScreenshot {
    /// A .png or .bmp file, a pixel a dot; without one, the picture is printed
    file: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

impl TakeScreenshot {
    pub fn run(self) -> Result<()> {
        let Screenshot { dots, lines } = self.target.bridge()?.ask(&Request::Screenshot)?;
        let Some(file) = self.file else {
            say(lines.unwrap_or(dots).join("\n"));
            return Ok(());
        };
        let level = |x: u32, y: u32| {
            Luma([if dots[y as usize].as_bytes().get(x as usize) == Some(&b'#') { 255 } else { 0 }])
        };
        let picture =
            GrayImage::from_fn(dots.first().map_or(0, String::len) as u32, dots.len() as u32, level);
        let saved =
            picture.save_with_format(&file, ImageFormat::from_path(&file).unwrap_or(ImageFormat::Png));
        saved.map_err(|error| {
            Kind::CannotCreate.because(format!(
                "cannot write {}: {error}; name a .png file in a folder of yours",
                file.display()
            ))
        })
    }
}

#[derive(Args)]
pub struct Keys {
    /// Keep the keys from every other program meanwhile
    #[arg(long)]
    grab: bool,
    /// Stop after this many
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    #[command(flatten)]
    target: Target,
}

impl Keys {
    pub fn run(self) -> Result<()> {
        self.target.with_client(|client| {
            let model = client.status()?.model;
            if crate::models::Model::named(&model).is_some_and(|model| model.buttons.is_empty()) {
                return Err(Kind::Unavailable.because(format!(
                    "the {model} has no keypad; docs/panels.md shows how to add GPIO buttons"
                )));
            }
            client.tell(&Request::Keys { grab: self.grab })?;
            let mut left = self.count.unwrap_or(u64::MAX);
            while left > 0 {
                if let Some(key) = client.key(None)? {
                    left = if say(key) { left - 1 } else { 0 };
                }
            }
            Ok(())
        })
    }
}
