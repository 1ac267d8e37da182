//! Reads the sensors from hwmon, or failing that from the thermal zones.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::chip_names::{self, DISK, NVME, group_of, plain_name};
use super::fans::{FanHistory, FanReading};
use super::ignore::Ignore;
use super::sensors::{CPU, Fan, Sensors, Temperature};
use crate::files::{attribute, entries};

/// A critical level below this many degrees is one that nobody has set.
const LOWEST_CRITICAL: f64 = 40.0;
/// A drive that has been idle for longer may have cooled, so its last reading is no longer shown.
const STALE_AFTER: Duration = Duration::from_secs(300);

/// Which drives are asked for their temperature.
#[derive(Clone, Debug, Default)]
pub enum DrivesWanted {
    #[default]
    None,
    All,
    /// Those that have one of these names.
    Named(Vec<String>),
}

struct DriveReading {
    /// The drive's counters of reads and writes at the time.
    activity: Vec<String>,
    celsius: Option<f64>,
    at: Duration,
}

/// It remembers what tells a stopped fan from an unwired one, and a busy drive from an idle one.
#[derive(Default)]
pub struct SensorReader {
    fans: HashMap<PathBuf, FanHistory>,
    drives: HashMap<PathBuf, DriveReading>,
}

/// One folder of /sys/class/hwmon.
struct Chip {
    folder: PathBuf,
    driver: String,
}

fn sorted(folder: PathBuf) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = entries(folder).collect();
    // By length first, so that hwmon10 comes after hwmon2.
    paths.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    paths
}

/// An input that is not wired up reads as something absurd.
fn celsius(file: PathBuf) -> Option<f64> {
    let thousandths: f64 = attribute(file).parse().ok()?;
    Some(thousandths / 1000.0).filter(|celsius| (-60.0..127.0).contains(celsius))
}

fn critical_level(file: PathBuf) -> Option<f64> {
    celsius(file).filter(|&level| level >= LOWEST_CRITICAL)
}

impl Chip {
    fn at(mut folder: PathBuf) -> Self {
        // Older drivers, such as Fintek's and Apple's, keep their files in the folder of their device.
        if !folder.join("name").exists() && folder.join("device/name").exists() {
            folder.push("device");
        }
        let mut driver: String = attribute(folder.join("name"));
        if driver.is_empty() {
            driver = folder.file_name().unwrap_or_default().display().to_string();
        }
        Self { folder, driver }
    }

    fn read(&self, input: &str, property: &str) -> String {
        attribute(self.folder.join(format!("{input}_{property}")))
    }

    /// The inputs of one kind, such as `temp1` and `temp2`.
    fn inputs(&self, kind: &str) -> Vec<String> {
        let input = |file: PathBuf| {
            Some(
                file.file_name()?
                    .to_str()?
                    .strip_suffix("_input")?
                    .to_owned(),
            )
        };
        sorted(self.folder.clone())
            .into_iter()
            .filter_map(input)
            .filter(|input| input.starts_with(kind))
            .collect()
    }

    /// A drive goes by its kernel name, such as `sda` or `nvme0`.
    fn name(&self) -> String {
        let device = self.folder.join("device");
        let drive = match group_of(&self.driver) {
            DISK => entries(device.join("block")).next(),
            // Before Linux 5.10 the link leads to the PCI device, and not to the controller.
            NVME => entries(device.join("nvme"))
                .next()
                .or_else(|| device.canonicalize().ok()),
            _ => None,
        };
        match drive.as_deref().and_then(Path::file_name) {
            Some(name) => name.display().to_string(),
            None => plain_name(&self.driver).to_owned(),
        }
    }

    fn temperature(&self, input: &str) -> Option<Temperature> {
        let reading = celsius(self.folder.join(format!("{input}_input")))?;
        let is_unwired =
            chip_names::has_unwired_inputs(&self.driver) && !(1.0..100.0).contains(&reading);
        if is_unwired || self.read(input, "fault") == "1" {
            return None;
        }

        let label = self.read(input, "label");
        let critical = critical_level(self.folder.join(format!("{input}_crit")));
        let name = if chip_names::is_super_io(&self.driver) && !label.is_empty() {
            label.clone()
        } else {
            self.name()
        };
        Some(Temperature {
            name,
            group: group_of(&self.driver).to_owned(),
            label,
            celsius: Some(reading),
            critical,
            is_of_board: chip_names::is_of_board(&self.driver),
            is_listed: false,
        })
    }

    fn temperatures(&self, ignore: &Ignore) -> Vec<Temperature> {
        let mut all: Vec<Temperature> = self
            .inputs("temp")
            .iter()
            .filter_map(|input| self.temperature(input))
            .collect();
        all.retain(|sensor| sensor.label.is_empty() || !ignore.matches(&sensor.label));

        // These stand for the whole chip. Its other sensors are hot spots, or have an offset.
        let own = all
            .iter()
            .position(|sensor| ["Composite", "Tdie", "SYSTIN"].contains(&sensor.label.as_str()));
        // A spare input that is unwired can also read as something plausible.
        let candidates = || (0..all.len()).filter(|&at| !all[at].label.starts_with("AUXTIN"));
        let critical = candidates().find(|&at| all[at].is_critical());
        let hottest = candidates().max_by(|&a, &b| {
            all[a]
                .celsius
                .unwrap_or(0.0)
                .total_cmp(&all[b].celsius.unwrap_or(0.0))
        });

        let listed = match group_of(&self.driver) {
            NVME => own.or(candidates().next()),
            _ => critical.or(own).or(hottest),
        };
        if let Some(listed) = listed {
            all[listed].is_listed = true;
        }
        all
    }
}

