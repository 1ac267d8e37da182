//! The archive and the recipes of docs/other-systems.md, on stand-ins for the systems that cannot use the package.

use std::fs;

use lcdbridge::emulator::Button;

use crate::boot::reads;
use crate::guest::{Guest, setting};
use crate::machines::becomes;
use crate::manual::code_under;
use crate::support::process::eventually;
use crate::support::written;

/// Makes `lcdbridge` in the guest's own shell the program in the busybox system.
const ENTER_BOX: &str =
    r#"printf '#!/bin/sh\nexec chroot /box /bin/sh /share/in-box "$@"\n' >/usr/bin/lcdbridge"#;
const IN_BOX: &str = r#"cd /share; PATH=/usr/local/bin:/usr/bin:/bin exec lcdbridge "$@""#;
const MOUNT_BOX: &str = "mount --bind /box /box
    for folder in dev proc sys share; do mkdir -p /box/$folder; mount --rbind /$folder /box/$folder; done
    mount -t tmpfs tmp /box/tmp; mkdir /box/tmp/run /box/tmp/log";
/// Each of our processes' users, as numbers, oldest first.
const USERS: &str = "echo $(ps -o uid= --sort=pid -C lcdbridge)";

fn recipe(system: &str) -> Vec<String> {
    code_under("other-systems.md", system)
}

/// Copies an archive and its checksum to the shared folder. The setting `name` has its path.
pub fn share_archive(guest: &Guest, name: &str) {
    guest.sh("ln -sf busybox /usr/bin/xz");
    let archive = setting(name);
    for file in [archive.with_extension("xz.sha256"), archive] {
        fs::copy(
            &file,
            guest.path(file.file_name().unwrap().to_str().unwrap()),
        )
        .unwrap();
    }
}

/// A guest without lcdbridge, whose shared folder has the archive, its program and the manual's settings.
fn boot(command_line: &str) -> Guest {
    let guest = Guest::boot_with("6.1", "gfr128064", command_line, "-vga none");
    guest.sh("rm -f /usr/bin/lcdbridge");
    share_archive(&guest, "LCDBRIDGE_ARCHIVE");
    let unpacked = std::process::Command::new("tar")
        .args(["--strip-components=1", "-xf"])
        .args([setting("LCDBRIDGE_ARCHIVE"), "bin/lcdbridge".into()])
        .current_dir(guest.path(""))
        .status();
    assert!(unpacked.unwrap().success());
    guest.write("panel.toml", &recipe("First steps")[0]);
    guest
}

/// Runs `command` a moment after the script has been answered.
pub fn later(guest: &Guest, command: &str) {
    guest.sh(&format!("sync; (sleep 1; {command}) &"));
}

/// Asks busybox's init for a reboot, on the way to which the panel must show its `exit-text`.
#[track_caller]
fn reboot_through_init(guest: &Guest) {
    later(guest, "kill -TERM 1");
    guest.shows(&written(guest.model.get(), &["Stopped"]));
    guest.await_boot();
}

/// The dashboard is on the panel, and a script's question is answered on the keypad.
#[track_caller]
pub fn works(guest: &Guest) {
    reads(guest, "guest");
    guest.start(
        "program",
        "if lcdbridge ask Sure?; then echo answered yes; fi",
    );
    reads(guest, "Sure?");
    guest.press(Button::Down);
    reads(guest, ">Yes");
    guest.press(Button::Enter);
    eventually(|| guest.read("program.log").contains("answered yes"));
}

/// Makes the busybox system in /box, with the program at /usr/bin/lcdbridge there.
pub fn make_box(guest: &Guest, program: &str) {
    guest.write("in-box", IN_BOX);
    guest.write("make-busybox-root", include_str!("make-busybox-root"));
    guest.sh(&format!(
        "sh make-busybox-root /box; install {program} /box/usr/bin/lcdbridge
        {MOUNT_BOX}
        rm -f /usr/bin/lcdbridge; {ENTER_BOX}; chmod +x /usr/bin/lcdbridge"
    ));
}

