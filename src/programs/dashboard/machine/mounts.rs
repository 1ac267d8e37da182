//! Which filesystems are mounted, and which of them get a page.

use std::path::Path;

use super::ignore::Ignore;
use crate::files::attribute;

const MAX_VOLUMES: usize = 128;
/// These are always full.
const IMAGES: [&str; 6] = ["squashfs", "erofs", "iso9660", "udf", "cramfs", "composefs"];
/// These are real, although their source is no device.
const POOLS: [&str; 6] = [
    "zfs",
    "bcachefs",
    "ubifs",
    "virtiofs",
    "fuse.mergerfs",
    "fuse.shfs",
];
/// Since Linux 6.15, ext4 has one of these options once an error has stopped it from writing.
const AFTER_ERROR: [&str; 2] = ["emergency_ro", "shutdown"];

/// One line of mountinfo.
struct Mount {
    point: String,
    /// The folder of the filesystem that is mounted there.
    folder: String,
    device_number: String,
    kind: String,
    source: String,
    /// Whether it was mounted for writing.
    is_meant_for_writing: bool,
    /// Whether the filesystem itself is read-only, however it was mounted.
    is_read_only: bool,
    is_stopped_by_error: bool,
}

/// A filesystem, however often it is mounted, or a ZFS pool.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Volume {
    /// The shortest of its mount points, or the name of a pool that has none.
    pub name: String,
    /// Such as `8:1`.
    pub device_number: String,
    pub is_read_only: bool,
    /// It was mounted for writing, but the kernel has made it read-only.
    pub is_forced_read_only: bool,
    pub pool: Option<ZfsPool>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZfsPool {
    pub name: String,
    /// A mount point of each of its datasets that has one.
    pub datasets: Vec<String>,
}

impl Volume {
    /// Whatever holds a path that the user has named.
    pub fn at(path: &str) -> Self {
        Self {
            name: path.to_owned(),
            device_number: String::new(),
            is_read_only: false,
            is_forced_read_only: false,
            pool: None,
        }
    }
}

fn unescaped(path: &str) -> String {
    path.replace("\\040", " ")
        .replace("\\011", "\t")
        .replace("\\012", "\n")
        .replace("\\134", "\\")
}

impl Mount {
    fn parse(line: &str) -> Option<Self> {
        let (mount, filesystem) = line.split_once(" - ")?;
        let mount: Vec<&str> = mount.split(' ').collect();
        let filesystem: Vec<&str> = filesystem.split(' ').collect();
        let [_, _, device_number, folder, point, mount_options, ..] = mount[..] else {
            return None;
        };
        let [kind, source, options] = filesystem[..] else {
            return None;
        };
        Some(Self {
            point: unescaped(point),
            folder: folder.to_owned(),
            device_number: device_number.to_owned(),
            kind: kind.to_owned(),
            source: source.to_owned(),
            is_meant_for_writing: mount_options.starts_with("rw"),
            is_read_only: options.split(',').any(|option| option == "ro"),
            is_stopped_by_error: options
                .split(',')
                .any(|option| AFTER_ERROR.contains(&option)),
        })
    }

    /// Network filesystems are not, because they can hang.
    fn is_local_storage(&self) -> bool {
        let kind = self.kind.as_str();
        let is_real = self.source.starts_with("/dev/") || POOLS.contains(&kind);
        // Any other folder is a bind mount, except that btrfs has subvolumes.
        let is_whole = self.folder == "/" || kind == "btrfs";
        !IMAGES.contains(&kind) && (self.point == "/" || (is_real && is_whole))
    }

    fn pool(&self) -> Option<&str> {
        if self.kind == "zfs" {
            self.source.split(['/', '@']).next()
        } else {
            None
        }
    }

    /// It is the same for mounts that share their room.
    fn volume_key(&self) -> &str {
        if let Some(pool) = self.pool() {
            pool
        } else if self.source.starts_with("/dev/") {
            &self.source
        } else {
            &self.device_number
        }
    }
}

fn mounts_of(root: &Path, process: &str) -> Vec<Mount> {
    let mountinfo: String = attribute(root.join("proc").join(process).join("mountinfo"));
    mountinfo.lines().filter_map(Mount::parse).collect()
}

pub(super) fn is_mount_point(root: &Path, path: &str) -> bool {
    mounts_of(root, "self")
        .iter()
        .any(|mount| mount.point == path)
}

/// After an error the kernel makes a filesystem read-only, and leaves its mounts as they were.
fn is_forced_read_only(mount: &Mount, root: &Path) -> bool {
    // An overlay that has no upper folder is read-only however it is mounted.
    if !mount.is_read_only || mount.kind == "overlay" {
        return mount.is_stopped_by_error;
    }
    // The service's sandbox makes each of our own mounts read-only, so those of init are asked where they can be.
    let of_init: Vec<Mount> = mounts_of(root, "1");
    // A bind mount may just have been left as it was by `remount,ro`, so of other mounts only subvolumes count.
    let is_alike = |other: &&Mount| -> bool {
        let is_other_subvolume: bool = mount.kind == "btrfs" && other.folder != mount.folder;
        other.device_number == mount.device_number
            && (other.point == mount.point || is_other_subvolume)
    };
    let alike: Vec<&Mount> = of_init.iter().filter(is_alike).collect();
    if alike.is_empty() {
        return mount.is_meant_for_writing;
    }
    alike.iter().any(|other| other.is_meant_for_writing)
}

pub fn volumes(root: &Path, ignore: &Ignore) -> Vec<Volume> {
    let mut mounts: Vec<Mount> = Vec::new();
    for mount in mounts_of(root, "self") {
        if mount.is_local_storage() {
            // A later mount hides an earlier one at the same place.
            mounts.retain(|earlier| earlier.point != mount.point);
            mounts.push(mount);
        }
    }
    mounts.sort_by_key(|mount| mount.point.len());

    let mut volumes: Vec<Volume> = Vec::new();
    let mut keys: Vec<&str> = Vec::new();
    for mount in &mounts {
        if keys.contains(&mount.volume_key()) {
            continue;
        }
        keys.push(mount.volume_key());
        let pool = mount.pool().map(|name| pool_of(name, &mounts));
        // One dataset that is read-only does not stop a pool from filling up.
        volumes.push(Volume {
            name: mount.point.clone(),
            device_number: mount.device_number.clone(),
            is_read_only: (mount.is_read_only || mount.is_stopped_by_error) && pool.is_none(),
            is_forced_read_only: is_forced_read_only(mount, root),
            pool,
        });
    }

    for name in super::zfs::pool_names(root) {
        if !keys.contains(&name.as_str()) {
            volumes.push(Volume {
                pool: Some(pool_of(&name, &mounts)),
                ..Volume::at(&name)
            });
        }
    }

    volumes.retain(|volume| {
        !ignore.matches(&volume.name)
            && !volume
                .pool
                .as_ref()
                .is_some_and(|pool| ignore.matches(&pool.name))
    });
    volumes.truncate(MAX_VOLUMES);
    volumes
}

fn pool_of(name: &str, mounts: &[Mount]) -> ZfsPool {
    let mut datasets: Vec<&Mount> = mounts
        .iter()
        .filter(|mount| mount.pool() == Some(name) && !mount.source.contains('@'))
        .collect();
    datasets.sort_by_key(|mount| &mount.source);
    datasets.dedup_by_key(|mount| &mount.source);
    ZfsPool {
        name: name.to_owned(),
        datasets: datasets.iter().map(|mount| mount.point.clone()).collect(),
    }
}
