//! What the dashboard makes of temperatures and fans.

use std::time::Duration;

use lcdbridge::programs::dashboard::machine::Machine;
use lcdbridge::programs::dashboard::machine::hwmon::{DrivesWanted, SensorReader};
use lcdbridge::programs::dashboard::machine::ignore::Ignore;

use crate::support::machine::{Tree, filled};

fn chip(tree: &Tree, number: usize, attributes: &[(&str, &str)]) {
    for (name, text) in attributes {
        tree.write(&[(&format!("sys/class/hwmon/hwmon{number}/{name}"), text)]);
    }
}

fn read(reader: &mut SensorReader, tree: &Tree, drives: &DrivesWanted, seconds: u64) -> Machine {
    let mut machine = Machine::default();
    machine.sensors = reader.read(
        tree.root(),
        &Ignore::default(),
        drives,
        Duration::from_secs(seconds),
    );
    machine
}

fn listed(machine: &Machine) -> Vec<String> {
    machine
        .sensors
        .listed()
        .map(|sensor| format!("{} {}", sensor.name, sensor.text()))
        .collect()
}

#[test]
fn each_chip_gives_its_own_temperature_under_its_own_name() {
    let tree = Tree::of(&[("sys/devices/nvme0/model", "")]);
    chip(
        &tree,
        0,
        &[
            ("name", "nct6798"),
            ("temp1_label", "SYSTIN"),
            ("temp1_input", "33000"),
            ("temp3_label", "AUXTIN0"),
            ("temp3_input", "108000"),
            ("temp3_crit", "100000"),
        ],
    );
    chip(&tree, 1, &[("name", "coretemp"), ("temp1_input", "41000")]);
    chip(
        &tree,
        2,
        &[
            ("name", "nvme"),
            ("temp1_label", "Composite"),
            ("temp1_input", "44850"),
            ("temp2_label", "Sensor 2"),
            ("temp2_input", "71850"),
        ],
    );
    tree.link("sys/class/hwmon/hwmon2/device", "sys/devices/nvme0");
    chip(
        &tree,
        3,
        &[
            ("name", "drivetemp"),
            ("temp1_input", "35000"),
            ("device/block/sda/stat", ""),
        ],
    );
    chip(
        &tree,
        4,
        &[
            ("name", "drivetemp"),
            ("temp1_input", "37000"),
            ("device/block/sdb/stat", ""),
        ],
    );

    let machine = read(&mut SensorReader::default(), &tree, &DrivesWanted::All, 0);
    assert_eq!(
        listed(&machine),
        [
            "SYSTIN 33°C",
            "CPU 41°C",
            "nvme0 45°C",
            "sda 35°C",
            "sdb 37°C"
        ]
    );
    let row = "{temperature} {temperature:NVMe} {temperature:Sensor 2} {temperature:Disk} {temperature:sda}";
    assert_eq!(filled(&machine, row), "41°C 45°C 72°C 37°C 35°C");
    assert_eq!(machine.troubles(), []);
}

#[test]
fn a_fan_that_stops_stays_on_the_page_and_an_empty_header_never_appears() {
    let tree = Tree::of(&[]);
    chip(
        &tree,
        0,
        &[
            ("name", "it8728"),
            ("fan1_input", "900"),
            ("fan2_input", "0"),
            ("fan2_alarm", "1"),
        ],
    );
    let mut reader = SensorReader::default();
    assert_eq!(
        read(&mut reader, &tree, &DrivesWanted::None, 0)
            .sensors
            .fans
            .len(),
        1
    );

    chip(&tree, 0, &[("fan1_input", "0")]);
    let machine = read(&mut reader, &tree, &DrivesWanted::None, 15);
    assert_eq!(filled(&machine, "{fan:Fan 1}"), "0");
    assert_eq!(machine.troubles(), [], "many fans stop when it is cool");

    chip(&tree, 0, &[("fan1_alarm", "1")]);
    assert_eq!(
        filled(
            &read(&mut reader, &tree, &DrivesWanted::None, 30),
            "{trouble}"
        ),
        "Fan failed: Fan 1 0 rpm"
    );

    chip(&tree, 0, &[("pwm1", "0")]);
    let machine = read(&mut reader, &tree, &DrivesWanted::None, 45);
    assert_eq!(machine.troubles(), [], "the chip has stopped it");
}

#[test]
fn a_drive_is_asked_only_if_a_page_shows_it_and_it_is_working_anyway() {
    let tree = Tree::of(&[]);
    let drive = |celsius, stat| {
        chip(
            &tree,
            0,
            &[
                ("name", "drivetemp"),
                ("temp1_input", celsius),
                ("device/block/sda/stat", stat),
            ],
        );
    };
    let mut reader = SensorReader::default();
    drive("35000", "1 0 8 0 1 0 8 0");
    assert_eq!(
        listed(&read(
            &mut reader,
            &tree,
            &DrivesWanted::Named(vec!["CPU".to_owned()]),
            0
        )),
        ["sda idle"]
    );
    assert_eq!(
        listed(&read(&mut reader, &tree, &DrivesWanted::All, 15)),
        ["sda 35°C"]
    );

    drive("30000", "1 0 8 0 1 0 8 0");
    assert_eq!(
        listed(&read(&mut reader, &tree, &DrivesWanted::All, 30)),
        ["sda 35°C"]
    );
    assert_eq!(
        listed(&read(&mut reader, &tree, &DrivesWanted::All, 900)),
        ["sda idle"]
    );

    drive("30000", "2 0 16 0 1 0 8 0");
    assert_eq!(
        listed(&read(&mut reader, &tree, &DrivesWanted::All, 915)),
        ["sda 30°C"]
    );
}

