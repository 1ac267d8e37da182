//! The udev rule that gives a device to the bridge, and knows it again when its kernel name has changed.

use std::collections::HashMap;
use std::path::Path;

use super::system::call;
use crate::failure::{Kind, Result};
use crate::files::{attribute, sysfs_folder};

/// How udev can know a device again.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Identity {
    /// The matches of a rule.
    test: String,
    /// Its kernel name may differ next time, so it needs a name of ours.
    pub(super) is_movable: bool,
}

impl Identity {
    pub(super) fn of(device: &Path) -> Result<Self> {
        let folder = sysfs_folder(device).and_then(|folder| folder.canonicalize().ok());
        let folder = folder.ok_or_else(|| {
            Kind::Unavailable.because(format!(
                "{} is not a device; plug it in, or check its name",
                device.display()
            ))
        })?;
        let mut listing = call(
            "udevadm",
            &["info", "--query=property", &folder.to_string_lossy()],
        )?;
        // udev describes USB serial ports by itself, but not I2C or GPIO adapters.
        if folder
            .ancestors()
            .any(|parent| parent.join("idVendor").exists())
        {
            for builtin in ["usb_id", "path_id"] {
                listing += &call(
                    "udevadm",
                    &["test-builtin", builtin, &folder.to_string_lossy()],
                )?;
            }
        }
        let input_name = std::fs::read_to_string(folder.join("device/name")).unwrap_or_default();
        // The ports of one adapter can share its interface, and then only this tells them apart.
        listing += &format!(
            "\nPORT_NUMBER={}\n",
            attribute(folder.join("device/port_number"))
        );
        Ok(Self::from_properties(&listing, input_name.trim_end()))
    }

    fn from_properties(listing: &str, input_name: &str) -> Self {
        let properties: HashMap<&str, &str> = listing
            .lines()
            .filter_map(|line| line.split_once('='))
            .collect();
        let get = |name: &str| properties.get(name).copied().unwrap_or_default();
        let same = |name: &str| format!("ENV{{{name}}}==\"{}\"", get(name));
        let is_usb = get("ID_BUS") == "usb";
        let is_input = get("SUBSYSTEM") == "input";
        let describe =
            "SUBSYSTEMS==\"usb\", IMPORT{builtin}=\"usb_id\", IMPORT{builtin}=\"path_id\"";
        let kind = format!(
            "SUBSYSTEM==\"{}\"{}",
            get("SUBSYSTEM"),
            if is_input { ", KERNEL==\"event*\"" } else { "" }
        );
        // udev imports after it has matched, so importing takes a rule of its own.
        let port = match get("PORT_NUMBER") {
            "" => String::new(),
            number => format!(", ATTRS{{port_number}}==\"{number}\""),
        };
        let on_usb =
            |test: String| format!("{kind}, {describe}\nACTION!=\"remove\", {kind}, {test}{port}");
        let test = match (is_usb, get("ID_SERIAL_SHORT")) {
            // A character that means something to udev is matched by `?`.
            (false, _) if is_input => {
                format!(
                    "{kind}, ATTRS{{name}}==\"{}\"",
                    input_name.replace(['"', '\\', '|', '[', '*'], "?")
                )
            }
            (false, _) => format!(
                "{kind}, KERNEL==\"{}\"",
                get("DEVNAME").trim_start_matches("/dev/")
            ),
            // An adapter without a serial number is known by the socket that it is in.
            (true, "") => on_usb(same("ID_PATH")),
            (true, _) => on_usb(format!(
                "{}, {}",
                same("ID_SERIAL"),
                same("ID_USB_INTERFACE_NUM")
            )),
        };
        Self {
            test,
            is_movable: is_usb || is_input,
        }
    }

    /// Names the device /dev/lcdbridge/`link`, gives it to the bridge's user, and makes `more` assignments.
    pub(super) fn rule(&self, link: &str, more: &str) -> String {
        format!(
            "ACTION!=\"remove\", {}, \\\n  SYMLINK+=\"lcdbridge/{link}\", OWNER=\"lcdbridge\"{more}\n",
            self.test
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_port_of_one_adapter_has_a_rule_of_its_own() {
        for adapter in [
            "ID_PATH=usb-0:1",
            "ID_SERIAL=Edgeport_A1\nID_SERIAL_SHORT=A1",
        ] {
            let rule = |port: u8| {
                Identity::from_properties(
                    &format!("SUBSYSTEM=tty\nID_BUS=usb\n{adapter}\nPORT_NUMBER={port}"),
                    "",
                )
                .test
            };
            assert!(rule(0).ends_with(", ATTRS{port_number}==\"0\"") && rule(0) != rule(1));
        }
    }

    #[test]
    fn a_usb_adapter_of_any_kind_is_not_known_by_its_number() {
        for (subsystem, node) in [
            ("i2c-dev", "i2c-7"),
            ("gpio", "gpiochip7"),
            ("tty", "ttyUSB7"),
        ] {
            let own = format!("SUBSYSTEM={subsystem}\nDEVNAME=/dev/{node}\n");
            let identity = |more: &str| Identity::from_properties(&format!("{own}{more}"), "");
            assert_eq!(
                identity("").test,
                format!("SUBSYSTEM==\"{subsystem}\", KERNEL==\"{node}\"")
            );
            let by_socket = identity("ID_BUS=usb\nID_PATH=usb-0:1");
            let by_serial = identity(
                "ID_BUS=usb\nID_SERIAL=CP2112_A1\nID_SERIAL_SHORT=A1\nID_USB_INTERFACE_NUM=00",
            );
            assert!(
                by_socket.test.ends_with("ENV{ID_PATH}==\"usb-0:1\"")
                    && by_serial.test.contains("==\"CP2112_A1\"")
            );
            assert!(
                [by_socket, by_serial]
                    .iter()
                    .all(|usb| usb.is_movable && !usb.test.contains(node))
            );
        }
    }
}
