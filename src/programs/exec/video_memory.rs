//! The file that a program takes for the framebuffer's memory, kept in step with the bridge's shm file.
//!
//! The two are separate, because the program may choose any mode while the shm file has one layout for ever.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bytemuck::{cast_slice, cast_slice_mut};

use crate::frame::{Format, Geometry, Palette, Size, to_xrgb};
use crate::source::Notifier;
use crate::sys::lease;

/// The time between looks at memory that a program may have mapped, while it draws and after `IDLE_AFTER`.
const BUSY_INTERVAL: Duration = Duration::from_millis(4);
const IDLE_INTERVAL: Duration = Duration::from_millis(30);
const IDLE_AFTER: Duration = Duration::from_millis(600);
/// `>` in a shell truncates the file, which it could not do to a device. What has not been written again after
/// this long is put back.
const RESTORE_AFTER: Duration = Duration::from_millis(100);
/// `cat /dev/urandom` would stop at the end of a device. Beyond this much extra, the file is truncated.
const MAX_EXCESS: u64 = 16 << 20;

/// A file that is read through a descriptor of its own and opened for each write. A descriptor that stayed open
/// for writing would make whoever reads the file poll it.
struct WatchedFile {
    path: PathBuf,
    file: File,
    notifier: Notifier,
}

impl WatchedFile {
    fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let mut notifier = Notifier::new().map_err(io::Error::other)?;
        notifier.watch_contents(&file)?;
        Ok(Self {
            path: path.to_owned(),
            file,
            notifier,
        })
    }

    fn is(&self, other: &Metadata) -> bool {
        self.file
            .metadata()
            .is_ok_and(|own| (own.dev(), own.ino()) == (other.dev(), other.ino()))
    }

    /// Whether a program has written to it since this was last asked.
    fn take_written(&mut self) -> bool {
        self.notifier.mark_readable();
        self.notifier.read_events();
        self.notifier.take_written()
    }

    fn change(&mut self, change: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        // Not by its name, which it may have lost.
        let outcome = File::options()
            .write(true)
            .open(format!("/proc/self/fd/{}", self.file.as_raw_fd()))
            .and_then(|file| change(&file));
        self.notifier.ignore_own_write();
        outcome
    }
}

/// The memory's file has had this length, which is too short, since then.
#[derive(Clone, Copy)]
struct Shortfall {
    length: u64,
    since: Instant,
}

pub(super) struct VideoMemory {
    memory: WatchedFile,
    shm: WatchedFile,
    size: Size,
    geometry: Geometry,
    palette: Palette,
    /// The length that the memory's file should have.
    length: u64,
    /// The part of the memory that the mode uses, as it was last read.
    bytes: Vec<u8>,
    /// The picture that `bytes` made.
    pixels: Vec<u32>,
    /// Whether the picture has to be converted again even if `bytes` are unchanged.
    is_stale: bool,
    short: Option<Shortfall>,
    changed_at: Instant,
}

impl VideoMemory {
    /// It starts in the layout of the shm file, and with its picture.
    pub(super) fn open(
        memory: &Path,
        shm: &Path,
        size: Size,
        palette: Palette,
    ) -> io::Result<Self> {
        let shm = WatchedFile::open(shm)?;
        let mut pixels = vec![0; size.area()];
        shm.file.read_at(cast_slice_mut(&mut pixels), 0)?;
        let bytes: Vec<u8> = cast_slice(&pixels).to_vec();
        std::fs::write(memory, &bytes)?;
        Ok(Self {
            memory: WatchedFile::open(memory)?,
            shm,
            size,
            geometry: Geometry::plain(size, Format::XRGB8888),
            palette,
            length: bytes.len() as u64,
            bytes,
            pixels,
            is_stale: false,
            short: None,
            changed_at: Instant::now(),
        })
    }

    pub(super) fn is(&self, file: &Metadata) -> bool {
        self.memory.is(file)
    }

    /// Each becomes readable when `sync` has work to do.
    pub(super) fn descriptors(&self) -> [BorrowedFd<'_>; 2] {
        [
            self.memory.notifier.descriptor(),
            self.shm.notifier.descriptor(),
        ]
    }

    /// When to `sync` again, for the writes that nothing reports.
    pub(super) fn next_sync(&self) -> Option<Instant> {
        if self.changed_at.elapsed() < IDLE_AFTER {
            return Some(Instant::now() + BUSY_INTERVAL);
        }
        (self.short.is_some() || lease::may_have_writers(&self.memory.file))
            .then(|| Instant::now() + IDLE_INTERVAL)
    }

    /// Until a program asks how much memory there is, the file holds one page, so that `cat` copies just that.
    pub(super) fn grow(&mut self, length: usize) -> io::Result<()> {
        self.length = length as u64;
        self.restore_length()
    }

    pub(super) fn set_palette(&mut self, palette: Palette) {
        self.is_stale |= self.geometry.format == Format::Indexed;
        self.palette = palette;
    }

