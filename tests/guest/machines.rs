//! The package on machines that are not as a first guess has them: consoles, missing modules, other udev rules,
//! settings written by hand, and keypads that are input devices.

use lcdbridge::emulator::{Button, Quirk};

use crate::guest::Guest;
use crate::package::boot;
use crate::support::process::{eventually, eventually_equal};

pub fn becomes(guest: &Guest, script: &str, expected: &str) {
    eventually_equal(|| guest.try_sh(script).1, expected.to_owned());
}

fn refuses_consoles(guest: &Guest) {
    for command in [
        "probe /dev/ttyS0",
        "probe /dev/tty1",
        "setup --model gfr128064 --device /dev/ttyS0",
    ] {
        guest.refuses(&format!("lcdbridge {command}"), 75, "console");
    }
}

fn lends_a_handmade_panel_its_port_alone(guest: &Guest) {
    guest.start("program", "exec sleep 600 </dev/ttyS1");
    guest.sh(r#"echo 'SUBSYSTEM=="input", GROUP="input", MODE="0660"' >/etc/udev/rules.d/99-com.rules; udevadm control --reload
        printf 'model = "gfr128064"\ndevice = "/dev/ttyS1"\n' >/etc/lcdbridge/hand.toml; systemctl start lcdbridge@hand"#);
    assert_eq!(guest.status()["connected"], true);
    guest.sh("journalctl -u lcdbridge@hand | grep 'also open in sleep'; lcdbridge status | grep 'also open in sleep'");
    guest.stop("program");
    let groups = guest.sh("ps -o supgrp:50= $(systemctl show -P MainPID lcdbridge@hand)");
    assert!(
        groups.contains("video") && !groups.contains("dialout"),
        "{groups}"
    );
    assert_eq!(
        guest.sh("udevadm trigger --settle /dev/ttyS1; stat -c %U /dev/ttyS[12]"),
        "lcdbridge\nroot"
    );
    becomes(
        guest,
        "stat -Lc '%G %a' /dev/lcdbridge/keypad-hand",
        "video 640",
    );
    assert!(
        guest
            .sh("lcdbridge report")
            .contains("device = \"/dev/ttyS1\"")
    );

    // The record says that the mode is another driver's, as it would if that driver had had this number.
    guest.sh("sed -i 's/Virtual FB/vkmsdrmfb/' /run/lcdbridge-prepared/hand.json; exec 4</dev/fb0; systemctl stop lcdbridge@hand");
    assert_eq!(
        guest.sh(
            "cat /sys/class/graphics/fb0/virtual_size; stat -c %U /dev/ttyS1; rm /etc/lcdbridge/hand.toml"
        ),
        "128,64\nroot"
    );
}

fn a_keypad_cannot_choose_its_name(guest: &Guest) {
    let names = [
        "lcdbridge/keypad-a/../../chosen",
        "lcdbridge/keypad-a chosen",
        "chosen",
        "lcdbridge/keypad-fine",
    ];
    guest.start(
        "program",
        &names
            .map(|name| format!("sleep 600 | ./fake-keyboard.py 'lcdbridge keypad' '{name}'"))
            .join(" & "),
    );
    becomes(
        guest,
        "grep -c 'lcdbridge keypad' /proc/bus/input/devices",
        "4",
    );
    assert_eq!(
        guest.sh("udevadm settle; find /dev -name '*chosen*' -o -name 'keypad-*'"),
        "/dev/lcdbridge/keypad-fine"
    );
    guest.stop("program");
}

fn learns_the_keys(guest: &Guest) {
    guest.rig.lock().quirks.enabled.push(Quirk::LowerCaseKeys);
    guest.start(
        "program",
        "lcdbridge setup --model gfr128064 --device /dev/ttyS1 --learn-keys --no-dashboard && echo finished",
    );
    eventually(|| guest.read("program.log").contains("Press the button"));
    let keypad = "udevadm settle; udevadm info -q path /dev/lcdbridge/keypad-ttyS1";
    let keypad_before = guest.sh(keypad);
    for (count, button) in (1..).zip([
        Button::Up,
        Button::Down,
        Button::Left,
        Button::Right,
        Button::Enter,
    ]) {
        eventually_equal(
            || {
                guest
                    .read("program.log")
                    .matches("Press the button")
                    .count()
            },
            count,
        );
        // Unknown bytes that come faster than a finger moves are taken for noise.
        std::thread::sleep(crate::support::ms(500));
        guest.rig.lock().press(button);
    }
    eventually(|| guest.read("program.log").contains("finished"));
    assert_eq!(
        guest.sh(keypad),
        keypad_before,
        "the same keys need no new device"
    );
    guest.check_keys(
        "evtest /dev/lcdbridge/keypad-ttyS1",
        &crate::guest::FIVE_KEYS,
    );
}

/// The stub's bus has a chip at 3e alone.
fn setup_ends_with_the_cure_when_nothing_answers(guest: &Guest) {
    let output = guest.sh("bus=$(basename $(dirname $(grep -l stub /sys/bus/i2c/devices/*/name)))
        lcdbridge setup --name absent --no-dashboard --model ssd1309 --device /dev/$bus --source shm:/run/lcdbridge/absent/screen 2>&1
        systemctl disable --quiet --now lcdbridge@absent
        rm /etc/lcdbridge/absent.toml /etc/udev/rules.d/*-absent.rules /etc/modules-load.d/*-absent.conf; udevadm control --reload");
    let last_line = output.trim_end().lines().last().unwrap();
    assert!(
        last_line.contains("nothing answers at address 0x3c")
            && last_line.contains("--address")
            && !output.contains("should show"),
        "{output}"
    );
}

/// The panel is on a bus that has no node until `setup` loads i2c-dev, and its keys are a USB keyboard's.
fn an_i2c_panel_with_a_usb_keypad(guest: &Guest) {
    guest.monitor("device_add usb-kbd,id=first,port=2");
    becomes(guest, "ls /dev/input/by-id | grep -c kbd", "1");
    guest.sh("test ! -e /sys/module/i2c_dev; modprobe i2c-stub chip_addr=0x3e
        bus=$(basename $(dirname $(grep -l stub /sys/bus/i2c/devices/*/name)))
        lcdbridge setup --name bus --no-dashboard --model gfa1602 --device /dev/$bus --source shm:/run/lcdbridge/bus/screen --input $(realpath /dev/input/by-id/*kbd)
        grep -x i2c-dev /etc/modules-load.d/lcdbridge-bus.conf; grep /dev/lcdbridge/input-bus /etc/lcdbridge/bus.toml");
    setup_ends_with_the_cure_when_nothing_answers(guest);
    guest.start(
        "program",
        "lcdbridge term --name bus -- sh -c 'while read -r line; do echo pressed; done'",
    );
    let await_keypad = || {
        eventually(|| {
            let status = bus_status(guest);
            status["troubles"] == serde_json::json!([]) && status["layer"]["name"] == "front"
        });
    };
    let pressed = "lcdbridge screenshot --name bus | grep -c pressed";
    await_keypad();
    guest.monitor("sendkey ret");
    becomes(guest, pressed, "1");

    guest.monitor("device_del first");
    eventually(|| {
        guest
            .sh("lcdbridge status --name bus")
            .contains("cannot read keys")
    });
    let before = keys_pressed(guest);
    guest.monitor("device_add usb-kbd,id=second,port=2");
    await_keypad();
    guest.monitor("sendkey ret");
    eventually_equal(|| keys_pressed(guest), before + 1);

    // The kernel repeats a key that is held, and none of that answers a question.
    guest.monitor("sendkey ret 8000");
    eventually_equal(|| keys_pressed(guest), before + 2);
    guest.refuses(
        "lcdbridge ask --name bus --timeout 8 'Erase disk?'",
        124,
        "",
    );

    guest.start(
        "question",
        "lcdbridge ask --name bus 'Sure?' && echo agreed",
    );
    eventually(|| {
        let layer = &bus_status(guest)["layer"];
        layer["question"] == true && layer["ready"] == true
    });
    guest.monitor("sendkey down");
    becomes(
        guest,
        "lcdbridge screenshot --name bus | grep -c '>Yes'",
        "1",
    );
    guest.monitor("sendkey ret");
    eventually_equal(|| guest.read("question.log"), "agreed\n".to_owned());
}

fn bus_status(guest: &Guest) -> serde_json::Value {
    serde_json::from_str(&guest.sh("lcdbridge status --name bus --json")).unwrap()
}

fn keys_pressed(guest: &Guest) -> usize {
    bus_status(guest)["counters"]["keys"].as_u64().unwrap() as usize
}

#[test]
fn the_package_on_an_awkward_machine() {
    let guest = boot();
    refuses_consoles(&guest);
    lends_a_handmade_panel_its_port_alone(&guest);
    a_keypad_cannot_choose_its_name(&guest);
    learns_the_keys(&guest);
    an_i2c_panel_with_a_usb_keypad(&guest);
    guest.sh("dpkg -P lcdbridge");
    // udev removes its own folders for our links only once it has been idle for some seconds.
    becomes(&guest, "find /etc /run -name '*lcdbridge*'", "");
}
