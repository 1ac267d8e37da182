//! What only ZFS itself can tell: how healthy and how full a pool is, and how much of the memory is its cache.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::trouble::Trouble;
use super::usage::Usage;
use crate::files::{attribute, entries};

const STATISTICS: &str = "proc/spl/kstat/zfs";
/// A healthy pool is reported to read as offline for a moment.
const SECOND_LOOK: Duration = Duration::from_millis(500);

pub(super) fn pool_names(root: &Path) -> Vec<String> {
    let pools = entries(root.join(STATISTICS)).filter(|folder| folder.join("state").exists());
    let mut names: Vec<String> = pools
        .filter_map(|folder| Some(folder.file_name()?.to_str()?.to_owned()))
        .collect();
    names.sort();
    names
}

/// This can block for half a second.
pub(super) fn pool_troubles(root: &Path) -> Vec<Trouble> {
    entries(root.join(STATISTICS))
        .filter_map(|pool| pool_trouble(&pool))
        .collect()
}

fn pool_trouble(folder: &Path) -> Option<Trouble> {
    let pool = folder.file_name()?.to_str()?;
    let mut state = attribute(folder.join("state"));
    if state == "OFFLINE" {
        std::thread::sleep(SECOND_LOOK);
        state = attribute(folder.join("state"));
    }
    match state.as_str() {
        // What is no pool has no state. A pool in transition is being imported or exported.
        "" | "ONLINE" | "TRANSITIONING" => None,
        "DEGRADED" => Some(Trouble::new("Pool degraded", pool, pool)),
        _ => Some(Trouble::new("Pool failed", pool, format!("{pool} {state}"))),
    }
}

/// With its snapshots and volumes, which no mounted dataset shows. `None` if `zfs` cannot be run.
pub(super) fn pool_usage(root: &Path, pool: &str) -> Option<Usage> {
    // It is in sbin, which is not on an ordinary user's PATH.
    let places = ["usr/sbin/zfs", "sbin/zfs"].map(|place| root.join(place));
    let program = places
        .into_iter()
        .find(|place| place.exists())
        .unwrap_or("zfs".into());
    let output = Command::new(program)
        .args(["list", "-Hp", "-o", "used,available", pool])
        .stdin(Stdio::null())
        .output()
        .ok()?;

    let text = String::from_utf8(output.stdout).ok()?;
    let (used, available) = text.trim().split_once('\t')?;
    Usage::of(used.parse().ok()?, available.parse().ok()?)
}

/// The bytes that the cache gives back on demand. The kernel does not count them as available.
pub(super) fn reclaimable_cache(root: &Path) -> u64 {
    let statistics = attribute(root.join(STATISTICS).join("arcstats"));
    let figure = |name: &str| -> Option<u64> {
        let line = statistics
            .lines()
            .find(|line| line.split_whitespace().next() == Some(name))?;
        line.split_whitespace().last()?.parse().ok()
    };
    figure("size")
        .unwrap_or(0)
        .saturating_sub(figure("c_min").unwrap_or(0))
}