impl SensorReader {
    /// Some chips take a second to answer.
    pub fn read(
        &mut self,
        root: &Path,
        ignore: &Ignore,
        drives: &DrivesWanted,
        now: Duration,
    ) -> Sensors {
        let mut sensors = Sensors::default();
        let chips: Vec<Chip> = sorted(root.join("sys/class/hwmon"))
            .into_iter()
            .map(Chip::at)
            .collect();
        for chip in &chips {
            if ignore.matches(&chip.driver)
                || ignore.matches(group_of(&chip.driver))
                || ignore.matches(&chip.name())
            {
                continue;
            }

            if group_of(&chip.driver) == DISK {
                sensors.temperatures.push(self.drive(chip, drives, now));
            } else {
                sensors.temperatures.extend(chip.temperatures(ignore));
            }
            for input in chip.inputs("fan") {
                if let Some(fan) = self.fan(chip, &input) {
                    sensors.fans.push(fan);
                }
            }
        }
        // Most thermal zones are chips too. They are read where the chips lack the processor.
        if chips.iter().all(|chip| group_of(&chip.driver) != CPU) {
            let is_drive = |sensor: &Temperature| [DISK, NVME].contains(&sensor.group.as_str());
            let has_only_drives: bool = sensors.temperatures.iter().all(is_drive);
            for zone in sorted(root.join("sys/class/thermal")) {
                let kind: String = attribute(zone.join("type"));
                if has_only_drives || group_of(&kind) == CPU {
                    sensors.temperatures.extend(thermal_zone(&zone, kind));
                }
            }
        }

        number_namesakes(
            sensors
                .temperatures
                .iter_mut()
                .filter(|sensor| sensor.is_listed)
                .map(|sensor| &mut sensor.name),
        );
        number_namesakes(sensors.fans.iter_mut().map(|fan| &mut fan.name));
        sensors
            .temperatures
            .retain(|sensor| !ignore.matches(&sensor.name));
        sensors.fans.retain(|fan| !ignore.matches(&fan.name));
        sensors
    }

    /// Asking resets the spin-down timer of some drives. So a drive is asked only if it is wanted, and
    /// then only if it has read or written since the last time, which has reset that timer anyway.
    fn drive(&mut self, chip: &Chip, wanted: &DrivesWanted, now: Duration) -> Temperature {
        let name = chip.name();
        let mut sensor = Temperature {
            name,
            group: DISK.to_owned(),
            label: String::new(),
            celsius: None,
            critical: critical_level(chip.folder.join("temp1_crit")),
            is_of_board: false,
            is_listed: true,
        };
        let is_wanted = match wanted {
            DrivesWanted::None => false,
            DrivesWanted::All => true,
            DrivesWanted::Named(names) => names.iter().any(|name| sensor.is_called(name)),
        };

        // The sectors read and written. The other counters also move when the drive is only asked.
        let counters = attribute(
            chip.folder
                .join("device/block")
                .join(&sensor.name)
                .join("stat"),
        );
        let activity: Vec<String> = counters
            .split_whitespace()
            .skip(2)
            .step_by(4)
            .take(2)
            .map(str::to_owned)
            .collect();
        let has_worked = self
            .drives
            .get(&chip.folder)
            .is_none_or(|last| last.activity != activity);
        if is_wanted && has_worked {
            let reading = DriveReading {
                activity,
                celsius: celsius(chip.folder.join("temp1_input")),
                at: now,
            };
            self.drives.insert(chip.folder.clone(), reading);
        }

        if let Some(last) = self.drives.get(&chip.folder)
            && now < last.at + STALE_AFTER
        {
            sensor.celsius = last.celsius;
        }
        sensor
    }

    /// `None` for a header that has no fan on it.
    fn fan(&mut self, chip: &Chip, input: &str) -> Option<Fan> {
        let minimum: Option<u32> = chip.read(input, "min").parse().ok();
        let reading = FanReading {
            rpm: chip.read(input, "input").parse().ok()?,
            minimum: minimum
                .filter(|_| chip_names::has_fan_limits(&chip.driver))
                .unwrap_or(0),
            has_alarm: chip.read(input, "alarm") == "1",
            has_fault: chip.read(input, "fault") == "1",
            is_switched_off: attribute(chip.folder.join(input.replace("fan", "pwm"))) == "0",
        };
        let history: &mut FanHistory = self.fans.entry(chip.folder.join(input)).or_default();
        history.note(reading);

        let mut name = chip.read(input, "label");
        if name.is_empty() {
            name = input.replace("fan", "Fan ");
        }
        history.has_turned().then(|| Fan {
            name,
            rpm: reading.rpm,
            has_failed: history.is_failure(reading),
        })
    }
}

fn thermal_zone(zone: &Path, kind: String) -> Option<Temperature> {
    let trip =
        (0..8).find(|trip| attribute(zone.join(format!("trip_point_{trip}_type"))) == "critical");
    Some(Temperature {
        name: plain_name(&kind).to_owned(),
        group: group_of(&kind).to_owned(),
        celsius: Some(celsius(zone.join("temp"))?),
        critical: trip
            .and_then(|trip| critical_level(zone.join(format!("trip_point_{trip}_temp")))),
        is_of_board: chip_names::is_of_board(&kind),
        label: kind,
        is_listed: true,
    })
}

/// The second `CPU` becomes `CPU #2`.
fn number_namesakes<'a>(names: impl Iterator<Item = &'a mut String>) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for name in names {
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            *name = format!("{name} #{count}");
        }
    }
}
