//! Keeps the figures and the commands' output fresh, and no fresher than is needed.

use std::collections::HashMap;
use std::io;
use std::os::fd::BorrowedFd;
use std::path::Path;
use std::time::Duration;

use super::command::{Outcome, UserCommand};
use super::jobs::Jobs;
use super::machine::disks::{self, Usage};
use super::machine::network::Network;
use super::machine::sensors::Sensors;
use super::machine::{Machine, units};
use super::pages_file::Content;

const SAMPLE_EVERY: Duration = Duration::from_secs(2);
/// These are read at a sample, so that they cause no wake-up of their own.
const NETWORK_EVERY: Duration = Duration::from_secs(5);
const SLOW_FIGURES_EVERY: Duration = Duration::from_secs(15);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Network,
    Sensors,
    Units,
    Storage,
    Disk(String),
    Page(usize),
    Action,
}

enum Reading {
    Network(Network),
    Sensors(Sensors),
    Units(Vec<String>),
    /// The mount points and the degraded arrays.
    Storage(Vec<String>, Vec<String>),
    Disk(String, Option<Usage>),
    Page(usize, Outcome),
    Action(Outcome),
}

pub struct Collector {
    pub machine: Machine,
    /// By the number of their page in the file.
    pub outputs: HashMap<usize, Outcome>,
    /// How the last action ended, for the owner to take.
    pub action_outcome: Option<Outcome>,
    jobs: Jobs<Job, Reading>,
    sample_due: Duration,
}

fn root() -> &'static Path {
    Path::new("/")
}

impl Collector {
    /// The address is known at once, so that the first page is complete.
    pub fn new() -> io::Result<Self> {
        let mut machine = Machine::default();
        machine.network = Network::read(root());
        Ok(Self {
            machine,
            outputs: HashMap::new(),
            action_outcome: None,
            jobs: Jobs::new()?,
            sample_due: Duration::ZERO,
        })
    }

    /// It is readable when `advance` has something new to take in.
    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.jobs.descriptor()
    }

    /// Makes the next `advance` read everything.
    pub fn refresh_soon(&mut self) {
        self.sample_due = Duration::ZERO;
    }

    pub fn perform(&mut self, command: UserCommand, now: Duration) {
        self.jobs
            .keep_running(Job::Action, Duration::ZERO, now, move || {
                Reading::Action(command.perform())
            });
    }

    /// Returns when to be called again.
    pub fn advance(&mut self, contents: &[Content], is_visible: bool, now: Duration) -> Duration {
        for reading in self.jobs.take_results() {
            self.take_in(reading, now);
        }
        if now >= self.sample_due {
            self.sample_due = now + SAMPLE_EVERY;
            self.machine.sample(root(), now);
            if is_visible {
                self.machine.refresh(root());
                self.start_readers(now);
            }
        }
        let commands_due = contents
            .iter()
            .enumerate()
            .filter(|_| is_visible)
            .filter_map(|(number, content)| {
                let Content::Output(command, interval) = content else {
                    return None;
                };
                let command = command.clone();
                self.jobs
                    .keep_running(Job::Page(number), *interval, now, move || {
                        Reading::Page(number, command.output())
                    })
            });
        commands_due.fold(self.sample_due, Duration::min)
    }

    fn start_readers(&mut self, now: Duration) {
        let jobs = &mut self.jobs;
        jobs.keep_running(Job::Network, NETWORK_EVERY, now, || {
            Reading::Network(Network::read(root()))
        });
        jobs.keep_running(Job::Sensors, SLOW_FIGURES_EVERY, now, || {
            Reading::Sensors(Sensors::read(root()))
        });
        jobs.keep_running(Job::Units, SLOW_FIGURES_EVERY, now, || {
            Reading::Units(units::failed_units(root()).unwrap_or_default())
        });
        jobs.keep_running(Job::Storage, SLOW_FIGURES_EVERY, now, || {
            Reading::Storage(disks::mount_points(root()), disks::degraded_arrays(root()))
        });
    }

    fn take_in(&mut self, reading: Reading, now: Duration) {
        let machine = &mut self.machine;
        match reading {
            Reading::Network(network) => machine.network = network,
            Reading::Sensors(sensors) => machine.sensors = sensors,
            Reading::Units(units) => machine.failed_units = units,
            Reading::Storage(points, degraded) => {
                machine.degraded_arrays = degraded;
                machine.disks.retain(|point, _| points.contains(point));
                self.jobs
                    .retain(|job| !matches!(job, Job::Disk(point) if !points.contains(point)));
                for point in points {
                    self.jobs
                        .keep_running(Job::Disk(point.clone()), Duration::ZERO, now, || {
                            let usage = disks::usage(Path::new(&point));
                            Reading::Disk(point, usage)
                        });
                }
            }
            Reading::Disk(point, usage) => machine.disks.extend(usage.map(|usage| (point, usage))),
            Reading::Page(number, outcome) => _ = self.outputs.insert(number, outcome),
            Reading::Action(outcome) => self.action_outcome = Some(outcome),
        }
    }
}
