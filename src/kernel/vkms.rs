//! What is special about vkms, the virtual DRM card.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::sysfs;
use crate::files::attribute;

/// While this file exists, our udev rule keeps vkms away from desktops. A vkms that no bridge uses is left alone.
const CLAIM: &str = "/run/lcdbridge-vkms";

/// Whether vkms has a /dev/fbN, or would have one if it were loaded. On Fedora it never does.
pub(super) fn gives_framebuffer() -> bool {
    if let Some(card) = sysfs::vkms_card() {
        return sysfs::framebuffer_of(&card).is_some();
    }
    let has_core = Path::new("/sys/class/graphics").exists();
    let has_nodes = attribute("/proc/devices")
        .lines()
        .any(|line| line.trim() == "29 fb");
    let is_switched_off = ["drm_kms_helper", "drm_client_lib"].iter().any(|module| {
        let given = format!("{module}.fbdev_emulation=");
        let is_off = |value: &str| value.starts_with(['0', 'n', 'N']);
        is_off(&attribute(format!(
            "/sys/module/{module}/parameters/fbdev_emulation"
        ))) || attribute("/proc/cmdline")
            .split(' ')
            .filter_map(|word| word.strip_prefix(&given))
            .any(is_off)
    });
    (has_nodes || !has_core) && !is_switched_off
}

/// Takes root; without it, `prepare` has done this already.
pub(super) fn hide_from_desktops() {
    let claimed = fs::File::create_new(CLAIM);
    if claimed.is_ok() && sysfs::vkms_card().is_some() {
        let _ = Command::new("udevadm")
            .args([
                "trigger",
                "--subsystem-match=drm",
                "--subsystem-match=graphics",
            ])
            .status();
    }
}
