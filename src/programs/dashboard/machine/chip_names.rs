//! What the name of a sensor's driver, or of a thermal zone, says about the sensor.

use super::sensors::CPU;

/// The group of SATA and SAS drives.
pub(super) const DISK: &str = "Disk";
pub(super) const NVME: &str = "NVMe";

/// These are shown as plain `CPU`.
const PROCESSORS: [&str; 7] = [
    "coretemp",
    "k10temp",
    "k8temp",
    "zenpower",
    "cpu_thermal",
    "cpu-thermal",
    "x86_pkg_temp",
];
/// The names of other processors' sensors begin with these, and are kept because a board may have several.
const PARTS_OF_PROCESSORS: [&str; 8] = [
    "cpu",
    "soc",
    "package",
    "cluster",
    "bigcore",
    "littlecore",
    "little_core",
    "via_cputemp",
];
/// The names of Super I/O chips begin with these. Boards leave some of their inputs unwired.
const SUPER_IO: [&str; 6] = ["nct6", "it8", "w83", "f718", "f75", "f8"];
/// These give the least speed that a fan can be set to as its minimum, and stop the fan when it is cool.
const WITHOUT_FAN_LIMITS: [&str; 4] = ["applesmc", "macsmc_hwmon", "amdgpu", "dell_smm"];

/// The name on the sensors page.
pub(super) fn plain_name(driver: &str) -> &str {
    match driver {
        _ if PROCESSORS.contains(&driver) => CPU,
        "acpitz" => "Board",
        "nvme" => NVME,
        "drivetemp" => DISK,
        other => other,
    }
}

/// What it shares with the sensors of its kind.
pub(super) fn group_of(driver: &str) -> &str {
    let name: String = driver.to_lowercase().replace('-', "_");
    if PARTS_OF_PROCESSORS
        .iter()
        .any(|start| name.starts_with(start))
    {
        return CPU;
    }
    plain_name(driver)
}

pub(super) fn is_super_io(driver: &str) -> bool {
    SUPER_IO.iter().any(|start| driver.starts_with(start))
}

pub(super) fn has_unwired_inputs(driver: &str) -> bool {
    is_super_io(driver) || driver == "applesmc"
}

/// Whether it measures the board or its main chip, and not a drive, a card or a radio.
pub(super) fn is_of_board(driver: &str) -> bool {
    has_unwired_inputs(driver) || driver == "acpitz" || driver.contains("therm")
}

pub(super) fn has_fan_limits(driver: &str) -> bool {
    !WITHOUT_FAN_LIMITS.contains(&driver)
}
