//! `setup`: from a port to a running service with a picture on the panel.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::Args;

use super::{overlay_advice_for, probe};
use crate::control::{Client, ReconnectingClient, runtime};
use crate::failure::{Context, Kind, Result};
use crate::output::say;
use crate::programs::test_pattern;
use crate::settings::{self, Settings};

const RULES: &str = "/etc/udev/rules.d";

#[derive(Args)]
#[command(
    after_help = "Any setting of `run` that is given here is written to the file. With --model, the port is not probed."
)]
#[group(skip)]
pub struct Setup {
    /// The NAME of /etc/lcdbridge/NAME.toml and lcdbridge@NAME [default: the device's, such as ttyS1]
    #[arg(long, value_parser = settings::checked_name)]
    name: Option<String>,
    /// Replace settings of that name; the old file is kept as NAME.toml.old
    #[arg(long)]
    force: bool,
}

fn call(program: &str, arguments: &[&str]) -> Result<String> {
    let line = format!("`{program} {}`", arguments.join(" "));
    let output = Command::new(program)
        .args(arguments)
        .output()
        .or_fail(Kind::Unavailable, format_args!("cannot run {line}"))?;
    if !output.status.success() {
        return Err(Kind::System
            .because(format!("{line} failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Writes all of it or none.
fn write(path: &Path, text: &str) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("/"));
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.as_file().set_permissions(fs::Permissions::from_mode(0o644))?;
        file.persist(path)?.sync_all()
    };
    write().or_fail(Kind::CannotCreate, format_args!("cannot write {}", path.display()))?;
    say(format_args!("Wrote {}", path.display()));
    Ok(())
}

/// How udev can know a device again.
struct Identity {
    test: String,
    /// Its kernel name may differ next time, so it needs a name of ours.
    is_movable: bool,
}

impl Identity {
    fn of(device: &Path) -> Result<Self> {
        let listing = call("udevadm", &["info", "--query=property", "--name", &device.to_string_lossy()])?;
        let properties: HashMap<&str, &str> =
            listing.lines().filter_map(|line| line.split_once('=')).collect();
        let get = |name: &str| properties.get(name).copied().unwrap_or_default();
        let same = |name: &str| format!("ENV{{{name}}}==\"{}\"", get(name));
        let is_movable = get("ID_BUS") == "usb";
        let test = match (is_movable, get("ID_SERIAL_SHORT")) {
            (false, _) => format!("KERNEL==\"{}\"", get("DEVNAME").trim_start_matches("/dev/")),
            // An adapter without a serial number is known by the socket that it is in.
            (true, "") => same("ID_PATH"),
            (true, _) => format!("{}, {}", same("ID_SERIAL"), same("ID_USB_INTERFACE_NUM")),
        };
        Ok(Self { test: format!("SUBSYSTEM==\"{}\", {test}", get("SUBSYSTEM")), is_movable })
    }
}

impl Setup {
    fn name(&self, device: &Path) -> Result<String> {
        let own = device.canonicalize().or_fail(
            Kind::Unavailable,
            format_args!("cannot find {}; plug it in, or check --device", device.display()),
        )?;
        let own = own.file_name().unwrap_or_default().to_string_lossy();
        self.name
            .clone()
            .map_or_else(|| settings::checked_name(&own), Ok)
            .map_err(|cure| Kind::Usage.because(format!("give a --name: {cure}")))
    }

    pub fn run(self, mut settings: Settings) -> Result<()> {
        settings.file = None;
        let device = PathBuf::from(settings.flag("device").unwrap_or_default());
        if !nix::unistd::geteuid().is_root() {
            return Err(Kind::Permission.because("setup writes to /etc; run it as root"));
        }
        let name = self.name(&device)?;
        let (file, unit) = (settings::file_for(&name), format!("lcdbridge@{name}.service"));
        let rules = Path::new(RULES).join(format!("90-lcdbridge-port-{name}.rules"));
        if let Some(taken) = [&file, &rules].into_iter().find(|path| path.exists() && !self.force) {
            return Err(Kind::CannotCreate.because(format!(
                "{} exists; add --force to replace it, or choose another --name",
                taken.display()
            )));
        }
        call("systemctl", &["cat", "lcdbridge@.service"]).map_err(|_| {
            Kind::Unavailable
                .because("setup needs systemd and the lcdbridge package; without them, use `lcdbridge run`")
        })?;
        let identity = Identity::of(&device)?;

        if settings.flag("model").is_none() {
            // Our own bridge has the port. It gets it back whether or not the probe finds anything.
            let was_running = call("systemctl", &["is-active", &unit]).is_ok()
                && call("systemctl", &["stop", &unit]).is_ok();
            let found = probe::probe(&device);
            if was_running {
                call("systemctl", &["start", &unit])?;
            }
            let (model, baud) = found?;
            say(format_args!("Found a {} at {baud} baud on {}", model.name, device.display()));
            settings.set("model", model.name);
            settings.set("baud", baud);
        }
        if identity.is_movable {
            settings.set("device", format!("/dev/lcdbridge/port-{name}"));
        }
        let config = settings.resolve()?;

        overlay_advice_for(&config).iter().for_each(|advice| _ = say(advice));

        let mut rule = format!(
            "# Written by `lcdbridge setup` for {}.\nACTION!=\"remove\", {}, \\\n  SYMLINK+=\"lcdbridge/port-{name}\", OWNER=\"lcdbridge\", \
             ENV{{ID_MM_DEVICE_IGNORE}}=\"1\", ENV{{ID_MM_PORT_IGNORE}}=\"1\", \\\n  TAG+=\"systemd\", ENV{{SYSTEMD_WANTS}}+=\"{unit}\"\n",
            file.display(),
            identity.test
        );
        let side_chip = config.wiring.side_chip(config.model.interface);
        if let Some(chip) = side_chip {
            rule += &format!("ACTION!=\"remove\", {}, OWNER=\"lcdbridge\"\n", Identity::of(chip)?.test);
        }
        if file.exists() {
            fs::copy(&file, file.with_extension("toml.old"))
                .or_fail(Kind::CannotCreate, "cannot keep the old settings")?;
        }
        let heading = format!(
            "# Every setting is described in example.toml. After a change: systemctl reload-or-restart {unit}\n"
        );
        // Stopped first and then only started, because udev starts it too, and a restart could cut that short.
        call("systemctl", &["stop", &unit])?;
        write(&file, &(heading + &settings.to_toml()))?;
        write(&rules, &rule)?;
        call("udevadm", &["control", "--reload"])?;
        for node in [device.as_path()].into_iter().chain(side_chip) {
            call("udevadm", &["trigger", "--settle", "--name-match", &node.to_string_lossy()])?;
        }
        call("systemctl", &["enable", "--now", &unit])?;

        let socket =
            config.socket.unwrap_or_else(|| Path::new(runtime::SYSTEM).join(&name).join(runtime::SOCKET));
        say(format_args!("Started {unit}, which also starts at boot."));
        let client = ReconnectingClient::new(Client::connect(&socket)?)?;
        let status = client.status().clone();
        test_pattern::leave_pattern(client)?;
        status.troubles.iter().for_each(|trouble| log::warn!("{trouble}"));
        say(format_args!(
            "Members of the video group can draw on {}, or run `lcdbridge exec -- PROGRAM`.",
            status.path.display()
        ));
        if status.keys == "uinput" {
            say(
                "The keypad types into the active console like any keyboard; `keys = \"off\"` prevents that.",
            );
        }
        Ok(())
    }
}
