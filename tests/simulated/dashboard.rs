//! The dashboard's pages, for a machine that is made of files.

use std::fs;
use std::path::Path;
use std::time::Duration;

use image::RgbImage;
use lcdbridge::frame::font::Font;
use lcdbridge::frame::layout::{Layout, TextView};
use lcdbridge::frame::{Bitmap, Frame, Size, TextGrid};
use lcdbridge::models::{MODELS, Model};
use lcdbridge::programs::dashboard::builtin::{BUILT_IN, trouble};
use lcdbridge::programs::dashboard::figures::{PLACEHOLDERS, Template};
use lcdbridge::programs::dashboard::machine::Machine;
use lcdbridge::programs::dashboard::machine::disks::{self, Usage};
use lcdbridge::programs::dashboard::machine::network::{Network, NetworkInterface};
use lcdbridge::programs::dashboard::machine::sensors::Sensors;
use lcdbridge::programs::ui::Canvas;

use crate::support::model;
use crate::support::sim::Sim;

fn write(root: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(root.join(name).parent().unwrap())
            .and_then(|()| fs::write(root.join(name), text))
            .unwrap();
    }
}

fn interface(name: &str, addresses: &[&str]) -> NetworkInterface {
    let ipv4 = addresses.iter().flat_map(|text| text.parse()).collect();
    let ipv6 = addresses.iter().flat_map(|text| text.parse()).collect();
    NetworkInterface {
        name: name.to_owned(),
        has_link: !addresses.is_empty(),
        megabits: None,
        ipv4,
        ipv6,
    }
}

fn gateway(address: &str) -> Machine {
    let folder = tempfile::tempdir().unwrap();
    let mut machine = Machine::default();
    let mut random = fastrand::Rng::with_seed(3);
    let root = folder.path();
    write(
        root,
        &[
            ("proc/loadavg", "0.52 0.61 0.48 1/200 99"),
            ("proc/uptime", "1054000.5 9.0"),
            (
                "proc/net/route",
                "Iface\tDestination\neth0\t00000000\t0101A8C0",
            ),
            (
                "proc/mdstat",
                "md1 : active raid1 sda2[0] sdb2[1]\n 9 blocks [2/2] [UU]\n\nmd0 : active raid1 sda1[0]\n 9 blocks [2/1] [U_]",
            ),
            ("sys/class/net/eth0/speed", "1000"),
            ("sys/class/net/eth1/device", ""),
            ("sys/class/hwmon/hwmon0/name", "coretemp"),
            ("sys/class/hwmon/hwmon0/temp1_input", "47000"),
            ("sys/class/hwmon/hwmon0/temp2_input", "45000"),
            ("sys/class/hwmon/hwmon1/name", "nvme"),
            ("sys/class/hwmon/hwmon1/temp1_input", "38850"),
            ("sys/class/hwmon/hwmon1/fan1_input", "1840"),
            ("sys/class/hwmon/hwmon1/fan2_input", "0"),
        ],
    );
    let interfaces = vec![
        interface("eth1", &[]),
        interface("veth7", &[]),
        interface("eth0", &["fe80::1", address, "2001:db8:12:3400::1"]),
    ];
    machine.network = Network::of(interfaces, root);
    machine.sensors = Sensors::read(root);
    machine.degraded_arrays = disks::degraded_arrays(root);
    let mut busy = 0;
    let mut bytes = [0_u64; 2];
    for sample in 1..140_u64 {
        let wave = |period: f64| (sample as f64 / period).sin() + 1.0;
        busy += (8.0 + 22.0 * wave(9.0) * wave(23.0) / 2.0) as u64 + random.u64(..12);
        bytes = [
            bytes[0] + (wave(7.0) * wave(31.0) * 2e6) as u64 + random.u64(..900_000),
            bytes[1] + (wave(13.0) * 2e6) as u64,
        ];
        write(
            root,
            &[
                (
                    "proc/stat",
                    &format!(
                        "cpu  {busy} 0 0 {} 0 0 0 0 0 0\ncpu0 1",
                        sample * 100 - busy
                    ),
                ),
                (
                    "proc/meminfo",
                    &format!(
                        "MemTotal: 8000000 kB\nMemAvailable: {} kB\nSwapTotal: 1000000 kB\nSwapFree: 990000 kB",
                        6_000_000 - sample * 9000
                    ),
                ),
                (
                    "proc/net/dev",
                    &format!("  eth0: {} 0 0 0 0 0 0 0 {} 0", bytes[0], bytes[1]),
                ),
            ],
        );
        machine.sample(root, Duration::from_secs(2 * sample));
    }
    machine.refresh(root);
    machine.host_name = "gateway".to_owned();
    machine.time = [2026, 3, 14, 21, 45];
    machine.is_synchronised = Some(true);
    machine.disks.insert(
        "/".to_owned(),
        Usage {
            used: 19 << 30,
            free: 11 << 30,
        },
    );
    machine
}

