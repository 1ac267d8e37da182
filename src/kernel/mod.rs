//! Makes a virtual screen exist in the kernel, and afterwards puts the kernel back as it was. This is the part
//! that needs root. Reading the screen is the job of `source`.

mod console;
mod device;
mod modules;
mod sysfs;

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::console::MonitorWatch;
use self::device::Device;
pub use self::modules::{has_module, modprobe};
use crate::failure::{Kind, Result};
use crate::frame::Size;
use crate::sys::fbdev::{self, Mode};
use crate::wire::Time;

/// Room for a program that insists on 1024x768, or on two pages of 800x600.
const VFB_MEMORY: usize = 4 << 20;

/// What is asked of a virtual screen.
#[derive(Clone, Copy, Debug)]
pub struct ScreenConfig {
    pub size: Size,
    /// Whether the kernel's console is to be shown on it.
    pub console: bool,
}

/// A screen that is ready to be read. While this value lives, a screen that the bridge made stays locked.
pub struct Screen {
    /// The /dev/dri/cardN of a DRM device.
    pub card: Option<PathBuf>,
    device: Option<Device>,
    monitor_watch: Option<MonitorWatch>,
}

impl Screen {
    /// Its /dev/fbN, which a DRM device may lack.
    pub fn framebuffer(&self) -> Option<&Path> {
        self.device.as_ref().map(|device| device.path.as_path())
    }

    /// Moves the console if the machine's displays have changed. It is cheap enough to call at every scan.
    pub fn check_console(&mut self, now: Time) {
        if let (Some(watch), Some(device)) = (&mut self.monitor_watch, &self.device) {
            watch.check(device, now);
        }
    }
}

/// What has been done to the kernel and has to be undone. Release 0.1.0 stored these fields under these names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Changes {
    has_loaded_vfb: bool,
    mode: Option<(PathBuf, Mode)>,
    console: console::Changes,
}

impl Changes {
    pub fn vfb(&mut self, config: ScreenConfig) -> Result<Screen> {
        let memory = format!("videomemorysize={}", VFB_MEMORY.max(config.size.area() * 8));
        let path = self.find_or_load(&["vfb", "vfb_enable=1", &memory], sysfs::vfb)?;
        self.claim(&path, config)
    }

    pub fn vkms(&mut self, config: ScreenConfig) -> Result<Screen> {
        let card = self.find_or_load(&["vkms"], sysfs::vkms_card)?;
        self.with_card(card, config, Self::claim)
    }

    /// A framebuffer that the user named. Its mode is left alone.
    pub fn existing_framebuffer(&mut self, path: &Path, config: ScreenConfig) -> Result<Screen> {
        Ok(self.arrange_console(Device::open(path)?, config))
    }

    pub fn existing_card(&mut self, card: &Path, config: ScreenConfig) -> Result<Screen> {
        self.with_card(card.to_owned(), config, Self::existing_framebuffer)
    }

    /// Every `Screen` and every source must have been dropped, or vfb cannot be unloaded.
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

    /// Finds a device node. If there is none, runs modprobe with `arguments` and looks again.
    fn find_or_load(&mut self, arguments: &[&str], find: fn() -> Option<PathBuf>) -> Result<PathBuf> {
        if let Some(path) = find() {
            return Ok(path);
        }
        let module = arguments[0];
        let cure = "load it as root, or use `source = \"shm:FILE\"` with `lcdbridge exec`";
        let missing =
            |reason: String| Kind::Unavailable.because(format!("there is no {module} ({reason}); {cure}"));
        // The console binds to the first framebuffer at once, so its state has to be noted beforehand.
        let mut console = self.console.clone();
        console.note_binding();
        modprobe(arguments).map_err(missing)?;
        self.console = console;
        self.has_loaded_vfb |= module == "vfb";
        wait_for_node(find).ok_or_else(|| missing("its module made no device".to_owned()))
    }

    /// Takes a virtual screen for this bridge alone, and gives it the panel's size.
    fn claim(&mut self, path: &Path, config: ScreenConfig) -> Result<Screen> {
        let device = Device::open(path)?;
        device.lock()?;
        if let Some(old) = device.set_size(config.size)? {
            self.mode.get_or_insert((path.to_owned(), old));
        }
        Ok(self.arrange_console(device, config))
    }

    fn with_card(
        &mut self,
        card: PathBuf,
        config: ScreenConfig,
        open: fn(&mut Self, &Path, ScreenConfig) -> Result<Screen>,
    ) -> Result<Screen> {
        let screen = match sysfs::framebuffer_of(&card) {
            Some(path) => open(self, &path, config)?,
            None => Screen { card: None, device: None, monitor_watch: None },
        };
        Ok(Screen { card: Some(card), ..screen })
    }

    fn arrange_console(&mut self, device: Device, config: ScreenConfig) -> Screen {
        let monitor_watch = sysfs::is_virtual(device.number).then(MonitorWatch::new);
        if monitor_watch.is_some() {
            self.console.arrange(&device, config.console).unwrap_or_else(|failure| log::warn!("{failure}"));
        }
        Screen { card: None, device: Some(device), monitor_watch }
    }
}

/// Where udev or mdev makes a device's node, it appears a moment after the device.
fn wait_for_node(find: fn() -> Option<PathBuf>) -> Option<PathBuf> {
    (0..50).find_map(|attempt| {
        std::thread::sleep(Duration::from_millis(if attempt == 0 { 0 } else { 20 }));
        find().filter(|path| path.exists())
    })
}
