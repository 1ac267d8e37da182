//! `doctor`: looks for what commonly keeps a panel blank. It opens no device and changes nothing.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::unistd::{AccessFlags, access};

use super::{LCDD_ADVICE, is_lcdd, overlay_advice_for};
use crate::control::{Client, runtime};
use crate::failure::{Kind, Result};
use crate::files::{holders, is_running, terminal_in_use};
use crate::kernel::{VirtualScreen, has_module};
use crate::output::say;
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

fn group_of(path: &Path) -> String {
    let group = path.metadata().ok().and_then(|metadata| {
        nix::unistd::Group::from_gid(metadata.gid().into())
            .ok()
            .flatten()
    });
    group.map_or("that owns it".to_owned(), |group| group.name)
}

impl Findings {
    fn check(
        &mut self,
        is_well: bool,
        well: impl std::fmt::Display,
        problem: impl std::fmt::Display,
    ) -> bool {
        self.problems += usize::from(!is_well);
        if is_well {
            say(format_args!("ok       {well}"))
        } else {
            say(format_args!("PROBLEM  {problem}"))
        };
        is_well
    }

    fn problem(&mut self, problem: impl std::fmt::Display) {
        self.check(false, "", problem);
    }

    fn panel(&mut self, settings: &Settings) {
        let config = match settings.resolve() {
            Ok(config) => config,
            Err(failure) => return self.problem(failure),
        };
        say(format_args!(
            "ok       the settings of {} are valid",
            config.name
        ));
        let socket = config
            .socket
            .clone()
            .or_else(|| runtime::bridge_on(&config.wiring.device));
        let status = socket.and_then(|socket| {
            Client::connect(&socket)
                .and_then(|mut client| client.status())
                .ok()
        });
        match &status {
            Some(status) => {
                for trouble in status.troubles.iter() {
                    self.problem(trouble);
                }
                if let Some(reason) = &status.blanked {
                    _ = say(format_args!(
                        "note     the source is blanked, because {reason}"
                    ));
                }
                let silent = "the panel does not answer; check `model` and the cable, or set `replies = false`";
                self.check(
                    status.answers != Some(false),
                    format_args!("its bridge is running, and shows {}", status.path.display()),
                    silent,
                );
            }
            None => {
                _ = say("note     its bridge is not running, or its socket is closed to this user")
            }
        }
        if !config.is_emulated() {
            self.device(&config, status.is_some());
        }
        self.source(&config);
        if config.wants_uinput() && status.is_none_or(|status| status.keys != "uinput") {
            let node = Path::new("/dev/uinput");
            let is_usable = if node.exists() {
                is_open_to_us(node)
            } else {
                has_module("uinput")
            };
            self.check(is_usable, "uinput is there for the keypad", "/dev/uinput is missing or closed to this user; use the systemd unit, or set `keys` to stdout or off");
        }
    }

    fn device(&mut self, config: &Config, has_bridge: bool) {
        let device = &config.wiring.device;
        let name = config.wiring.device.display();
        let module = config
            .wiring
            .module(config.model.interface)
            .map(|module| format!("run `modprobe {module}`, "))
            .unwrap_or_default();
        if !self.check(
            device.exists(),
            format_args!("{name} is there"),
            format_args!("{name} is not there; {module}plug it in, or correct `device`"),
        ) {
            if is_running("brltty") {
                self.problem("brltty is running, and takes common USB serial adapters away; remove it if you use no braille display");
            }
            return;
        }
        let closed = format!(
            "{name} is closed to this user; join the group {}, or run `lcdbridge setup` as root",
            group_of(device)
        );
        self.check(
            has_bridge || is_open_to_us(device),
            format_args!("{name} can be opened"),
            closed,
        );
        // Other programs may share a bus, but not the panel on it.
        if !config.model.bauds().is_empty() || holders(device).iter().any(|holder| is_lcdd(holder))
        {
            self.other_users(device);
        }
    }

