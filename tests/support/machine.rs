//! Machines that are made of files.

use std::fs;
use std::net::{IpAddr, Ipv4Addr};
use std::os::unix::fs::symlink;
use std::path::Path;
use std::time::Duration;

use lcdbridge::programs::dashboard::machine::Machine;
use lcdbridge::programs::dashboard::machine::arrays::ArrayReader;
use lcdbridge::programs::dashboard::machine::disks::Space;
use lcdbridge::programs::dashboard::machine::hwmon::{DrivesWanted, SensorReader};
use lcdbridge::programs::dashboard::machine::ignore::Ignore;
use lcdbridge::programs::dashboard::machine::interface::{Ipv4Subnet, NetworkInterface};
use lcdbridge::programs::dashboard::machine::network::Network;
use lcdbridge::programs::dashboard::machine::usage::Usage;
use lcdbridge::programs::dashboard::template::Template;
use lcdbridge::sys::clock::LocalTime;
use tempfile::TempDir;

pub struct Tree(TempDir);

impl Tree {
    pub fn of(files: &[(&str, &str)]) -> Self {
        let tree = Self(tempfile::tempdir().unwrap());
        tree.write(files);
        tree
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, files: &[(&str, &str)]) {
        for (name, text) in files {
            let path = self.root().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
    }

    pub fn link(&self, name: &str, target: &str) {
        let path = self.root().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        symlink(self.root().join(target), path).unwrap();
    }
}

/// It has a link if it has an address. Each IPv4 address is in a /24.
pub fn interface(name: &str, addresses: &[&str]) -> NetworkInterface {
    let mut interface = NetworkInterface {
        name: name.to_owned(),
        has_link: !addresses.is_empty(),
        ..NetworkInterface::default()
    };
    for address in addresses {
        match address.parse().unwrap() {
            IpAddr::V4(address) => interface.ipv4.push(Ipv4Subnet {
                address,
                mask: Ipv4Addr::new(255, 255, 255, 0),
            }),
            IpAddr::V6(address) => interface.ipv6.push(address),
        }
    }
    interface
}

pub fn filled(machine: &Machine, row: &str) -> String {
    Template::parse(row).unwrap().fill(machine).text
}

/// A small router with some minutes of history and one degraded array.
pub fn gateway(address: &str) -> Machine {
    let tree = Tree::of(&[
        ("proc/loadavg", "0.52 0.61 0.48 1/200 99"),
        ("proc/uptime", "1054000.5 9.0"),
        (
            "proc/net/route",
            "eth0\t00000000\t0101A8C0\t0003\t0\t0\t0\t00000000",
        ),
        (
            "proc/mdstat",
            "md0 : active raid1 sda1[0]\n 9 blocks [2/1] [U_]",
        ),
        ("sys/class/net/eth0/device", ""),
        ("sys/class/net/eth0/speed", "1000"),
        ("sys/class/net/eth1/device", ""),
        ("sys/class/hwmon/hwmon0/name", "coretemp"),
        ("sys/class/hwmon/hwmon0/temp1_input", "47000"),
        ("sys/class/hwmon/hwmon0/temp2_input", "45000"),
        ("sys/class/hwmon/hwmon1/name", "nvme"),
        ("sys/class/hwmon/hwmon1/temp1_input", "38850"),
        ("sys/class/hwmon/hwmon1/fan1_input", "1840"),
        ("sys/class/hwmon/hwmon1/fan2_input", "0"),
    ]);
    let root = tree.root();
    let ignore = Ignore::default();
    let interfaces = vec![
        interface("eth1", &[]),
        interface("veth7", &[]),
        interface("eth0", &["fe80::1", address, "2001:db8:12:3400::1"]),
    ];

    let mut machine = Machine::default();
    machine.network = Network::of(interfaces, root, &ignore);
    machine.sensors =
        SensorReader::default().read(root, &ignore, &DrivesWanted::All, Duration::ZERO);
    machine.array_troubles = ArrayReader::default().troubles(root);

    let mut random = fastrand::Rng::with_seed(3);
    let mut busy = 0;
    let mut received = 0;
    let mut sent = 0;
    for sample in 1..250_u64 {
        let wave = |period: f64| (sample as f64 / period).sin() + 1.0;
        busy += (8.0 + 22.0 * wave(9.0) * wave(23.0) / 2.0) as u64 + random.u64(..12);
        received += (wave(7.0) * wave(31.0) * 2e6) as u64 + random.u64(..900_000);
        sent += (wave(13.0) * 2e6) as u64;
        let available = 6_000_000 - sample * 6000;
        tree.write(&[
            ("proc/stat", &format!("cpu  {busy} 0 0 {} 0 0 0 0 0 0\ncpu0 1", sample * 100 - busy)),
            ("proc/meminfo", &format!("MemTotal: 8000000 kB\nMemAvailable: {available} kB\nSwapTotal: 1000000 kB\nSwapFree: 990000 kB")),
            ("proc/net/dev", &format!("  eth0: {received} 0 0 0 0 0 0 0 {sent} 0")),
        ]);
        machine.sample(root, Duration::from_secs(2 * sample));
    }

    machine.refresh(root);
    machine.host_name = "gateway".to_owned();
    machine.time = LocalTime {
        year: 2026,
        month: 3,
        day: 14,
        hour: 21,
        minute: 45,
        second: 0,
    };
    machine.is_synchronised = Some(true);
    machine.is_examined = true;
    let bytes = Usage {
        used: 19 << 30,
        free: 11 << 30,
    };
    machine.disks.insert(
        "/".to_owned(),
        Space {
            inodes: Usage::of(12, 88),
            ..Space::of_bytes(bytes)
        },
    );
    machine
}
