//! `doctor`: looks for what commonly keeps a panel blank. It opens no device and changes nothing.

use std::fmt::Display;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::unistd::{AccessFlags, access};

use super::{lcdd_advice, overlay_advice_for};
use crate::bridge::ScreenOwners;
use crate::control::protocol::Status;
use crate::control::{Client, runtime};
use crate::failure::{Kind, Result};
use crate::files::{
    Holder, KnownProgram, device_number, foreign_holders, holders, is_running, list_holders,
    terminal_in_use,
};
use crate::kernel::{VirtualScreen, has_module};
use crate::output::say;
use crate::programs::dashboard::pages::Pages;
use crate::programs::dashboard::pages_file_of;
use crate::settings::Config;
use crate::settings::{self, Settings};
use crate::source::Spec;

#[derive(Default)]
struct Findings {
    problems: usize,
}

fn is_open_to_us(path: &Path) -> bool {
    access(path, AccessFlags::R_OK | AccessFlags::W_OK).is_ok()
}

fn ok(finding: impl Display) {
    say(format_args!("ok       {finding}"));
}

fn note(finding: impl Display) {
    say(format_args!("note     {finding}"));
}

fn has_folder(file: &Path) -> bool {
    // systemd makes the bridge's own folder when it starts.
    file.starts_with(runtime::SYSTEM) || crate::files::PinnedPath::of(file).is_ok()
}

fn status_of(config: &Config) -> Option<Status> {
    let socket = config
        .socket
        .clone()
        .or_else(|| runtime::bridge_on(&config.wiring.device, config.interface().i2c_address()))?;
    Client::connect(&socket).ok()?.status().ok()
}

fn cure_for(holder: &Holder, device: &Path) -> String {
    match holder.program() {
        Some(KnownProgram::Getty) => {
            let real = device.canonicalize().unwrap_or_default();
            let port = real.file_name().unwrap_or_default().display();
            format!("run `systemctl mask --now serial-getty@{port}`")
        }
        Some(KnownProgram::Lcdd) => lcdd_advice(),
        Some(KnownProgram::Brltty) => "remove brltty if you use no braille display".to_owned(),
        Some(KnownProgram::ModemManager) => {
            "run `lcdbridge setup`, which keeps it off the port".to_owned()
        }
        Some(KnownProgram::Bridge) | None => "stop it".to_owned(),
    }
}

fn is_hidden_from_modem_manager(device: &Path) -> bool {
    let number = device_number(device).unwrap_or(0);
    let record = format!(
        "/run/udev/data/c{}:{}",
        libc::major(number),
        libc::minor(number)
    );
    fs::read_to_string(record).is_ok_and(|record| record.contains("ID_MM_DEVICE_IGNORE=1"))
}

/// What `auto` comes to for the panel `name`, and why if that is no screen of the kernel's.
fn automatic_source(name: &str) -> String {
    let owners = ScreenOwners::read();
    if let Some(kind) = owners.available_for(name).next() {
        return kind.name().to_owned();
    }
    let reason: String = match owners.reserved_for_others(name).first() {
        Some((kind, owner)) => format!("{} belongs to {owner}", kind.name()),
        None => "this kernel has no virtual screen with a /dev/fbN".to_owned(),
    };
    format!("shm, for `lcdbridge exec`: {reason}")
}

fn group_of(path: &Path) -> String {
    let group = path.metadata().ok().and_then(|metadata| {
        nix::unistd::Group::from_gid(metadata.gid().into())
            .ok()
            .flatten()
    });
    group.map_or("that owns it".to_owned(), |group| group.name)
}

impl Findings {
    fn problem(&mut self, problem: impl Display) {
        self.problems += 1;
        say(format_args!("PROBLEM  {problem}"));
    }

    fn panel(&mut self, settings: &Settings) {
        let config = match settings.resolve() {
            Ok(config) => config,
            Err(failure) => return self.problem(failure),
        };
        ok(format_args!("the settings of {} are valid", config.name));

        for warning in &config.warnings {
            note(warning);
        }
        let status = status_of(&config);
        match &status {
            Some(status) => self.bridge(status),
            None => note("its bridge is not running, or its socket is closed to this user"),
        }
        if !config.is_emulated() {
            self.device(&config, status.as_ref());
        }
        self.source(&config);
        if let Some(file) = pages_file_of(&config.name) {
            self.pages(&file);
        }
        if config.wants_uinput() && status.is_none_or(|status| status.keys != "uinput") {
            self.uinput();
        }
    }

    fn bridge(&mut self, status: &Status) {
        for trouble in &status.troubles {
            self.problem(trouble);
        }
        if let Some(reason) = &status.blanked {
            note(format_args!("the source is blanked, because {reason}"));
        }
        if status.answers == Some(false) {
            self.problem(
                "the panel does not answer; check `model` and the cable, or set `replies = false`",
            );
        } else {
            ok(format_args!(
                "its bridge is running, and shows {}",
                status.path.display()
            ));
        }
    }

    fn pages(&mut self, file: &Path) {
        let name = file.display();
        let is_private = file.metadata().is_ok_and(|metadata| {
            metadata.uid() == 0 && metadata.gid() == 0 && metadata.mode() & 0o004 == 0
        });
        let pages: Pages = match Pages::read(file) {
            Ok(pages) => pages,
            Err(failure) => return self.problem(failure),
        };
        if is_private {
            self.problem(format_args!(
                "the dashboard cannot read {name}; run `chgrp lcdbridge-dashboard {name}; chmod \
                 g+r {name}`"
            ));
        } else {
            ok(format_args!("the pages in {name} are valid"));
        }
        if let Some(warning) = pages.warning {
            note(warning);
        }
    }

