//! The life of the package on Debian with systemd and udev, from install to purge.

use lcdbridge::emulator::Button;
use lcdbridge::frame::Bitmap;

use crate::guest::{FIVE_KEYS, Guest};
use crate::support::process::{eventually, eventually_equal};
use crate::support::written;
use crate::vkms::{MODETEST, SWAP_VFB_FOR_VKMS, has_bars};

pub const AS_MEMBER: &str = "setpriv --reuid member --regid member --init-groups";
pub const UNIT: &str = "lcdbridge@ttyS1";
/// udev's own folders for our links are left out. It removes those once it has been idle for some seconds.
pub const EVERYTHING: &str = "find /etc /usr /var/lib /run /dev -xdev -name '*lcdbridge*' ! -path '/run/udev/links/*' 2>/dev/null || true; grep lcdbridge /etc/passwd /etc/group || true";

pub fn boot() -> Guest {
    let guest = Guest::boot_with(
        "6.1",
        "gfr128064",
        "with-systemd",
        "-vga none -device qemu-xhci",
    );
    guest.sh("useradd -G video member; useradd stranger; dpkg -i ./lcdbridge.deb");
    guest
}

pub fn draws(guest: &Guest) {
    let dots = guest.picture();
    guest.sh(&format!(
        "{AS_MEMBER} fbsplash -d /dev/lcdbridge/fb -s picture.ppm"
    ));
    guest.shows(&dots);
}

fn main_pid(guest: &Guest) -> String {
    guest.sh(&format!("systemctl show -P MainPID {UNIT}"))
}

fn sets_up(guest: &Guest) {
    assert_eq!(
        guest.sh("systemctl list-units --no-legend 'lcdbridge*'; test ! -e /sys/module/vfb"),
        ""
    );
    assert_eq!(guest.rig.lock().received, 0, "installing touches no port");
    guest.refuses("lcdbridge doctor", 78, "lcdbridge setup");
    guest.refuses(
        "systemctl start serial-getty@ttyS1; sleep 2; lcdbridge doctor --device /dev/ttyS1",
        78,
        "systemctl mask --now serial-getty@ttyS1",
    );
    guest.refuses("lcdbridge setup --device /dev/ttyS1", 75, "getty");

    assert!(
        guest
            .sh("systemctl stop serial-getty@ttyS1; lcdbridge setup --device /dev/ttyS1")
            .contains("Found a gfr128064")
    );
    eventually(|| guest.screen().row(0) == [0xff; 16] && guest.screen().row(63) == [0xff; 16]);
    guest.refuses("lcdbridge setup --device /dev/ttyS1", 73, "--force");
    guest.sh("lcdbridge setup --device /dev/ttyS1 --force --brightness 5; test -e /etc/lcdbridge/ttyS1.toml.old; lcdbridge doctor");
    eventually_equal(|| guest.rig.lock().board.backlight, 5);
}

pub fn is_confined(guest: &Guest) {
    let status = guest.sh(&format!("pid={}; ps -o user:20= $pid; grep Cap[EB] /proc/$pid/status | cut -f2; tail -n +3 /proc/$pid/net/dev | cut -d: -f1", main_pid(guest)));
    assert_eq!(
        status.split_whitespace().collect::<Vec<_>>(),
        ["lcdbridge", "0000000000000000", "0000000000000000", "lo"]
    );
    println!(
        "{}",
        guest.sh(&format!(
            "systemd-analyze security --threshold=20 {UNIT} >report; tail -n 1 report"
        ))
    );

    guest.sh(&format!("{AS_MEMBER} lcdbridge status; {AS_MEMBER} sh -c 'test ! -w /dev/uinput -a ! -w /dev/lcdbridge/keypad-ttyS1'"));
    guest.refuses(
        "setpriv --reuid stranger --regid stranger --init-groups lcdbridge status",
        77,
        "closed to this user",
    );
    let keypad = guest.sh("udevadm info /dev/lcdbridge/keypad-ttyS1");
    assert!(
        keypad.contains("ID_INPUT_KEYBOARD=1") && !keypad.contains("power-switch"),
        "{keypad}"
    );
    guest.sh("udevadm info /dev/ttyS1 | grep ID_MM_DEVICE_IGNORE=1; libinput list-devices | grep -A5 'lcdbridge keypad' | grep keyboard");
}

