//! Makes a virtual screen exist in the kernel, and afterwards puts the kernel back as it was. This is the part
//! that needs root. Reading the screen is the job of `source`.

mod console;
mod device;
mod grants;
mod modules;
mod simplefb;
mod sysfs;
mod vkms;

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::console::ConsoleWatch;
use self::device::FbDevice;
pub use self::grants::{BRIDGE_USER, lend_devices};
pub use self::modules::{has_module, modprobe, wait_for_udev};
pub use self::simplefb::overlay_advice;
use crate::failure::{Context, Kind, Result};
use crate::files::is_device_in_use;
use crate::frame::Size;
use crate::sys::fbdev::{self, Mode};
use crate::wire::Time;

/// Room for a program that insists on 1024x768, or on two pages of 800x600.
const VFB_MEMORY: usize = 4 << 20;

/// The kinds of virtual screen, in the order in which `auto` tries them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VirtualScreen {
    /// First, because its overlay is there only if the user asked for it.
    Simplefb,
    Vfb,
    Vkms,
}

impl VirtualScreen {
    pub fn name(self) -> &'static str {
        match self {
            Self::Simplefb => "simplefb",
            Self::Vfb => "vfb",
            Self::Vkms => "vkms",
        }
    }

    pub fn is_available(self) -> bool {
        match self {
            Self::Simplefb => simplefb::device().is_some(),
            Self::Vfb => sysfs::vfb().is_some() || has_module("vfb"),
            Self::Vkms => sysfs::vkms_card().is_some() || has_module("vkms"),
        }
    }

    pub fn gives_framebuffer(self) -> bool {
        self != Self::Vkms || vkms::gives_framebuffer()
    }

    fn framebuffer(self) -> Option<PathBuf> {
        match self {
            Self::Simplefb => simplefb::framebuffer(),
            Self::Vfb => sysfs::vfb(),
            Self::Vkms => sysfs::framebuffer_of(&sysfs::vkms_card()?),
        }
    }

    /// Whether a bridge has the screen now.
    pub fn is_locked(self) -> bool {
        let device: Option<FbDevice> = self
            .framebuffer()
            .and_then(|path| FbDevice::open(&path).ok());
        device.is_some_and(|device| device.lock().is_err())
    }

    /// Those that this kernel has and that framebuffer programs could draw on.
    pub fn candidates() -> impl Iterator<Item = Self> {
        [Self::Simplefb, Self::Vfb, Self::Vkms]
            .into_iter()
            .filter(|kind| kind.gives_framebuffer() && kind.is_available())
    }
}

/// What is asked of a virtual screen.
#[derive(Clone, Copy, Debug)]
pub struct ScreenConfig {
    pub size: Size,
    /// Whether the kernel's console is to be shown on it.
    pub console: bool,
}

/// A screen that is ready to be read. While this value lives, a screen that the bridge made stays locked.
pub struct PreparedScreen {
    /// The /dev/dri/cardN of a DRM device.
    pub card: Option<PathBuf>,
    device: Option<FbDevice>,
    console_watch: Option<ConsoleWatch>,
}

impl PreparedScreen {
    /// Its /dev/fbN, which a DRM device may lack.
    pub fn framebuffer(&self) -> Option<&Path> {
        self.device.as_ref().map(|device| device.path.as_path())
    }

    /// Moves the console if the machine's displays have changed. It is cheap enough to call at every scan.
    pub fn check_console(&mut self, now: Time) {
        if let (Some(watch), Some(device)) = (&mut self.console_watch, &self.device) {
            watch.check(device, now);
        }
    }

    /// Why the console could not be kept where it belongs.
    pub fn error(&self) -> Option<&str> {
        self.console_watch.as_ref()?.error.message()
    }
}

/// What has been done to the kernel and has to be undone. An upgrade reads what the last release
/// recorded, so fields keep their names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Changes {
    has_loaded_vfb: bool,
    has_bound_simplefb: bool,
    /// A framebuffer's old mode.
    mode: Option<(PathBuf, Mode)>,
    /// The driver of that framebuffer, because its number may since have gone to another.
    mode_driver: Option<String>,
    /// The width and height that the screen was given. It is not given them again, which would undo the mode of a
    /// program that is still drawing.
    size: Option<(usize, usize)>,
    console: console::ConsoleChanges,
}

