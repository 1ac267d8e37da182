//! Real filesystems that meet an error or lose a disk while they are mounted.

use std::process::Command;

use lcdbridge::emulator::Button;

use crate::boot::reads;
use crate::guest::Guest;
use crate::machines::becomes;
use crate::support::process::Running;

const TROUBLES: &str = "lcdbridge dashboard --once | grep -oP '^.*(?=  .ignore)' || true";

/// Some kernels say that the filesystem is read-only now, and others only count its errors.
fn stop_ext4(guest: &Guest) -> &'static str {
    guest.sh("echo on purpose >/sys/fs/ext4/$(basename $(findmnt -no SOURCE /mnt/ext4))/trigger_fs_error");
    guest.refuses("touch /mnt/ext4/file", 1, "cannot touch");
    if guest
        .try_sh("findmnt -no FS-OPTIONS /mnt/ext4 | grep -E '^ro|emergency_ro'")
        .0
        == 0
    {
        "Disk read-only"
    } else {
        "Disk errors"
    }
}

/// Mounts ext4 by itself, and btrfs on a mirror of two disks that can be made to fail.
pub fn mount_filesystems(guest: &Guest) {
    let make = ["-q", "-t", "ext4", "ext4", "8M"];
    Running::start(
        Command::new("mke2fs")
            .args(make)
            .current_dir(guest.path(".")),
    )
    .succeeds();
    guest.sh("cp ext4 /tmp; cd /tmp; modprobe -a loop btrfs dm_mod; mkdir /mnt/{ext4,mirror}
        mount -t ext4 -o errors=remount-ro ext4 /mnt/ext4
        for half in left right; do
            truncate -s 256M $half; dmsetup create $half --table \"0 524288 linear $(losetup -f --show $half) 0\"
        done
        dmsetup mknodes; mkfs.btrfs -q -L mirror -d raid1 -m raid1 /dev/mapper/{left,right}
        mount -o device=/dev/mapper/right /dev/mapper/left /mnt/mirror");
}

/// The dashboard's service was started after `mount_filesystems`, so its sandbox has made those mounts read-only.
pub fn the_service_sees_them_fail(guest: &Guest) {
    reads(guest, stop_ext4(guest));
    guest.press(Button::Left);

    guest.sh("dmsetup wipe_table right; echo data >/mnt/mirror/file; sync");
    reads(guest, "mirror devid 2");
    guest.press(Button::Left);

    // Without its second disk too, btrfs gives up.
    guest.sh("dmsetup wipe_table left; echo more >/mnt/mirror/file; sync || true");
    becomes(
        guest,
        "journalctl -u lcdbridge-dashboard@ttyS1 | grep -c 'Disk read-only: /mnt/mirror'",
        "1",
    );
    guest.sh("umount /mnt/{ext4,mirror}");
}

#[test]
fn one_look_finds_what_has_failed_on_a_newer_kernel() {
    let guest = Guest::boot("6.12", "gfr128064");
    mount_filesystems(&guest);
    guest.sh("cd /tmp; modprobe -a xfs sd_mod; modprobe scsi_debug dev_size_mb=128 add_host=2 per_host_store=1
        until [ -e /dev/sda ] && [ -e /dev/sdb ]; do sleep 0.1; done; mkdir /mnt/{xfs,pair}
        truncate -s 300M xfs; mkfs.xfs -q xfs; mount xfs /mnt/xfs
        mkfs.btrfs -q -L pair -d raid1 -m raid1 /dev/sd[ab]; mount -o device=/dev/sdb /dev/sda /mnt/pair
        mount -o remount,ro /mnt/mirror");
    assert_eq!(guest.sh(TROUBLES), "");

    let ext4 = stop_ext4(&guest);
    guest.sh("xfs_io -x -c shutdown /mnt/xfs; echo 1 >/sys/block/sdb/device/delete");
    let troubles = guest.sh(TROUBLES);
    for trouble in [
        &format!("{ext4}: /mnt/ext4"),
        "Disk failed: /mnt/xfs",
        "RAID degraded: pair 1 missing",
    ] {
        assert!(troubles.contains(trouble), "{troubles}");
    }
    println!("{troubles}");
}
