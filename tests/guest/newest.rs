//! The newest kernel that Debian packages. It is a moving target, so CI leaves these tests out.

use lcdbridge::frame::Bitmap;

use crate::guest::{EVTEST, FIVE_KEYS, Guest};
use crate::vfb::FFMPEG;

#[test]
#[ignore = "a moving target; tests/guest/run --include-ignored runs it"]
fn a_drm_framebuffer_that_was_never_unblanked_is_shown() {
    let guest = Guest::boot_with("newest", "gfr128032", "fbcon=map:9", "-vga std");
    assert_eq!(
        guest.sh("modprobe bochs; cat /sys/class/graphics/fb0/blank"),
        "4"
    );
    guest.bridge("--source fbdev:/dev/fb0 --region 128x32+0+0");
    let dots = guest.picture();
    guest.sh("fbsplash -s picture.ppm");
    guest.shows(&dots);
    assert!(guest.status()["blanked"].is_null());

    guest.sh("fbset -a -depth 32; ./fbtool.py blank 0; ./fbtool.py blank 4");
    guest.shows(&Bitmap::new(guest.size()));
    assert!(
        guest
            .sh("lcdbridge status")
            .contains("blanked  because its DRM outputs are powered down")
    );
    guest.sh("./fbtool.py blank 0");
    guest.shows(&dots);
}

#[test]
#[ignore = "a moving target; tests/guest/run --include-ignored runs it"]
fn vfb_keys_and_exec() {
    let guest = Guest::boot("newest", "gfr128064");
    guest.bridge("");
    let dots = guest.picture();
    guest.sh(&format!("{FFMPEG}; echo scribble >/dev/tty1; sleep 3"));
    guest.shows(&dots);
    guest.check_keys(EVTEST, &FIVE_KEYS);
    guest.stop("bridge");
    guest.bridge("--source shm:/run/screen");
    let dots = guest.picture();
    guest.sh("lcdbridge exec -- fbsplash -s picture.ppm");
    guest.shows(&dots);
}
