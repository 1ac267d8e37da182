//! `run --dashboard --user` on a real kernel, without systemd or udev.

use lcdbridge::emulator::Button;

use crate::guest::{EVTEST, Guest};
use crate::machines::becomes;
use crate::manual::code_under;
use crate::support::process::{eventually, eventually_equal};
use crate::support::{model, written};

const PAGES: &str =
    "seconds = 0\npage = [{ run = ['sh', '-c', 'id -un; test -w /dev/uinput || echo no uinput'] }]";
/// The real, effective and saved user of each process, and its capabilities.
const PRIVILEGE: &str = r"for pid in $(pgrep lcdbridge | tail -n 2); do grep -E '^(Uid|CapPrm|CapEff)' /proc/$pid/status; done | sort -u | xargs";

fn plug(guest: &Guest, number: u32) {
    guest.monitor(&format!("chardev-add socket,id=cable{number},path=cfa635"));
    guest.monitor(&format!(
        "device_add usb-serial,id=adapter{number},chardev=cable{number},port=1"
    ));
}

#[test]
fn a_usb_adapter_that_is_late_and_replugged_is_lent_to_the_user_and_given_back() {
    let guest = Guest::boot_with("6.1", "gfr128064", "", "-vga none -device qemu-xhci");
    let rig = guest.spare_panel("cfa635");
    let shows =
        |rows: &[&str]| eventually_equal(|| rig.lock().screen(), written(model("cfa635"), rows));
    guest.write("pages", PAGES);
    guest.sh("modprobe -a xhci-pci ftdi_sio; chmod 700 /root; install -m 600 pages /root/");
    let run = "umask 077; exec lcdbridge run --dashboard --model cfa635 --device /dev/ttyUSB0 --pages /root/pages --user nobody --exit-text Stopped --input /dev/late";
    guest.start("bridge", run);
    eventually(|| guest.try_sh("lcdbridge status").0 == 0);

    plug(&guest, 1);
    shows(&["nobody", "no uinput"]);
    assert_eq!(
        guest.sh(PRIVILEGE),
        "CapEff: 0000000000000000 CapPrm: 0000000000000000 Uid: 65534 65534 65534 65534"
    );
    guest.monitor("device_del adapter1");
    eventually(|| guest.try_sh("test -e /dev/ttyUSB0").0 != 0);
    // Otherwise the panel's keys could go down the old cable.
    guest.monitor("chardev-remove cable1");
    rig.lock().set_power(true);
    plug(&guest, 2);
    shows(&["nobody", "no uinput"]);

    // A keyboard has keys that the bridge can no longer declare, and the keypad must go on typing.
    guest.sh(
        "modprobe evdev; ln -s /dev/input/$(basename /sys/devices/platform/i8042/serio0/input/*/event*) /dev/late",
    );
    eventually(|| guest.read("bridge.log").contains("type nothing until"));
    guest.start("evtest", EVTEST);
    eventually(|| guest.read("evtest.log").contains("Testing"));
    rig.lock().tap(Button::Right);
    eventually(|| guest.read("evtest.log").contains("(KEY_RIGHT), value 1"));
    guest.stop("evtest");

    guest.stop("bridge");
    shows(&["Stopped"]);
    assert_eq!(
        guest.sh("pgrep -r R,S,D lcdbridge || true; find /run /sys/module/vfb -path '*lcdbridge*' -o -name vfb 2>/dev/null || true; find /dev -user nobody"),
        ""
    );
    keeps_to_the_paths_that_it_is_given(&guest);
    tells_two_panels_and_a_foreign_program_apart(&guest);

    // What a supervisor that was killed leaves behind does not stop the next.
    guest.start("bridge", run);
    shows(&["nobody", "no uinput"]);
    guest.sh("pkill -KILL lcdbridge");
    guest.start("bridge", run);
    becomes(&guest, "lcdbridge print --name ttyUSB0 again", "");
    shows(&["again"]);
}

