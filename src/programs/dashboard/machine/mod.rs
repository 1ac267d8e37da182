//! What is known about this machine. The readers take the root of the file tree, so that tests can supply their own.
//!
//! They pick the few fields that they need, because a container's /proc often lacks others.

pub mod arrays;
mod chip_names;
pub mod disk_faults;
pub mod disks;
mod fans;
pub mod hwmon;
pub mod ignore;
pub mod interface;
mod memory;
pub mod mounts;
pub mod network;
mod router;
mod routes;
pub mod sensors;
mod supply;
pub mod traffic;
pub mod trouble;
pub mod units;
pub mod usage;
mod zfs;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use self::disks::Space;
use self::ignore::Ignore;
use self::memory::MemoryReader;
use self::network::Network;
use self::sensors::Sensors;
use self::supply::Supply;
use self::traffic::Traffic;
use self::trouble::Trouble;
use self::usage::Usage;
use crate::files::attribute;
use crate::programs::ui::History;
use crate::sys::clock::{self, LocalTime};

/// What the user has asked to have watched, or left alone.
#[derive(Clone, Debug)]
pub struct Wishes {
    pub ignore: Ignore,
    /// A filesystem is full from this percentage of its bytes or inodes.
    pub full_percent: u8,
    /// The interfaces and paths that a page names, which are read even if they would get no page by themselves.
    pub interfaces: Vec<String>,
    pub paths: Vec<String>,
}

impl Default for Wishes {
    fn default() -> Self {
        Self {
            ignore: Ignore::default(),
            full_percent: 90,
            interfaces: Vec::new(),
            paths: Vec::new(),
        }
    }
}

/// The average number of tasks that want to run, over so many minutes.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoadAverage {
    pub one: f64,
    pub five: f64,
    pub fifteen: f64,
}

#[derive(Debug, Default)]
pub struct Machine {
    pub wishes: Wishes,
    pub host_name: String,
    pub network: Network,
    pub traffic: BTreeMap<String, Traffic>,
    /// The share of the time that the processors were busy.
    pub processor: History,
    pub processor_count: usize,
    /// The busy and the idle time at the last sample.
    processor_ticks: Option<Usage>,
    pub load: Option<LoadAverage>,
    pub memory: Option<Usage>,
    memory_reader: MemoryReader,
    pub memory_history: History,
    pub swap: Option<Usage>,
    /// By the name of their `Volume`.
    pub disks: BTreeMap<String, Space>,
    /// For the `paths` of the wishes. They raise no trouble, because their volume does.
    pub paths: BTreeMap<String, Space>,
    /// The volumes and paths that were asked long ago, and have not answered.
    pub stuck_disks: Vec<String>,
    /// By the name of their `Volume`.
    pub disk_faults: BTreeMap<String, Trouble>,
    pub array_troubles: Vec<Trouble>,
    pub sensors: Sensors,
    supply: Supply,
    pub failed_units: Vec<String>,
    /// Those of the user's checks and of the pages file itself.
    pub other_troubles: Vec<Trouble>,
    /// Whether everything that can have a trouble has been looked at.
    pub is_examined: bool,
    pub uptime: Option<Duration>,
    pub time: LocalTime,
    pub is_synchronised: Option<bool>,
}

impl Machine {
    pub fn new(wishes: Wishes) -> Self {
        Self {
            wishes,
            ..Self::default()
        }
    }

    /// Takes the samples that the graphs need, and looks for the trouble that lasts only a moment.
    pub fn sample(&mut self, root: &Path, now: Duration) {
        self.sample_processor(root);
        self.sample_memory(root);
        self.sample_traffic(root, now);
        self.supply.sample(root, now);
    }