    /// After a change of layout the old bytes would show as noise. So the memory is cleared, or is given the last
    /// picture if it can hold that, and the panel keeps its picture until the program draws.
    pub(super) fn set_geometry(&mut self, geometry: Geometry) -> io::Result<()> {
        let layout = |geometry: Geometry| (geometry.format, geometry.stride);
        if layout(geometry) != layout(self.geometry) {
            self.sync()?;
        }
        let old = std::mem::replace(&mut self.geometry, geometry);
        if layout(geometry) == layout(old) {
            self.bytes.resize(geometry.stride * geometry.rows, 0);
            self.is_stale |= geometry.view != old.view;
            return self.sync();
        }
        let black = if matches!(geometry.format, Format::Mono { .. }) {
            0xff
        } else {
            0
        };
        self.bytes = vec![black; geometry.stride * geometry.rows];
        if self.has_shm_layout() {
            self.bytes[..self.size.area() * 4].copy_from_slice(cast_slice(&self.pixels));
        }
        self.memory.change(|file| file.write_all_at(&self.bytes, 0))
    }

    fn has_shm_layout(&self) -> bool {
        Geometry {
            rows: self.size.height,
            ..self.geometry
        } == Geometry::plain(self.size, Format::XRGB8888)
    }

    /// Copies what the program has drawn to the shm file, and what others have drawn there to the program.
    pub(super) fn sync(&mut self) -> io::Result<()> {
        let was_written = self.memory.take_written();
        let mut bytes = self.bytes.clone();
        self.memory.file.read_at(&mut bytes, 0)?;
        let has_changed = bytes != self.bytes;
        self.bytes = bytes;
        self.check_length()?;
        if self
            .shm
            .path
            .metadata()
            .is_ok_and(|named| !self.shm.is(&named))
        {
            self.shm = WatchedFile::open(&self.shm.path)?;
        }
        let has_drawn = self.is_stale || has_changed;
        self.is_stale = false;
        let has_other_drawn = self.shm.take_written();
        let has_work = has_drawn || was_written || (has_other_drawn && self.has_shm_layout());
        if !has_work {
            return Ok(());
        }

        self.changed_at = Instant::now();
        let own = if has_drawn {
            to_xrgb(self.geometry, &self.bytes, &self.palette).map_err(io::Error::other)?
        } else {
            self.pixels.clone()
        };
        let shared = self.merge(&own)?;
        // Writing even one unchanged pixel tells the bridge that the program has drawn.
        let span = changed_span(&shared, &self.pixels).or(was_written.then_some(0..1));
        if let Some(span) = span {
            let offset = span.start as u64 * 4;
            self.shm
                .change(|file| file.write_all_at(cast_slice(&self.pixels[span]), offset))?;
        }
        self.copy_to_program(own)?;
        Ok(())
    }

    /// Makes `pixels` the program's `own` picture merged with the shm file's, and returns the latter.
    fn merge(&mut self, own: &[u32]) -> io::Result<Vec<u32>> {
        let mut shared = self.pixels.clone();
        self.shm.file.read_at(cast_slice_mut(&mut shared), 0)?;

        // Programs that share the screen each change only their own pixels. One in another mode has all of it.
        let is_shared = self.has_shm_layout();
        let choose = |at: usize| {
            if is_shared && own[at] == self.pixels[at] {
                shared[at]
            } else {
                own[at]
            }
        };
        self.pixels = (0..own.len()).map(choose).collect();
        Ok(shared)
    }

    /// Puts what others have drawn into the memory, which holds the program's `own` picture.
    fn copy_to_program(&mut self, own: Vec<u32>) -> io::Result<()> {
        if own == self.pixels || self.short.is_some() {
            self.pixels = own;
            return Ok(());
        }

        self.bytes[..own.len() * 4].copy_from_slice(cast_slice(&self.pixels));
        let width = self.size.width;
        self.memory.change(|file| {
            for start in (0..own.len()).step_by(width) {
                let row = &self.pixels[start..][..width];
                if let Some(span) = changed_span(&own[start..][..width], row) {
                    let offset = (start + span.start) as u64 * 4;
                    file.write_all_at(cast_slice(&row[span]), offset)?;
                }
            }
            Ok(())
        })
    }

    fn check_length(&mut self) -> io::Result<()> {
        let length = self.memory.file.metadata()?.len();
        if length >= self.length {
            self.short = None;
            if length > self.length + MAX_EXCESS {
                self.memory.change(|file| file.set_len(self.length))?;
            }
            return Ok(());
        }

        match self.short {
            Some(short) if short.length != length => {
                self.short = Some(Shortfall {
                    length,
                    since: Instant::now(),
                });
            }
            Some(short) if short.since.elapsed() >= RESTORE_AFTER => self.restore_length()?,
            Some(_) => {}
            None => {
                self.short = Some(Shortfall {
                    length,
                    since: Instant::now(),
                });
            }
        }
        Ok(())
    }

    fn restore_length(&mut self) -> io::Result<()> {
        let length = self.memory.file.metadata()?.len();
        self.short = None;
        if length >= self.length {
            return Ok(());
        }
        let lost = self.bytes.get(length as usize..).unwrap_or_default();
        self.memory.change(|file| {
            file.write_all_at(lost, length)?;
            file.set_len(self.length)
        })
    }
}

fn changed_span(old: &[u32], new: &[u32]) -> Option<std::ops::Range<usize>> {
    let differs = |&at: &usize| old[at] != new[at];
    Some((0..new.len()).find(differs)?..(0..new.len()).rfind(differs)? + 1)
}
