//! The package on real kernels in QEMU, and the emulators against other daemons. `tests/guest/run` runs these.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "../support/mod.rs"]
mod support;

mod appliance;
mod archive;
mod arm;
mod boot;
mod buses;
mod disk_faults;
mod exec;
mod guest;
mod key_latency;
mod lcdproc;
mod machines;
mod manual;
mod newest;
mod other_systems;
mod package;
mod peers;
mod power;
mod programs;
mod several_panels;
mod supervisor;
mod truth;
mod upgrade;
mod vfb;
mod vkms;