/// `setup` must change nothing, and the command that it prints must work. `shell` runs a script in that system.
pub fn setup_prints_a_command_that_works(guest: &Guest, shell: &str, obstacle: &str) {
    let (code, said) =
        guest.try_sh(r#"lcdbridge setup --device /dev/ttyS1 --exit-text "It's over""#);
    assert!(code == 69 && said.contains(obstacle), "{code}: {said}");
    let command = said.lines().find(|line| line.starts_with("    /")).unwrap();
    assert!(command.contains(" run --dashboard ") && command.ends_with(" --user nobody"));

    guest.write("command", format!("exec {command}"));
    guest.start("bridge", &format!("exec {shell} /share/command"));
    works(guest);
    assert_eq!(guest.sh(USERS), "0 65534 65534");
    guest.stop("bridge");
    guest.shows(&written(guest.model.get(), &["It's over"]));
}

fn openwrt(guest: &Guest) {
    guest.write("rc.common", include_str!("rc.common"));
    guest.write("service", &recipe("OpenWrt")[0]);
    guest.write("enable", &recipe("OpenWrt")[1]);
    guest.write("init", format!("{MOUNT_BOX}\nexec chroot /box /sbin/init"));
    guest.write("pages.toml", "page = [{ rows = ['guest {time}'] }]");
    guest.sh("cp rc.common /box/etc/; cp service /box/etc/init.d/lcdbridge; install -D -m 600 panel.toml /box/etc/lcdbridge/panel.toml
        install -D -m 600 pages.toml /box/etc/lcdbridge/pages/panel.toml
        export PATH=$PATH:/bin; chroot /box /bin/sh -e /share/enable; chroot /box /bin/sh -c 'ls $(cat /etc/sysupgrade.conf)'
        echo '<+0545>-5:45' >/box/etc/TZ
        printf '::once:/etc/rc.d/S95lcdbridge boot\n::shutdown:/etc/rc.d/K10lcdbridge shutdown\n' >/box/etc/inittab");
    later(guest, "busybox reboot -f");
    guest.await_boot();

    works(guest);
    assert_eq!(guest.sh(USERS), "0 65534 65534");
    guest.sh("test ! -e /box/run -a ! -e /dev/uinput; date -s '2030-01-01 10:00 UTC'");
    reads(guest, "guest 15:45");
    guest.sh("echo UTC-1 >/box/etc/TZ");
    reads(guest, "guest 11:0");

    let dots = guest.picture();
    guest.sh("lcdbridge exec -- dd if=/share/picture.raw of=/dev/fb0 conv=notrunc");
    guest.shows(&dots);
}

/// Its /boot cannot execute, and only root can read it.
fn unraid(guest: &Guest) {
    guest.write("go", &recipe("Unraid")[0]);
    guest.write("stop", &recipe("Unraid")[1]);
    guest.sh("install -D -m 600 -t /box/boot/config go stop; install -D -m 600 -t /box/boot/config/lcdbridge lcdbridge panel.toml
        chmod 700 /box/boot; rm -r /box/usr/bin/lcdbridge /box/etc/lcdbridge
        printf '::once:/bin/sh /boot/config/go\n::shutdown:/bin/sh /boot/config/stop\n' >/box/etc/inittab");
    reboot_through_init(guest);

    works(guest);
    assert_eq!(guest.sh(USERS), "0 1 1");
    guest.sh("chroot /box /bin/sh /boot/config/stop");
    guest.shows(&written(guest.model.get(), &["Stopped"]));
    assert_eq!(
        guest.sh("pgrep lcdbridge || true; cd /box; find tmp ! -type d ! -name utmp -o -path '*lcdbridge*' | sort; stat -c %u /dev/ttyS1"),
        "tmp/log/lcdbridge.log\n0"
    );
}

#[test]
fn busybox_without_a_c_library_as_openwrt_and_as_unraid() {
    let guest = boot("");
    make_box(&guest, "lcdbridge");
    openwrt(&guest);
    unraid(&guest);
}

/// As on Alpine, busybox's init runs OpenRC.
#[test]
fn openrc() {
    let guest = boot("");
    fs::copy(setting("LCDBRIDGE_OPENRC"), guest.path("openrc.tar")).unwrap();
    guest.write("service", &recipe("OpenRC")[0]);
    guest.write("enable", &recipe("OpenRC")[1]);
    guest.write("init", "exec busybox init");
    guest.sh("rm /etc/init.d/*; tar -C / --keep-directory-symlink -xf openrc.tar; mkdir -p /etc/runlevels/{sysinit,boot,default,shutdown}
        printf '::sysinit:/sbin/openrc sysinit\n::wait:/sbin/openrc default\n::shutdown:/sbin/openrc shutdown\n' >/etc/inittab
        tar -C /usr/local -xf lcdbridge_*.tar.xz; ln -s /usr/local/bin/lcdbridge /usr/bin/
        install -D -t /etc/lcdbridge panel.toml; cp service /etc/init.d/lcdbridge; sh -e enable");
    guest.refuses(
        "lcdbridge setup --device /dev/ttyS1",
        69,
        "does not run systemd",
    );
    guest.refuses("lcdbridge remove panel", 69, "does not run systemd");
    later(&guest, "busybox reboot -f");
    guest.await_boot();

    works(&guest);
    assert_eq!(guest.sh(USERS), "0 65534 65534");
    guest.sh("rc-service lcdbridge stop");
    guest.shows(&written(guest.model.get(), &["Stopped"]));
    becomes(
        &guest,
        "pgrep -r R,S,D lcdbridge; ls -d /run/lcdbridge /sys/module/vfb 2>/dev/null",
        "",
    );
}

/// A static glibc that loads this library crashes in it, but asks it only about names that /etc lacks.
fn looks_up_names_beside_systemds_library(guest: &Guest) {
    fs::copy(setting("LCDBRIDGE_NSS_SYSTEMD"), guest.path("nss.tar")).unwrap();
    guest.sh("tar -C / --keep-directory-symlink -xf nss.tar; sed -i -E 's/^(passwd|group|hosts):.*/& systemd/' /etc/nsswitch.conf");
    guest.refuses(
        "lcdbridge run --config panel.toml --group nosuch",
        64,
        "there is no group",
    );
    guest.refuses(
        "lcdbridge run --config panel.toml --dashboard --user nosuch",
        64,
        "there is no user",
    );
    guest.refuses("lcdbridge lcdproc --listen nosuch:13666", 64, "nosuch");
}

/// At each boot /usr is read-only and /etc is as it was shipped. A unit stands in for what runs the user's script.
const APPLIANCE: &str = r"mount --bind /usr /usr; mount -o remount,bind,ro /usr
    mount -t tmpfs etc /mnt; cp -a /etc/. /mnt; mount --move /mnt /etc
    printf '[Service]\nType=oneshot\nExecStart=/bin/sh /root/post-init\n' >/etc/systemd/system/post-init.service
    systemctl --root=/ --quiet add-wants multi-user.target post-init.service";

#[test]
fn systemd_with_a_read_only_usr_as_truenas_and_as_vyos() {
    let guest = boot("with-systemd");
    guest.write("before-init", APPLIANCE);
    guest.write("truenas", &recipe("TrueNAS SCALE")[0]);
    guest.write("vyos", &recipe("VyOS")[0]);
    guest.sh("for folder in /root /config; do install -D -t $folder/lcdbridge lcdbridge panel.toml; done; chmod 700 /root
        cp truenas /root/post-init; ln -s /root/lcdbridge/lcdbridge /usr/bin/");
    looks_up_names_beside_systemds_library(&guest);
    guest.sh("touch /run/before");
    setup_prints_a_command_that_works(&guest, "sh", "the archive is not unpacked");
    assert_eq!(guest.sh("find /etc /usr/local -newer /run/before"), "");
    later(&guest, "systemctl reboot");
    guest.await_services();

    works(&guest);
    guest.sh("test ! -w /usr; systemctl stop lcdbridge");
    guest.shows(&written(guest.model.get(), &["Stopped"]));
    guest.sh("cp vyos /root/post-init; systemctl restart post-init");
    works(&guest);
    assert_eq!(guest.sh(USERS), "0 65534 65534");
    later(&guest, "systemctl poweroff");
    guest.shows(&written(guest.model.get(), &["Stopped"]));
}
