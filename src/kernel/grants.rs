//! Lends the service's user the devices that a bridge's settings name, so that it needs no group that opens every
//! port. A udev rule under /run covers those that are plugged in later.

use std::fs;
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, chown};
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::unistd::User;

/// The user that the bridge's service runs as.
pub const BRIDGE_USER: &str = "lcdbridge";
const RULES: &str = "/run/udev/rules.d";
/// Begins the comment that names each device in the rules, which is also the record of what was lent.
const LENT: &str = "# lent: ";

fn rules_of(bridge: &str) -> PathBuf {
    Path::new(RULES).join(format!("91-lcdbridge-{bridge}.rules"))
}

fn lent_to(bridge: &str) -> Vec<PathBuf> {
    let rules = fs::read_to_string(rules_of(bridge)).unwrap_or_default();
    rules
        .lines()
        .filter_map(|line| line.strip_prefix(LENT))
        .map(PathBuf::from)
        .collect()
}

/// `None` if there is no character device at `path`.
fn owner(path: &Path) -> Option<u32> {
    path.metadata()
        .ok()
        .filter(|metadata| metadata.file_type().is_char_device())
        .map(|metadata| metadata.uid())
}

fn rule(device: &Path) -> Option<String> {
    let name = device
        .to_str()?
        .strip_prefix("/dev/")
        .filter(|name| !name.contains(['"', '\n', '|', '*', '?', '[']))?;
    let matches = [
        format!("ENV{{DEVNAME}}==\"/dev/{name}\""),
        format!("SYMLINK==\"{name}\""),
    ];
    Some(
        format!("{LENT}/dev/{name}\n")
            + &matches
                .map(|test| format!("ACTION!=\"remove\", {test}, OWNER=\"{BRIDGE_USER}\"\n"))
                .concat(),
    )
}

fn udevadm(arguments: &[&str]) {
    if Path::new("/run/udev/control").exists() {
        let _ = Command::new("udevadm").args(arguments).status();
    }
}

fn write_rules(bridge: &str, devices: &[PathBuf]) -> io::Result<()> {
    if devices.is_empty() {
        return fs::remove_file(rules_of(bridge));
    }
    let rules: String = devices.iter().filter_map(|device| rule(device)).collect();
    fs::create_dir_all(RULES)?;
    fs::write(rules_of(bridge), rules)
}

/// Makes `devices` what is lent to `bridge`, and takes back whatever else was.
pub fn lend_devices<'a>(
    bridge: &str,
    devices: impl IntoIterator<Item = &'a Path>,
) -> io::Result<()> {
    let Some(user) = User::from_name(BRIDGE_USER)?.map(|user| user.uid.as_raw()) else {
        return Ok(());
    };
    let before = lent_to(bridge);
    // What `setup` or the administrator has given to the user for good is left alone.
    let is_needed = |device: &PathBuf| {
        before.contains(device)
            || (owner(device) != Some(user) && !device.starts_with("/dev/lcdbridge"))
    };
    let in_dev = |device: &Path| {
        if device.starts_with("/dev") {
            Some(device.to_owned())
        } else {
            device.canonicalize().ok()
        }
    };
    let now: Vec<PathBuf> = devices
        .into_iter()
        .filter_map(in_dev)
        .filter(is_needed)
        .collect();
    if now != before {
        write_rules(bridge, &now)?;
        udevadm(&["control", "--reload"]);
    }
    for device in before
        .iter()
        .filter(|device| !now.contains(device) && owner(device) == Some(user))
    {
        chown(device, Some(0), None)?;
        udevadm(&["trigger", "--name-match", &device.to_string_lossy()]);
    }
    for device in now.iter().filter(|device| owner(device).is_some()) {
        chown(device, Some(user), None)?;
    }
    Ok(())
}
