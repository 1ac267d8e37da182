//! Gets a screen from the kernel, and puts the kernel back as it was. This is the part that needs root.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::console::{self, MonitorWatch};
use super::drm::{Card, Drm};
use super::fbdev::{Device, Framebuffer};
use super::{Source, SourceConfig, Spec, attribute, numbered};
use crate::failure::{Context, Failure, Kind, Result};
use crate::files::holders_or_unknown;
use crate::frame::Size;
use crate::sys::fbdev::{self, Mode};

pub(super) const VFB_ID: &str = "Virtual FB";
pub(super) const VKMS_ID: &str = "vkmsdrmfb";
/// Room for a program that insists on 1024x768, or on two pages of 800x600.
const VFB_MEMORY: usize = 4 << 20;
const FOR_ALL_TERMINALS: u32 = 64;

/// What has to be undone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Changes {
    has_loaded_vfb: bool,
    mode: Option<(PathBuf, Mode)>,
    console: console::Changes,
}

impl Changes {
    /// Every screen must have been closed.
    pub fn undo(&mut self) {
        if let Some((path, mode)) = self.mode.take() {
            let restored = std::fs::File::open(&path).and_then(|file| fbdev::set_mode(file, mode));
            restored
                .unwrap_or_else(|error| log::warn!("cannot give {} its mode back: {error}", path.display()));
        }
        self.console.undo();
        // vkms stays loaded: Linux 6.12 spins for ever on removing it once its framebuffer has been mapped.
        if self.has_loaded_vfb {
            self.has_loaded_vfb = modprobe(&["-r", "vfb"])
                .inspect_err(|reason| log::info!("vfb stays loaded: {reason}"))
                .is_err();
        }
    }

    /// Finds something of the kernel's, loading its module if need be.
    fn find_or_load(&mut self, arguments: &[&str], find: fn() -> Option<PathBuf>) -> Result<PathBuf> {
        if let Some(path) = find() {
            return Ok(path);
        }
        let module = arguments[0];
        let cure = "load it as root, or use `source = \"shm:FILE\"` with `lcdbridge exec`";
        let missing =
            |reason: String| Kind::Unavailable.because(format!("there is no {module} ({reason}); {cure}"));
        // The console leaps onto the first framebuffer, so where it was has to be noted beforehand.
        let mut console = self.console.clone();
        console.note_binding();
        modprobe(arguments).map_err(missing)?;
        self.console = console;
        self.has_loaded_vfb |= module == "vfb";
        // Where udev or mdev makes the node, it comes a moment later.
        let attempts = (0..50).map(|attempt| {
            std::thread::sleep(Duration::from_millis(if attempt == 0 { 0 } else { 20 }));
            find().filter(|path| path.exists())
        });
        attempts.flatten().next().ok_or_else(|| missing("its module made no device".to_owned()))
    }

    fn set_size(&mut self, device: &Device, path: &Path, size: Size) -> Result<()> {
        let doing = format!("cannot set {} to {size}; choose another `screen-size`", path.display());
        let old = fbdev::mode(&device.file).or_fail(Kind::Io, &doing)?;
        let (xres, yres) = (size.width as u32, size.height as u32);
        if (old.xres, old.yres, old.bits_per_pixel) == (xres, yres, 32) {
            return Ok(());
        }
        let activate = fbdev::ACTIVATE_EVEN_IF_UNCHANGED | FOR_ALL_TERMINALS;
        // A DRM device keeps its stride and its layout of channels, and refuses to be told otherwise.
        let fields = if old.bits_per_pixel == 32 { old.fields } else { Default::default() };
        let new = Mode {
            xres,
            yres,
            xres_virtual: xres,
            yres_virtual: yres,
            xoffset: 0,
            yoffset: 0,
            bits_per_pixel: 32,
            fields,
            activate,
            ..old
        };
        fbdev::set_mode(&device.file, new).or_fail(Kind::Settings, &doing)?;
        self.mode.get_or_insert((path.to_owned(), Mode { activate, ..old }));
        Ok(())
    }

