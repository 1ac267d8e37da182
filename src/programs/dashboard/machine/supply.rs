//! Notices a Raspberry Pi's supply falling too low.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::trouble::Trouble;
use crate::files::{attribute, entries};

/// The chip's driver may be loaded after the dashboard has started.
const SEARCH_EVERY: Duration = Duration::from_secs(60);
/// The alarm is set for only two seconds after a dip, which nobody would see on the panel.
const REMEMBERED_FOR: Duration = Duration::from_secs(3600);

#[derive(Debug, Default)]
pub(super) struct Supply {
    alarm_file: Option<PathBuf>,
    search_due: Duration,
    /// When the trouble ends, if there is one.
    low_until: Option<Duration>,
}

impl Supply {
    /// Call it at least every two seconds. It never blocks.
    pub(super) fn sample(&mut self, root: &Path, now: Duration) {
        if now >= self.search_due {
            self.search_due = now + SEARCH_EVERY;
            let mut chips = entries(root.join("sys/class/hwmon"));
            let chip: Option<PathBuf> =
                chips.find(|chip| attribute(chip.join("name")) == "rpi_volt");
            self.alarm_file = chip.map(|chip| chip.join("in0_lcrit_alarm"));
        }

        if self
            .alarm_file
            .as_ref()
            .is_some_and(|file| attribute(file) == "1")
        {
            self.low_until = Some(now + REMEMBERED_FOR);
        }
        self.low_until = self.low_until.filter(|&end| now < end);
    }

    pub(super) fn trouble(&self) -> Option<Trouble> {
        self.low_until
            .map(|_| Trouble::new("Low voltage", "rpi_volt", "supply too weak"))
    }
}