/// The two settings files have one name, and the program's file has another than usual.
fn tells_two_panels_and_a_foreign_program_apart(guest: &Guest) {
    guest.sh(r#"mkdir /tmp/a /tmp/b; cp /usr/bin/lcdbridge /tmp/renamed
        printf 'model = "gfr128064"\ndevice = "/dev/ttyS1"\n' >/tmp/a/panel.toml
        printf 'model = "cfa635"\ndevice = "/dev/ttyUSB0"\n' >/tmp/b/panel.toml"#);
    let run = "exec /tmp/renamed run --dashboard --user nobody --config";
    let status = "/tmp/renamed status --config";
    guest.start("program", "exec sleep 600 </dev/ttyS1");
    guest.start("bridge", &format!("{run} /tmp/a/panel.toml"));
    eventually(|| guest.try_sh(&format!("{status} /tmp/a/panel.toml")).0 == 0);
    assert!(guest.read("bridge.log").contains("also open in sleep"));
    guest.stop("program");
    guest.refuses(
        &format!("{status} /tmp/b/panel.toml"),
        69,
        "no bridge is running",
    );

    guest.start("program", &format!("{run} /tmp/b/panel.toml"));
    eventually(|| guest.try_sh(&format!("{status} /tmp/b/panel.toml")).0 == 0);
    let said = guest.sh(&format!("{status} /tmp/b/panel.toml"));
    assert!(
        said.contains("cfa635") && !said.contains("also open"),
        "{said}"
    );
    guest.stop("program");
    guest.stop("bridge");
}

fn keeps_to_the_paths_that_it_is_given(guest: &Guest) {
    let run = "lcdbridge run --dashboard --model gfr128064 --user nobody --socket /run/own";
    guest.sh("ln -s /dev/ttyS1 /var/port; chown -h daemon /var/port");
    guest.refuses(
        &format!("{run} --device /var/port"),
        77,
        "another user's symbolic link",
    );

    guest.start("bridge", &format!("exec {run} --device /dev/ttyS1"));
    eventually(|| guest.try_sh("lcdbridge status --socket /run/own").0 == 0);
    guest.sh("touch /run/lcdbridge/ttyS1/mine");
    guest.stop("bridge");
    assert_eq!(
        guest.sh("test ! -e /run/own; stat -c %U /run/lcdbridge/ttyS1; rm -r /run/lcdbridge/ttyS1"),
        "root"
    );

    guest.start(
        "bridge",
        "exec unshare -m sh -c 'mount --bind /run/lcdbridge /run/lcdbridge; mount -o remount,bind,ro /run
            exec lcdbridge run --model gfr128064 --device /dev/ttyS1'",
    );
    becomes(
        guest,
        "ls /run/lcdbridge/ttyS1/socket",
        "/run/lcdbridge/ttyS1/socket",
    );
    guest.stop("bridge");
}

#[test]
fn a_users_own_bridge_is_found_from_a_login_and_the_manuals_oled_scripts_draw() {
    let guest = Guest::boot("6.1", "gfr128064");
    let as_user = "setpriv --reuid nobody --regid nogroup --clear-groups";
    guest.sh("chown nobody /dev/ttyS1; install -d -o nobody /run/user/65534");
    let mut square = lcdbridge::frame::Bitmap::new(guest.size());
    for dot in 0..100 {
        square.set(dot % 10, dot / 10, true);
    }

    // The first has an shm file, and the second the kernel's framebuffer.
    for (user, client) in [(as_user, "env XDG_RUNTIME_DIR=/run/user/65534"), ("", "")] {
        guest.start(
            "bridge",
            &format!("exec {user} lcdbridge run --dashboard --model gfr128064 --device /dev/ttyS1"),
        );
        let lcdbridge = format!("{user} {client} lcdbridge");
        eventually(|| guest.try_sh(&format!("{lcdbridge} status")).0 == 0);
        for script in code_under("displays.md", "If you have an OLED script today") {
            guest.sh(&format!("{lcdbridge} print waiting"));
            guest.shows(&written(guest.model.get(), &["waiting"]));
            guest.write("script.py", format!("{script}import time\ntime.sleep(600)"));
            guest.start(
                "program",
                &format!("PYTHONPATH=/opt/luma {lcdbridge} exec -- python3 script.py"),
            );
            guest.shows(&square);
            guest.stop("program");
        }
        guest.stop("bridge");
    }
}
