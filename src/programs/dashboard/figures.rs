//! Figures as they are written on the panel.

use std::time::Duration;

use super::machine::Machine;
use super::machine::interface::NetworkInterface;

/// To three digits at most.
fn scaled(mut amount: f64, step: f64, units: [&str; 6]) -> String {
    let mut unit = 0;
    while amount >= 999.5 && unit + 1 < units.len() {
        amount /= step;
        unit += 1;
    }
    let decimals = usize::from(amount < 9.95 && unit > 0);
    format!("{amount:.decimals$}{}", units[unit])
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

/// Any number with its unit, in about four digits.
pub fn amount(number: f64, unit: &str) -> String {
    if unit == "B" && number >= 0.0 {
        return size(number as u64);
    }
    if number.abs() >= 100_000.0 {
        let sign = if number < 0.0 { "-" } else { "" };
        return format!(
            "{sign}{}{unit}",
            scaled(number.abs(), 1000.0, ["", "k", "M", "G", "T", "P"])
        );
    }
    let decimals = (3.0 - number.abs().log10().floor()).clamp(0.0, 4.0) as usize;
    let digits = format!("{number:.decimals$}");
    let digits = if decimals > 0 {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        &digits
    };
    format!("{digits}{unit}")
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
    format!("{:02}:{:02}", machine.time.hour, machine.time.minute)
}

pub fn date(machine: &Machine) -> String {
    format!(
        "{}-{:02}-{:02}",
        machine.time.year, machine.time.month, machine.time.day
    )
}

pub fn synchronised(machine: &Machine) -> Option<String> {
    let words = if machine.is_synchronised? {
        "synced"
    } else {
        "not synced"
    };
    Some(words.to_owned())
}