fn canvases(machine: &Machine, model: &Model, screen: Size) -> Vec<Canvas> {
    let blank = || Canvas::new(screen, model.is_character);
    let cards = BUILT_IN
        .iter()
        .map(|(_, builder)| *builder)
        .chain([trouble as _])
        .flat_map(|builder| builder(machine, &blank()));
    let draw = |card: lcdbridge::programs::dashboard::card::Card| {
        let mut canvas = blank();
        card.draw(&mut canvas, model.has_dark_dots);
        canvas
    };
    cards.map(draw).collect()
}

fn grid_of(canvas: &Canvas) -> TextGrid {
    let mut view = TextView::new(
        canvas.dots.size(),
        Font::usual(canvas.is_character),
        Layout::default(),
    );
    view.set_lines(canvas.page().to_lines(), Duration::ZERO);
    view.set_overlay(canvas.dots.clone());
    view.grid().clone()
}

/// The page on the emulated module, which must show it dot for dot.
fn photograph(model: &'static Model, canvas: &Canvas) -> RgbImage {
    let mut sim = Sim::new(model);
    let grid = grid_of(canvas);
    sim.session.show(Frame::Text(&grid), sim.now);
    sim.settle();
    assert_eq!(sim.screen(), grid.render(model.default_size()));
    let appearance = sim.rig().firmware.appearance();
    appearance.to_image(&sim.screen())
}

/// It also writes the manual's pictures, as target/tmp/dashboard-MODEL.png.
#[test]
fn every_page_fits_every_panel_and_no_drawing_covers_its_text() {
    let machine = gateway("192.168.100.254");
    for model in &MODELS {
        let pages = canvases(&machine, model, model.default_size());
        let photographs: Vec<RgbImage> = pages.iter().map(|page| photograph(model, page)).collect();
        let (width, height) = photographs[0].dimensions();
        let across = 4;
        let mut sheet = RgbImage::from_pixel(
            width * across,
            height * (pages.len() as u32).div_ceil(across),
            [34, 34, 38].into(),
        );
        for (at, photograph) in (0..).zip(&photographs) {
            image::imageops::replace(
                &mut sheet,
                photograph,
                (at % across * width).into(),
                (at / across * height).into(),
            );
        }
        let sheet = image::imageops::thumbnail(&sheet, sheet.width() / 3, sheet.height() / 3);
        sheet
            .save(format!(
                "{}/dashboard-{}.png",
                env!("CARGO_TARGET_TMPDIR"),
                model.name
            ))
            .unwrap();
        assert!(pages.len() >= 9);
        for (page, grid) in pages.iter().map(|page| (page, grid_of(page))) {
            let is_covered = |(index, cell): (usize, &lcdbridge::frame::Cell)| {
                cell.character != ' ' && grid.overlay_at(index) != [0; 8]
            };
            assert!(
                !grid.cells().iter().enumerate().any(is_covered),
                "{:?}",
                grid.render(page.dots.size())
            );
            assert!(
                page.overhang() == 0 || grid.lines()[1].starts_with("2001:"),
                "{:?}",
                page.page().lines
            );
        }
    }
}

