//! Reading folders and the small text files of /proc and /sys, where an error means only that nothing is there.

use std::fs;
use std::path::{Path, PathBuf};

/// The paths in a folder. One that cannot be read has none.
pub fn entries(folder: impl AsRef<Path>) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

/// The text of a file without its last line end, or nothing if it cannot be read.
pub fn attribute(path: impl AsRef<Path>) -> String {
    let bytes = fs::read(path).unwrap_or_default();
    String::from_utf8_lossy(&bytes).trim_end().to_owned()
}
