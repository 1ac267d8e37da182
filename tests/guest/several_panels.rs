//! Which of several panels gets the framebuffer, and `remove`.

use crate::guest::Guest;
use crate::package::draws;
use crate::upgrade::boot_with_release;
use crate::vkms::SWAP_VFB_FOR_VKMS;

const BRIDGES: &str = "lcdbridge@oled lcdbridge@ttyS1";

fn source_of(guest: &Guest, name: &str) -> String {
    let status = guest.sh(&format!("lcdbridge status --json --name {name}"));
    let status: serde_json::Value = serde_json::from_str(&status).unwrap();
    format!("{} {}", status["source"], status["path"]).replace('"', "")
}

/// The OLED was set up later than the serial panel, but its name comes first.
#[track_caller]
fn starting_the_oled_first_gives(guest: &Guest, oled: &str, serial: &str) {
    guest.sh(&format!(
        "systemctl stop {BRIDGES}; for unit in {BRIDGES}; do systemctl start $unit; done"
    ));
    assert_eq!(
        [source_of(guest, "oled"), source_of(guest, "ttyS1")],
        [oled, serial]
    );
}

fn removes_a_panel_from_a_shared_bus(guest: &Guest) {
    let traces = r"find /etc /var/lib /run/lcdbridge* /run/udev/rules.d /dev/lcdbridge '(' -name '*[@-]text*' -o -name 'text*' -o -name '*-sleep*' ')' -path '*lcdbridge*' 2>/dev/null | sort
        systemctl list-units --all --no-legend 'lcdbridge*text*' 'lcdbridge*sleep*'";
    guest.sh("cd /; lcdbridge setup --model hd44780 --device /dev/i2c-0 --name text --group adm; touch /etc/lcdbridge/text.toml.old
        lcdbridge enable lcdproc --name text; lcdbridge enable exec --name text -- sleep 600
        echo 'seconds = 3' >/etc/lcdbridge/pages/text.toml; install -D /dev/null /etc/systemd/system/lcdbridge-dashboard@text.service.d/ping.conf
        grep -x 'source = \"shm:/run/lcdbridge/text/screen\"' /etc/lcdbridge/text.toml; echo 'a slip' >>/etc/lcdbridge/text.toml
        touch /var/lib/lcdbridge/text/{levels.json,trace}; systemctl mask --no-reload lcdbridge@text");
    guest.refuses("lcdbridge remove txt", 64, "give one of oled, text, ttyS1");
    guest.refuses("lcdbridge remove example", 64, "there is no panel");

    guest.sh("lcdbridge remove text; grep 'a slip' /etc/lcdbridge/text.toml.old");
    assert_eq!(
        guest.sh(traces).lines().collect::<Vec<_>>(),
        [
            "/etc/lcdbridge/pages/text.toml.old",
            "/etc/lcdbridge/text.toml.old",
            "/etc/lcdbridge/text.toml.old.old",
            "/etc/systemd/system/lcdbridge-dashboard@text.service.d",
            "/var/lib/lcdbridge/text.old",
        ]
    );
    assert_eq!(
        guest.sh("ls /etc/systemd/system/lcdbridge-dashboard@text.service.d; ls /var/lib/lcdbridge/text.old"),
        "ping.conf.old\ntrace"
    );
    assert_eq!(
        guest.sh("stat -c %U /dev/i2c-0"),
        "lcdbridge",
        "the OLED still needs the bus"
    );
    guest.sh(&format!(
        "systemctl is-active {BRIDGES} lcdbridge-program-cat"
    ));
}

#[test]
fn each_keeps_its_source_after_an_upgrade_until_it_is_removed() {
    let guest = boot_with_release("d1d5eba");
    guest.sh(
        "udevadm settle; modprobe -r i2c-piix4; modprobe i2c-stub chip_addr=0x27,0x3c; cd /
        lcdbridge setup --device /dev/ttyS1 --model gfr128064 --no-dashboard
        lcdbridge setup --device /dev/i2c-0 --model ssd1306 --name oled --no-dashboard
        lcdbridge enable exec --name ttyS1 --label cat -- sleep 600",
    );
    starting_the_oled_first_gives(&guest, "vfb /dev/fb0", "shm /run/lcdbridge/ttyS1/screen");

    // The framebuffer changes hands in the upgrade, and stopping the OLED then leaves it alone.
    guest.sh("dpkg -i lcdbridge.deb; systemctl stop lcdbridge@oled");
    assert_eq!(source_of(&guest, "ttyS1"), "vfb /dev/fb0");
    assert_eq!(
        guest.sh("cat /sys/class/graphics/fb0/virtual_size; ls /run/lcdbridge-prepared"),
        "128,64\nttyS1.json"
    );

    // Editing a file does not make its panel the newer.
    guest.sh("sed -i '$ a # edited' /etc/lcdbridge/ttyS1.toml");
    starting_the_oled_first_gives(&guest, "shm /run/lcdbridge/oled/screen", "vfb /dev/fb0");
    draws(&guest);
    let findings = guest.sh("lcdbridge doctor");
    assert_eq!(findings.matches("the source will be vfb").count(), 1);
    assert!(findings.contains("vfb belongs to ttyS1"), "{findings}");
    let findings = guest.sh(
        "ln -s /dev/null /etc/systemd/system/lcdbridge@ttyS1.service; lcdbridge doctor || true
        rm /etc/systemd/system/lcdbridge@ttyS1.service",
    );
    assert!(!findings.contains("belongs to ttyS1"), "{findings}");

    removes_a_panel_from_a_shared_bus(&guest);

    // On a kernel with both kinds, each panel has a framebuffer, and their numbers do not change either.
    let (_, add_vkms) = SWAP_VFB_FOR_VKMS.split_once('\n').unwrap();
    guest.sh(&format!(
        "systemctl stop {BRIDGES}; modules=/lib/modules/$(uname -r)\n{add_vkms}"
    ));
    starting_the_oled_first_gives(&guest, "vkms /dev/fb1", "vfb /dev/fb0");
    draws(&guest);

    assert!(
        guest
            .sh("lcdbridge remove ttyS1")
            .contains("from its next start, oled shows vfb")
    );
    assert_eq!(
        guest.sh("stat -c %U /dev/ttyS1; udevadm info /dev/ttyS1 | grep -i -e lcdbridge -e ID_MM_DEVICE || ls /run/lcdbridge"),
        "root\noled"
    );
}
