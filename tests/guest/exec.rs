//! `exec` on a machine that has a real /dev/fb0, which it must never reach.

use crate::guest::Guest;
use crate::support::process::eventually;

const AS_USER: &str = "setpriv --reuid 65534 --regid 65534 --groups video";
const DRAW_UNDUMPABLE: &str = r#"python3 -c 'import ctypes; ctypes.CDLL(None).prctl(4, 0); open("/dev/fb0", "r+b").write(open("picture.raw", "rb").read())'"#;

#[test]
fn the_real_framebuffer_is_never_reached() {
    let guest = Guest::boot_with("6.12", "gfr128064", "fbcon=map:9", "-vga std");
    guest.bridge("--source shm:/run/screen --keys off");
    // A device that appears later is seen, although /dev had to be copied to make room for fb0.
    guest.start("program", &format!("{AS_USER} lcdbridge exec -- sh -c 'echo ready; until [ -c /dev/late ]; do sleep 0.1; done; echo seen'"));
    eventually(|| guest.read("program.log") == "ready\n");
    guest.sh("mknod /dev/late c 1 3");
    eventually(|| guest.read("program.log").ends_with("seen\n"));

    let real = "head -c 65536 /dev/fb0 | md5sum";
    let before = guest.sh(&format!("modprobe bochs; chmod 666 /dev/fb0; ln -s fb0 /dev/fb; install -m 111 /usr/bin/fbsplash /tmp/hidden; {real}"));
    let draws = |command: &str| {
        let dots = guest.picture();
        let said = guest.sh(&format!("{AS_USER} lcdbridge exec -- {command}"));
        guest.shows(&dots);
        said
    };
    let commands = [
        DRAW_UNDUMPABLE,
        "fbsplash -d /dev/fb -s picture.ppm",
        "sh -c 'grep -qx \"0 lcdbridge\" /proc/fb && cat picture.raw >/dev/fb0'",
    ];
    for command in commands.iter() {
        assert_eq!(draws(command), "");
    }

    guest.sh("echo 0 >/proc/sys/user/max_user_namespaces");
    for command in commands.iter() {
        assert_eq!(
            draws(command).matches("each file access is traced").count(),
            1
        );
    }
    guest.refuses(
        &format!("{AS_USER} lcdbridge exec -- sh -c '/tmp/hidden -s picture.ppm || exit 3'"),
        3,
        "a process was killed",
    );
    assert_eq!(
        guest.sh(&format!(
            "sleep 1; {real}; find /tmp -name 'lcdbridge-exec-*'"
        )),
        before
    );
}