    /// A screen that `is_ours` is locked and given the panel's size.
    fn framebuffer(
        &mut self,
        kind: &'static str,
        path: PathBuf,
        is_ours: bool,
        config: &SourceConfig,
    ) -> Result<Framebuffer> {
        let device = Device::open(&path)?;
        if is_ours {
            device.file.try_lock().map_err(|_| {
                let (name, holder) = (path.display(), holders_or_unknown(&path));
                Kind::Busy.because(format!("{name} is in use by {holder}; stop that, or share it with `source = \"fbdev:{name}\"` and `region`"))
            })?;
            self.set_size(&device, &path, config.size)?;
        }
        let watch = console::is_virtual(device.number).then(MonitorWatch::new);
        if watch.is_some() {
            self.console.arrange(&device, config.console).unwrap_or_else(|failure| log::warn!("{failure}"));
        }
        Ok(Framebuffer::new(kind, path, device, watch))
    }

    fn card(
        &mut self,
        kind: &'static str,
        path: PathBuf,
        is_ours: bool,
        config: &SourceConfig,
    ) -> Result<Box<dyn Source>> {
        let card = Card::open(&path)?;
        let node = numbered(card.folder().join("device/graphics"), "fb")
            .first()
            .map(|(number, _)| format!("/dev/fb{number}"));
        let fbdev = node.map(|node| self.framebuffer(kind, node.into(), is_ours, config)).transpose()?;
        Ok(Box::new(Drm::new(kind, path, card, fbdev)))
    }

    fn vfb(&mut self, config: &SourceConfig) -> Result<Box<dyn Source>> {
        let memory = format!("videomemorysize={}", VFB_MEMORY.max(config.size.area() * 8));
        let path = self.find_or_load(&["vfb", "vfb_enable=1", &memory], find_vfb)?;
        Ok(Box::new(self.framebuffer("vfb", path, true, config)?))
    }

    fn vkms(&mut self, config: &SourceConfig) -> Result<Box<dyn Source>> {
        let path = self.find_or_load(&["vkms"], find_vkms)?;
        self.card("vkms", path, true, config)
    }
}

/// Returns the kernel screen that is wished for, if one is.
pub fn prepare(config: &SourceConfig, changes: &mut Changes) -> Result<Option<Box<dyn Source>>> {
    Ok(Some(match &config.spec {
        Spec::Shm(_) | Spec::Text(_) => return Ok(None),
        Spec::Vfb => changes.vfb(config)?,
        Spec::Vkms => changes.vkms(config)?,
        Spec::Fbdev(path) => Box::new(changes.framebuffer("fbdev", path.clone(), false, config)?),
        Spec::Drm(path) => changes.card("drm", path.clone(), false, config)?,
        Spec::Auto => {
            let passed_over = |failure: &Failure| {
                let level =
                    if failure.kind == Kind::Unavailable { log::Level::Debug } else { log::Level::Info };
                log::log!(level, "passing over a source: {failure}");
            };
            let screen = changes
                .vfb(config)
                .inspect_err(passed_over)
                .or_else(|_| changes.vkms(config).inspect_err(passed_over));
            return Ok(screen.ok());
        }
    }))
}

pub fn find_vfb() -> Option<PathBuf> {
    let mut screens = numbered("/sys/class/graphics", "fb").into_iter();
    screens
        .find(|(_, folder)| attribute(folder.join("name")) == VFB_ID)
        .map(|(number, _)| format!("/dev/fb{number}").into())
}

pub fn find_vkms() -> Option<PathBuf> {
    let is_vkms =
        |folder: &Path| folder.join("device").canonicalize().is_ok_and(|device| device.ends_with("vkms"));
    numbered("/sys/class/drm", "card")
        .into_iter()
        .find(|(_, folder)| is_vkms(folder))
        .map(|(number, _)| format!("/dev/dri/card{number}").into())
}

/// The error is modprobe's own word.
pub fn modprobe(arguments: &[&str]) -> Result<(), String> {
    let program = ["/sbin/modprobe", "/usr/sbin/modprobe"].into_iter().find(|path| Path::new(path).exists());
    let output = Command::new(program.unwrap_or("modprobe"))
        .args(arguments)
        .output()
        .map_err(|error| format!("modprobe: {error}"))?;
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).trim().to_owned())
    }
}
