//! The archive in /usr/local, on a machine with systemd and without the package.

use crate::boot::reads;
use crate::guest::Guest;
use crate::manual::code_under;
use crate::other_systems::{later, share_archive, works};
use crate::package::{draws, is_confined};

/// The archive's units and rules differ from the package's only in the program's path.
const COMPARE: &str = "dpkg-deb -x lcdbridge.deb /tmp/package; cd /tmp/package/lib
    sed -i 's|/usr/bin/lcdbridge|/usr/local/bin/lcdbridge|' systemd/system/lcdbridge*
    diff -r systemd/system /usr/local/lib/systemd/system; diff -r udev /usr/local/lib/udev";

#[test]
fn unpacking_it_is_enough_for_setup() {
    let guest = Guest::boot_with("6.1", "gfr128064", "with-systemd", "-vga none");
    share_archive(&guest, "LCDBRIDGE_ARCHIVE");
    guest.sh("useradd -G video member; useradd stranger; modprobe uinput; ln -s /usr/local/bin/lcdbridge /usr/sbin/");
    guest.sh(&code_under("install.md", "The archive")[0].replace("sudo ", ""));
    guest.sh(COMPARE);
    guest.sh("cd /usr/local/share/doc/lcdbridge; ls LICENSE-{MIT,APACHE,LGPL-2.1} third-party-notices docs/examples/status.py
        grep -E 'libc6-dev, version 2\\.' copyright; ls $(grep -o '/usr/[^ ]*toml' /etc/lcdbridge/ttyS1.toml)");
    assert_eq!(guest.status()["keys"], "uinput");

    guest.sh("cd /; lcdbridge enable lcdproc --wait-time 9; lcdbridge enable term -- sh -c 'echo mine; sleep 600'");
    later(&guest, "systemctl reboot");
    guest.await_services();
    reads(&guest, "mine");
    guest.sh("lcdbridge disable sh; exec 3<>/dev/tcp/127.0.0.1/13666; echo hello >&3; head -n 1 <&3 | grep '^connect'");
    works(&guest);
    is_confined(&guest);
    draws(&guest);
}
