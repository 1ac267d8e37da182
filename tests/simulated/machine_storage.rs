//! What the dashboard makes of arrays, filesystems and memory.

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use lcdbridge::programs::dashboard::machine::disks::Space;
use lcdbridge::programs::dashboard::machine::ignore::Ignore;
use lcdbridge::programs::dashboard::machine::mounts::{self, Volume};
use lcdbridge::programs::dashboard::machine::usage::Usage;
use lcdbridge::programs::dashboard::machine::{Machine, arrays};
use lcdbridge::programs::dashboard::once::examine;
use lcdbridge::programs::dashboard::pages::Pages;

use crate::support::machine::{Tree, filled};

fn array_troubles(files: &[(&str, &str)]) -> String {
    let troubles = arrays::troubles(Tree::of(files).root());
    troubles
        .iter()
        .map(|trouble| format!("{}: {}", trouble.what, trouble.detail))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Each is the folder, the mount point, a dash, the kind, the source and the filesystem's options.
fn mountinfo(mounts: &[&str]) -> String {
    let line = |(number, mount): (usize, &&str)| {
        format!("1 2 0:{number} {}\n", mount.replace(" - ", " ro - "))
    };
    mounts.iter().enumerate().map(line).collect()
}

fn volumes(mounts: &[&str], ignore: &[&str]) -> Vec<Volume> {
    let tree = Tree::of(&[("proc/self/mountinfo", &mountinfo(mounts))]);
    mounts::volumes(
        tree.root(),
        &Ignore(ignore.iter().map(ToString::to_string).collect()),
    )
}

#[test]
fn every_state_of_an_md_array() {
    let cases = [
        (
            "active raid1 sda1[0] sdb1[1]\n 9 blocks [2/2] [UU]\n bitmap: 0/1 pages [0KB]",
            "",
        ),
        (
            "active (auto-read-only) raid1 sda1[0] sdb1[1] sdc1[2](S)\n 9 blocks [2/2] [UU]\n resync=PENDING",
            "",
        ),
        (
            "active raid5 sda[0] sdb[1] sdc[2]\n 9 blocks [3/3] [UUU]\n [==>..]  check = 12.6% (1/9)",
            "",
        ),
        (
            "active raid1 sda[0] sdb[1]\n 9 blocks [2/2] [UU]\n [==>..]  resync = 12.6% (1/9)",
            "",
        ),
        (
            "active raid5 sda[0] sdb[1] sdc[2]\n 9 blocks [3/3] [UUU]\n [==>..]  reshape = 12.6% (1/9)",
            "",
        ),
        ("active raid0 sda[0] sdb[1]\n 9 blocks 512k chunks", ""),
        (
            "inactive sda[1](S) sdb[0](S)\n 9 blocks super external:imsm",
            "",
        ),
        (
            "active raid1 sda1[0] sdb1[1]\n 9 blocks [12/2] [UU__________]",
            "",
        ),
        (
            "active raid1 sda1[0]\n 9 blocks [12/1] [U___________]",
            "RAID degraded: md0 [U___________]",
        ),
        (
            "inactive sdb1[1](S)\n 9 blocks super 1.2",
            "RAID inactive: md0",
        ),
        (
            "broken raid0 sda[0] sdb[1]\n 9 blocks 512k chunks",
            "RAID broken: md0",
        ),
        (
            "active raid1 sda1[0] sdb1[1](F)\n 9 blocks [2/1] [U_]",
            "RAID degraded: md0 [U_]",
        ),
        (
            "active raid1 sda1[0] sdb1[2]\n 9 blocks [2/1] [U_]\n [=>..]  recovery =  8.5% (1/9)",
            "RAID rebuild: md0 8.5%",
        ),
        (
            "active raid1 sda1[0] sdb1[1](F) sdc1[2]\n 9 blocks [2/2] [UU]",
            "Disk failed: md0 sdb1",
        ),
    ];
    for (array, expected) in cases {
        let mdstat = format!("Personalities : [raid1]\nmd0 : {array}\n\nunused devices: <none>");
        assert_eq!(
            array_troubles(&[("proc/mdstat", &mdstat)]),
            expected,
            "{array}"
        );
    }
}

#[test]
fn every_state_of_a_zfs_pool() {
    let cases = [
        ("ONLINE", ""),
        ("DEGRADED", "Pool degraded: tank"),
        ("SUSPENDED", "Pool failed: tank SUSPENDED"),
        ("FAULTED", "Pool failed: tank FAULTED"),
    ];
    for (state, expected) in cases {
        assert_eq!(
            array_troubles(&[
                ("proc/spl/kstat/zfs/tank/state", state),
                ("proc/spl/kstat/zfs/arcstats", "")
            ]),
            expected
        );
    }
}

#[test]
fn only_real_filesystems_count_and_each_once() {
    let mounts = [
        "/ /usr - ext4 /dev/sda1 rw",
        "/ / - ext4 /dev/sda1 rw",
        "/ /mnt/nfs - nfs4 host:/share rw",
        "/ /run - tmpfs tmpfs rw",
        "/ /snap/a - squashfs /dev/loop0 ro",
        "/hosts /etc/hosts - ext4 /dev/sdc rw",
        "/ /srv/my\\040disk - xfs /dev/md0 rw",
        "/ /tank - zfs tank rw",
        "/ /tank/home - zfs tank/home rw",
        "/@data /data - btrfs /dev/sdd rw",
        "/@logs /var/log - btrfs /dev/sdd rw",
        "/ /merged - fuse.mergerfs a:b rw",
    ];
    let names = |ignore| {
        volumes(&mounts, ignore)
            .into_iter()
            .map(|volume| volume.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        names(&[]),
        ["/", "/tank", "/data", "/merged", "/srv/my disk"]
    );
    assert_eq!(names(&["tank", "/srv/*"]), ["/", "/data", "/merged"]);
}

#[test]
fn only_the_filesystem_itself_says_that_it_is_read_only() {
    // The sandbox makes every mount read-only, as `mountinfo` does here.
    let found = volumes(
        &[
            "/ / - ext4 /dev/sda1 ro,relatime",
            "/ /srv - ext4 /dev/sdb rw,errors=remount-ro",
        ],
        &[],
    );
    assert_eq!(
        found
            .iter()
            .map(|volume| volume.is_read_only)
            .collect::<Vec<_>>(),
        [true, false]
    );
}

#[test]
fn a_disk_is_full_by_its_bytes_or_its_inodes_unless_it_is_read_only_or_ignored() {
    let space = |used| {
        Space::of_bytes(Usage {
            used,
            free: 100 - used,
        })
    };
    let mut machine = Machine::default();
    machine.disks.insert(
        "/".to_owned(),
        Space {
            is_read_only: true,
            ..space(100)
        },
    );
    machine.disks.insert(
        "/mail".to_owned(),
        Space {
            inodes: Usage::of(100, 0),
            ..space(10)
        },
    );
    machine.disks.insert("/srv".to_owned(), space(92));
    machine.failed_units = vec!["backup.service".to_owned()];
    let details = |machine: &Machine| {
        machine
            .troubles()
            .into_iter()
            .map(|trouble| trouble.detail)
            .collect::<Vec<_>>()
    };
    assert_eq!(details(&machine), ["/mail 100%", "/srv 92%", "backup"]);

    machine.wishes.full_percent = 95;
    machine.wishes.ignore = Ignore(vec!["backup.service".to_owned()]);
    assert_eq!(details(&machine), ["/mail 100%"]);
}

#[test]
fn a_pool_is_as_full_as_zfs_says() {
    let tree = Tree::of(&[
        (
            "proc/self/mountinfo",
            &mountinfo(&["/ /tank - zfs tank rw", "/ /tank/media - zfs tank/media rw"]),
        ),
        ("proc/spl/kstat/zfs/tank/state", "ONLINE"),
        (
            "usr/sbin/zfs",
            "#!/bin/sh\n[ \"$*\" = 'list -Hp -o used,available tank' ] && printf '970000\\t30000\\n'",
        ),
    ]);
    std::fs::set_permissions(
        tree.root().join("usr/sbin/zfs"),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();

    // Another test's child may hold the new script open for a moment, which makes it busy.
    let read = || {
        filled(
            examine(tree.root(), Pages::default()).unwrap().machine(),
            "{disk:/tank} {trouble}",
        )
    };
    crate::support::process::eventually_equal(read, "97% Disk full: /tank 97%".to_owned());
}

#[test]
fn the_zfs_cache_is_not_memory_in_use() {
    let tree = Tree::of(&[
        (
            "proc/meminfo",
            "MemTotal: 16777216 kB\nMemAvailable: 2097152 kB",
        ),
        (
            "proc/spl/kstat/zfs/arcstats",
            "name type data\nc_min 4 1073741824\nsize 4 13958643712\nl2_size 4 7",
        ),
    ]);
    let mut machine = Machine::default();
    machine.sample(tree.root(), Duration::ZERO);
    assert_eq!(
        filled(&machine, "{memory-used} of {memory-total}"),
        "2.0G of 16G"
    );
}
