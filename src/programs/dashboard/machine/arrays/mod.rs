//! The health of software RAID: md arrays, Unraid's array, ZFS pools and btrfs filesystems.

mod btrfs;
mod md;
mod unraid;

use std::io;
use std::path::Path;

use self::btrfs::BtrfsReader;
use super::trouble::Trouble;
use super::zfs;

/// It remembers what tells new errors from old ones.
#[derive(Default)]
pub struct ArrayReader {
    btrfs: BtrfsReader,
}

impl ArrayReader {
    /// Lists the arrays and pools that are unhealthy. This can block for half a second.
    pub fn troubles(&mut self, root: &Path) -> Vec<Trouble> {
        let mut troubles: Vec<Trouble> = mdstat_troubles(root);
        troubles.extend(zfs::pool_troubles(root));
        troubles.extend(self.btrfs.troubles(root));
        troubles
    }
}

/// A kernel without md has no mdstat. One that is there, but cannot be read, must not pass for healthy.
fn mdstat_troubles(root: &Path) -> Vec<Trouble> {
    let bytes: Vec<u8> = match std::fs::read(root.join("proc/mdstat")) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Vec::new(),
        outcome => outcome.unwrap_or_default(),
    };
    let mdstat = String::from_utf8_lossy(&bytes);
    if let Some(troubles) = unraid::troubles(&mdstat) {
        return troubles;
    }

    let mut troubles: Vec<Trouble> = md::troubles(&mdstat, root);
    if !md::is_known_format(&mdstat) {
        troubles.push(Trouble::new("RAID unknown", "mdstat", "cannot read mdstat"));
    }
    troubles
}
