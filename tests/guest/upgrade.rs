//! Installing today's package over a release that is in use.

use lcdbridge::emulator::Button;

use crate::boot::reads;
use crate::guest::{FIVE_KEYS, Guest, setting};
use crate::package::{AS_MEMBER, UNIT, draws};

pub fn boot_with_release(commit: &str) -> Guest {
    let guest = Guest::boot_with("6.1", "gfr128064", "with-systemd", "-vga none");
    let package = setting("LCDBRIDGE_RELEASES").join(format!("release-{commit}.deb"));
    std::fs::copy(package, guest.path("released.deb")).unwrap();
    guest.sh("useradd -G video member; dpkg -i ./released.deb");
    guest
}

/// Each pair is a file in the guest, and its copy in tests/release.
#[track_caller]
fn assert_files(guest: &Guest, files: &[(&str, &str)]) {
    for (path, copy) in files {
        let copy = format!("{}/tests/release/{copy}", env!("CARGO_MANIFEST_DIR"));
        let expected = std::fs::read_to_string(copy).unwrap();
        assert_eq!(guest.sh(&format!("cat {path}")), expected.trim());
    }
}

#[test]
#[ignore = "only the latest release is upgraded in CI; tests/guest/run --include-ignored runs it"]
fn from_0_1_0_the_panel_keeps_working() {
    let guest = boot_with_release("3da461d");
    guest.sh("lcdbridge setup --device /dev/ttyS1 --brightness 5");
    let files = [
        ("/etc/lcdbridge/ttyS1.toml", "0.1.0/ttyS1.toml"),
        (
            "/etc/udev/rules.d/90-lcdbridge-port-ttyS1.rules",
            "0.1.0/90-lcdbridge-port-ttyS1.rules",
        ),
    ];
    assert_files(&guest, &files);
    assert_eq!(guest.status()["version"], "0.1.0");
    draws(&guest);

    let before = guest.screen();
    guest.sh("apt-get -qq install ./lcdbridge.deb");
    guest.sh("test $(systemctl is-enabled lcdbridge-dashboard@ttyS1) = disabled");
    assert_eq!(
        guest.sh("lcdbridge screenshot"),
        before.art().join("\n"),
        "the upgrade keeps the picture"
    );
    assert_eq!(guest.status()["version"], env!("CARGO_PKG_VERSION"));
    assert_files(&guest, &files);
    let works = || {
        draws(&guest);
        guest.check_keys(
            &format!("{AS_MEMBER} evtest /dev/lcdbridge/keypad-ttyS1"),
            &FIVE_KEYS,
        );
        assert_eq!(guest.rig.lock().board.backlight, 5);
    };
    works();

    // An administrator may have copied the released unit to /etc, where it overrides today's.
    guest.write("unit", include_str!("../release/0.1.0/lcdbridge@.service"));
    guest.sh(&format!("cp unit /etc/systemd/system/lcdbridge@.service; systemctl daemon-reload; systemctl restart {UNIT}"));
    works();
}

const COUNTER: &str = "#!/bin/sh\necho counting $1; while read -r line; do echo pressed; done";
const CLIENT: &str = r"exec 3<>/dev/tcp/127.0.0.1/13667
    printf 'hello\nscreen_add s\nscreen_set s heartbeat off\nwidget_add s t title\nwidget_set s t Client\n' >&3
    sleep 600";

/// The files that `setup` and `enable` write. Those that 0.3.0 has not changed are kept once.
fn assert_written_by(guest: &Guest, version: &str) {
    let settings = format!("{version}/ttyS1.toml");
    let counter = format!("{version}/lcdbridge-program-counter.service");
    let sleep = format!("{version}/lcdbridge-program-sleep.service");
    let files = [
        ("/etc/lcdbridge/ttyS1.toml", &settings[..]),
        (
            "/etc/udev/rules.d/90-lcdbridge-port-ttyS1.rules",
            "0.2.0/90-lcdbridge-port-ttyS1.rules",
        ),
        (
            "/etc/systemd/system/lcdbridge-program-counter.service",
            &counter,
        ),
        (
            "/etc/systemd/system/lcdbridge-program-sleep.service",
            &sleep,
        ),
        (
            "/etc/systemd/system/lcdbridge-lcdproc@ttyS1.socket.d/enable.conf",
            "0.2.0/lcdproc-socket-enable.conf",
        ),
    ];
    assert_files(guest, &files);
}

#[test]
#[ignore = "only the latest release is upgraded in CI; tests/guest/run --include-ignored runs it"]
fn from_0_2_0_everything_keeps_working() {
    the_dashboard_a_program_and_the_lcdproc_server_keep_working("0faf9d0", "0.2.0");
}

#[test]
fn from_0_3_0_everything_keeps_working() {
    the_dashboard_a_program_and_the_lcdproc_server_keep_working("d1d5eba", "0.3.0");
}

fn the_dashboard_a_program_and_the_lcdproc_server_keep_working(commit: &str, version: &str) {
    let guest = boot_with_release(commit);
    guest.write("counter", COUNTER);
    guest.write(
        "pages",
        include_str!("../release/0.2.0/pages/every-key.toml"),
    );
    guest.sh(
        "install counter /usr/local/bin; install -m 644 pages /etc/lcdbridge/pages/ttyS1.toml; cd /
        lcdbridge setup --device /dev/ttyS1 --brightness 5
        lcdbridge enable lcdproc --listen 127.0.0.1:13667
        lcdbridge enable exec -- sleep infinity
        lcdbridge enable term --font 4x6 --user member -- /usr/local/bin/counter 100%",
    );
    assert_written_by(&guest, version);
    assert_eq!(guest.status()["version"], version);
    guest.start("program", CLIENT);
    reads(&guest, "counting 100%");

    guest.sh("apt-get -qq install ./lcdbridge.deb");
    assert_eq!(guest.status()["version"], env!("CARGO_PKG_VERSION"));
    assert_written_by(&guest, version);

    // The program carries on under the old `term`, and starts again under the new one.
    reads(&guest, "counting 100%");
    guest.rig.lock().press(Button::Enter);
    reads(&guest, "pressed");
    guest.sh("systemctl restart lcdbridge-program-counter lcdbridge-program-sleep");
    reads(&guest, "counting 100%");
    guest.sh("systemctl is-active lcdbridge-program-sleep; lcdbridge disable counter");

    // The upgrade restarted the LCDproc server, so its client connects again.
    guest.stop("program");
    guest.start("program", CLIENT);
    reads(&guest, "██ Client █");
    guest.stop("program");
    reads(&guest, "{braces}");
    guest.press(Button::Down);
    reads(&guest, "output");

    // A removed package leaves the units that `enable` wrote, which must not keep trying.
    guest.sh("dpkg -r lcdbridge; systemctl start lcdbridge-program-sleep");
    assert_eq!(
        guest.sh("systemctl show -P ActiveState -P ConditionResult lcdbridge-program-sleep"),
        "inactive\nno"
    );
}
