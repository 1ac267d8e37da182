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
    let troubles: Option<Vec<Trouble>> = match std::fs::read(root.join("proc/mdstat")) {
        Ok(bytes) => {
            let mdstat = String::from_utf8_lossy(&bytes);
            unraid::troubles(&mdstat).or_else(|| md::troubles(&mdstat, root))
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => Some(Vec::new()),
        Err(_) => None,
    };
    troubles.unwrap_or_else(|| vec![Trouble::new("RAID unknown", "mdstat", "cannot read mdstat")])
}
