//! Keeps the kernel's console off a virtual screen, or puts it there; and never takes it from a monitor.

use std::ffi::CStr;
use std::fs::{self, File};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::device::Device;
use super::sysfs::{self, attribute, numbered};
use crate::failure::{Context, Kind, Result};
use crate::sys::{fbdev, vt};
use crate::wire::Time;

const TERMINALS: std::ops::RangeInclusive<u32> = 1..=63;
/// Smallest first. A kernel has those that it was built with.
const FONTS: [&CStr; 7] = [c"MINI4x6", c"6x8", c"6x10", c"VGA8x8", c"PEARL8x8", c"Acorn8x8", c"ProFont6x11"];
const CHECK_EVERY: Duration = Duration::from_secs(2);

/// What was done to the console.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Changes {
    was_bound: Option<bool>,
    fonts: Vec<(u32, vt::Font)>,
}

fn driver(name: &str) -> Option<PathBuf> {
    let drivers = numbered("/sys/class/vtconsole", "vtcon").into_iter();
    drivers.map(|(_, folder)| folder).find(|folder| attribute(folder.join("name")).contains(name))
}

fn switch() -> Option<PathBuf> {
    driver("frame buffer").map(|folder| folder.join("bind"))
}

fn is_bound() -> bool {
    switch().is_some_and(|switch| attribute(switch) == "1")
}

fn bind(bound: bool) -> std::io::Result<()> {
    switch().map_or(Ok(()), |switch| fs::write(switch, if bound { "1" } else { "0" }))
}

/// A graphics card in text mode has no framebuffer, and the console leaves it for the first that appears.
fn has_text_mode_monitor() -> bool {
    let mut cards = fs::read_dir("/sys/bus/pci/devices").into_iter().flatten().flatten();
    driver("VGA").is_some() && cards.any(|card| attribute(card.path().join("class")).starts_with("0x0300"))
}

fn is_on(device: &Device) -> bool {
    is_bound() && fbdev::console_map(&device.file, 1).is_ok_and(|number| number == device.number)
}

fn move_to(device: &Device, number: u32) -> Result<()> {
    let doing = format!("cannot move the console to /dev/fb{number}");
    TERMINALS
        .into_iter()
        .try_for_each(|terminal| fbdev::map_console(&device.file, terminal, number))
        .or_fail(Kind::System, doing)
}

fn open_terminal(number: u32) -> std::io::Result<File> {
    File::options().write(true).custom_flags(libc::O_NOCTTY).open(format!("/dev/tty{number}"))
}

impl Changes {
    /// Only the first call counts.
    pub(super) fn note_binding(&mut self) {
        self.was_bound.get_or_insert_with(is_bound);
    }

    /// `device` is a virtual screen.
    pub(super) fn arrange(&mut self, device: &Device, is_wanted: bool) -> Result<()> {
        let monitor = sysfs::monitor();
        if is_wanted && monitor.is_none() && !has_text_mode_monitor() {
            return self.show(device);
        }
        if is_wanted {
            log::warn!(
                "`console` is set, but the console stays on this machine's monitor; `lcdbridge term` gives the panel a terminal"
            );
        }
        if !is_on(device) {
            return Ok(());
        }
        match monitor {
            Some(number) => move_to(device, number)?,
            None => {
                bind(false)
                    .or_fail(Kind::System, "cannot take the console off the picture, which takes root")?;
                self.was_bound.get_or_insert(true);
            }
        }
        wipe(device);
        Ok(())
    }

    fn show(&mut self, device: &Device) -> Result<()> {
        if !is_on(device) {
            self.note_binding();
            move_to(device, device.number)?;
        }
        // Under systemd the bridge cannot open the terminals, but `prepare` has already set their fonts as root.
        for (number, _) in numbered("/sys/class/vc", "vcs") {
            let Ok(terminal) = open_terminal(number) else { continue };
            if self.fonts.iter().all(|(saved, _)| *saved != number) {
                self.fonts.extend(vt::font(&terminal).ok().map(|font| (number, font)));
            }
            if !FONTS.iter().any(|name| vt::set_built_in_font(&terminal, name).is_ok()) {
                log::warn!("this kernel has no small console font for tty{number}; load one with setfont");
            }
        }
        Ok(())
    }

    pub(super) fn undo(&mut self) {
        for (number, font) in self.fonts.drain(..) {
            if let Err(error) = open_terminal(number).and_then(|terminal| vt::set_font(terminal, &font)) {
                log::warn!("cannot give tty{number} its font back: {error}");
            }
        }
        // A monitor that has come since keeps the console.
        if let Some(Err(error)) = self.was_bound.take().filter(|_| sysfs::monitor().is_none()).map(bind) {
            log::warn!("cannot put the console back: {error}");
        }
    }
}

/// Removes what the console left behind.
fn wipe(device: &Device) {
    let wipe = || {
        let length = fbdev::fixed(&device.file)?.line_length as usize
            * fbdev::mode(&device.file)?.yres_virtual as usize;
        File::options().write(true).open(&device.path)?.write_all_at(&vec![0; length], 0)
    };
    if let Err(error) = wipe() {
        log::warn!("cannot wipe the console's text from the picture: {error}");
    }
}

/// Notices a graphics driver that loads after us, which the kernel would leave without a console.
pub(super) struct MonitorWatch {
    had_monitor: bool,
    due: Time,
}

impl MonitorWatch {
    pub(super) fn new() -> Self {
        Self { had_monitor: sysfs::monitor().is_some(), due: Time::ZERO }
    }

    pub(super) fn check(&mut self, device: &Device, now: Time) {
        if now < self.due {
            return;
        }
        self.due = now + CHECK_EVERY;
        let monitor = sysfs::monitor();
        let is_new = !std::mem::replace(&mut self.had_monitor, monitor.is_some());
        if let Some(number) = monitor.filter(|_| is_new && (!is_bound() || is_on(device))) {
            match move_to(device, number) {
                Ok(()) => log::info!("a monitor has appeared as /dev/fb{number}, and has the console"),
                Err(failure) => log::warn!("{failure}"),
            }
        }
    }
}