    fn sample_processor(&mut self, root: &Path) {
        let stat = attribute(root.join("proc/stat"));
        // The first line is for all the processors together, and each then has its own.
        self.processor_count = stat
            .lines()
            .skip(1)
            .filter(|line| line.starts_with("cpu"))
            .count();

        // User, nice, system, idle, waiting, interrupts, soft interrupts and stolen.
        let ticks: Vec<u64> = stat
            .split_whitespace()
            .skip(1)
            .take(8)
            .map_while(|ticks| ticks.parse().ok())
            .collect();
        let total: u64 = ticks.iter().sum();
        let idle: u64 = ticks.iter().skip(3).take(2).sum();
        let Some(new) = Usage::of(total - idle, idle) else {
            return;
        };

        // The first reading is the average since the boot, which says nothing about now.
        if let Some(old) = self.processor_ticks
            && let Some(since) = Usage::of(
                new.used.saturating_sub(old.used),
                new.free.saturating_sub(old.free),
            )
        {
            self.processor.push(since.share());
        }
        self.processor_ticks = Some(new);
    }

    fn sample_memory(&mut self, root: &Path) {
        (self.memory, self.swap) = self.memory_reader.read(root);
        if let Some(memory) = self.memory {
            self.memory_history.push(memory.share());
        }
    }

    fn sample_traffic(&mut self, root: &Path, now: Duration) {
        let is_wanted = |name: &str| {
            self.network
                .shown()
                .iter()
                .any(|interface| interface.name == name)
                || self.wishes.interfaces.iter().any(|named| named == name)
        };
        let counters = attribute(root.join("proc/net/dev"));

        let mut old = std::mem::take(&mut self.traffic);
        for (name, fields) in counters
            .lines()
            .filter_map(|line| line.trim_start().rsplit_once(':'))
        {
            if is_wanted(name) {
                let mut traffic = old.remove(name).unwrap_or_default();
                traffic.sample(fields, now);
                self.traffic.insert(name.to_owned(), traffic);
            }
        }
    }

    /// Reads the figures that have no history and that never make the reader wait.
    pub fn refresh(&mut self, root: &Path) {
        let numbers = |file: &str| -> Vec<f64> {
            attribute(root.join(file))
                .split_whitespace()
                .map_while(|number| number.parse().ok())
                .collect()
        };
        self.host_name = nix::unistd::gethostname()
            .unwrap_or_default()
            .display()
            .to_string();
        self.load = match numbers("proc/loadavg")[..] {
            [one, five, fifteen, ..] => Some(LoadAverage { one, five, fifteen }),
            _ => None,
        };
        self.uptime = numbers("proc/uptime")
            .first()
            .and_then(|&seconds| Duration::try_from_secs_f64(seconds).ok());
        self.time = clock::local_time();
        self.is_synchronised = clock::is_synchronised();
    }

    /// An empty path stands for the root.
    pub fn disk(&self, path: &str) -> Option<Space> {
        let path = if path.is_empty() { "/" } else { path };
        // A volume comes first, because for a ZFS pool it is more than the filesystem at that path.
        let volume = self
            .disks
            .iter()
            .find(|(name, _)| Path::new(name) == Path::new(path));
        volume
            .map(|(_, space)| space)
            .or_else(|| self.paths.get(path))
            .copied()
    }

    /// The worst first.
    pub fn troubles(&self) -> Vec<Trouble> {
        let mut troubles = self.array_troubles.clone();
        troubles.extend(self.disk_faults.values().cloned());
        troubles.extend(
            self.stuck_disks
                .iter()
                .map(|name| Trouble::new("Disk stuck", name, name)),
        );
        troubles.extend(self.sensors.troubles());
        troubles.extend(self.supply.trouble());
        troubles.extend(
            self.disks
                .iter()
                .filter_map(|(name, space)| space.trouble(name, self.wishes.full_percent)),
        );
        troubles.extend(
            self.failed_units
                .iter()
                .map(|unit| Trouble::new("Unit failed", unit, unit.trim_end_matches(".service"))),
        );
        troubles.extend(self.other_troubles.iter().cloned());

        // The panel leaves out a service's ending, so `ignore` may too.
        let ignore = &self.wishes.ignore;
        troubles.retain(|trouble| {
            !ignore.matches(&trouble.name)
                && !ignore.matches(trouble.name.trim_end_matches(".service"))
        });
        troubles
    }
}
