//! Keeps the machine's figures fresh, and no fresher than is needed.
//!
//! Whatever can be a trouble is read even while the dashboard is hidden. The rest is read only while it is seen.

use std::collections::HashSet;
use std::io;
use std::os::fd::BorrowedFd;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::jobs::Jobs;
use super::machine::arrays::ArrayReader;
use super::machine::disks::Space;
use super::machine::hwmon::{DrivesWanted, SensorReader};
use super::machine::mounts::{self, Volume};
use super::machine::network::Network;
use super::machine::sensors::Sensors;
use super::machine::trouble::Trouble;
use super::machine::{Machine, Wishes, disk_faults, units};

pub const SAMPLE_EVERY: Duration = Duration::from_secs(2);
/// The first rates are taken over a shorter time, so that their pages come soon.
const FIRST_SAMPLE: Duration = Duration::from_millis(500);
// These are started at a sample, so that they need no timer of their own.
const OFTEN: Duration = Duration::from_secs(5);
const SELDOM: Duration = Duration::from_secs(15);
/// A ZFS pool is asked by starting a process.
const POOL_EVERY: Duration = Duration::from_secs(60);
/// A drive that spins up answers sooner than this.
const STUCK_AFTER: Duration = Duration::from_secs(30);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Network,
    Sensors,
    Units,
    Arrays,
    Mounts,
    Volume(String),
    Path(String),
}

enum Reading {
    Network(Network),
    Sensors(Sensors),
    /// `None` if systemd has not answered.
    Units(Option<Vec<String>>),
    Arrays(Vec<Trouble>),
    Mounts(Vec<Volume>),
    Volume(String, Option<Space>, Option<Trouble>),
    Path(String, Option<Space>),
}

/// Whether anybody can see the figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Watching,
    Absent,
}

pub struct Collector {
    pub machine: Machine,
    root: PathBuf,
    jobs: Jobs<Job, Reading>,
    array_reader: Arc<Mutex<ArrayReader>>,
    sensor_reader: Arc<Mutex<SensorReader>>,
    /// The drives whose temperature a page shows.
    drives: DrivesWanted,
    volumes: HashSet<String>,
    /// `None` before the first sample.
    sample_due: Option<Duration>,
    has_examined: bool,
}

impl Collector {
    /// `root` is that of the file tree to read.
    pub fn new(root: &Path, wishes: Wishes, drives: DrivesWanted) -> io::Result<Self> {
        Ok(Self {
            machine: Machine::new(wishes),
            root: root.to_owned(),
            jobs: Jobs::new()?,
            array_reader: Arc::default(),
            sensor_reader: Arc::default(),
            drives,
            volumes: HashSet::new(),
            sample_due: None,
            has_examined: false,
        })
    }