fn reloads_and_survives_a_kill(guest: &Guest) {
    let pid = main_pid(guest);
    guest.sh(&format!(
        "sed -i 's/brightness = 5/brightness = 50/' /etc/lcdbridge/ttyS1.toml; systemctl reload {UNIT}"
    ));
    eventually(|| {
        guest
            .sh(&format!("journalctl -u {UNIT}"))
            .contains("keeping the old settings")
    });
    guest.sh(&format!(
        "sed -i 's/brightness = 50/brightness = 2/' /etc/lcdbridge/ttyS1.toml; systemctl reload {UNIT}"
    ));
    eventually_equal(|| guest.rig.lock().board.backlight, 2);
    assert_eq!(main_pid(guest), pid);

    // Killed in mid-frame. What is drawn while it is dead is shown when it is back.
    guest.start(
        "program",
        "while :; do head -c 32768 /dev/urandom >/dev/fb0; done",
    );
    let dots = guest.picture();
    guest.sh(&format!(
        "sleep 1; kill -9 {pid}; pkill -s $(</run/program.pid); sleep 0.2; cat picture.raw >/dev/fb0"
    ));
    guest.shows(&dots);
    assert_ne!(main_pid(guest), pid);
}

fn keeps_the_picture_over_a_restart(guest: &Guest) {
    let restarts_showing = |dots: &Bitmap| {
        guest.shows(dots);
        guest.sh(&format!("systemctl restart {UNIT}"));
        guest.rig.lock().set_power(true);
        guest.sh(&format!("systemctl reload {UNIT}"));
        guest.shows(dots);
    };
    let drawn = guest.picture();
    guest.sh("fbset -depth 16; fbsplash -s picture.ppm");
    restarts_showing(&drawn);
    let kept = guest.picture();
    guest.sh("lcdbridge show picture.png");
    restarts_showing(&kept);
    // Writing what is already there counts as drawing.
    guest.sh("head -c 2 /dev/fb0 >raw; cat raw >/dev/fb0");
    guest.shows(&drawn);
    guest.sh("fbset -depth 32");
}

fn takes_a_second_panel_on_usb(guest: &Guest) {
    let rig = guest.spare_panel("gfr128032");
    let plug = |number: u32| {
        guest.monitor(&format!(
            "chardev-add socket,id=cable{number},path=gfr128032"
        ));
        guest.monitor(&format!(
            "device_add usb-serial,id=adapter{number},chardev=cable{number},port=1,serial=PANEL"
        ));
    };
    let unplug = |number: u32| {
        guest.monitor(&format!("device_del adapter{number}"));
        eventually(|| guest.try_sh("test -e /dev/lcdbridge/port-usb").0 != 0);
    };
    let shows_text = || {
        eventually_equal(
            || rig.lock().screen(),
            written(crate::support::model("gfr128032"), &["over USB"]),
        )
    };
    plug(1);
    eventually(|| guest.try_sh("udevadm info /dev/ttyUSB0 | grep ID_SERIAL").0 == 0);
    guest.sh("lcdbridge setup --device /dev/ttyUSB0 --name usb --no-dashboard --source text:/run/lcdbridge/usb/text");
    assert_eq!(
        guest.sh("cat /sys/bus/usb-serial/devices/ttyUSB0/latency_timer"),
        "1"
    );
    guest.refuses("lcdbridge status", 64, "--name: ttyS1, usb");

    // Unplugged in mid-frame. The old node is held open, so that the adapter comes back under another name.
    let pid = guest.sh("systemctl show -P MainPID lcdbridge@usb");
    guest.start("program", "exec 4</dev/ttyUSB0; while :; do head -c 63 /dev/urandom | base64 -w 21 >/run/lcdbridge/usb/text; done");
    let before = rig.lock().received;
    eventually(|| rig.lock().received > before + 1500);
    unplug(1);
    plug(2);
    eventually(|| guest.try_sh("test -e /dev/ttyUSB1").0 == 0);
    guest.stop("program");
    guest.sh(&format!(
        "{AS_MEMBER} sh -c 'echo over USB >/run/lcdbridge/usb/text'"
    ));
    shows_text();
    assert_eq!(guest.sh("systemctl show -P MainPID lcdbridge@usb"), pid);

    // Plugging it in starts the service.
    unplug(2);
    guest.sh("systemctl stop lcdbridge@usb");
    rig.lock().set_power(true);
    plug(3);
    shows_text();
    assert_eq!(rig.lock().board.stores, 0);
}

