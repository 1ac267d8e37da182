//! The names of the units and files that `setup` and `enable` make for one panel.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub const UNIT_FOLDER: &str = "/etc/systemd/system";

/// The units and files of the panel that has this name.
#[derive(Clone, Copy)]
pub struct ServiceFiles<'a>(pub &'a str);

/// The link that starts a service at boot.
pub fn boot_link(unit: &str) -> PathBuf {
    Path::new(UNIT_FOLDER)
        .join("multi-user.target.wants")
        .join(unit)
}

/// Whether `systemctl mask` keeps the unit from starting.
pub fn is_masked(unit: &str) -> bool {
    let link: PathBuf = Path::new(UNIT_FOLDER).join(unit);
    link.read_link()
        .is_ok_and(|target| target == Path::new("/dev/null"))
}

impl ServiceFiles<'_> {
    pub fn bridge_unit(self) -> String {
        format!("lcdbridge@{}.service", self.0)
    }

    pub fn dashboard_unit(self) -> String {
        format!("lcdbridge-dashboard@{}.service", self.0)
    }

    pub fn lcdproc_socket(self) -> String {
        format!("lcdbridge-lcdproc@{}.socket", self.0)
    }

    pub fn lcdproc_service(self) -> String {
        format!("lcdbridge-lcdproc@{}.service", self.0)
    }

    pub fn udev_rules(self) -> PathBuf {
        format!("/etc/udev/rules.d/90-lcdbridge-port-{}.rules", self.0).into()
    }

    /// The list of kernel modules to load at boot.
    pub fn module_list(self) -> PathBuf {
        format!("/etc/modules-load.d/lcdbridge-{}.conf", self.0).into()
    }

    /// When the panel was set up, going by the older of the two files that start it at boot. Editing its settings
    /// changes neither. `None` if it does not start at boot.
    pub fn set_up_at(self) -> Option<SystemTime> {
        if is_masked(&self.bridge_unit()) {
            return None;
        }
        [boot_link(&self.bridge_unit()), self.udev_rules()]
            .iter()
            .filter_map(|file| file.symlink_metadata().ok()?.modified().ok())
            .min()
    }
}
