//! How full a filesystem is.

use std::path::Path;

use super::mounts::{Volume, ZfsPool};
use super::trouble::Trouble;
use super::usage::Usage;
use super::zfs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Space {
    /// As for `df`, the room that is kept for root does not count.
    pub bytes: Usage,
    /// Some filesystems have no limit on them.
    pub inodes: Option<Usage>,
    /// More may be used than `bytes` says, although the free room is right.
    pub is_lower_bound: bool,
    pub is_read_only: bool,
}

impl Space {
    pub fn of_bytes(bytes: Usage) -> Self {
        Self {
            bytes,
            inodes: None,
            is_lower_bound: false,
            is_read_only: false,
        }
    }

    /// It may never return, if the disk is failing.
    pub fn read(root: &Path, volume: &Volume) -> Option<Self> {
        let space = match &volume.pool {
            Some(pool) => of_pool(root, pool)?,
            None => of_filesystem(Path::new(&volume.name))?,
        };
        Some(Self {
            is_read_only: volume.is_read_only,
            ..space
        })
    }

    /// `>` marks a figure that is only a lower bound.
    pub fn mark(self) -> &'static str {
        if self.is_lower_bound { ">" } else { "" }
    }

    pub fn percent(self) -> String {
        format!("{}{}%", self.mark(), self.bytes.percent())
    }

    /// What is read-only cannot fill up, and is often full by design.
    pub(super) fn trouble(self, name: &str, full_percent: u8) -> Option<Trouble> {
        if self.is_read_only {
            return None;
        }
        if self.bytes.percent() >= full_percent {
            return Some(Trouble::new(
                "Disk full",
                name,
                format!("{name} {}", self.percent()),
            ));
        }
        let inodes = self.inodes?.percent();
        (inodes >= full_percent)
            .then(|| Trouble::new("Inodes full", name, format!("{name} {inodes}%")))
    }
}

fn of_filesystem(path: &Path) -> Option<Space> {
    let disk = nix::sys::statvfs::statvfs(path).ok()?;
    // The fields have 32 or 64 bits, as the architecture has it.
    let count = |count: u128| u64::try_from(count).unwrap_or(u64::MAX);
    let bytes = |blocks: u128| count(blocks * u128::from(disk.fragment_size()));

    let used_blocks = disk.blocks().saturating_sub(disk.blocks_free());
    let mut space = Space::of_bytes(Usage::of(
        bytes(used_blocks.into()),
        bytes(disk.blocks_available().into()),
    )?);
    if disk.files() > 0 {
        let used_inodes = disk.files().saturating_sub(disk.files_free());
        space.inodes = Usage::of(count(used_inodes.into()), count(disk.files_free().into()));
    }
    Some(space)
}

fn of_pool(root: &Path, pool: &ZfsPool) -> Option<Space> {
    if let Some(bytes) = zfs::pool_usage(root, &pool.name) {
        return Some(Space::of_bytes(bytes));
    }

    // Each dataset reports its own data as used, and the pool's room as free, less any quota.
    let mut bytes = Usage { used: 0, free: 0 };
    for dataset in pool
        .datasets
        .iter()
        .filter_map(|point| of_filesystem(Path::new(point)))
    {
        bytes.used += dataset.bytes.used;
        bytes.free = bytes.free.max(dataset.bytes.free);
    }
    (bytes.total() > 0).then_some(Space {
        is_lower_bound: true,
        ..Space::of_bytes(bytes)
    })
}
