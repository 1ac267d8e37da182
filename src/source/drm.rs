//! A DRM device: what a KMS client is scanning out, or else the device's own framebuffer.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use drm::Device as _;
use drm::buffer::{DrmFourcc, DrmModifier};
use drm::control::{Device as _, crtc, framebuffer};

use super::blanking::DrmConnectors;
use super::fbdev::Framebuffer;
use super::{Notifier, Origin, Pixels, ScanTarget, Source, unreadable};
use crate::failure::{Context, Kind, Result};
use crate::files::sysfs_folder;
use crate::frame::{Change, Format, Geometry, Region, Size};
use crate::sys::mapping::Mapping;
use crate::wire::Time;

/// Enough for triple buffering.
const MAX_MAPPINGS: usize = 3;
/// The kernel makes its own framebuffer as the device appears, so its number is a low one.
const HIGHEST_EARLY_ID: u32 = 512;

struct DrmCard(File);

impl AsFd for DrmCard {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for DrmCard {}
impl drm::control::Device for DrmCard {}

impl DrmCard {
    fn open(path: &Path) -> Result<Self> {
        let doing = format_args!(
            "cannot open {} (is it there, and are we in its group?)",
            path.display()
        );
        let card = Self(
            File::options()
                .read(true)
                .write(true)
                .open(path)
                .or_fail(Kind::Unavailable, doing)?,
        );
        // Whoever opens a card first is made its master, which would lock real clients out.
        let _ = card.release_master_lock();
        card.resource_handles().or_fail(
            Kind::Settings,
            format_args!("{} is not a display; check `source`", path.display()),
        )?;
        Ok(card)
    }

    /// The first framebuffer of this stride among those that were made as the device appeared.
    fn early_framebuffer(&self, stride: u32) -> Option<framebuffer::Handle> {
        let mut ids = (1..=HIGHEST_EARLY_ID).filter_map(drm::control::from_u32);
        ids.find(|&id| self.with_framebuffer(id, |info| info.pitches()[0]) == Some(stride))
    }

    /// Asking for a framebuffer gives us a handle on its memory, which has to be given back.
    fn with_framebuffer<T>(
        &self,
        id: framebuffer::Handle,
        action: impl FnOnce(&framebuffer::PlanarInfo) -> T,
    ) -> Option<T> {
        let info = self.get_planar_framebuffer(id).ok()?;
        let result = action(&info);
        for handle in info.buffers().into_iter().flatten() {
            let _ = self.close_buffer(handle);
        }
        Some(result)
    }
}

pub struct Drm {
    kind: &'static str,
    path: PathBuf,
    card: DrmCard,
    crtcs: Vec<crtc::Handle>,
    connectors: DrmConnectors,
    blanked: Option<&'static str>,
    /// The fbdev that the kernel emulates.
    fbdev: Option<Framebuffer>,
    /// Its number among the card's framebuffers.
    fbdev_id: Option<framebuffer::Handle>,
    /// By the inode of each buffer, the latest last.
    mappings: Vec<(u64, Mapping)>,
}

impl Drm {
    /// `fbdev` is the framebuffer that the kernel emulates for this card.
    pub fn open(kind: &'static str, path: &Path, fbdev: Option<Framebuffer>) -> Result<Self> {
        let card = DrmCard::open(path)?;
        let crtcs = card
            .resource_handles()
            .map(|handles| handles.crtcs)
            .unwrap_or_default();
        let connectors = DrmConnectors::of(&sysfs_folder(path).unwrap_or_default());
        let fbdev_id = fbdev
            .as_ref()
            .and_then(|fbdev| card.early_framebuffer(fbdev.stride()?));
        Ok(Self {
            kind,
            path: path.to_owned(),
            card,
            crtcs,
            connectors,
            blanked: None,
            fbdev,
            fbdev_id,
            mappings: Vec::with_capacity(MAX_MAPPINGS),
        })
    }

