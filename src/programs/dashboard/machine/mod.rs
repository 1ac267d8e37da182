//! What is known about this machine. The readers take the root of the file tree, so that tests can supply their own.
//!
//! They pick the few fields that they need, because a container's /proc often lacks others.

pub mod disks;
pub mod network;
pub mod sensors;
pub mod units;

use std::collections::{BTreeMap, VecDeque};
use std::fs;
use std::path::Path;
use std::time::Duration;

use self::disks::Usage;
use self::network::{Network, Traffic};
use self::sensors::Sensors;
use crate::sys::clock;

/// A sample for each column of the widest graph.
const HISTORY: usize = 128;
const NEARLY_FULL: f64 = 0.9;

/// The newest sample is the last.
#[derive(Clone, Debug, Default)]
pub struct History(pub VecDeque<f64>);

impl History {
    pub fn push(&mut self, sample: f64) {
        self.0.drain(..self.0.len().saturating_sub(HISTORY - 1));
        self.0.push_back(sample);
    }

    pub fn latest(&self) -> Option<f64> {
        self.0.back().copied()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trouble {
    pub what: &'static str,
    pub detail: String,
}

#[derive(Debug, Default)]
pub struct Machine {
    pub host_name: String,
    pub network: Network,
    pub traffic: BTreeMap<String, Traffic>,
    /// The share of the time that the processors were busy.
    pub processor: History,
    /// Busy and total time at the last sample.
    processor_ticks: (u64, u64),
    pub load: Option<[f64; 3]>,
    pub memory: Option<Usage>,
    pub memory_history: History,
    pub swap: Option<Usage>,
    /// By mount point.
    pub disks: BTreeMap<String, Usage>,
    pub degraded_arrays: Vec<String>,
    pub sensors: Sensors,
    pub failed_units: Vec<String>,
    pub uptime: Option<Duration>,
    /// The year, month, day, hour and minute.
    pub time: [i32; 5],
    pub is_synchronised: Option<bool>,
}

/// Nothing, if it cannot be read.
fn read(root: &Path, file: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&fs::read(root.join(file)).unwrap_or_default())
        .trim_end()
        .to_owned()
}

impl Machine {
    /// Takes the samples that the graphs need. It is all that is done while the dashboard is hidden.
    pub fn sample(&mut self, root: &Path, now: Duration) {
        let stat = read(root, "proc/stat");
        // User, nice, system, idle, waiting, interrupts, soft interrupts and stolen.
        let ticks: Vec<u64> = stat
            .split_whitespace()
            .skip(1)
            .take(8)
            .map_while(|ticks| ticks.parse().ok())
            .collect();
        let total: u64 = ticks.iter().sum();
        let busy = total - ticks.iter().skip(3).take(2).sum::<u64>();
        let (old_busy, old_total) = std::mem::replace(&mut self.processor_ticks, (busy, total));
        if !ticks.is_empty() {
            self.processor.push(
                (busy.saturating_sub(old_busy) as f64
                    / total.saturating_sub(old_total).max(1) as f64)
                    .min(1.0),
            );
        }

        let meminfo = read(root, "proc/meminfo");
        let bytes = |name: &str| {
            meminfo
                .lines()
                .find_map(|line| {
                    line.strip_prefix(name)?
                        .split_whitespace()
                        .next()?
                        .parse::<u64>()
                        .ok()
                })
                .map(|kilobytes| kilobytes << 10)
        };
        let usage = |total: &str, free: &str| {
            Usage::of(bytes(total)?.saturating_sub(bytes(free)?), bytes(free)?)
        };
        self.memory = usage("MemTotal:", "MemAvailable:");
        self.swap = usage("SwapTotal:", "SwapFree:");
        if let Some(memory) = self.memory {
            self.memory_history.push(memory.share());
        }
        network::sample_traffic(
            &read(root, "proc/net/dev"),
            &self.network,
            &mut self.traffic,
            now,
        );
    }

    /// Reads the figures that have no history and that never make the reader wait.
    pub fn refresh(&mut self, root: &Path) {
        let numbers = |file: &str| {
            read(root, file)
                .split_whitespace()
                .map_while(|number| number.parse().ok())
                .collect::<Vec<f64>>()
        };
        self.host_name = nix::unistd::gethostname()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        self.load = numbers("proc/loadavg").first_chunk().copied();
        self.uptime = numbers("proc/uptime")
            .first()
            .and_then(|&seconds| Duration::try_from_secs_f64(seconds).ok());
        self.time = clock::local_time();
        self.is_synchronised = clock::is_synchronised();
    }

    /// The worst first.
    pub fn troubles(&self) -> Vec<Trouble> {
        let arrays = self.degraded_arrays.iter().map(|array| Trouble {
            what: "RAID degraded",
            detail: array.clone(),
        });
        let hot = self
            .sensors
            .temperatures
            .iter()
            .filter(|sensor| sensor.is_critical());
        let hot = hot.map(|sensor| Trouble {
            what: "Too hot",
            detail: format!("{} {:.0}°C", sensor.label, sensor.celsius),
        });
        let full = self
            .disks
            .iter()
            .filter(|(_, usage)| usage.share() >= NEARLY_FULL);
        let full = full.map(|(path, usage)| Trouble {
            what: "Disk full",
            detail: format!("{path} {:.0}%", usage.share() * 100.0),
        });
        let failed = self.failed_units.iter().map(|unit| Trouble {
            what: "Unit failed",
            detail: unit.trim_end_matches(".service").to_owned(),
        });
        arrays.chain(hot).chain(full).chain(failed).collect()
    }
}
