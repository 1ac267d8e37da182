//! `dashboard --once`: prints every figure and trouble, without a panel.

use std::path::Path;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, ppoll};
use serde_json::{Map, Value, json};

use super::collector::Audience;
use super::machine::Machine;
use super::monitor::Monitor;
use super::pages::Pages;
use super::placeholders::{Figure, PLACEHOLDERS};
use crate::failure::Result;
use crate::output::say;

/// A rate takes two samples, and the second comes sooner than this.
const SECOND_SAMPLE: Duration = Duration::from_millis(600);

/// Reads everything and runs each check. The pages' own commands are not run.
pub fn examine(root: &Path, mut pages: Pages) -> Result<Monitor> {
    pages.wishes = pages.all_wishes();
    pages.contents = Pages::default().contents;
    // Each check is run only once.
    for check in &mut pages.checks {
        check.failures = 1;
        check.periodic.interval = Duration::from_secs(86_400);
    }
    let mut monitor = Monitor::new(root, pages)?;

    let start = Instant::now();
    loop {
        let now = start.elapsed();
        let mut due = monitor.advance(Audience::Watching, now);
        if now < SECOND_SAMPLE {
            due = due.min(SECOND_SAMPLE);
        } else if monitor.machine().is_examined {
            return Ok(monitor);
        }
        let mut watched = monitor
            .descriptors()
            .map(|descriptor| PollFd::new(descriptor, PollFlags::POLLIN));
        let _ = ppoll(
            &mut watched,
            Some(due.saturating_sub(start.elapsed()).into()),
            None,
        );
    }
}

/// Each under the placeholder that stands for it.
fn figures(machine: &Machine) -> Vec<(String, Figure)> {
    let mut figures: Vec<(String, Figure)> = Vec::new();
    for placeholder in &PLACEHOLDERS {
        let mut names = placeholder.subject.names(machine);
        names.push("");
        names.sort_unstable();
        names.dedup();
        for name in names {
            let colon = if name.is_empty() { "" } else { ":" };
            if let Some(figure) = (placeholder.read)(machine, name) {
                figures.push((format!("{}{colon}{name}", placeholder.name), figure));
            }
        }
    }
    figures
}

pub fn print_text(machine: &Machine) {
    let figures = figures(machine);
    let width = figures
        .iter()
        .map(|(name, _)| name.chars().count())
        .max()
        .unwrap_or(0)
        + 2;
    for (name, figure) in figures {
        say(format_args!(
            "{:<width$}  {}",
            format!("{{{name}}}"),
            figure.text
        ));
    }

    say("");
    let troubles = machine.troubles();
    if troubles.is_empty() {
        say("There is no trouble.");
    }
    for trouble in troubles {
        say(format_args!(
            "{}: {}  (ignore = [{}])",
            trouble.what,
            trouble.detail,
            Value::from(trouble.name)
        ));
    }
}

pub fn print_json(machine: &Machine) {
    let figures: Map<String, Value> = figures(machine)
        .into_iter()
        .map(|(name, figure)| (name, json!(figure)))
        .collect();
    say(json!({ "figures": figures, "troubles": machine.troubles() }));
}
