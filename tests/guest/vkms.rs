//! A kernel without vfb: neither it nor vkms, and then vkms.

use lcdbridge::frame::Bitmap;

use crate::guest::Guest;
use crate::support::process::eventually;

/// Makes the guest's kernel like Ubuntu's.
pub const SWAP_VFB_FOR_VKMS: &str = "modules=/lib/modules/$(uname -r); rm -f $modules/kernel/drivers/video/fbdev/vfb.ko*
    cp /opt/modules/$(uname -r)/vkms.ko $modules/kernel/
    printf 'install vkms modprobe -a %s && insmod %s\\n' \\
        \"$(modinfo -F depends $modules/kernel/vkms.ko | tr , ' ')\" $modules/kernel/vkms.ko >/etc/modprobe.d/vkms.conf";
pub const MODETEST: &str = "sleep 600 | modetest -M vkms -s $(modetest -M vkms -c | awk '$3 == \"connected\" { print $1; exit }'):1024x768";

/// The top of modetest's colour bars is bright from side to side, and is scaled to the panel's height.
pub fn has_bars(screen: &Bitmap) -> bool {
    let row = |y| u128::from_be_bytes(screen.row(y).try_into().unwrap());
    (0..40).all(|y| row(y) == (u128::MAX << 43) >> 21) && row(63).count_ones() < 60
}

fn fbdev_and_kms_clients(kernel: &str) {
    let guest = Guest::boot(kernel, "gfr128064");
    neither(&guest);
    guest.sh(SWAP_VFB_FOR_VKMS);
    guest.bridge("");
    let status = guest.status();
    assert!(
        status["source"] == "vkms"
            && status["source_width"] == 128
            && status["source_height"] == 64,
        "{status}"
    );
    let dots = guest.picture();
    guest.sh("fbsplash -s picture.ppm; echo scribble >/dev/tty1; sleep 1");
    guest.shows(&dots);

    guest.sh("./fbtool.py blank 4");
    guest.shows(&Bitmap::new(guest.size()));
    assert!(
        guest.status()["blanked"]
            .to_string()
            .contains("powered down")
    );
    guest.sh("./fbtool.py blank 0");
    guest.shows(&dots);

    guest.start("program", MODETEST);
    eventually(|| has_bars(&guest.screen()));
    guest.stop("program");
    guest.shows(&dots);

    // This flips between the bars and a dark page.
    guest.start("program", &format!("{MODETEST} -v"));
    for _ in 0..2 {
        eventually(|| has_bars(&guest.screen()));
        guest.shows(&Bitmap::new(guest.size()));
    }

    // A bridge that starts under a running client, on the card by name.
    guest.stop("program");
    guest.start("program", MODETEST);
    eventually(|| has_bars(&guest.screen()));
    guest.stop("bridge");
    guest.fit("gfr128064");
    guest.bridge("--source drm:/dev/dri/card0");
    eventually(|| has_bars(&guest.screen()));
    guest.stop("program");
    guest.stop("bridge");
    assert_eq!(
        guest.sh("fbset -s | grep -c 1024x768; cat /sys/class/vtconsole/vtcon1/bind"),
        "1\n0"
    );
}

fn neither(guest: &Guest) {
    guest.sh("rm $(modinfo -n vfb)");
    guest.refuses(
        "lcdbridge run --model gfa1602 --device emulator --source vkms",
        69,
        "lcdbridge exec",
    );
    guest.bridge("");
    assert_eq!(guest.status()["source"], "shm");
    let dots = guest.picture();
    guest.sh("test ! -e /dev/fb0; lcdbridge exec -- sh -c './fbtool.py palette && ./fbtool.py pan 0 && ./fbtool.py vsync && fbsplash -s picture.ppm'");
    guest.shows(&dots);
    guest.refuses("lcdbridge exec -- ./fbtool.py pan 1", 1, "Invalid argument");
    guest.start(
        "program",
        "lcdbridge exec -- sh -c './fbtool.py blank 1; sleep 600'",
    );
    guest.shows(&Bitmap::new(guest.size()));
    guest.stop("program");
    guest.shows(&dots);
    guest.stop("bridge");
}

#[test]
fn on_linux_6_1() {
    fbdev_and_kms_clients("6.1");
}

#[test]
fn on_linux_6_12() {
    fbdev_and_kms_clients("6.12");
}

/// Fedora's kernels have vkms, but no /dev/fbN for it.
#[test]
fn a_vkms_without_a_framebuffer_is_not_chosen() {
    let guest = Guest::boot_with(
        "6.12",
        "gfr128064",
        "drm_kms_helper.fbdev_emulation=0",
        "-vga none",
    );
    guest.sh(&format!(
        "{SWAP_VFB_FOR_VKMS}\nrm -r $modules/kernel/{{sound,net,fs,drivers/{{net,media,scsi,iio}}}}; depmod"
    ));
    let doctor = "lcdbridge doctor --model gfr128064 --device emulator";
    for prepare in ["true", "modprobe vkms; test ! -e /dev/fb0"] {
        assert!(
            guest
                .sh(&format!("{prepare}; {doctor}"))
                .contains("the source will be shm")
        );
        guest.refuses(&format!("{doctor} --source vkms"), 78, "has no /dev/fbN");
        guest.bridge("");
        assert_eq!(guest.status()["source"], "shm");
        guest.stop("bridge");
    }
}

#[test]
fn exec_points_a_program_at_a_kernel_framebuffer_that_is_not_the_first() {
    let guest = Guest::boot_with("6.12", "gfr128032", "", "-vga std");
    guest.sh("modprobe bochs");
    guest.bridge("");
    assert_eq!(
        guest.sh("./fbtool.py console; lcdbridge exec -- printenv FRAMEBUFFER"),
        "0\n/dev/fb1"
    );
    let dots = guest.picture();
    assert_eq!(
        guest.sh("lcdbridge exec -- cat /sys/class/graphics/fb0/virtual_size"),
        "128,32"
    );
    guest.sh("lcdbridge exec -- fbsplash -d /dev/fb0 -s picture.ppm");
    guest.shows(&dots);
}
