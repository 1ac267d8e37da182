//! An arm64 machine with the framebuffer overlay, running the arm64 and the armhf package.

use std::path::Path;
use std::process::Command;

use lcdbridge::frame::Bitmap;

use crate::guest::{EVTEST, FIVE_KEYS, Guest, setting};
use crate::other_systems::{make_box, setup_prints_a_command_that_works, share_archive};
use crate::support::process::Running;

pub const MACHINE: &str = "-M virt -cpu cortex-a72";

/// QEMU's own tree with the overlay applied. Its memory starts at 1 GiB, so the reserved address is moved, and the
/// `height` parameter is set as a Pi's firmware would set it.
pub fn write_device_tree(folder: &Path) {
    let script = format!(
        "qemu-system-aarch64 {MACHINE} -m 1024 -nic none -display none -machine dumpdtb=virt.dtb
         fdtput -c virt.dtb /reserved-memory; fdtput virt.dtb /reserved-memory ranges
         for count in address size; do fdtput virt.dtb /reserved-memory \\#$count-cells 2; done
         dtc -q -@ -I dts -O dtb -o fb.dtbo {}/dts/lcdbridge-fb-pi5.dts; fdtoverlay -i virt.dtb -o tree.dtb fb.dtbo
         for node in /reserved-memory ''; do fdtput -t x tree.dtb $node/lcdbridge-fb reg 0 7b400000 0 100000; done
         fdtput tree.dtb /lcdbridge-fb height 32
         fdtput -t s tree.dtb / compatible raspberrypi,not-really linux,dummy-virt",
        env!("CARGO_MANIFEST_DIR")
    );
    Running::start(
        Command::new("sh")
            .args(["-ec", &script])
            .current_dir(folder),
    )
    .succeeds();
}

fn draws(guest: &Guest, command: &str) {
    let dots = guest.picture();
    guest.sh(&format!("{command} -s picture.ppm"));
    guest.shows(&dots);
}

fn end_to_end(guest: &Guest, is_32_bit: bool) {
    guest.sh("test ! -e /dev/fb0");
    guest.bridge("");
    assert_eq!(guest.status()["source"], "simplefb");
    guest.shows(&Bitmap::new(guest.size()));
    assert_eq!(
        guest.sh(
            "udevadm settle; stat -Lc %G /dev/lcdbridge/fb; cat /sys/class/vtconsole/vtcon1/bind"
        ),
        "video\n0"
    );
    draws(
        guest,
        "echo scribble >/dev/tty1; fbsplash -d /dev/lcdbridge/fb",
    );
    draws(guest, "lcdbridge exec -- fbsplash");
    guest.check_keys(EVTEST, &FIVE_KEYS);
    guest.stop("bridge");

    guest.bridge("--source shm:/run/screen");
    let as_user = "setpriv --reuid 100 --regid 100 --groups video";
    for way in ["", "--no-namespace"] {
        draws(
            guest,
            &format!("{as_user} lcdbridge exec {way} -- /opt/armhf/fbsplash"),
        );
        // The guest's other programs are 64-bit, which a 32-bit tracer cannot trace.
        if is_32_bit && !way.is_empty() {
            continue;
        }
        draws(
            guest,
            &format!("{as_user} lcdbridge exec {way} -- fbsplash"),
        );
        assert!(
            guest
                .sh(&format!(
                    "lcdbridge exec {way} -- sh -c 'fbset -depth 16; fbset -i'"
                ))
                .contains("LineLength  : 256")
        );
    }
    guest.stop("bridge");
}

#[test]
#[ignore = "needs cross builds; tests/guest/run --include-ignored runs it"]
fn both_packages_on_a_simple_framebuffer() {
    let guest = Guest::boot_with("arm64", "gfr128032", "", "-vga none");
    guest.sh("dpkg-deb --fsys-tarfile lcdbridge.deb | tar -x -C /usr ./lib/udev; /lib/systemd/systemd-udevd --daemon 2>/dev/null");
    let advice = |model: &str| {
        guest.sh(&format!(
            "lcdbridge doctor --model {model} --device emulator --keys off"
        ))
    };
    assert!(
        advice("gfe128128").contains("dtoverlay=lcdbridge-fb-pi5,width=128,height=128,stride=512")
    );
    assert!(!advice("gfr128032").contains("dtoverlay"));
    end_to_end(&guest, false);

    std::fs::copy(setting("LCDBRIDGE_ARMHF_DEB"), guest.path("armhf.deb")).unwrap();
    guest.sh("dpkg-deb --fsys-tarfile armhf.deb | tar -x -C / ./usr/bin/lcdbridge");
    end_to_end(&guest, true);
}

#[test]
#[ignore = "needs cross builds; tests/guest/run --include-ignored runs it"]
fn both_archives_in_a_root_without_a_c_library() {
    let guest = Guest::boot_with("arm64", "gfr128064", "", "-vga none");
    share_archive(&guest, "LCDBRIDGE_ARM64_ARCHIVE");
    share_archive(&guest, "LCDBRIDGE_ARMHF_ARCHIVE");
    guest.sh("echo guest >/proc/sys/kernel/hostname");
    make_box(&guest, "/dev/null");
    for architecture in ["arm64", "armhf"] {
        guest.sh(&format!(
            "sha256sum -c *_{architecture}.tar.xz.sha256; tar -C /box/usr -xf *_{architecture}.tar.xz bin/lcdbridge"
        ));
        setup_prints_a_command_that_works(&guest, "chroot /box /bin/sh", "does not run systemd");
    }
}
