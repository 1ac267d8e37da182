//! Keeps the kernel's console off a virtual screen, or puts it there; and never takes it from a monitor.

use std::ffi::CStr;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::device::FbDevice;
use super::sysfs::{self, numbered};
use crate::failure::{Context, Kind, LoggedError, Result};
use crate::files::{attribute, entries};
use crate::sys::{fbdev, vt};
use crate::wire::Time;

const TERMINALS: std::ops::RangeInclusive<u32> = 1..=63;
/// Smallest first. A kernel has those that it was built with.
const FONTS: [&CStr; 7] = [
    c"MINI4x6",
    c"6x8",
    c"6x10",
    c"VGA8x8",
    c"PEARL8x8",
    c"Acorn8x8",
    c"ProFont6x11",
];
const CHECK_EVERY: Duration = Duration::from_secs(2);

/// What was done to the console.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct ConsoleChanges {
    was_bound: Option<bool>,
    fonts: Vec<(u32, vt::ConsoleFont)>,
}

fn driver(name: &str) -> Option<PathBuf> {
    let drivers = numbered("/sys/class/vtconsole", "vtcon").into_iter();
    drivers
        .map(|(_, folder)| folder)
        .find(|folder| attribute(folder.join("name")).contains(name))
}

fn switch() -> Option<PathBuf> {
    driver("frame buffer").map(|folder| folder.join("bind"))
}

fn is_bound() -> bool {
    switch().is_some_and(|switch| attribute(switch) == "1")
}

fn bind(bound: bool) -> std::io::Result<()> {
    let Some(switch) = switch() else {
        return Ok(());
    };
    fs::write(switch, if bound { "1" } else { "0" })
}

fn set_smallest_font(terminal: &File) -> std::io::Result<()> {
    for name in FONTS {
        if vt::set_built_in_font(terminal, name).is_ok() {
            return Ok(());
        }
    }
    Err(std::io::ErrorKind::NotFound.into())
}

/// A graphics card in text mode has no framebuffer, and the console leaves it for the first that appears.
fn has_text_mode_monitor() -> bool {
    let is_vga = |card: PathBuf| attribute(card.join("class")).starts_with("0x0300");
    driver("VGA").is_some() && entries("/sys/bus/pci/devices").any(is_vga)
}

fn is_on(device: &FbDevice) -> bool {
    is_bound() && fbdev::console_map(&device.file, 1).is_ok_and(|number| number == device.number)
}

fn move_to(device: &FbDevice, number: u32) -> Result<()> {
    let doing = format!("cannot move the console to /dev/fb{number}");
    for terminal in TERMINALS {
        fbdev::map_console(&device.file, terminal, number).or_fail(Kind::System, &doing)?;
    }
    Ok(())
}

/// Gives the console to the `monitor`, or to nobody, and removes what it has drawn.
fn move_off(device: &FbDevice, monitor: Option<u32>) -> Result<()> {
    match monitor {
        Some(number) => move_to(device, number)?,
        None => bind(false).or_fail(
            Kind::System,
            "the kernel's console is drawing on the picture, and only root can stop it; restart the service",
        )?,
    }
    device.wipe();
    Ok(())
}

/// Some kernels bind the console only when it first prints something, which may be long after the bridge has given
/// up root. Printing a character and erasing it again makes that happen now.
fn end_deferred_takeover() {
    let may_be_deferred = switch().is_none()
        && driver("dummy").is_some_and(|dummy| attribute(dummy.join("bind")) == "1");
    if !may_be_deferred {
        return;
    }
    let printed = open_terminal(0).and_then(|mut terminal| terminal.write_all(b".\x08 \x08"));
    if printed.is_err() {
        return;
    }
    for _ in 0..25 {
        if is_bound() {
            return;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn open_terminal(number: u32) -> std::io::Result<File> {
    File::options()
        .write(true)
        .custom_flags(libc::O_NOCTTY)
        .open(format!("/dev/tty{number}"))
}

impl ConsoleChanges {
    /// Only the first call counts.
    pub(super) fn note_binding(&mut self) {
        self.was_bound.get_or_insert_with(is_bound);
    }

    /// `device` is a virtual screen.
    pub(super) fn arrange(&mut self, device: &FbDevice, is_wanted: bool) -> Result<()> {
        let monitor = sysfs::monitor();
        if monitor.is_none() {
            end_deferred_takeover();
        }
        if is_wanted && monitor.is_none() && !has_text_mode_monitor() {
            return self.show(device);
        }
        if is_wanted {
            log::warn!(
                "`console` is set, but the console stays on this machine's monitor; `lcdbridge term` gives the panel a terminal"
            );
        }
        if is_on(device) {
            move_off(device, monitor)?;
            self.was_bound.get_or_insert(true);
        }
        Ok(())
    }

    fn show(&mut self, device: &FbDevice) -> Result<()> {
        if !is_on(device) {
            self.note_binding();
            move_to(device, device.number)?;
        }
        // Under systemd the bridge cannot open the terminals, but `prepare` has already set their fonts as root.
        for (number, _) in numbered("/sys/class/vc", "vcs") {
            let Ok(terminal) = open_terminal(number) else {
                continue;
            };
            let is_saved = self.fonts.iter().any(|(saved, _)| *saved == number);
            if !is_saved && let Ok(font) = vt::font(&terminal) {
                self.fonts.push((number, font));
            }
            if set_smallest_font(&terminal).is_err() {
                log::warn!(
                    "this kernel has no small console font for tty{number}; load one with setfont"
                );
            }
        }
        Ok(())
    }

    pub(super) fn undo(&mut self) {
        for (number, font) in self.fonts.drain(..) {
            if let Err(error) =
                open_terminal(number).and_then(|terminal| vt::set_font(terminal, &font))
            {
                log::warn!("cannot give tty{number} its font back: {error}");
            }
        }
        // A monitor that has come since keeps the console.
        let was_bound = self.was_bound.take();
        if let Some(was_bound) = was_bound
            && sysfs::monitor().is_none()
            && let Err(error) = bind(was_bound)
        {
            log::warn!("cannot put the console back: {error}");
        }
    }
}

/// Notices a console that binds after the bridge has started, and a graphics driver that loads late, which the
/// kernel would leave without a console.
pub(super) struct ConsoleWatch {
    is_wanted: bool,
    had_monitor: bool,
    due: Time,
    pub(super) error: LoggedError,
}

impl ConsoleWatch {
    pub(super) fn new(is_wanted: bool) -> Self {
        Self {
            is_wanted,
            had_monitor: sysfs::monitor().is_some(),
            due: Time::ZERO,
            error: LoggedError::default(),
        }
    }

    pub(super) fn check(&mut self, device: &FbDevice, now: Time) {
        if now < self.due {
            return;
        }
        self.due = now + CHECK_EVERY;
        let monitor = sysfs::monitor();
        let is_new = !self.had_monitor;
        self.had_monitor = monitor.is_some();
        let outcome = match monitor {
            _ if is_on(device) && (monitor.is_some() || !self.is_wanted) => {
                move_off(device, monitor)
            }
            Some(number) if is_new && !is_bound() => move_to(device, number),
            _ => Ok(()),
        };
        self.error.note(&outcome);
    }
}
