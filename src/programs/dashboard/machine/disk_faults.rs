//! Tells a filesystem that has gone wrong from one that is only full, or that is read-only on purpose.

use std::path::Path;

use super::mounts::Volume;
use super::trouble::Trouble;
use crate::files::attribute;

/// It may never return, if the disk is failing.
pub fn of_volume(root: &Path, volume: &Volume) -> Option<Trouble> {
    let name: &str = &volume.name;
    // A pool has a state of its own.
    if volume.pool.is_some() {
        return None;
    }
    if is_dead(Path::new(name)) {
        return Some(Trouble::new("Disk failed", name, name));
    }
    if volume.is_forced_read_only {
        return Some(Trouble::new("Disk read-only", name, name));
    }
    has_ext4_errors(root, volume)
        .then(|| Trouble::new("Disk errors", name, format!("{name} needs fsck")))
}

/// XFS shuts down after an error, and a FUSE filesystem is left without its program.
fn is_dead(mount_point: &Path) -> bool {
    let error: Option<i32> = mount_point
        .metadata()
        .err()
        .and_then(|error| error.raw_os_error());
    matches!(error, Some(libc::EIO | libc::ENOTCONN | libc::EUCLEAN))
}

/// From Linux 6.12 to 6.14, this count is the only sign that ext4 has made itself read-only. `fsck` clears it.
fn has_ext4_errors(root: &Path, volume: &Volume) -> bool {
    let device = std::fs::read_link(root.join("sys/dev/block").join(&volume.device_number))
        .unwrap_or_default();
    let Some(device) = device.file_name() else {
        return false;
    };
    let count: String = attribute(root.join("sys/fs/ext4").join(device).join("errors_count"));
    count.parse::<u64>().is_ok_and(|count| count > 0)
}
