//! Tells the journal why a command failed, once for each new reason.

use std::path::Path;

use super::command::UserCommand;
use super::outcome::Outcome;
use crate::files::{attribute, installed_doc};

const MAX_LINES: usize = 10;
const PINGERS: [&str; 5] = ["ping", "fping", "check_ping", "check_fping", "check_icmp"];

/// `before` is the outcome of its previous run.
pub fn log_change(command: &UserCommand, before: Option<&Outcome>, outcome: &Outcome) {
    let name = command.name();
    if outcome.is_success() {
        if before.is_some_and(|before| !before.is_success()) {
            log::info!("{name} works again");
        }
        return;
    }
    if before
        .is_some_and(|before| before.ending == outcome.ending && before.errors == outcome.errors)
    {
        return;
    }

    log::warn!("{name}: {}", outcome.ending);
    for line in outcome.errors.iter().take(MAX_LINES) {
        log::warn!("{name}: {line}");
    }
    log_hidden_device(command, outcome);
    log_refused_ping(command);
}

/// `ping` needs a capability that the service's sandbox does not have, and so do the plugins that do its work.
fn log_refused_ping(command: &UserCommand) {
    let is_pinging: bool = command
        .words
        .iter()
        .flat_map(|word| word.split([' ', '/']))
        .any(|word| PINGERS.contains(&word));
    if is_pinging
        && lacks_capabilities()
        && let Some(unit) = own_unit()
    {
        log::warn!(
            "the service's sandbox may be stopping ping; to allow it, copy {} into \
             /etc/systemd/system/{unit}.d/",
            installed_doc("examples/ping.conf")
        );
    }
}

fn lacks_capabilities() -> bool {
    attribute("/proc/self/status").contains("CapBnd:\t0000000000000000")
}

pub fn log_hidden_device(command: &UserCommand, outcome: &Outcome) {
    if let Some(device) = hidden_device(command, outcome)
        && let Some(unit) = own_unit()
    {
        log::warn!(
            "the service's sandbox hides {device}; to grant it, copy {} into \
             /etc/systemd/system/{unit}.d/ and name the device there",
            installed_doc("examples/devices.conf")
        );
    }
}

/// A device that a failed command names or complains of, and that our sandbox does not have.
pub fn hidden_device<'a>(command: &'a UserCommand, outcome: &'a Outcome) -> Option<&'a str> {
    if outcome.is_success() {
        return None;
    }
    let texts = command
        .words
        .iter()
        .chain(&outcome.errors)
        .chain(&outcome.output);
    let is_in_path =
        |character: char| character.is_ascii_alphanumeric() || "/-_".contains(character);
    let mut paths =
        texts.flat_map(|text| text.split(move |character: char| !is_in_path(character)));
    let missing = paths.find(|path| path.starts_with("/dev/") && !Path::new(path).exists())?;
    (own_unit().is_some() && has_private_devices()).then_some(missing)
}

fn own_unit() -> Option<String> {
    let groups = attribute("/proc/self/cgroup");
    let unit = groups
        .split(['/', '\n'])
        .find(|part| part.starts_with("lcdbridge-dashboard@"))?;
    Some(unit.to_owned())
}

/// systemd makes a private /dev from a tmpfs. The kernel's own is a devtmpfs.
fn has_private_devices() -> bool {
    let mounts = attribute("/proc/self/mounts");
    let last = mounts
        .lines()
        .rfind(|line| line.split(' ').nth(1) == Some("/dev"));
    last.is_some_and(|line| line.split(' ').nth(2) == Some("tmpfs"))
}
