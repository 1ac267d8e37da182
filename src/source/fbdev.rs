//! A kernel framebuffer, followed through whatever a program does to it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::blanking::Blanking;
use super::{Notifier, Origin, Pixels, ScanTarget, Source, unreadable};
use crate::failure::{Context, Kind, Result};
use crate::files::sysfs_folder;
use crate::frame::{Change, Format, Geometry, Region, Size};
use crate::sys::fbdev::{self, Fixed, Mode};
use crate::sys::mapping::{Mapping, page_size};
use crate::wire::Time;

pub struct Framebuffer {
    kind: &'static str,
    path: PathBuf,
    device: Option<OpenFramebuffer>,
    notifier: Notifier,
}

struct OpenFramebuffer {
    file: File,
    mapping: Option<Mapping>,
    /// The address of the memory that `mapping` maps.
    mapped_address: usize,
    blanking: Blanking,
    blanked: Option<&'static str>,
}

impl OpenFramebuffer {
    fn open(path: &Path, notifier: &mut Notifier) -> Result<Self> {
        let file = File::open(path).or_fail(
            Kind::Unavailable,
            format_args!("cannot open {}", path.display()),
        )?;
        notifier.watch_contents(&file).or_fail(
            Kind::System,
            format_args!("cannot watch {}", path.display()),
        )?;
        let blanking = sysfs_folder(path).map_or(Blanking::Unknown, |folder| Blanking::of(&folder));
        Ok(Self {
            file,
            mapping: None,
            mapped_address: 0,
            blanking,
            blanked: None,
        })
    }

    /// Maps no more than the mode uses, because mapped pages count as resident.
    fn pixels(&mut self, fixed: &Fixed, geometry: &Geometry) -> io::Result<Pixels<'_>> {
        let start = fixed.smem_start % page_size();
        let length = start
            + geometry
                .stride
                .saturating_mul(geometry.rows)
                .min(fixed.smem_len as usize);
        let is_current = |mapping: &Mapping| {
            self.mapped_address == fixed.smem_start
                && mapping.length() == length
                && !mapping.is_lost()
        };
        let mapping = match self.mapping.take() {
            Some(mapping) if is_current(&mapping) => mapping,
            _ => Mapping::new(&self.file, length)?,
        };
        self.mapped_address = fixed.smem_start;
        Ok(Pixels {
            mapping: self.mapping.insert(mapping),
            start,
        })
    }

    fn scan(&mut self, target: &mut ScanTarget, path: &Path) -> io::Result<Result<Change>> {
        let mode = fbdev::mode(&self.file)?;
        let fixed = fbdev::fixed(&self.file)?;
        self.blanked = self.blanking.reason();
        if self.blanked.is_some() {
            return Ok(Ok(target.scanner.blank()));
        }
        let geometry = geometry(&mode, &fixed);
        if geometry.format == Format::Indexed {
            target.scanner.set_palette(&fbdev::palette(&self.file)?);
        }
        let pixels = self.pixels(&fixed, &geometry)?;
        Ok(target
            .scanner
            .scan(geometry, &pixels)
            .map_err(|error| unreadable(path, error)))
    }
}

/// Where the visible pixels of a framebuffer are, and how they are stored.
pub fn geometry(mode: &Mode, fixed: &Fixed) -> Geometry {
    let format = match (mode.bits_per_pixel, fixed.visual) {
        (1, visual) => Format::Mono {
            one_is_white: visual != fbdev::VISUAL_ONE_IS_BLACK,
        },
        (8, _) if mode.grayscale == 1 => Format::packed(8, [(0, 8); 3]),
        (8, fbdev::VISUAL_PALETTE | fbdev::VISUAL_FIXED_PALETTE) => Format::Indexed,
        (bits, _) => Format::packed(
            bits,
            std::array::from_fn(|colour| (mode.fields[colour].offset, mode.fields[colour].length)),
        ),
    };
    let unpadded = (mode.xres_virtual as usize)
        .saturating_mul(format.bits())
        .div_ceil(8);
    Geometry {
        format,
        stride: if fixed.line_length == 0 {
            unpadded
        } else {
            fixed.line_length as usize
        },
        rows: mode.yres_virtual.max(mode.yres) as usize,
        view: Region {
            left: mode.xoffset as usize,
            top: mode.yoffset as usize,
            size: size_of(mode),
        },
    }
}

fn size_of(mode: &Mode) -> Size {
    Size::new(mode.xres as usize, mode.yres as usize)
}

impl Framebuffer {
    /// `kind` is its name in the bridge's status.
    pub fn open(kind: &'static str, path: &Path) -> Result<Self> {
        let mut notifier = Notifier::new()?;
        Ok(Self {
            kind,
            path: path.to_owned(),
            device: Some(OpenFramebuffer::open(path, &mut notifier)?),
            notifier,
        })
    }

    /// The bytes from one row to the next.
    pub(super) fn stride(&self) -> Option<u32> {
        fbdev::fixed(&self.device.as_ref()?.file)
            .ok()
            .map(|fixed| fixed.line_length)
    }
}

impl Source for Framebuffer {
    fn scan(&mut self, target: &mut ScanTarget, _now: Time) -> Result<Change> {
        self.notifier.read_events();
        let mut device = match self.device.take() {
            Some(device) => device,
            None => OpenFramebuffer::open(&self.path, &mut self.notifier)?,
        };
        let scanned = device
            .scan(target, &self.path)
            .or_fail(Kind::Io, format_args!("lost {}", self.path.display()))?;
        self.device = Some(device);
        scanned
    }

    fn notifier(&mut self) -> Option<&mut Notifier> {
        Some(&mut self.notifier)
    }

    fn blanked(&self) -> Option<&'static str> {
        self.device.as_ref()?.blanked
    }

    fn origin(&self) -> Origin {
        let mode = self
            .device
            .as_ref()
            .and_then(|device| fbdev::mode(&device.file).ok());
        Origin {
            kind: self.kind,
            path: self.path.clone(),
            size: mode.as_ref().map(size_of),
        }
    }
}
