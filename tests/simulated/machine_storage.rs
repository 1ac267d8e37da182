//! What the dashboard makes of filesystems and memory.

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use lcdbridge::programs::dashboard::machine::disks::Space;
use lcdbridge::programs::dashboard::machine::ignore::Ignore;
use lcdbridge::programs::dashboard::machine::mounts::{self, Volume};
use lcdbridge::programs::dashboard::machine::usage::Usage;
use lcdbridge::programs::dashboard::machine::{Machine, disk_faults};
use lcdbridge::programs::dashboard::once::examine;
use lcdbridge::programs::dashboard::pages::Pages;

use crate::support::machine::{Tree, filled};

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
        "/ /mnt/user - fuse.shfs shfs rw",
    ];
    let names = |ignore| {
        volumes(&mounts, ignore)
            .into_iter()
            .map(|volume| volume.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        names(&[]),
        [
            "/",
            "/tank",
            "/data",
            "/merged",
            "/mnt/user",
            "/srv/my disk"
        ]
    );
    assert_eq!(
        names(&["tank", "/srv/*"]),
        ["/", "/data", "/merged", "/mnt/user"]
    );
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

#[test]
fn the_hosts_zfs_cache_is_not_taken_off_a_containers_memory() {
    let lxcfs = "1 2 0:9 /proc/meminfo /proc/meminfo rw - fuse.lxcfs lxcfs rw";
    for (mounts, cache) in [(lxcfs, 30_u64 << 30), (lxcfs, 256 << 20), ("", 30 << 30)] {
        let tree = Tree::of(&[
            (
                "proc/meminfo",
                "MemTotal: 2097152 kB\nMemAvailable: 1048576 kB",
            ),
            (
                "proc/spl/kstat/zfs/arcstats",
                &format!("c_min 4 0\nsize 4 {cache}"),
            ),
            ("proc/self/mountinfo", mounts),
        ]);
        let mut machine = Machine::default();
        machine.sample(tree.root(), Duration::ZERO);
        assert_eq!(filled(&machine, "{memory}"), "50%");
    }
}

#[test]
fn a_filesystem_that_the_kernel_has_stopped_is_a_trouble_and_one_mounted_read_only_is_not() {
    // The mount's options as we and as init see them, the filesystem's options, and ext4's count of errors.
    let cases = [
        ("rw", None, "ro", "0", "Disk read-only"),
        ("ro", Some("rw"), "ro", "0", "Disk read-only"),
        (
            "ro",
            Some("rw"),
            "rw,errors=remount-ro,emergency_ro",
            "1",
            "Disk read-only",
        ),
        ("ro", Some("rw"), "rw,errors=remount-ro", "1", "Disk errors"),
        ("ro", Some("rw"), "rw,errors=remount-ro", "0", ""),
        ("ro", Some("ro"), "ro", "0", ""),
        ("ro", None, "ro", "0", ""),
    ];
    for (own, of_init, options, errors, expected) in cases {
        let line = |mount: &str| format!("1 2 8:1 / / {mount},relatime - ext4 /dev/root {options}");
        let tree = Tree::of(&[
            ("proc/self/mountinfo", &line(own)),
            ("proc/1/mountinfo", &of_init.map(line).unwrap_or_default()),
            ("sys/fs/ext4/sda1/errors_count", errors),
        ]);
        tree.link("sys/dev/block/8:1", "sys/block/sda/sda1");
        let volumes = mounts::volumes(tree.root(), &Ignore::default());
        let fault = disk_faults::of_volume(tree.root(), &volumes[0]);
        assert_eq!(
            fault.map(|fault| fault.what).unwrap_or_default(),
            expected,
            "{}",
            line(own)
        );
    }
}

#[test]
fn a_btrfs_whose_root_is_mounted_read_only_is_judged_by_its_other_subvolumes() {
    for (options, is_forced) in [("rw", false), ("ro", true)] {
        let mounts = format!(
            "1 2 0:9 /@ / ro - btrfs /dev/sda {options}\n3 1 0:9 /@var /var rw - btrfs /dev/sda {options}"
        );
        let tree = Tree::of(&[
            ("proc/self/mountinfo", &mounts),
            ("proc/1/mountinfo", &mounts),
        ]);
        assert_eq!(
            mounts::volumes(tree.root(), &Ignore::default())[0].is_forced_read_only,
            is_forced
        );
    }
}
