//! What the system knows about a device node.

use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

/// The folder in sysfs of the character device at `node`.
pub fn sysfs_folder(node: &Path) -> Option<PathBuf> {
    let number = node
        .metadata()
        .ok()
        .filter(|metadata| metadata.file_type().is_char_device())?
        .rdev();
    Some(
        format!(
            "/sys/dev/char/{}:{}",
            libc::major(number),
            libc::minor(number)
        )
        .into(),
    )
}
