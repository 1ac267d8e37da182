//! Figures as they are written on the panel, and the `{placeholders}` that stand for them in a page's rows.

use std::time::Duration;

use super::machine::Machine;
use super::machine::disks::Usage;
use super::machine::network::NetworkInterface;
use crate::settings::values::{quoted, suggestion_or};

/// Stands for a figure that the machine does not have.
const MISSING: &str = "-";

/// To three digits at most.
fn scaled(mut amount: f64, step: f64, units: [&str; 6]) -> String {
    let mut unit = 0;
    while amount >= 999.5 && unit + 1 < units.len() {
        amount /= step;
        unit += 1;
    }
    format!(
        "{amount:.0$}{1}",
        usize::from(amount < 9.95 && unit > 0),
        units[unit]
    )
}

pub fn size(bytes: u64) -> String {
    scaled(bytes as f64, 1024.0, ["B", "K", "M", "G", "T", "P"])
}

pub fn rate(bits: f64) -> String {
    scaled(
        bits,
        1000.0,
        ["b/s", "kb/s", "Mb/s", "Gb/s", "Tb/s", "Pb/s"],
    )
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", share * 100.0)
}

pub fn uptime(time: Duration) -> String {
    match time.as_secs() / 60 {
        minutes @ ..60 => format!("{minutes}m"),
        minutes @ ..1440 => format!("{}h {}m", minutes / 60, minutes % 60),
        minutes => format!("{}d {}h", minutes / 1440, minutes / 60 % 24),
    }
}

pub fn link(interface: &NetworkInterface) -> String {
    match (interface.has_link, interface.megabits) {
        (false, _) => "down".to_owned(),
        (true, None) => "up".to_owned(),
        (true, Some(megabits @ ..1000)) => format!("up {megabits}M"),
        (true, Some(megabits)) => format!("up {}G", f64::from(megabits) / 1000.0),
    }
}

pub fn time(machine: &Machine) -> String {
    format!("{:02}:{:02}", machine.time[3], machine.time[4])
}

pub fn date(machine: &Machine) -> String {
    format!(
        "{}-{:02}-{:02}",
        machine.time[0], machine.time[1], machine.time[2]
    )
}

pub fn synchronised(machine: &Machine) -> Option<String> {
    machine.is_synchronised.map(|is_synchronised| {
        if is_synchronised {
            "synced"
        } else {
            "not synced"
        }
        .to_owned()
    })
}

/// An empty name stands for the main interface.
fn interface<'a>(machine: &'a Machine, name: &str) -> Option<&'a NetworkInterface> {
    machine
        .network
        .interfaces
        .iter()
        .find(|interface| name.is_empty() || interface.name == name)
}

fn traffic(machine: &Machine, name: &str, way: usize) -> Option<String> {
    machine.traffic.get(&interface(machine, name)?.name)?.rates[way]
        .latest()
        .map(rate)
}

fn disk(machine: &Machine, path: &str) -> Option<Usage> {
    machine
        .disks
        .get(if path.is_empty() { "/" } else { path })
        .copied()
}

fn temperature(machine: &Machine, label: &str) -> Option<String> {
    let named = machine
        .sensors
        .temperatures
        .iter()
        .filter(|sensor| label.is_empty() || sensor.label.eq_ignore_ascii_case(label));
    named
        .map(|sensor| sensor.celsius)
        .reduce(f64::max)
        .map(|celsius| format!("{celsius:.0}°C"))
}

/// It is given what follows the colon in a placeholder such as `{ip:eth1}`.
type Figure = fn(&Machine, &str) -> Option<String>;

