//! What the dashboard makes of md arrays, Unraid's array, ZFS pools and btrfs filesystems.

use lcdbridge::programs::dashboard::machine::arrays::ArrayReader;

use crate::support::machine::Tree;

fn troubles_of(reader: &mut ArrayReader, tree: &Tree) -> String {
    let troubles = reader.troubles(tree.root()).into_iter();
    let lines: Vec<String> = troubles
        .map(|trouble| format!("{}: {}", trouble.what, trouble.detail))
        .collect();
    lines.join(", ")
}

fn array_troubles(files: &[(&str, &str)]) -> String {
    troubles_of(&mut ArrayReader::default(), &Tree::of(files))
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
fn an_mdstat_that_cannot_be_read_is_never_healthy() {
    for mdstat in [
        "",
        "Personalities : [raid1]\nvolume0 : active raid1 sda[0]",
        "Personalities : [raid1]\nmd0 : active raid1 sda[0] sdb[1]",
        "md2 : active raid1 sda3[0] sdb3[1](E)\n 9 blocks [2/2] [UE]",
        "md0 : faulty raid0 sda[0]\n 9 blocks",
        "mdState=STARTED",
        "state=fine",
    ] {
        assert!(
            array_troubles(&[("proc/mdstat", mdstat)]).starts_with("RAID unknown"),
            "{mdstat}"
        );
    }
    assert!(array_troubles(&[("proc/mdstat/folder", "")]).starts_with("RAID unknown"));
    assert_eq!(array_troubles(&[]), "");
    assert_eq!(
        array_troubles(&[("proc/mdstat", "Vendor 7\nmd0 : inactive sda[0](S)")]),
        "RAID inactive: md0, RAID unknown: cannot read mdstat"
    );
    assert_eq!(
        array_troubles(&[("proc/mdstat", "Personalities : \nunused devices: <none>\n")]),
        ""
    );
}

#[test]
fn every_state_of_unraids_array() {
    let healthy = "sbName=/boot/config/super.dat\nmdState=STARTED\nmdNumDisabled=1\nmdResyncAction=check P\n\
        mdResyncSize=1000\nmdResyncPos=0\nrdevStatus.0=DISK_OK\nrdevStatus.1=DISK_OK\nrdevNumErrors.1=0\n\
        rdevStatus.2=DISK_NP\nrdevStatus.29=DISK_NP_DSBL\n";
    // A later line takes the place of an earlier one.
    let cases = [
        ("", ""),
        ("mdResyncPos=500", ""),
        ("rdevStatus.0=DISK_NP_DSBL\ndiskId.0=", ""),
        (
            "rdevStatus.0=DISK_NP_DSBL\ndiskId.0=WDC_1",
            "RAID degraded: parity missing",
        ),
        ("rdevStatus.2=DISK_NEW", ""),
        ("rdevStatus.1=DISK_DSBL", "RAID degraded: disk1 disabled"),
        ("rdevStatus.0=DISK_DSBL", "RAID degraded: parity disabled"),
        ("rdevStatus.1=DISK_NP_DSBL", "RAID degraded: disk1 missing"),
        (
            "rdevStatus.29=DISK_NP_MISSING",
            "RAID degraded: parity2 missing",
        ),
        ("rdevStatus.1=DISK_WRONG", "RAID degraded: disk1 wrong"),
        ("rdevStatus.1=DISK_INVALID", "RAID degraded: disk1 invalid"),
        (
            "rdevStatus.1=DISK_INVALID\nmdResyncAction=recon D1\nmdResyncPos=125",
            "RAID rebuild: disk1 12.5%",
        ),
        ("rdevNumErrors.1=64", "Disk errors: disk1 has 64"),
        ("mdState=STOPPED", "RAID inactive: array STOPPED"),
        (
            "mdState=STOPPED\nrdevStatus.0=DISK_NP_DSBL\nrdevStatus.1=DISK_NP",
            "",
        ),
    ];
    for (change, expected) in cases {
        assert_eq!(
            array_troubles(&[("proc/mdstat", &format!("{healthy}{change}"))]),
            expected,
            "{change}"
        );
    }
}

#[test]
fn btrfs_errors_are_a_trouble_from_when_they_rise_until_they_are_reset() {
    let tree = Tree::of(&[
        ("sys/fs/btrfs/0123/label", "data"),
        ("sys/fs/btrfs/features/raid56", "0"),
    ]);
    let mut reader = ArrayReader::default();
    let failing = "Disk errors: data devid 2";
    for (errors, expected) in [
        (7, ""),
        (7, ""),
        (9, failing),
        (9, failing),
        (0, ""),
        (1, failing),
    ] {
        let counts = format!("write_errs 0\nread_errs {errors}\nflush_errs 0\n");
        tree.write(&[("sys/fs/btrfs/0123/devinfo/2/error_stats", &counts)]);
        assert_eq!(troubles_of(&mut reader, &tree), expected);
    }
}
