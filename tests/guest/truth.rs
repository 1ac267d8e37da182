//! The dashboard's figures and troubles on real arrays, filesystems and networks, beside what the usual tools say.

use std::process::Command;

use lcdbridge::emulator::Button;
use serde_json::Value;

use crate::boot::reads;
use crate::disk_faults;
use crate::guest::Guest;
use crate::machines::becomes;
use crate::support::process::Running;

const PAGES: &str = r#"
seconds = 0
page = [
    { rows = ["{hostname} {time}", "{disk:/mnt/second} {disk:/mnt/merged}"] },
    { run = ["python3", "-c", "import urllib.request as r; print(r.urlopen('http://127.0.0.1:8000/greeting').read().decode())"], timeout = 60, interval = 600 },
    { run = ["head", "-c", "4", "/dev/loop6"], interval = 600 },
]
"#;

fn once(guest: &Guest) -> Value {
    serde_json::from_str(&guest.sh("lcdbridge dashboard --once --json")).unwrap()
}

fn text<'a>(report: &'a Value, placeholder: &str) -> &'a str {
    report["figures"][placeholder]["text"]
        .as_str()
        .unwrap_or("-")
}

fn troubles(report: &Value) -> Vec<String> {
    let line =
        |trouble: &Value| format!("{}: {}", trouble["what"], trouble["detail"]).replace('"', "");
    report["troubles"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

fn filesystems_agree_with_df(guest: &Guest) {
    let make = "mke2fs -q -t ext4 -N 16 inodes 8M; mke2fs -q -t ext4 image 4M";
    Running::start(
        Command::new("sh")
            .args(["-ec", make])
            .current_dir(guest.path(".")),
    )
    .succeeds();
    guest.sh("cp inodes image /tmp; cd /tmp; modprobe -a loop btrfs fuse; mkdir -p /mnt/{first,second,inodes,image,merged}
        truncate -s 128M btrfs; mkfs.btrfs -q btrfs; mount btrfs /mnt/first
        btrfs subvolume create /mnt/first/sub; mount -o subvol=sub $(findmnt -no SOURCE /mnt/first) /mnt/second
        fallocate -l 20M /mnt/second/data; sync
        mount inodes /mnt/inodes; touch /mnt/inodes/{1..40} 2>/dev/null || true
        mount image /mnt/image; cat /dev/zero >/mnt/image/all 2>/dev/null || true
        umount /mnt/image; mount -o ro image /mnt/image
        mergerfs -o allow_other /mnt/first:/mnt/inodes /mnt/merged");

    let report = once(guest);
    for path in [
        "/",
        "/mnt/first",
        "/mnt/second",
        "/mnt/inodes",
        "/mnt/image",
        "/mnt/merged",
    ] {
        let df = guest.sh(&format!("df --output=pcent {path} | tail -n 1"));
        assert_eq!(text(&report, &format!("disk:{path}")), df, "{path}");
    }
    assert_eq!(text(&report, "disk:/mnt/image"), "100%");
    assert!(
        troubles(&report).contains(&"Inodes full: /mnt/inodes 100%".to_owned()),
        "{report}"
    );
    assert!(
        !troubles(&report)
            .iter()
            .any(|trouble| trouble.contains("image")),
        "{report}"
    );

    let free: f64 = guest
        .sh("free -b | awk '/^Mem/ { print $2 - $7 }'")
        .parse()
        .unwrap();
    let used = report["figures"]["memory-used"]["number"].as_f64().unwrap();
    assert!((used - free).abs() < 40e6, "{used} and {free}");
    assert_eq!(
        text(&report, "temperature:nvme0"),
        "50°C",
        "QEMU's NVMe is always at 323 K"
    );
    guest.sh("umount /mnt/merged; rm /mnt/inodes/[0-9]*; mergerfs -o allow_other /mnt/first:/mnt/inodes /mnt/merged");
}

fn the_address_agrees_with_ip(guest: &Guest) {
    guest.sh(
        "port=$(basename /sys/bus/virtio/devices/*/net/*); ip link set $port name lan0 up
        ip link add docker0 up type bridge; ip address add 172.17.0.1/16 dev docker0
        ip link add veth0 master docker0 up type veth peer name veth1; ip link set veth1 up",
    );
    assert_eq!(text(&once(guest), "ip"), "-", "there is no lease yet");

    guest.sh("ip link add br0 up type bridge; ip link set lan0 master br0
        ip address add 10.9.9.9/24 dev br0; ip address add 192.0.2.10/24 dev br0; ip route add default via 192.0.2.1
        ip link add wg0 up type wireguard; ip address add 10.8.0.6/24 dev wg0
        ip route add 0.0.0.0/1 dev wg0; ip route add 128.0.0.0/1 dev wg0");
    let report = once(guest);
    assert_eq!(
        text(&report, "ip"),
        guest.sh(r"ip route get 192.0.2.1 | grep -oP 'src \K\S+'")
    );
    assert_eq!(text(&report, "ip:wg0"), "10.8.0.6");
    assert_ne!(text(&report, "in:wg0"), "-");
    assert_eq!(text(&report, "in:docker0"), "-", "it has no page");

    guest.sh(
        "ip link add link br0 name br0.5 up type vlan id 5; ip address add 192.168.5.1/24 dev br0.5
        echo 1 >/proc/sys/net/ipv4/ip_forward",
    );
    assert_eq!(
        text(&once(guest), "ip"),
        "192.168.5.1",
        "it is a router now"
    );
}

fn a_broken_array_comes_in_front_of_a_kept_message(guest: &Guest) {
    // This timer would try to start the inactive array after it has gone, and its failed unit would be a true trouble.
    guest.sh("systemctl mask --quiet mdadm-last-resort@md0.timer");
    guest.sh("cd /tmp; truncate -s 8M a b; losetup /dev/loop6 a; losetup /dev/loop7 b
        mdadm --quiet --create /dev/md0 --run --level 1 --raid-devices 2 --assume-clean /dev/loop[67]
        mdadm --detail --test /dev/md0");
    assert_eq!(troubles(&once(guest)), [""; 0]);

    guest.sh("lcdbridge print Backup done; mdadm /dev/md0 --fail /dev/loop7; mdadm --detail /dev/md0 | grep degraded");
    reads(guest, "md0 [U_]");
    guest.press(Button::Left);
    reads(guest, "Backup");

    guest.sh("mdadm --stop /dev/md0; mdadm --assemble /dev/md0 /dev/loop7 || mdadm --incremental /dev/loop7 || true; grep inactive /proc/mdstat");
    reads(guest, "RAID inactive");
    guest.sh("mdadm --stop --scan; mdadm --zero-superblock /dev/loop6 /dev/loop7");
    reads(guest, "Backup");
    guest.sh("lcdbridge clear");
}

fn the_service_follows_the_machine_and_explains_its_sandbox(guest: &Guest) {
    guest.sh("hostnamectl set-hostname renamed; ln -sf /usr/share/zoneinfo/Asia/Kathmandu /etc/localtime");
    // Any other screen is printed, with the reasons for it.
    becomes(
        guest,
        r#"lcdbridge screenshot | grep -c "renamed $(date +%H:%M)" || { date; lcdbridge screenshot; journalctl -n 12 -u lcdbridge-dashboard@ttyS1; ls /sys/fs/btrfs; }"#,
        "1",
    );

    guest.press(Button::Down);
    reads(guest, "from loopback");
    becomes(
        guest,
        "journalctl -u lcdbridge-dashboard@ttyS1 | grep -c -m1 'hides /dev/loop6.*devices.conf'",
        "1",
    );

    guest.sh("echo seen >/dev/loop6; sync; unit=lcdbridge-dashboard@ttyS1
        dpkg-deb --fsys-tarfile lcdbridge.deb | tar -xO --wildcards '*/devices.conf' | sed 's/ttyUSB0/loop6/; s/dialout/disk/' |
            install -D /dev/stdin /etc/systemd/system/$unit.service.d/devices.conf
        systemctl daemon-reload; systemctl restart $unit");
    reads(guest, "renamed");
    guest.press(Button::Up);
    reads(guest, "seen");

    guest.sh("echo 'secnods = 3' >/etc/lcdbridge/pages/ttyS1.toml");
    assert!(
        guest
            .sh("lcdbridge enable dashboard")
            .contains("the nearest is seconds")
    );
    reads(guest, "Bad pages file");
    guest.refuses("lcdbridge doctor", 78, "pages/ttyS1.toml, line 1");
}

/// Without it `ping` fails, even where the kernel lets everyone ping.
fn ping_works_with_its_drop_in(guest: &Guest) {
    guest.sh("setcap cap_net_raw=ep /usr/bin/ping; sysctl net.ipv4.ping_group_range='0 2147483647'
        echo 'page = [{ run = [\"ping\", \"-c1\", \"127.0.0.1\"], timeout = 60 }]' >/etc/lcdbridge/pages/ttyS1.toml
        systemctl restart lcdbridge-dashboard@ttyS1");
    reads(guest, "failed: exit");
    becomes(
        guest,
        "journalctl -u lcdbridge-dashboard@ttyS1 | grep -c -m1 'examples/ping.conf'",
        "1",
    );

    guest.sh("unit=lcdbridge-dashboard@ttyS1; sysctl net.ipv4.ping_group_range='1 0'
        dpkg-deb --fsys-tarfile lcdbridge.deb | tar -xO --wildcards '*/ping.conf' >/etc/systemd/system/$unit.service.d/ping.conf
        systemctl daemon-reload; systemctl restart $unit");
    reads(guest, "PING 127.0.0.1");
}

#[test]
fn the_dashboard_tells_the_truth() {
    // The card has no backend, so nothing that it sends goes anywhere.
    let hardware = "-vga none -device virtio-net-pci -drive if=none,id=nvme,file=null-co://,format=raw -device nvme,serial=1,drive=nvme";
    let guest = Guest::boot_with("6.1", "gfr128064", "with-systemd", hardware);
    guest.write("pages", PAGES);
    guest.write("greeting", "from loopback");
    guest.sh("dpkg -i ./lcdbridge.deb; install -m 644 pages /etc/lcdbridge/pages/ttyS1.toml
        lcdbridge setup --device /dev/ttyS1 --no-dashboard; busybox httpd -p 127.0.0.1:8000 -h /share");

    filesystems_agree_with_df(&guest);
    the_address_agrees_with_ip(&guest);
    disk_faults::mount_filesystems(&guest);
    guest.sh("lcdbridge enable dashboard");
    a_broken_array_comes_in_front_of_a_kept_message(&guest);
    disk_faults::the_service_sees_them_fail(&guest);
    the_service_follows_the_machine_and_explains_its_sandbox(&guest);
    ping_works_with_its_drop_in(&guest);
}