#[test]
fn from_install_to_purge() {
    let guest = boot();
    sets_up(&guest);
    draws(&guest);
    guest.check_keys(
        &format!("{AS_MEMBER} evtest /dev/lcdbridge/keypad-ttyS1"),
        &FIVE_KEYS,
    );
    is_confined(&guest);
    reloads_and_survives_a_kill(&guest);
    keeps_the_picture_over_a_restart(&guest);
    takes_a_second_panel_on_usb(&guest);

    let pid = main_pid(&guest);
    let settings = guest.sh("cat /etc/lcdbridge/ttyS1.toml");
    guest.sh(
        "dpkg-deb -R lcdbridge.deb /tmp/next; sed -i 's/^Version: .*/&+1/' /tmp/next/DEBIAN/control
              dpkg-deb -Znone -b /tmp/next /tmp/next.deb; dpkg -i /tmp/next.deb",
    );
    assert!(
        ![pid, "0".to_owned()].contains(&main_pid(&guest))
            && guest.sh("cat /etc/lcdbridge/ttyS1.toml") == settings
    );
    draws(&guest);

    guest.sh("dpkg -P lcdbridge; test ! -e /sys/module/vfb");
    assert_eq!(
        guest.sh(&format!(
            "{EVERYTHING}; pgrep -a lcdbridge || true; find /dev -xdev -nouser"
        )),
        ""
    );
}

#[test]
fn the_service_on_vkms_and_on_shm() {
    let guest = boot();
    guest.sh(&format!(
        "{SWAP_VFB_FOR_VKMS}\nlcdbridge setup --device /dev/ttyS1"
    ));
    draws(&guest);
    let seats =
        guest.sh("loginctl --no-legend list-seats; loginctl --no-pager --full seat-status seat0");
    assert!(
        seats.contains("input") && !seats.contains("vkms") && !seats.contains("seat-lcdbridge"),
        "{seats}"
    );
    guest.start("program", MODETEST);
    eventually(|| {
        guest.status()["troubles"]
            .to_string()
            .contains("CAP_SYS_ADMIN")
    });
    guest.sh(&format!(
        "dpkg-deb --fsys-tarfile lcdbridge.deb | tar -xO --wildcards '*/kms-clients.conf' | install -D /dev/stdin /etc/systemd/system/{UNIT}.service.d/kms.conf
         systemctl daemon-reload; systemctl restart {UNIT}"
    ));
    eventually(|| has_bars(&guest.screen()));
    guest.stop("program");

    guest.sh(&format!("rm -r /etc/systemd/system/{UNIT}.service.d; systemctl daemon-reload; lcdbridge setup --device /dev/ttyS1 --force --source shm:/run/lcdbridge/ttyS1/screen"));
    let mut dots = guest.picture();
    // Qt finds the keypad by itself, through udev.
    guest.start("program", &format!("{AS_MEMBER} lcdbridge exec -- env QT_QPA_PLATFORM=linuxfb QT_QPA_FB_HIDECURSOR=1 QT_QPA_FB_NO_LIBINPUT=1 ./qt-picture.py picture.png"));
    guest.shows(&dots);
    guest.rig.lock().press(Button::Down);
    dots.invert();
    guest.shows(&dots);
}
