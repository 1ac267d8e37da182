//! The part of a bridge's work that needs root. The systemd unit runs it before and after the bridge.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::bridge::open_source::prepare_screen;
use crate::failure::{Context, Kind, Result};
use crate::kernel::{self, Changes};
use crate::settings::Config;

/// Where the changes to the kernel are recorded. Only root may write here, because root undoes them.
const RECORDS: &str = "/run/lcdbridge-prepared";

fn record_of(name: &str) -> PathBuf {
    Path::new(RECORDS).join(format!("{name}.json"))
}

fn recall(name: &str) -> Changes {
    fs::read(record_of(name)).ok().and_then(|record| serde_json::from_slice(&record).ok()).unwrap_or_default()
}

fn record(name: &str, changes: &Changes) -> Result<()> {
    let path = record_of(name);
    if *changes == Changes::default() {
        let _ = fs::remove_file(&path).and_then(|()| fs::remove_dir(RECORDS));
        return Ok(());
    }
    let write = || fs::create_dir_all(RECORDS).and_then(|()| fs::write(&path, serde_json::to_vec(changes)?));
    write().or_fail(Kind::CannotCreate, format_args!("cannot write {}", path.display()))
}

/// Adds to the record of an earlier start, so that a crash in between loses nothing.
pub fn prepare(config: &Config) -> Result<()> {
    let has_keypad = config.wants_uinput();
    for module in
        config.wiring.module(config.model.interface).into_iter().chain(has_keypad.then_some("uinput"))
    {
        kernel::modprobe(&[module]).unwrap_or_else(|reason| log::warn!("{reason}"));
    }
    let mut changes = recall(&config.name);
    let prepared = prepare_screen(config, &mut changes).map(drop);
    record(&config.name, &changes)?;
    // The bridge can open the new devices only when udev has set their owners.
    let _ = Command::new("udevadm").args(["settle", "--timeout=10"]).status();
    prepared
}

/// After a crash the screen stays as it is, picture and all, for the restart.
pub fn restore(name: &str) -> Result<()> {
    if std::env::var("SERVICE_RESULT").is_ok_and(|result| result != "success") {
        return Ok(());
    }
    let mut changes = recall(name);
    changes.undo();
    record(name, &changes)
}
