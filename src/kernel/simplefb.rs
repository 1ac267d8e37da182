//! The framebuffer that our device tree overlay describes, for ARM boards whose kernels have neither vfb nor vkms.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::modules::{modprobe, wait_for_udev};
use super::sysfs::{is_overlay_device, node_of, numbered};
use crate::files::{entries, install_prefix};
use crate::frame::Size;

const DRIVER: &str = "simple-framebuffer";
const DEVICE_TREE: &str = "/proc/device-tree";

/// An overlay that was made for another board does not count, because its address would be misread.
pub(super) fn device() -> Option<PathBuf> {
    let device = entries("/sys/bus/platform/devices").find(|path| is_overlay_device(path))?;
    let root = Path::new(DEVICE_TREE);
    let cells = cell(&root.join("#address-cells"))? + cell(&root.join("#size-cells"))?;
    let address = fs::read(device.join("of_node/reg")).ok()?;
    (address.len() == 4 * cells as usize).then_some(device)
}

/// Its /dev/fbN, once the driver is bound.
pub(super) fn framebuffer() -> Option<PathBuf> {
    numbered(device()?.join("graphics"), "fb")
        .first()
        .map(|&(number, _)| node_of(number))
}

pub(super) fn bind(device: &Path) -> io::Result<()> {
    // A graphics driver that udev has yet to load would remove the device as soon as it is bound.
    wait_for_udev();
    // The driver is usually built in.
    let _ = modprobe(&["platform:simple-framebuffer"]);
    fs::write(device.join("driver_override"), DRIVER)?;
    fs::write("/sys/bus/platform/drivers_probe", name_of(device))
}

pub(super) fn unbind(device: &Path) -> io::Result<()> {
    fs::write(device.join("driver/unbind"), name_of(device))
}

fn name_of(device: &Path) -> &[u8] {
    device.file_name().unwrap_or_default().as_encoded_bytes()
}

fn cell(property: &Path) -> Option<u32> {
    Some(u32::from_be_bytes(
        fs::read(property).ok()?.try_into().ok()?,
    ))
}

/// The size that the overlay was given, if it is loaded.
fn size() -> Option<Size> {
    let node = device()?.join("of_node");
    Some(Size::new(
        cell(&node.join("width"))? as usize,
        cell(&node.join("height"))? as usize,
    ))
}

/// What to do so that this board has a framebuffer of `wanted` size. `None` if it has one, or if no overlay of ours
/// suits the board.
pub fn overlay_advice(wanted: Size) -> Option<String> {
    let root = Path::new(DEVICE_TREE);
    let is_pi =
        fs::read(root.join("compatible")).is_ok_and(|names| names.starts_with(b"raspberrypi,"));
    let board = match (
        cell(&root.join("#address-cells"))?,
        cell(&root.join("#size-cells"))?,
    ) {
        _ if !is_pi || size() == Some(wanted) => return None,
        (1, 1) => "pi3",
        (2, 1) => "pi4",
        _ => "pi5",
    };
    let boot = if Path::new("/boot/config.txt").exists() && !Path::new("/boot/firmware").exists() {
        "/boot"
    } else {
        "/boot/firmware"
    };
    let Size { width, height } = wanted;
    let prefix: &str = install_prefix();
    Some(format!(
        "For a real /dev/fbN of {wanted}, copy {prefix}/share/lcdbridge/overlays/lcdbridge-fb-{board}.dtbo to {boot}/overlays, \
         put this line in {boot}/config.txt, and reboot:\n    \
         dtoverlay=lcdbridge-fb-{board},width={width},height={height},stride={}",
        width * 4
    ))
}