pub const PLACEHOLDERS: [(&str, Figure); 26] = [
    ("hostname", |machine, _| Some(machine.host_name.clone())),
    ("interface", |machine, name| {
        Some(interface(machine, name)?.name.clone())
    }),
    ("ip", |machine, name| {
        Some(interface(machine, name)?.address()?.to_string())
    }),
    ("ipv4", |machine, name| {
        Some(interface(machine, name)?.ipv4.first()?.to_string())
    }),
    ("ipv6", |machine, name| {
        Some(interface(machine, name)?.ipv6.first()?.to_string())
    }),
    ("link", |machine, name| interface(machine, name).map(link)),
    ("in", |machine, name| traffic(machine, name, 0)),
    ("out", |machine, name| traffic(machine, name, 1)),
    ("cpu", |machine, _| machine.processor.latest().map(percent)),
    ("load", |machine, _| {
        Some(format!("{:.2}", machine.load?[0]))
    }),
    ("load5", |machine, _| {
        Some(format!("{:.2}", machine.load?[1]))
    }),
    ("load15", |machine, _| {
        Some(format!("{:.2}", machine.load?[2]))
    }),
    ("memory", |machine, _| {
        Some(percent(machine.memory?.share()))
    }),
    ("memory-used", |machine, _| Some(size(machine.memory?.used))),
    ("memory-total", |machine, _| {
        Some(size(machine.memory?.total()))
    }),
    ("swap", |machine, _| Some(percent(machine.swap?.share()))),
    ("disk", |machine, path| {
        Some(percent(disk(machine, path)?.share()))
    }),
    ("disk-free", |machine, path| {
        Some(size(disk(machine, path)?.free))
    }),
    ("disk-total", |machine, path| {
        Some(size(disk(machine, path)?.total()))
    }),
    ("temperature", temperature),
    ("fan", |machine, label| {
        Some(
            machine
                .sensors
                .fans
                .iter()
                .find(|fan| label.is_empty() || fan.0.eq_ignore_ascii_case(label))?
                .1
                .to_string(),
        )
    }),
    ("uptime", |machine, _| machine.uptime.map(uptime)),
    ("time", |machine, _| Some(time(machine))),
    ("date", |machine, _| Some(date(machine))),
    ("synced", |machine, _| synchronised(machine)),
    ("trouble", |machine, _| {
        Some(
            machine
                .troubles()
                .first()
                .map_or("OK".to_owned(), |trouble| {
                    format!("{}: {}", trouble.what, trouble.detail)
                }),
        )
    }),
];

#[derive(Debug)]
enum Piece {
    Text(String),
    Figure(Figure, String),
}

/// A row with placeholders in it.
#[derive(Debug)]
pub struct Template(Vec<Piece>);

impl Template {
    pub fn parse(mut row: &str) -> Result<Self, String> {
        let mut pieces = Vec::new();
        while let Some(start) = row.find(['{', '}']) {
            let (text, rest) = row.split_at(start);
            if rest.starts_with("{{") || rest.starts_with("}}") {
                pieces.push(Piece::Text(row[..=start].to_owned()));
                row = &rest[2..];
                continue;
            }
            let (inside, rest) = rest
                .strip_prefix('{')
                .and_then(|rest| rest.split_once('}'))
                .ok_or("a brace has no partner; for a plain one, write it twice")?;
            let (name, argument) = inside.split_once(':').unwrap_or((inside, ""));
            let name = name.trim().to_lowercase().replace('_', "-");
            let (_, figure) = PLACEHOLDERS
                .iter()
                .find(|(known, _)| *known == name)
                .ok_or_else(|| {
                    let names = PLACEHOLDERS.map(|(name, _)| name.to_owned());
                    let hint = format!("use {}", names.join(", "));
                    format!(
                        "there is no placeholder {}{}",
                        quoted(&name),
                        suggestion_or(&name, names, &hint)
                    )
                })?;
            pieces.extend([
                Piece::Text(text.to_owned()),
                Piece::Figure(*figure, argument.trim().to_owned()),
            ]);
            row = rest;
        }
        pieces.push(Piece::Text(row.to_owned()));
        Ok(Self(pieces))
    }

    pub fn fill(&self, machine: &Machine) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Figure(figure, argument) => {
                figure(machine, argument).unwrap_or_else(|| MISSING.to_owned())
            }
        };
        self.0.iter().map(text).collect()
    }
}
