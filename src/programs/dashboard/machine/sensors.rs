//! Temperatures and fans, from hwmon, or failing that from the thermal zones.

use std::fs;
use std::path::{Path, PathBuf};

use super::read;

#[derive(Clone, Debug, PartialEq)]
pub struct Temperature {
    pub label: String,
    pub celsius: f64,
    pub critical: Option<f64>,
}

impl Temperature {
    pub fn is_critical(&self) -> bool {
        self.critical
            .is_some_and(|critical| self.celsius >= critical)
    }

    /// Of its critical level, or of 100 °C if it has none.
    pub fn share(&self) -> f64 {
        self.celsius / self.critical.unwrap_or(100.0)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sensors {
    /// One for each chip: a critical one, or else the hottest.
    pub temperatures: Vec<Temperature>,
    /// The label and the turns a minute of each fan that turns.
    pub fans: Vec<(String, u32)>,
}

fn sorted(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// An input that is not wired up reads as something absurd.
fn celsius(folder: &Path, file: &str) -> Option<f64> {
    read(folder, file)
        .parse::<f64>()
        .ok()
        .map(|thousandths| thousandths / 1000.0)
        .filter(|celsius| (-60.0..127.0).contains(celsius))
}

fn plain_name(driver: &str) -> &str {
    match driver {
        "coretemp" | "k10temp" | "cpu_thermal" | "cpu-thermal" | "x86_pkg_temp" => "CPU",
        "acpitz" => "Board",
        "nvme" => "NVMe",
        "drivetemp" => "Disk",
        other => other,
    }
}

impl Sensors {
    /// Some chips take a second to answer.
    pub fn read(root: &Path) -> Self {
        let mut sensors = Self::default();
        for chip in &sorted(&root.join("sys/class/hwmon")) {
            sensors.read_chip(chip);
        }
        if sensors.temperatures.is_empty() {
            let zone = |zone: PathBuf| {
                let trip = (0..8)
                    .find(|trip| read(&zone, format!("trip_point_{trip}_type")) == "critical");
                let critical =
                    trip.and_then(|trip| celsius(&zone, &format!("trip_point_{trip}_temp")));
                Some(Temperature {
                    label: plain_name(&read(&zone, "type")).to_owned(),
                    celsius: celsius(&zone, "temp")?,
                    critical,
                })
            };
            sensors.temperatures.extend(
                sorted(&root.join("sys/class/thermal"))
                    .into_iter()
                    .filter_map(zone),
            );
        }
        sensors
    }

    fn read_chip(&mut self, chip: &Path) {
        let files = sorted(chip);
        let driver = read(chip, "name");
        let mut temperatures = Vec::new();
        for input in files
            .iter()
            .filter_map(|file| file.file_name()?.to_str()?.strip_suffix("_input"))
        {
            if input.starts_with("temp") {
                let critical =
                    celsius(chip, &format!("{input}_crit")).filter(|&critical| critical > 0.0);
                let label = plain_name(&driver).to_owned();
                temperatures.extend(celsius(chip, &format!("{input}_input")).map(|celsius| {
                    Temperature {
                        label,
                        celsius,
                        critical,
                    }
                }));
            } else if let Some(number) = input.strip_prefix("fan") {
                let label =
                    Some(read(chip, format!("{input}_label"))).filter(|label| !label.is_empty());
                let speed = read(chip, format!("{input}_input"))
                    .parse()
                    .ok()
                    .filter(|&speed| speed > 0);
                self.fans.extend(
                    speed.map(|speed| (label.unwrap_or_else(|| format!("Fan {number}")), speed)),
                );
            }
        }
        self.temperatures
            .extend(temperatures.into_iter().max_by(|a, b| {
                a.is_critical()
                    .cmp(&b.is_critical())
                    .then(a.celsius.total_cmp(&b.celsius))
            }));
    }
}
