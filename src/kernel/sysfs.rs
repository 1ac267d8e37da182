//! Finds framebuffers and DRM cards in sysfs.

use std::path::{Path, PathBuf};

use crate::files::{attribute, entries};

const VFB_NAME: &str = "Virtual FB";
const VKMS_NAME: &str = "vkmsdrmfb";

/// The entries of `directory` whose name is `prefix` and a number, sorted by that number.
pub(super) fn numbered(directory: impl AsRef<Path>, prefix: &str) -> Vec<(u32, PathBuf)> {
    let with_number = |path: PathBuf| {
        let number = path
            .file_name()?
            .to_str()?
            .strip_prefix(prefix)?
            .parse()
            .ok()?;
        Some((number, path))
    };
    let mut found: Vec<(u32, PathBuf)> = entries(directory).filter_map(with_number).collect();
    found.sort();
    found
}

fn framebuffers() -> impl Iterator<Item = u32> {
    numbered("/sys/class/graphics", "fb")
        .into_iter()
        .map(|(number, _)| number)
}

pub(super) fn name_of(framebuffer: u32) -> String {
    attribute(format!("/sys/class/graphics/fb{framebuffer}/name"))
}

/// Whether `device`, a folder in sysfs, is the one that our overlay makes. Its name is its address and its node's.
pub(super) fn is_overlay_device(device: &Path) -> bool {
    device
        .extension()
        .is_some_and(|node| node == "lcdbridge-fb")
}

pub(super) fn node_of(framebuffer: u32) -> PathBuf {
    format!("/dev/fb{framebuffer}").into()
}

/// Whether no monitor shows this framebuffer.
pub(super) fn is_virtual(framebuffer: u32) -> bool {
    let device = Path::new(&format!("/sys/class/graphics/fb{framebuffer}/device")).canonicalize();
    [VFB_NAME, VKMS_NAME].contains(&name_of(framebuffer).as_str())
        || device.is_ok_and(|device| is_overlay_device(&device))
}

/// The number of the first framebuffer that a monitor shows.
pub(super) fn monitor() -> Option<u32> {
    framebuffers().find(|&number| !is_virtual(number))
}

pub(super) fn vfb() -> Option<PathBuf> {
    framebuffers()
        .find(|&number| name_of(number) == VFB_NAME)
        .map(node_of)
}

pub(super) fn vkms_card() -> Option<PathBuf> {
    let is_vkms = |folder: &Path| {
        folder
            .join("device")
            .canonicalize()
            .is_ok_and(|device| device.ends_with("vkms"))
    };
    let mut cards = numbered("/sys/class/drm", "card").into_iter();
    cards
        .find(|(_, folder)| is_vkms(folder))
        .map(|(number, _)| format!("/dev/dri/card{number}").into())
}

/// The /dev/fbN that the kernel emulates for a DRM card, if it does.
pub(super) fn framebuffer_of(card: &Path) -> Option<PathBuf> {
    let folder = crate::files::sysfs_folder(card)?;
    numbered(folder.join("device/graphics"), "fb")
        .first()
        .map(|&(number, _)| node_of(number))
}
