//! Filesystems and software RAID.

use std::collections::HashSet;
use std::path::Path;

use super::read;

const MAX_FILESYSTEMS: usize = 32;
/// These are always full.
const IMAGES: [&str; 5] = ["squashfs", "erofs", "iso9660", "udf", "cramfs"];
/// These are real, although their source is no device.
const POOLS: [&str; 4] = ["zfs", "bcachefs", "ubifs", "virtiofs"];

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub used: u64,
    pub free: u64,
}

impl Usage {
    /// `None` if there is no room at all.
    pub fn of(used: u64, free: u64) -> Option<Self> {
        Some(Self { used, free }).filter(|usage| usage.total() > 0)
    }

    pub fn total(self) -> u64 {
        self.used.saturating_add(self.free)
    }

    pub fn share(self) -> f64 {
        self.used as f64 / self.total() as f64
    }
}

/// The mount point of each local filesystem, once. Network filesystems are never touched, because they can hang.
pub fn mount_points(root: &Path) -> Vec<String> {
    let mountinfo = read(root, "proc/self/mountinfo");
    let mounts = mountinfo.lines().filter_map(|line| {
        let (mount, filesystem) = line.split_once(" - ")?;
        let mut mount = mount.split(' ').skip(3);
        let mut filesystem = filesystem.split(' ');
        let folder = mount.next()?;
        let point = mount.next()?;
        let kind = filesystem.next()?;
        let source = filesystem.next()?;
        let is_real = (source.starts_with("/dev/") || POOLS.contains(&kind))
            && (folder == "/" || kind == "btrfs");
        // The datasets of a pool share its room.
        let volume = if kind == "zfs" {
            source.split('/').next()?
        } else {
            source
        };
        ((is_real || point == "/") && !IMAGES.contains(&kind)).then_some((point, volume))
    });
    let mut mounts: Vec<(&str, &str)> = mounts.collect();
    let mut seen: HashSet<&str> = HashSet::new();
    mounts.sort_by_key(|(point, _)| point.len());
    let unescaped = |point: &str| {
        [
            ("\\040", " "),
            ("\\011", "\t"),
            ("\\012", "\n"),
            ("\\134", "\\"),
        ]
        .iter()
        .fold(point.to_owned(), |point, (code, plain)| {
            point.replace(code, plain)
        })
    };
    mounts
        .into_iter()
        .filter(|(_, volume)| seen.insert(volume))
        .take(MAX_FILESYSTEMS)
        .map(|(point, _)| unescaped(point))
        .collect()
}

/// It may never return, if the disk is failing. As for `df`, the room that is kept for root does not count.
pub fn usage(mount_point: &Path) -> Option<Usage> {
    let disk = nix::sys::statvfs::statvfs(mount_point).ok()?;
    let bytes =
        |blocks: u128| u64::try_from(blocks * u128::from(disk.fragment_size())).unwrap_or(u64::MAX);
    Usage::of(
        bytes(disk.blocks().saturating_sub(disk.blocks_free()).into()),
        bytes(disk.blocks_available().into()),
    )
}

/// Each as its name and its members, such as `md0 [U_]`.
pub fn degraded_arrays(root: &Path) -> Vec<String> {
    let mdstat = read(root, "proc/mdstat");
    let mut array = "";
    let mut degraded = Vec::new();
    for line in mdstat.lines() {
        array = line
            .split_once(" : ")
            .filter(|_| line.starts_with("md"))
            .map_or(array, |(name, _)| name);
        let members = line.split(' ').find(|word| {
            word.contains('_')
                && word.starts_with('[')
                && word.chars().all(|mark| "[U_]".contains(mark))
        });
        degraded.extend(members.map(|members| format!("{array} {members}")));
    }
    degraded
}