impl Changes {
    pub fn virtual_screen(
        &mut self,
        kind: VirtualScreen,
        config: ScreenConfig,
    ) -> Result<PreparedScreen> {
        match kind {
            VirtualScreen::Simplefb => self.simplefb(config),
            VirtualScreen::Vfb => {
                let memory = format!("videomemorysize={}", VFB_MEMORY.max(config.size.area() * 8));
                let path = self.find_or_load(&["vfb", "vfb_enable=1", &memory], sysfs::vfb)?;
                self.claim(&path, config)
            }
            VirtualScreen::Vkms => {
                if kind.is_available() {
                    vkms::hide_from_desktops();
                }
                let card = self.find_or_load(&["vkms"], sysfs::vkms_card)?;
                self.with_card(card, config, Self::claim)
            }
        }
    }

    /// It has one mode, which the overlay chose.
    fn simplefb(&mut self, config: ScreenConfig) -> Result<PreparedScreen> {
        let platform_device = simplefb::device().ok_or_else(|| {
            let advice = overlay_advice(config.size)
                .unwrap_or_else(|| "See docs/raspberry-pi.md.".to_owned());
            Kind::Unavailable.because(format!("the lcdbridge-fb overlay is not loaded. {advice}"))
        })?;
        let is_new = simplefb::framebuffer().is_none();
        if is_new {
            self.console.note_binding();
            simplefb::bind(&platform_device).or_fail(
                Kind::Unavailable,
                "cannot bind simple-framebuffer, which takes root",
            )?;
            self.has_bound_simplefb = true;
        }
        let missing = "simple-framebuffer made no device; check the overlay's parameters, and that the kernel has CONFIG_FB_SIMPLE";
        let device = FbDevice::open(
            &wait_for_node(simplefb::framebuffer)
                .ok_or_else(|| Kind::Unavailable.because(missing))?,
        )?;
        device.lock()?;
        // Reserved memory is not cleared at boot.
        if is_new && !config.console {
            device.wipe();
        }
        Ok(self.arrange_console(device, config))
    }

    /// A framebuffer that the user named. Its mode is left alone.
    pub fn existing_framebuffer(
        &mut self,
        path: &Path,
        config: ScreenConfig,
    ) -> Result<PreparedScreen> {
        Ok(self.arrange_console(FbDevice::open(path)?, config))
    }

    pub fn existing_card(&mut self, card: &Path, config: ScreenConfig) -> Result<PreparedScreen> {
        self.with_card(card.to_owned(), config, Self::existing_framebuffer)
    }

    /// For a bridge whose screen was prepared by root: it has nothing to undo, and the size is already set.
    pub fn inherited(&self) -> Self {
        Self {
            size: self.size,
            ..Self::default()
        }
    }

    /// The virtual screen that these changes were made to, if there is one.
    pub fn changed_screen(&self) -> Option<VirtualScreen> {
        if let Some((path, _)) = &self.mode {
            return [VirtualScreen::Vfb, VirtualScreen::Vkms]
                .into_iter()
                .find(|kind| kind.framebuffer().as_ref() == Some(path));
        }
        if self.has_loaded_vfb {
            return Some(VirtualScreen::Vfb);
        }
        self.has_bound_simplefb.then_some(VirtualScreen::Simplefb)
    }

    /// Takes on the duty to undo what was done for the panel that had the screen before. The size will be set anew.
    pub fn take_over(&mut self, former: Self) {
        self.has_loaded_vfb |= former.has_loaded_vfb;
        self.has_bound_simplefb |= former.has_bound_simplefb;
        if former.mode.is_some() {
            self.mode = former.mode;
            self.mode_driver = former.mode_driver;
        }
        if former.console != console::ConsoleChanges::default() {
            self.console = former.console;
        }
        self.size = None;
    }

    /// Every `PreparedScreen` and every source must have been dropped, or vfb cannot be unloaded.
    pub fn undo(&mut self) {
        if let Err(failure) = self.restore_mode() {
            log::warn!("{failure}");
        }
        self.size = None;
        self.console.undo();

        if self.has_bound_simplefb
            && let Some(device) = simplefb::device()
        {
            self.has_bound_simplefb = false;
            if let Err(error) = simplefb::unbind(&device) {
                log::info!("simple-framebuffer stays bound: {error}");
            }
        }

        // vkms stays loaded: Linux 6.12 spins for ever on removing it once its framebuffer has been mapped.
        if self.has_loaded_vfb {
            match unload_vfb() {
                Ok(()) => self.has_loaded_vfb = false,
                Err(reason) => log::info!("vfb stays loaded: {reason}"),
            }
        }
    }

