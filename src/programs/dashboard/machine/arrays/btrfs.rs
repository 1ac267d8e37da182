//! The health of btrfs filesystems.
//!
//! btrfs calls a disk missing only if it was absent at the mount. One that dies later just has its errors counted. Those
//! counts outlast a repair, so it is their rising that is news.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::files::{attribute, entries};
use crate::programs::dashboard::machine::trouble::Trouble;

#[derive(Default)]
pub(super) struct BtrfsReader {
    /// The lowest count of errors that each disk has had since we began, by its folder in `devinfo`.
    old_errors: HashMap<PathBuf, u64>,
}

/// Its label, or else the start of its UUID.
fn name_of(filesystem: &Path) -> String {
    let label: String = attribute(filesystem.join("label"));
    if !label.is_empty() {
        return label;
    }
    filesystem
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(8)
        .collect()
}

/// Whether the disk behind a link in `devices` has been unplugged, or given up by its driver.
fn is_gone(link: &Path) -> bool {
    // A partition's folder is inside that of its disk.
    let states: [String; 2] =
        ["device/state", "../device/state"].map(|file| attribute(link.join(file)));
    !link.exists()
        || states
            .iter()
            .any(|state| state.ends_with("offline") || state == "dead")
}

/// The sum of the counts of every kind. `None` before Linux 5.14, which does not give them.
fn errors_of(disk: &Path) -> Option<u64> {
    let statistics: String = attribute(disk.join("error_stats"));
    let counts = statistics
        .split_whitespace()
        .filter_map(|word| word.parse::<u64>().ok());
    counts.reduce(u64::saturating_add)
}

impl BtrfsReader {
    pub(super) fn troubles(&mut self, root: &Path) -> Vec<Trouble> {
        self.old_errors.retain(|disk, _| disk.exists());
        let filesystems = entries(root.join("sys/fs/btrfs"));
        filesystems
            .filter_map(|filesystem| self.trouble(&filesystem))
            .collect()
    }

    fn trouble(&mut self, filesystem: &Path) -> Option<Trouble> {
        let mut missing: usize = entries(filesystem.join("devices"))
            .filter(|link| is_gone(link))
            .count();
        let mut failing: Vec<String> = Vec::new();
        for disk in entries(filesystem.join("devinfo")) {
            missing += usize::from(attribute(disk.join("missing")) == "1");
            if self.count_new_errors(&disk) > 0 {
                failing.push(disk.file_name()?.display().to_string());
            }
        }
        failing.sort();

        let name: String = name_of(filesystem);
        if missing > 0 {
            return Some(Trouble::new(
                "RAID degraded",
                &name,
                format!("{name} {missing} missing"),
            ));
        }
        let detail: String = format!("{name} devid {}", failing.join(" "));
        (!failing.is_empty()).then(|| Trouble::new("Disk errors", &name, detail))
    }

    /// The counts fall when someone resets them, which ends the trouble.
    fn count_new_errors(&mut self, disk: &Path) -> u64 {
        let Some(errors) = errors_of(disk) else {
            return 0;
        };
        let old: &mut u64 = self.old_errors.entry(disk.to_owned()).or_insert(errors);
        *old = errors.min(*old);
        errors - *old
    }
}