    fn other_users(&mut self, device: &Path) {
        let real = device.canonicalize().unwrap_or_default();
        let name = device.display();
        let port = real.file_name().unwrap_or_default().to_string_lossy();
        let other_users: Vec<String> = holders(device)
            .into_iter()
            .filter(|holder| !holder.starts_with("lcdbridge "))
            .collect();
        let cure = match other_users.first() {
            Some(other_user) if other_user.contains("getty") => {
                format!("run `systemctl mask --now serial-getty@{port}`")
            }
            Some(other_user) if is_lcdd(other_user) => LCDD_ADVICE.to_owned(),
            Some(other_user) if other_user.contains("brltty") => {
                "remove brltty if you use no braille display".to_owned()
            }
            Some(other_user) if other_user.contains("ModemManager") => {
                "run `lcdbridge setup`, which keeps it off the port".to_owned()
            }
            _ => "stop it".to_owned(),
        };
        self.check(
            other_users.is_empty(),
            format_args!("no other program has {name}"),
            format_args!("{name} is held by {}; {cure}", other_users.join(", ")),
        );

        if let Some(reason) = terminal_in_use(device) {
            self.problem(reason);
        }
        if is_running("ModemManager") {
            let number = real.metadata().map_or(0, |metadata| metadata.rdev());
            let record = fs::read_to_string(format!(
                "/run/udev/data/c{}:{}",
                libc::major(number),
                libc::minor(number)
            ))
            .unwrap_or_default();
            let meddles = format!(
                "ModemManager may send AT commands to {name}; run `lcdbridge setup`, or set ID_MM_DEVICE_IGNORE in a udev rule"
            );
            self.check(
                record.contains("ID_MM_DEVICE_IGNORE=1"),
                "ModemManager leaves it alone",
                meddles,
            );
        }
    }

    fn virtual_screen(&mut self, kind: VirtualScreen) {
        let name = kind.name();
        let cure = "set `source = \"auto\"` and use `lcdbridge exec`";
        if self.check(
            kind.is_available(),
            format_args!("this kernel has {name}"),
            format_args!("this kernel has no {name}; {cure}"),
        ) && !kind.gives_framebuffer()
        {
            self.problem(format_args!(
                "on this kernel {name} has no /dev/fbN, so only KMS programs can draw; for others, {cure}"
            ));
        }
    }

    fn source(&mut self, config: &Config) {
        overlay_advice_for(config)
            .iter()
            .for_each(|advice| _ = say(format_args!("note     {advice}")));
        match &config.source {
            Spec::Auto => {
                let found = VirtualScreen::candidates().next().map(VirtualScreen::name);
                let fallback =
                    "shm, for `lcdbridge exec`: this kernel has no virtual screen with a /dev/fbN";
                say(format_args!(
                    "ok       the source will be {}",
                    found.unwrap_or(fallback)
                ));
            }
            Spec::Simplefb => self.virtual_screen(VirtualScreen::Simplefb),
            Spec::Vfb => self.virtual_screen(VirtualScreen::Vfb),
            Spec::Vkms => self.virtual_screen(VirtualScreen::Vkms),
            Spec::Fbdev(path) | Spec::Drm(path) => {
                let problem = format!(
                    "{} is missing or closed to this user; correct `source`, or join the group {}",
                    path.display(),
                    group_of(path)
                );
                self.check(
                    is_open_to_us(path),
                    format_args!("{} can be read", path.display()),
                    problem,
                );
            }
            Spec::Shm(path) | Spec::Text(path) => {
                // systemd makes the bridge's own folder when it starts.
                let is_usable =
                    path.starts_with(runtime::SYSTEM) || crate::files::PinnedPath::of(path).is_ok();
                self.check(
                    is_usable,
                    format_args!("{} has a folder", path.display()),
                    format_args!("the folder of {} is missing; make it", path.display()),
                );
            }
        }
    }
}

pub fn run(mut given: Settings) -> Result<()> {
    let mut findings = Findings::default();
    if given.file.is_some() || given.flag("device").is_some() {
        if given.file.is_none() && given.flag("model").is_none() {
            say("note     no model is given, so the device is taken for a serial port");
            given.set("model", crate::models::MODELS[0].name);
        }
        findings.panel(&given);
    } else if settings::installed()
        .iter()
        .inspect(|file| findings.panel(&Settings::of_file(file)))
        .count()
        == 0
    {
        findings.problem(format_args!(
            "there is no panel in {}; run `lcdbridge setup --device PORT`",
            settings::FOLDER
        ));
    }
    match findings.problems {
        0 => Ok(()),
        count => Err(Kind::Settings.because(format!("problems found: {count}"))),
    }
}
