//! The health of software RAID: md arrays, ZFS pools and btrfs filesystems.

use std::path::Path;
use std::time::Duration;

use super::trouble::Trouble;
use crate::files::{attribute, entries};

/// Makers of NAS boxes build their system's mirror with a slot for every bay that it could ever have.
/// Nobody builds a mirror of more disks than this and means to fill it.
const MOST_MIRRORED: usize = 4;
/// A healthy pool is reported to read as offline for a moment.
const SECOND_LOOK: Duration = Duration::from_millis(500);

/// It may take half a second.
pub fn troubles(root: &Path) -> Vec<Trouble> {
    let mdstat = attribute(root.join("proc/mdstat"));
    let mut troubles: Vec<Trouble> = md_arrays(&mdstat)
        .iter()
        .filter_map(|array| array.trouble(root))
        .collect();
    troubles.extend(entries(root.join("proc/spl/kstat/zfs")).filter_map(|pool| zfs_trouble(&pool)));
    troubles.extend(
        entries(root.join("sys/fs/btrfs")).filter_map(|filesystem| btrfs_trouble(&filesystem)),
    );
    troubles
}

/// One array of /proc/mdstat.
struct MdArray<'a> {
    name: &'a str,
    /// The words of all its lines, after the colon.
    words: Vec<&'a str>,
}

fn md_arrays(mdstat: &str) -> Vec<MdArray<'_>> {
    let mut arrays: Vec<MdArray<'_>> = Vec::new();
    for line in mdstat.lines() {
        if line.starts_with("md")
            && let Some((name, rest)) = line.split_once(" : ")
        {
            arrays.push(MdArray {
                name,
                words: rest.split_whitespace().collect(),
            });
        } else if line.starts_with(char::is_whitespace)
            && let Some(array) = arrays.last_mut()
        {
            array.words.extend(line.split_whitespace());
        }
    }
    arrays
}

impl MdArray<'_> {
    fn has(&self, word: &str) -> bool {
        self.words.contains(&word)
    }

    /// A letter for each slot, as in `[U_]`. An array without redundancy has none.
    fn slots(&self) -> &str {
        let is_slots =
            |word: &&&str| word.starts_with('[') && word.chars().all(|mark| "[U_]".contains(mark));
        self.words.iter().find(is_slots).unwrap_or(&"")
    }

    fn failed_disks(&self) -> Vec<&str> {
        let failed = self.words.iter().filter(|word| word.ends_with("(F)"));
        failed.filter_map(|word| word.split('[').next()).collect()
    }

    /// How far a replacement disk has been filled, or `waiting` if another array has its turn.
    fn rebuild(&self) -> Option<&str> {
        if let Some(at) = self.words.iter().position(|&word| word == "recovery") {
            // At 100% no space follows the equals sign.
            let progress = self.words[at..].iter().find(|word| word.ends_with('%'))?;
            return Some(progress.trim_start_matches('='));
        }
        self.has("resync=DELAYED").then_some("waiting")
    }

    fn lacks_a_disk(&self) -> bool {
        let working = self.slots().matches('U').count();
        let empty = self.slots().matches('_').count();
        let has_unused_bays = self.has("raid1") && working >= 2 && working + empty > MOST_MIRRORED;
        empty > 0 && !has_unused_bays
    }

    fn trouble(&self, root: &Path) -> Option<Trouble> {
        let name = self.name;
        if self.has("inactive") {
            // The container of a firmware RAID is always inactive. Its volumes are arrays of their own.
            let is_container = self.has("external:imsm") || self.has("external:ddf");
            return (!is_container).then(|| Trouble::new("RAID inactive", name, name));
        }

        // Older kernels say so only in sysfs.
        let state = attribute(root.join(format!("sys/block/{name}/md/array_state")));
        if self.has("broken") || state == "broken" {
            return Some(Trouble::new("RAID broken", name, name));
        }

        if self.lacks_a_disk() {
            return Some(match self.rebuild() {
                Some(progress) => Trouble::new("RAID rebuild", name, format!("{name} {progress}")),
                None => Trouble::new("RAID degraded", name, format!("{name} {}", self.slots())),
            });
        }

        // A spare has taken over, but the disk still has to be replaced.
        let failed = self.failed_disks();
        (!failed.is_empty())
            .then(|| Trouble::new("Disk failed", name, format!("{name} {}", failed.join(" "))))
    }
}

fn zfs_trouble(folder: &Path) -> Option<Trouble> {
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

fn btrfs_trouble(folder: &Path) -> Option<Trouble> {
    let missing = entries(folder.join("devinfo"))
        .filter(|device| attribute(device.join("missing")) == "1")
        .count();
    if missing == 0 {
        return None;
    }
    let mut name = attribute(folder.join("label"));
    if name.is_empty() {
        name = folder.file_name()?.to_str()?.chars().take(8).collect();
    }
    Some(Trouble::new(
        "RAID degraded",
        &name,
        format!("{name} {missing} missing"),
    ))
}
