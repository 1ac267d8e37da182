//! The health of the kernel's md arrays.

use std::path::Path;

use crate::files::attribute;
use crate::programs::dashboard::machine::trouble::Trouble;

/// Makers of NAS boxes build their system's mirror with a slot for every bay that it could ever have.
/// Nobody builds a mirror of more disks than this and means to fill it.
const MOST_MIRRORED: usize = 4;
/// The lines that are about no one array begin with these.
const OTHER_LINES: [&str; 5] = [
    "Personalities",
    "unused devices",
    "read_ahead",
    "Event",
    "#",
];
/// The levels that can lack a disk, and so show their slots.
const REDUNDANT: [&str; 5] = ["raid1", "raid4", "raid5", "raid6", "raid10"];

pub(super) fn troubles(mdstat: &str, root: &Path) -> Vec<Trouble> {
    let arrays: Vec<MdArray<'_>> = md_arrays(mdstat);
    arrays
        .iter()
        .filter_map(|array| array.trouble(root))
        .collect()
}

/// Whether every line is of a kind that the kernel's md writes. It always writes some.
pub(super) fn is_known_format(mdstat: &str) -> bool {
    let is_known = |line: &str| -> bool {
        line.is_empty()
            || line.starts_with(char::is_whitespace)
            || heading(line).is_some()
            || OTHER_LINES.iter().any(|start| line.starts_with(start))
    };
    !mdstat.trim().is_empty() && mdstat.lines().all(is_known)
}

/// Parts the first line of an array into its name and the rest.
fn heading(line: &str) -> Option<(&str, &str)> {
    line.split_once(" : ")
        .filter(|(name, _)| name.starts_with("md"))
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
        if let Some((name, rest)) = heading(line) {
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

    /// Some makers' kernels have states and marks of their own, such as the E of `[UE]`.
    fn is_understood(&self) -> bool {
        let is_redundant: bool = REDUNDANT.iter().any(|level| self.has(level));
        self.has("active") && (!is_redundant || !self.slots().is_empty())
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

        if !self.is_understood() {
            return Some(Trouble::new(
                "RAID unknown",
                name,
                format!("{name}: see mdstat"),
            ));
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
