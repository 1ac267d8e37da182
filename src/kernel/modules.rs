//! Loads kernel modules.

use std::path::Path;
use std::process::Command;

/// The error is what modprobe printed.
pub fn modprobe(arguments: &[&str]) -> Result<(), String> {
    let program = ["/sbin/modprobe", "/usr/sbin/modprobe"]
        .into_iter()
        .find(|path| Path::new(path).exists());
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

/// Whether `module` is loaded, built in, or could be loaded.
pub fn has_module(module: &str) -> bool {
    Path::new("/sys/module")
        .join(module.replace('-', "_"))
        .exists()
        || modprobe(&["--dry-run", module]).is_ok()
}

/// Waits until udev has loaded its modules and set the owners of new devices. Without udev it does nothing.
pub fn wait_for_udev() {
    if Path::new("/run/udev/control").exists() {
        let _ = Command::new("udevadm")
            .args(["settle", "--timeout=10"])
            .status();
    }
}