    fn uinput(&mut self) {
        let node = Path::new("/dev/uinput");
        let is_usable = if node.exists() {
            is_open_to_us(node)
        } else {
            has_module("uinput")
        };
        if is_usable {
            ok("uinput is there for the keypad");
        } else {
            self.problem("/dev/uinput is missing or closed to this user; use the systemd unit, or set `keys` \
 to stdout or off");
        }
    }

    /// `bridge` is the status of the bridge that has the device, if one has.
    fn device(&mut self, config: &Config, bridge: Option<&Status>) {
        let device = &config.wiring.device;
        let name = device.display();
        if !device.exists() {
            let module = config.wiring.module(config.model.interface);
            let load = module
                .map(|module| format!("run `modprobe {module}`, "))
                .unwrap_or_default();
            self.problem(format_args!(
                "{name} is not there; {load}plug it in, or correct `device`"
            ));
            if is_running(KnownProgram::Brltty) {
                self.problem(
                    "brltty is running, and takes common USB serial adapters away; remove it if \
 you use no braille display",
                );
            }
            return;
        }
        ok(format_args!("{name} is there"));

        if bridge.is_some() || is_open_to_us(device) {
            ok(format_args!("{name} can be opened"));
        } else {
            self.problem(format_args!("{name} is closed to this user; join the group {}, or run `lcdbridge setup` as root", group_of(device)));
        }

        // Other programs may share a bus, but not the panel on it.
        let is_serial = !config.model.bauds().is_empty();
        if is_serial
            || holders(device)
                .iter()
                .any(|holder| holder.is(KnownProgram::Lcdd))
        {
            self.other_users(device);
        }
    }

    fn other_users(&mut self, device: &Path) {
        let name = device.display();
        let others = foreign_holders(device);
        match others.first() {
            None => ok(format_args!("no other program has {name}")),
            Some(first) => self.problem(format_args!(
                "{name} is held by {}; {}",
                list_holders(&others),
                cure_for(first, device)
            )),
        }
        if let Some(reason) = terminal_in_use(device) {
            self.problem(reason);
        }

        if !is_running(KnownProgram::ModemManager) {
            return;
        }
        if is_hidden_from_modem_manager(device) {
            ok("ModemManager leaves it alone");
        } else {
            self.problem(format_args!(
                "ModemManager may send AT commands to {name}; run `lcdbridge setup`, or set \
 ID_MM_DEVICE_IGNORE in a udev rule"
            ));
        }
    }

    fn virtual_screen(&mut self, kind: VirtualScreen) {
        let name = kind.name();
        let cure = "set `source = \"auto\"` and use `lcdbridge exec`";
        if !kind.is_available() {
            return self.problem(format_args!("this kernel has no {name}; {cure}"));
        }
        ok(format_args!("this kernel has {name}"));
        if !kind.gives_framebuffer() {
            self.problem(format_args!(
                "on this kernel {name} has no /dev/fbN, so only KMS programs can draw; for others, \
 {cure}"
            ));
        }
    }

    fn source(&mut self, config: &Config) {
        if let Some(advice) = overlay_advice_for(config) {
            note(advice);
        }
        match &config.source {
            Spec::Auto => ok(format_args!(
                "the source will be {}",
                automatic_source(&config.name)
            )),
            Spec::Simplefb => self.virtual_screen(VirtualScreen::Simplefb),
            Spec::Vfb => self.virtual_screen(VirtualScreen::Vfb),
            Spec::Vkms => self.virtual_screen(VirtualScreen::Vkms),
            Spec::Fbdev(path) | Spec::Drm(path) if is_open_to_us(path) => {
                ok(format_args!("{} can be read", path.display()));
            }
            Spec::Fbdev(path) | Spec::Drm(path) => self.problem(format_args!(
                "{} is missing or closed to this user; correct `source`, or join the group {}",
                path.display(),
                group_of(path)
            )),
            Spec::Shm(path) | Spec::Text(path) if has_folder(path) => {
                ok(format_args!("{} has a folder", path.display()));
            }
            Spec::Shm(path) | Spec::Text(path) => self.problem(format_args!(
                "the folder of {} is missing; make it",
                path.display()
            )),
        }
    }
}

pub fn run(mut given: Settings) -> Result<()> {
    let mut findings = Findings::default();
    if given.file.is_some() || given.flag("device").is_some() {
        if given.file.is_none() && given.flag("model").is_none() {
            note("no model is given, so the device is taken for a serial port");
            given.set("model", crate::models::MODELS[0].name);
        }
        findings.panel(&given);
    } else {
        let files = settings::installed();
        for file in &files {
            findings.panel(&Settings::of_file(file));
        }
        if files.is_empty() {
            findings.problem(format_args!(
                "there is no panel in {}; run `lcdbridge setup --device PORT`, or give --config FILE",
                settings::FOLDER
            ));
        }
    }
    match findings.problems {
        0 => Ok(()),
        count => Err(Kind::Settings.because(format!("problems found: {count}"))),
    }
}
