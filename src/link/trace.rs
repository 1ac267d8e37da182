//! The record of transfers that `--trace` asks for: microseconds, a kind and hex bytes, a line each.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use crate::failure::{Context, Kind, Result};
use crate::files::PinnedPath;

/// The default records nothing.
#[derive(Default)]
pub struct Trace(Option<(Instant, BufWriter<File>)>);

impl Trace {
    pub fn create(path: &Path) -> Result<Self> {
        let file = PinnedPath::of(path)?.create(None)?;
        file.set_len(0).or_fail(
            Kind::CannotCreate,
            format_args!("cannot empty {}", path.display()),
        )?;
        Ok(Self(Some((Instant::now(), BufWriter::new(file)))))
    }

    pub fn record(&mut self, kind: &str, bytes: impl IntoIterator<Item = u8>) {
        self.write(|start, file| {
            write!(file, "{} {kind}", start.elapsed().as_micros())?;
            for byte in bytes {
                write!(file, " {byte:02x}")?;
            }
            writeln!(file)
        });
    }

    pub fn flush(&mut self) {
        self.write(|_, file| file.flush());
    }

    /// A full disk ends the trace, and nothing else.
    fn write(&mut self, action: impl FnOnce(Instant, &mut BufWriter<File>) -> std::io::Result<()>) {
        let Some((start, file)) = &mut self.0 else {
            return;
        };
        if let Err(error) = action(*start, file) {
            log::error!("the trace stops here: {error}");
            self.0 = None;
        }
    }
}