#[test]
fn the_qr_code_is_the_address() {
    for (name, address) in ["gfr128064", "gfe128128"].into_iter().flat_map(|name| {
        ["192.168.100.254", "2001:db8:1111:2222:3333:4444:5555:6666"].map(|address| (name, address))
    }) {
        let decoded = canvases(&gateway(address), model(name), model(name).default_size())
            .into_iter()
            .take(2)
            .find_map(|page| {
                let dots: Bitmap = grid_of(&page).render(page.dots.size());
                let level = |x: usize, y: usize| {
                    if dots.get(x / 4, y / 4) == model(name).has_dark_dots {
                        0
                    } else {
                        255
                    }
                };
                let mut image = rqrr::PreparedImage::prepare_from_greyscale(512, 512, level);
                image
                    .detect_grids()
                    .first()
                    .map(|code| code.decode().unwrap().1)
            });
        assert_eq!(decoded.as_deref(), Some(address), "{name}");
    }
}

#[test]
fn a_machine_without_data_and_a_screen_of_any_shape_still_get_pages() {
    for (name, screen) in [
        ("gfr128032", Size::new(32, 128)),
        ("gfr128064", Size::new(64, 128)),
        ("gfor1602", Size::new(40, 16)),
        ("gfor1602", Size::new(100, 32)),
    ] {
        assert_eq!(
            canvases(&Machine::default(), model(name), screen).len(),
            2,
            "the host and the time"
        );
        assert!(
            canvases(&gateway("10.0.0.1"), model(name), screen)[0]
                .page()
                .lines[1]
                .starts_with("10.0.0.1")
        );
    }
}

#[test]
fn a_thousand_interfaces_take_nine_pages() {
    let mut machine = Machine::default();
    machine.network = Network::of(
        (0..1000)
            .map(|number| interface(&format!("vlan{number}"), &["10.0.0.1"]))
            .collect(),
        Path::new("/nowhere"),
    );
    let pages = canvases(&machine, model("gfa1602"), Size::new(80, 16));
    assert!(pages.len() == 2 + 9 && pages[9].page().lines[1].starts_with("992 up"));
}

#[test]
fn only_real_filesystems_count_and_each_once() {
    let folder = tempfile::tempdir().unwrap();
    let mounts = [
        "/ /usr - ext4 /dev/sda1",
        "/ / - ext4 /dev/sda1",
        "/ /mnt/nfs - nfs4 host:/share",
        "/ /run - tmpfs tmpfs",
        "/ /snap/a - squashfs /dev/loop0",
        "/hosts /etc/hosts - ext4 /dev/sdc",
        "/ /srv/my\\040disk - xfs /dev/md0",
        "/ /tank - zfs tank",
        "/ /tank/home - zfs tank/home",
    ];
    write(
        folder.path(),
        &[(
            "proc/self/mountinfo",
            &mounts
                .map(|mount| format!("1 2 8:1 {} rw", mount.replace(" - ", " rw - ")))
                .join("\n"),
        )],
    );
    assert_eq!(
        disks::mount_points(folder.path()),
        ["/", "/tank", "/srv/my disk"]
    );
}

#[test]
fn each_kind_of_trouble_is_noticed() {
    let mut machine = gateway("10.0.0.1");
    machine
        .disks
        .insert("/srv".to_owned(), Usage { used: 97, free: 3 });
    machine.sensors.temperatures[0].critical = Some(45.0);
    machine.failed_units = vec!["backup.service".to_owned()];
    let details: Vec<String> = machine
        .troubles()
        .into_iter()
        .map(|trouble| trouble.detail)
        .collect();
    assert_eq!(details, ["md0 [U_]", "CPU 47°C", "/srv 97%", "backup"]);
}

#[test]
fn every_placeholder_is_documented_and_has_a_figure() {
    let mut machine = gateway("10.0.0.1");
    machine.host_name = "{ip}".to_owned();
    let filled = |row: &str| Template::parse(row).unwrap().fill(&machine);
    for row in PLACEHOLDERS.map(|(name, _)| format!("{{{name}}}")) {
        assert!(
            filled(&row) != "-" && include_str!("../../docs/dashboard.md").contains(&row),
            "{row}"
        );
    }
    assert_eq!(
        filled("{{{hostname}}} {link:eth1} {ip:eth1} {Disk_Free:/} {temperature:nvme} {uptime}"),
        "{{ip}} down - 11G 39°C 12d 4h"
    );
}
