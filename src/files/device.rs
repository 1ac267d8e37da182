//! What the system knows about a device node.

use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

/// The folder in sysfs of the character device at `node`.
pub fn sysfs_folder(node: &Path) -> Option<PathBuf> {
    let number = device_number(node)?;
    Some(
        format!(
            "/sys/dev/char/{}:{}",
            libc::major(number),
            libc::minor(number)
        )
        .into(),
    )
}

/// The number of the character device at `node`, if there is one.
pub fn device_number(node: &Path) -> Option<u64> {
    let metadata = node.metadata().ok()?;
    metadata
        .file_type()
        .is_char_device()
        .then(|| metadata.rdev())
}