#[test]
fn a_fans_minimum_is_believed_once_the_fan_has_reached_it() {
    let cases: [(&str, u32, &[u32], bool); 7] = [
        ("nct6775", 174, &[0, 0], false),
        ("nct6775", 10546, &[1171, 1171], false),
        ("nct6775", 10546, &[1171, 675_000, 1171], false),
        ("nct6775", 10546, &[1171, 0], false),
        ("nct6775", 600, &[1171, 300], true),
        ("nct6775", 600, &[1171, 0], true),
        ("applesmc", 2000, &[2003, 1998], false),
    ];
    for (driver, minimum, speeds, has_failed) in cases {
        let tree = Tree::of(&[]);
        let mut reader = SensorReader::default();
        let mut troubles = Vec::new();
        for &rpm in speeds {
            let alarm = if rpm < minimum { "1" } else { "0" };
            let files = [
                ("name", driver),
                ("fan1_min", &minimum.to_string()),
                ("fan1_input", &rpm.to_string()),
                ("fan1_alarm", alarm),
            ];
            chip(&tree, 0, &files);
            troubles = read(&mut reader, &tree, &DrivesWanted::None, 0).troubles();
        }
        assert_eq!(
            !troubles.is_empty(),
            has_failed,
            "{driver} {minimum} {speeds:?}"
        );
    }
}

fn machine_with(files: &[(&str, &str)]) -> Machine {
    let tree = Tree::of(&[]);
    for (name, text) in files {
        tree.write(&[(&format!("sys/class/{name}"), text)]);
    }
    read(&mut SensorReader::default(), &tree, &DrivesWanted::All, 0)
}

#[test]
fn a_critical_level_that_nobody_has_set_is_no_trouble() {
    for (critical, expected) in [("20800", 0), ("55000", 1)] {
        let machine = machine_with(&[
            ("hwmon/hwmon0/name", "acpitz"),
            ("hwmon/hwmon0/temp1_input", "60000"),
            ("hwmon/hwmon0/temp1_crit", critical),
        ]);
        assert_eq!(machine.troubles().len(), expected);
    }
}

#[test]
fn an_older_driver_has_its_files_in_the_folder_of_its_device() {
    let machine = machine_with(&[
        ("hwmon/hwmon0/device/name", "f71869a"),
        ("hwmon/hwmon0/device/temp1_input", "42000"),
        ("hwmon/hwmon0/device/temp2_input", "120000"),
        ("hwmon/hwmon1/device/name", "applesmc"),
        ("hwmon/hwmon1/device/fan1_label", "Exhaust  "),
        ("hwmon/hwmon1/device/fan1_input", "1998"),
    ]);
    assert_eq!(listed(&machine), ["f71869a 42°C"]);
    assert_eq!(filled(&machine, "{temperature} {fan:Exhaust}"), "42°C 1998");
}

#[test]
fn a_drive_or_a_card_is_never_taken_for_the_processor() {
    let others = [
        ("hwmon/hwmon1/name", "nvme"),
        ("hwmon/hwmon1/temp1_input", "61000"),
        ("hwmon/hwmon2/name", "mt7915_phy0"),
        ("hwmon/hwmon2/temp1_input", "70000"),
    ];
    assert_eq!(filled(&machine_with(&others), "{temperature}"), "-");

    for name in [
        "soc_thermal",
        "bigcore0_thermal",
        "littlecore-thermal",
        "cpu0_thermal",
        "CPU-therm",
        "soc",
    ] {
        for files in [
            ["hwmon/hwmon0/name", "hwmon/hwmon0/temp1_input"],
            ["thermal/thermal_zone0/type", "thermal/thermal_zone0/temp"],
        ] {
            let machine =
                machine_with(&[&others[..], &[(files[0], name), (files[1], "45000")]].concat());
            let row = format!("{{temperature}} {{temperature:CPU}} {{temperature:{name}}}");
            assert_eq!(filled(&machine, &row), "45°C 45°C 45°C", "{name}");
        }
    }
}

#[test]
fn a_dip_of_a_raspberry_pis_supply_is_a_trouble_for_an_hour() {
    let tree = Tree::of(&[]);
    let mut machine = Machine::default();
    for (seconds, alarm, troubles) in [
        (0, "0", 0),
        (2, "1", 1),
        (4, "0", 1),
        (3600, "0", 1),
        (3602, "0", 0),
    ] {
        chip(
            &tree,
            1,
            &[("name", "rpi_volt"), ("in0_lcrit_alarm", alarm)],
        );
        machine.sample(tree.root(), Duration::from_secs(seconds));
        assert_eq!(machine.troubles().len(), troubles, "at {seconds}");
    }
}
