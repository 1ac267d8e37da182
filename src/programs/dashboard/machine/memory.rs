//! How much of the memory and of the swap is in use.

use std::path::Path;

use super::usage::Usage;
use super::{mounts, zfs};
use crate::files::attribute;

#[derive(Debug, Default)]
pub(super) struct MemoryReader {
    /// Whether /proc/meminfo is a container's, as under lxcfs. `None` until that matters.
    is_in_container: Option<bool>,
}

/// `total` and `free` are labels in `meminfo`.
fn usage(meminfo: &str, total: &str, free: &str) -> Option<Usage> {
    let bytes = |label: &str| -> Option<u64> {
        let rest: &str = meminfo.lines().find_map(|line| line.strip_prefix(label))?;
        let kilobytes: u64 = rest.split_whitespace().next()?.parse().ok()?;
        Some(kilobytes << 10)
    };
    let total: u64 = bytes(total)?;
    let free: u64 = bytes(free)?.min(total);
    Usage::of(total - free, free)
}

impl MemoryReader {
    /// Returns the memory, and then the swap.
    pub(super) fn read(&mut self, root: &Path) -> (Option<Usage>, Option<Usage>) {
        let meminfo: String = attribute(root.join("proc/meminfo"));
        let memory: Option<Usage> = usage(&meminfo, "MemTotal:", "MemAvailable:");
        let swap: Option<Usage> = usage(&meminfo, "SwapTotal:", "SwapFree:");
        (
            memory.map(|memory| self.without_zfs_cache(memory, root)),
            swap,
        )
    }

    /// The cache is always the host's. It is no part of a container's use, nor of any use that is smaller than it.
    fn without_zfs_cache(&mut self, memory: Usage, root: &Path) -> Usage {
        let cache: u64 = zfs::reclaimable_cache(root);
        if cache == 0 || cache >= memory.used || self.is_in_container(root) {
            return memory;
        }
        Usage {
            used: memory.used - cache,
            free: memory.free + cache,
        }
    }

    fn is_in_container(&mut self, root: &Path) -> bool {
        *self
            .is_in_container
            .get_or_insert_with(|| mounts::is_mount_point(root, "/proc/meminfo"))
    }
}