    fn scan_plane(
        &mut self,
        id: framebuffer::Handle,
        view: Region,
        target: &mut ScanTarget,
    ) -> Result<Change> {
        let name = self.path.display();
        let export = |info: &framebuffer::PlanarInfo| {
            let is_linear = matches!(info.modifier(), None | Some(DrmModifier::Linear));
            let format = format_of(info.pixel_format())
                .filter(|_| is_linear)
                .ok_or_else(|| {
                    Kind::Data.because(format!(
                        "cannot show {name}: {} is not linear RGB; have the client use XRGB8888",
                        info.pixel_format()
                    ))
                })?;
            let handle = info.buffers()[0].ok_or_else(|| {
                Kind::Permission.because(format!("a KMS client is drawing on {name}, and reading its picture takes CAP_SYS_ADMIN; see docs/programs.md"))
            })?;
            let buffer = self
                .card
                .buffer_to_prime_fd(handle, drm::CLOEXEC)
                .or_fail(Kind::Io, format_args!("cannot read {name}"))?;
            let geometry = Geometry {
                format,
                stride: info.pitches()[0] as usize,
                rows: info.size().1 as usize,
                view,
            };
            Ok((File::from(buffer), geometry, info.offsets()[0] as usize))
        };
        // A client may have removed it just now.
        let Some((buffer, geometry, start)) = self.card.with_framebuffer(id, export).transpose()?
        else {
            return Ok(Change::Unchanged);
        };
        let mapping = map(&mut self.mappings, &buffer)
            .or_fail(Kind::Io, format_args!("cannot map a buffer of {name}"))?;
        target
            .scanner
            .scan(geometry, &Pixels { mapping, start })
            .map_err(|error| unreadable(&self.path, error))
    }
}

fn map<'a>(mappings: &'a mut Vec<(u64, Mapping)>, buffer: &File) -> io::Result<&'a Mapping> {
    let metadata = buffer.metadata()?;
    mappings.retain(|(_, mapping)| !mapping.is_lost());
    let index = match mappings
        .iter()
        .position(|(inode, _)| *inode == metadata.ino())
    {
        Some(index) => index,
        None => {
            mappings.drain(..(mappings.len() + 1).saturating_sub(MAX_MAPPINGS));
            mappings.push((
                metadata.ino(),
                Mapping::new(buffer, metadata.len() as usize)?,
            ));
            mappings.len() - 1
        }
    };
    Ok(&mappings[index].1)
}

fn format_of(fourcc: DrmFourcc) -> Option<Format> {
    Some(match fourcc {
        DrmFourcc::Xrgb8888 | DrmFourcc::Argb8888 => Format::XRGB8888,
        DrmFourcc::Xbgr8888 | DrmFourcc::Abgr8888 => Format::packed(32, [(0, 8), (8, 8), (16, 8)]),
        DrmFourcc::Xrgb2101010 | DrmFourcc::Argb2101010 => {
            Format::packed(32, [(20, 10), (10, 10), (0, 10)])
        }
        DrmFourcc::Rgb888 => Format::packed(24, [(16, 8), (8, 8), (0, 8)]),
        DrmFourcc::Bgr888 => Format::packed(24, [(0, 8), (8, 8), (16, 8)]),
        DrmFourcc::Rgb565 => Format::packed(16, [(11, 5), (5, 6), (0, 5)]),
        DrmFourcc::Xrgb1555 | DrmFourcc::Argb1555 => Format::packed(16, [(10, 5), (5, 5), (0, 5)]),
        _ => return None,
    })
}

impl Source for Drm {
    fn scan(&mut self, target: &mut ScanTarget, now: Time) -> Result<Change> {
        let scanout = self
            .crtcs
            .iter()
            .filter_map(|&crtc| self.card.get_crtc(crtc).ok())
            .find_map(|crtc| {
                let (left, top) = crtc.position();
                let (width, height) = crtc.mode()?.size();
                Some((
                    crtc.framebuffer()?,
                    Region {
                        left: left as usize,
                        top: top as usize,
                        size: Size::new(width.into(), height.into()),
                    },
                ))
            });
        self.blanked = match scanout {
            Some(_) => self
                .connectors
                .are_powered_down()
                .then_some(DrmConnectors::REASON),
            None => self
                .fbdev
                .is_none()
                .then_some("no program is drawing on the card, and it has no framebuffer"),
        };
        if self.blanked.is_some() {
            return Ok(target.scanner.blank());
        }

        if let Some((id, view)) = scanout.filter(|(id, _)| Some(*id) != self.fbdev_id) {
            return self.scan_plane(id, view, target);
        }
        self.mappings.clear();
        match &mut self.fbdev {
            Some(fbdev) => fbdev.scan(target, now),
            None => Ok(Change::Unchanged),
        }
    }

    fn notifier(&mut self) -> Option<&mut Notifier> {
        self.fbdev.as_mut()?.notifier()
    }

    fn blanked(&self) -> Option<&'static str> {
        self.blanked
    }

    fn origin(&self) -> Origin {
        let card = || Origin {
            kind: self.kind,
            path: self.path.clone(),
            size: None,
        };
        self.fbdev.as_ref().map_or_else(card, Framebuffer::origin)
    }
}
