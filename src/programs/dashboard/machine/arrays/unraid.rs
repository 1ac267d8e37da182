//! The health of Unraid's array. Its driver takes the place of md, and fills /proc/mdstat with `key=value` lines.

use std::collections::HashMap;

use crate::programs::dashboard::machine::trouble::Trouble;

const PARITY: u32 = 0;
const SECOND_PARITY: u32 = 29;

struct Array<'a>(HashMap<&'a str, &'a str>);

/// `None` if `mdstat` is not Unraid's, or says nothing of its disks.
pub(super) fn troubles(mdstat: &str) -> Option<Vec<Trouble>> {
    let array = Array(
        mdstat
            .lines()
            .filter_map(|line| line.trim().split_once('='))
            .collect(),
    );
    let state: &str = array.0.get("mdState")?;
    array.status(PARITY)?;

    let slots: Vec<u32> = (PARITY..=SECOND_PARITY)
        .filter(|&slot| array.is_used(slot))
        .collect();
    let mut troubles: Vec<Trouble> = Vec::new();
    // A machine that has only pools has an array without disks.
    if state != "STARTED" && !slots.is_empty() {
        troubles.push(Trouble::new(
            "RAID inactive",
            "array",
            format!("array {state}"),
        ));
    }
    troubles.extend(slots.into_iter().filter_map(|slot| array.trouble(slot)));
    Some(troubles)
}

fn name_of(slot: u32) -> String {
    match slot {
        PARITY => "parity".to_owned(),
        SECOND_PARITY => "parity2".to_owned(),
        _ => format!("disk{slot}"),
    }
}

impl Array<'_> {
    fn number(&self, key: &str) -> u64 {
        self.0
            .get(key)
            .and_then(|value| value.parse().ok())
            .unwrap_or(0)
    }

    fn status(&self, slot: u32) -> Option<&str> {
        self.0.get(format!("rdevStatus.{slot}").as_str()).copied()
    }

    /// NP is "not present". A parity slot that is empty counts as disabled too, but remembers no disk.
    fn is_used(&self, slot: u32) -> bool {
        match self.status(slot) {
            None | Some("DISK_NP") => false,
            Some("DISK_NP_DSBL") => {
                let disk: Option<&&str> = self.0.get(format!("diskId.{slot}").as_str());
                ![PARITY, SECOND_PARITY].contains(&slot) || disk.is_some_and(|id| !id.is_empty())
            }
            Some(_) => true,
        }
    }

    /// The percentage that a rebuild has reached, if one is running.
    fn rebuild(&self) -> Option<f64> {
        let is_rebuilding: bool = self.0.get("mdResyncAction")?.starts_with("recon");
        let position: u64 = self.number("mdResyncPos");
        let size: u64 = self.number("mdResyncSize");
        (is_rebuilding && position > 0 && size > 0).then(|| 100.0 * position as f64 / size as f64)
    }

    fn trouble(&self, slot: u32) -> Option<Trouble> {
        let name: String = name_of(slot);
        let errors: u64 = self.number(&format!("rdevNumErrors.{slot}"));
        let trouble =
            |what: &str, words: &str| Some(Trouble::new(what, &name, format!("{name} {words}")));

        match (self.status(slot)?, self.rebuild()) {
            // A new disk is being cleared, and holds no data yet.
            ("DISK_OK" | "DISK_NEW", _) if errors == 0 => None,
            ("DISK_OK" | "DISK_NEW", _) => trouble("Disk errors", &format!("has {errors}")),
            ("DISK_INVALID" | "DISK_DSBL_NEW", Some(percent)) => {
                trouble("RAID rebuild", &format!("{percent:.1}%"))
            }
            ("DISK_DSBL", _) => trouble("RAID degraded", "disabled"),
            ("DISK_NP_DSBL" | "DISK_NP_MISSING", _) => trouble("RAID degraded", "missing"),
            (other, _) => trouble(
                "RAID degraded",
                &other.trim_start_matches("DISK_").to_lowercase(),
            ),
        }
    }
}
