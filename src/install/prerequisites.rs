//! What `setup` needs of a machine, and what it adds on one where the archive was only unpacked.

use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, User, access};

use super::system::call;
use crate::failure::{Context, Kind, Result};
use crate::files::{install_prefix, installed_program, make_public_folder};
use crate::kernel::BRIDGE_USER;
use crate::output::say;
use crate::programs::dashboard::SERVICE_USER;
use crate::settings;

pub(super) fn runs_systemd() -> bool {
    Path::new("/run/systemd/system").exists()
}

/// Why `setup` cannot work on this machine, if it cannot.
pub(super) fn obstacle() -> Option<&'static str> {
    let has_unit = || call("systemctl", &["cat", "lcdbridge@.service"]).is_ok();
    if !runs_systemd() {
        Some("this machine does not run systemd")
    } else if !Path::new("/run/udev/control").exists() {
        Some("this machine does not run udev")
    } else if access("/etc", AccessFlags::W_OK).is_err() {
        Some("/etc is read-only")
    } else if !has_unit() || !Path::new(&installed_program()).exists() {
        Some("the package is not installed, and the archive is not unpacked in /usr/local")
    } else {
        None
    }
}

/// Does for the archive what the package's script does when it is installed.
pub(super) fn complete_installation() -> Result<()> {
    let accounts: String = format!("{}/lib/sysusers.d/lcdbridge.conf", install_prefix());
    if !Path::new(&accounts).exists() {
        return Ok(());
    }

    let exists = |name: &str| -> bool { User::from_name(name).is_ok_and(|user| user.is_some()) };
    if !exists(BRIDGE_USER) || !exists(SERVICE_USER) {
        call("systemd-sysusers", &[&accounts])?;
        say(format_args!(
            "Made the users {BRIDGE_USER} and {SERVICE_USER}."
        ));
    }
    // The services must be able to enter these, whatever root's umask is.
    let pages: PathBuf = Path::new(settings::FOLDER).join("pages");
    for folder in [Path::new(settings::FOLDER), &pages] {
        make_public_folder(folder).or_fail(
            Kind::CannotCreate,
            format_args!("cannot make {}", folder.display()),
        )?;
    }

    call("udevadm", &["control", "--reload"])?;
    call(
        "udevadm",
        &[
            "trigger",
            "--subsystem-match=misc",
            "--sysname-match=uinput",
        ],
    )?;
    call("udevadm", &["trigger", "--subsystem-match=graphics"])?;
    Ok(())
}