    fn restore_mode(&mut self) -> Result<()> {
        let driver = self.mode_driver.take();
        let Some((path, mode)) = self.mode.take() else {
            return Ok(());
        };
        let device = FbDevice::open(&path)?;
        let name = path.display();
        // Release 0.1.0 recorded no driver, but changed the mode of virtual screens alone.
        if !sysfs::is_virtual(device.number)
            || driver.is_some_and(|driver| driver != sysfs::name_of(device.number))
        {
            return Err(Kind::Unavailable.because(format!(
                "{name} is now another framebuffer, so its mode is left alone"
            )));
        }
        fbdev::set_mode(&device.file, mode)
            .or_fail(Kind::Io, format_args!("cannot give {name} its mode back"))
    }

    /// Finds a device node. If there is none, runs modprobe with `arguments` and looks again.
    fn find_or_load(
        &mut self,
        arguments: &[&str],
        find: fn() -> Option<PathBuf>,
    ) -> Result<PathBuf> {
        if let Some(path) = find() {
            return Ok(path);
        }
        let module = arguments[0];
        let cure = "load it as root, or use `source = \"shm:FILE\"` with `lcdbridge exec`";
        let missing = |reason: String| {
            Kind::Unavailable.because(format!("there is no {module} ({reason}); {cure}"))
        };
        // The console binds to the first framebuffer at once, so its state has to be noted beforehand.
        let mut console = self.console.clone();
        console.note_binding();
        modprobe(arguments).map_err(missing)?;
        self.console = console;
        self.size = None;
        self.has_loaded_vfb |= module == "vfb";
        wait_for_node(find).ok_or_else(|| missing("its module made no device".to_owned()))
    }

    /// Takes a virtual screen for this bridge alone, and gives it the panel's size.
    fn claim(&mut self, path: &Path, config: ScreenConfig) -> Result<PreparedScreen> {
        let device = FbDevice::open(path)?;
        device.lock()?;
        let size = Some((config.size.width, config.size.height));
        if self.size != size
            && let Some(old) = device.set_size(config.size)?
        {
            self.mode.get_or_insert((path.to_owned(), old));
            self.mode_driver = Some(sysfs::name_of(device.number));
        }
        self.size = size;
        Ok(self.arrange_console(device, config))
    }

    fn with_card(
        &mut self,
        card: PathBuf,
        config: ScreenConfig,
        open: fn(&mut Self, &Path, ScreenConfig) -> Result<PreparedScreen>,
    ) -> Result<PreparedScreen> {
        let screen = match sysfs::framebuffer_of(&card) {
            Some(path) => open(self, &path, config)?,
            None => PreparedScreen {
                card: None,
                device: None,
                console_watch: None,
            },
        };
        Ok(PreparedScreen {
            card: Some(card),
            ..screen
        })
    }

    fn arrange_console(&mut self, device: FbDevice, config: ScreenConfig) -> PreparedScreen {
        let console_watch =
            sysfs::is_virtual(device.number).then(|| ConsoleWatch::new(config.console));
        if console_watch.is_some() {
            let arranged = self.console.arrange(&device, config.console);
            if let Err(failure) = arranged {
                log::warn!("{failure}");
            }
        }
        PreparedScreen {
            card: None,
            device: Some(device),
            console_watch,
        }
    }
}

/// Linux 6.1 lets vfb be unloaded while a program has it open, and then crashes when the program closes it.
fn unload_vfb() -> Result<(), String> {
    if sysfs::vfb().is_some_and(|node| is_device_in_use(&node)) {
        return Err("a program has it open".to_owned());
    }
    modprobe(&["-r", "vfb"])
}

/// Where udev or mdev makes a device's node, it appears a moment after the device.
fn wait_for_node(find: fn() -> Option<PathBuf>) -> Option<PathBuf> {
    for _ in 0..50 {
        if let Some(path) = find()
            && path.exists()
        {
            return Some(path);
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    None
}
