//! Whether someone may be working at a terminal device.

use std::fs;

use std::path::Path;

use super::device::device_number;
use super::holders::{process_name, processes};

/// Why sending bytes to `device` could wreck a session, and what to do about it.
pub fn terminal_in_use(device: &Path) -> Option<String> {
    let real = device.canonicalize().ok()?;
    let number = device_number(&real)?;
    let name = device.display();
    let port = real.file_name()?.to_string_lossy();
    // The virtual terminals, /dev/tty and /dev/console.
    if matches!(
        (libc::major(number), libc::minor(number)),
        (4, ..64) | (5, _)
    ) {
        return Some(format!(
            "{name} is a console; give the serial port that the panel is on"
        ));
    }
    let consoles = fs::read_to_string("/sys/class/tty/console/active").unwrap_or_default();
    if consoles.split_whitespace().any(|console| console == port) {
        return Some(format!(
            "{name} is a kernel console; if the panel is on it, remove console={port} from the kernel's command line"
        ));
    }
    let pid = processes().find(|&pid| controlling_terminal(pid) == Some(number))?;
    let program = process_name(pid).unwrap_or_default();
    Some(format!(
        "{name} is the controlling terminal of {program} (pid {pid}); if the panel is on it, log out there and run \
         `systemctl mask --now serial-getty@{port}`"
    ))
}

fn controlling_terminal(pid: i32) -> Option<u64> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    // After the name come the state, the parent, the group, the session and the terminal.
    let number: i32 = stat
        .rsplit_once(')')?
        .1
        .split_whitespace()
        .nth(4)?
        .parse()
        .ok()?;
    Some(number.cast_unsigned().into())
}