    /// It is readable when `advance` has something new to take in.
    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.jobs.descriptor()
    }

    /// When to call `advance` at the latest.
    pub fn due(&self) -> Duration {
        self.sample_due.unwrap_or_default()
    }

    /// Whether every reader has answered at least once, or has been given up on.
    pub fn has_examined(&self) -> bool {
        self.has_examined
    }

    /// Brings up to date what is not read while the dashboard is hidden.
    pub fn refresh(&mut self) {
        self.refresh_figures();
        self.machine.network = Network::read(&self.root, &self.machine.wishes.ignore);
    }

    /// The part of `refresh` that is quick on any machine.
    pub fn refresh_figures(&mut self) {
        self.machine.refresh(&self.root);
    }

    pub fn advance(&mut self, audience: Audience, now: Duration) {
        for reading in self.jobs.take_results() {
            self.take_in(reading, now);
        }

        match self.sample_due {
            // The address is known at once, so that the first page is complete.
            None => {
                self.refresh();
                self.sample(audience, now);
                self.sample_due = Some(now + FIRST_SAMPLE);
            }
            Some(due) if now >= due => {
                self.sample(audience, now);
                if audience == Audience::Watching {
                    self.refresh_figures();
                    let ignore = self.machine.wishes.ignore.clone();
                    self.read_every(OFTEN, Job::Network, now, move |root| {
                        Reading::Network(Network::read(root, &ignore))
                    });
                }
                self.sample_due = Some(now + SAMPLE_EVERY);
            }
            Some(_) => {}
        }

        self.find_stuck_disks(now);
        self.has_examined |= self
            .jobs
            .running()
            .all(|(_, since)| now >= since + STUCK_AFTER);
    }

    fn sample(&mut self, audience: Audience, now: Duration) {
        self.machine.sample(&self.root, now);

        let reader = Arc::clone(&self.array_reader);
        self.read_every(OFTEN, Job::Arrays, now, move |root| {
            let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
            Reading::Arrays(reader.troubles(root))
        });
        self.read_every(SELDOM, Job::Units, now, |root| {
            Reading::Units(units::failed_units(root).ok())
        });

        let ignore = self.machine.wishes.ignore.clone();
        self.read_every(SELDOM, Job::Mounts, now, move |root| {
            Reading::Mounts(mounts::volumes(root, &ignore))
        });

        let ignore = self.machine.wishes.ignore.clone();
        let reader = Arc::clone(&self.sensor_reader);
        let drives = match audience {
            Audience::Watching => self.drives.clone(),
            Audience::Absent => DrivesWanted::None,
        };
        self.read_every(SELDOM, Job::Sensors, now, move |root| {
            let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
            Reading::Sensors(reader.read(root, &ignore, &drives, now))
        });

        for path in self.machine.wishes.paths.clone() {
            self.read_every(SELDOM, Job::Path(path.clone()), now, |root| {
                let space = Space::read(root, &Volume::at(&path));
                Reading::Path(path, space)
            });
        }
    }

    fn read_every(
        &mut self,
        interval: Duration,
        job: Job,
        now: Duration,
        read: impl FnOnce(&Path) -> Reading + Send + 'static,
    ) {
        if self.jobs.is_due(&job, interval, now) {
            let root = self.root.clone();
            self.jobs.start(job, now, move || read(&root));
        }
    }

    fn take_in(&mut self, reading: Reading, now: Duration) {
        let machine = &mut self.machine;
        match reading {
            Reading::Network(network) => machine.network = network,
            Reading::Sensors(sensors) => machine.sensors = sensors,
            Reading::Units(Some(units)) => machine.failed_units = units,
            // The units that had failed have not recovered just because nobody could be asked.
            Reading::Units(None) => {}
            Reading::Arrays(troubles) => machine.array_troubles = troubles,
            Reading::Mounts(volumes) => self.read_volumes(volumes, now),
            Reading::Volume(name, space, fault) => {
                machine.disks.remove(&name);
                machine.disk_faults.remove(&name);
                if self.volumes.contains(&name) {
                    machine
                        .disks
                        .extend(space.map(|space| (name.clone(), space)));
                    machine.disk_faults.extend(fault.map(|fault| (name, fault)));
                }
            }
            Reading::Path(path, Some(space)) => {
                machine.paths.insert(path, space);
            }
            Reading::Path(path, None) => {
                machine.paths.remove(&path);
            }
        }
    }

    fn read_volumes(&mut self, volumes: Vec<Volume>, now: Duration) {
        self.volumes = volumes.iter().map(|volume| volume.name.clone()).collect();
        self.machine
            .disks
            .retain(|name, _| self.volumes.contains(name));
        self.machine
            .disk_faults
            .retain(|name, _| self.volumes.contains(name));
        self.jobs
            .retain(|job| !matches!(job, Job::Volume(name) if !self.volumes.contains(name)));

        for volume in volumes {
            let interval = if volume.pool.is_some() {
                POOL_EVERY
            } else {
                Duration::ZERO
            };
            self.read_every(
                interval,
                Job::Volume(volume.name.clone()),
                now,
                move |root| {
                    let space = Space::read(root, &volume);
                    let fault = disk_faults::of_volume(root, &volume);
                    Reading::Volume(volume.name, space, fault)
                },
            );
        }
    }

    /// The last figure of a disk that no longer answers would be a guess.
    fn find_stuck_disks(&mut self, now: Duration) {
        let machine = &mut self.machine;
        machine.stuck_disks.clear();
        for (job, since) in self.jobs.running() {
            if let Job::Volume(name) | Job::Path(name) = job
                && now >= since + STUCK_AFTER
            {
                machine.disks.remove(name);
                machine.paths.remove(name);
                machine.stuck_disks.push(name.clone());
            }
        }
        machine.stuck_disks.sort();
        machine.stuck_disks.dedup();
    }
}
