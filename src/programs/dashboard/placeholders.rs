//! The `{placeholders}` that stand for the machine's figures.

use serde::Serialize;

use super::figures;
use super::machine::Machine;
use super::machine::interface::NetworkInterface;
use super::machine::traffic::Traffic;
use super::machine::usage::Usage;
use super::unit::{BITS_A_SECOND, BYTE, SECOND};
use crate::programs::ui::History;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Figure {
    pub text: String,
    /// In percent, bytes, bits a second, degrees Celsius or seconds, however the text is scaled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<f64>,
    /// The number at which a gauge of it is full, if that is known.
    #[serde(skip)]
    pub whole: Option<f64>,
    /// The unit of `number`, if `text` gives it with a prefix.
    #[serde(skip)]
    pub unit: &'static str,
}

impl Figure {
    fn words(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            ..Self::default()
        }
    }

    pub fn new(text: String, number: f64) -> Self {
        Self {
            text,
            number: Some(number),
            ..Self::default()
        }
    }

    fn out_of(self, whole: Option<f64>) -> Self {
        Self { whole, ..self }
    }

    fn counted_in(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    fn share(share: f64) -> Self {
        Self::new(figures::percent(share), share * 100.0)
    }

    fn size(bytes: u64, total: u64) -> Self {
        Self::new(figures::size(bytes), bytes as f64)
            .counted_in(BYTE)
            .out_of(Some(total as f64))
    }
}

/// What the name after a colon stands for, as in `{ip:eth1}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// It takes no name.
    Machine,
    Interface,
    Path,
    Temperature,
    Fan,
}

impl Subject {
    /// Those of its kind that the machine has.
    pub fn names(self, machine: &Machine) -> Vec<&str> {
        match self {
            Self::Machine => Vec::new(),
            Self::Interface => machine.traffic.keys().map(String::as_str).collect(),
            Self::Path => machine
                .disks
                .keys()
                .chain(machine.paths.keys())
                .map(String::as_str)
                .collect(),
            Self::Temperature => machine
                .sensors
                .listed()
                .map(|sensor| sensor.name.as_str())
                .collect(),
            Self::Fan => machine
                .sensors
                .fans
                .iter()
                .map(|fan| fan.name.as_str())
                .collect(),
        }
    }
}

/// It is given the name after the colon, which may be empty.
type Reader = fn(&Machine, &str) -> Option<Figure>;

#[derive(Debug)]
pub struct Placeholder {
    pub name: &'static str,
    pub subject: Subject,
    pub read: Reader,
    /// It stands for words, such as an address, and never for a number.
    pub is_words: bool,
}

const fn plain(name: &'static str, read: Reader) -> Placeholder {
    named(name, Subject::Machine, read)
}

const fn named(name: &'static str, subject: Subject, read: Reader) -> Placeholder {
    Placeholder {
        name,
        subject,
        read,
        is_words: false,
    }
}

const fn words(name: &'static str, subject: Subject, read: Reader) -> Placeholder {
    Placeholder {
        is_words: true,
        ..named(name, subject, read)
    }
}

pub static PLACEHOLDERS: [Placeholder; 27] = [
    words("hostname", Subject::Machine, |machine, _| {
        Some(Figure::words(&machine.host_name))
    }),
    words("interface", Subject::Interface, |machine, name| {
        Some(Figure::words(&machine.network.named(name)?.name))
    }),
    words("ip", Subject::Interface, |machine, name| {
        machine.network.named(name)?.address().map(Figure::words)
    }),
    words("ipv4", Subject::Interface, |machine, name| {
        Some(Figure::words(
            machine.network.named(name)?.ipv4.first()?.address,
        ))
    }),
    words("ipv6", Subject::Interface, |machine, name| {
        machine.network.named(name)?.ipv6.first().map(Figure::words)
    }),
    words("link", Subject::Interface, |machine, name| {
        Some(Figure::words(figures::link(machine.network.named(name)?)))
    }),
    named("in", Subject::Interface, |machine, name| {
        rate(machine, name, |traffic| &traffic.received)
    }),
    named("out", Subject::Interface, |machine, name| {
        rate(machine, name, |traffic| &traffic.sent)
    }),
    plain("cpu", |machine, _| {
        machine.processor.latest().map(Figure::share)
    }),
    plain("load", |machine, _| Some(load(machine, machine.load?.one))),
    plain("load5", |machine, _| {
        Some(load(machine, machine.load?.five))
    }),
    plain("load15", |machine, _| {
        Some(load(machine, machine.load?.fifteen))
    }),
    plain("memory", |machine, _| {
        Some(Figure::share(machine.memory?.share()))
    }),
    plain("memory-used", |machine, _| {
        Some(Figure::size(machine.memory?.used, machine.memory?.total()))
    }),
    plain("memory-total", |machine, _| {
        let total: u64 = machine.memory?.total();
        Some(Figure::size(total, total))
    }),
    plain("swap", |machine, _| {
        Some(Figure::share(machine.swap?.share()))
    }),
    named("disk", Subject::Path, disk),
    named("disk-free", Subject::Path, |machine, path| {
        let bytes: Usage = machine.disk(path)?.bytes;
        Some(Figure::size(bytes.free, bytes.total()))
    }),
    named("disk-total", Subject::Path, disk_total),
    named("inodes", Subject::Path, inodes),
    named("temperature", Subject::Temperature, temperature),
    named("fan", Subject::Fan, fan),
    plain("uptime", uptime),
    words("time", Subject::Machine, |machine, _| {
        Some(Figure::words(figures::time(machine)))
    }),
    words("date", Subject::Machine, |machine, _| {
        Some(Figure::words(figures::date(machine)))
    }),
    words("synced", Subject::Machine, |machine, _| {
        figures::synchronised(machine).map(Figure::words)
    }),
    plain("trouble", trouble),
];

/// A gauge of it is full at the speed of the link.
fn rate(machine: &Machine, name: &str, direction: fn(&Traffic) -> &History) -> Option<Figure> {
    let interface: &NetworkInterface = machine.network.named(name)?;
    let bits: f64 = direction(machine.traffic.get(&interface.name)?).latest()?;
    let speed: Option<f64> = interface.megabits.map(|megabits| f64::from(megabits) * 1e6);
    Some(
        Figure::new(figures::rate(bits), bits)
            .counted_in(BITS_A_SECOND)
            .out_of(speed),
    )
}

/// A gauge of it is full when there is a task for every processor.
fn load(machine: &Machine, load: f64) -> Figure {
    Figure::new(format!("{load:.2}"), load).out_of(Some(machine.processor_count as f64))
}

fn disk(machine: &Machine, path: &str) -> Option<Figure> {
    let space = machine.disk(path)?;
    Some(Figure::new(space.percent(), space.bytes.percent().into()))
}

fn disk_total(machine: &Machine, path: &str) -> Option<Figure> {
    let space = machine.disk(path)?;
    let mut figure = Figure::size(space.bytes.total(), space.bytes.total());
    figure.text.insert_str(0, space.mark());
    Some(figure)
}

fn inodes(machine: &Machine, path: &str) -> Option<Figure> {
    let percent = machine.disk(path)?.inodes?.percent();
    Some(Figure::new(format!("{percent}%"), percent.into()))
}

fn temperature(machine: &Machine, name: &str) -> Option<Figure> {
    let celsius = machine.sensors.celsius(name)?;
    Some(Figure::new(format!("{celsius:.0}°C"), celsius))
}

fn fan(machine: &Machine, name: &str) -> Option<Figure> {
    let rpm = machine.sensors.fan(name)?.rpm;
    Some(Figure::new(rpm.to_string(), rpm.into()))
}

fn uptime(machine: &Machine, _: &str) -> Option<Figure> {
    let uptime = machine.uptime?;
    Some(Figure::new(figures::uptime(uptime), uptime.as_secs() as f64).counted_in(SECOND))
}

/// It does not say `OK` before everything has been looked at.
fn trouble(machine: &Machine, _: &str) -> Option<Figure> {
    let troubles = machine.troubles();
    let text = match troubles.first() {
        Some(worst) => format!("{}: {}", worst.what, worst.detail),
        None if machine.is_examined => "OK".to_owned(),
        None => return None,
    };
    Some(Figure::new(text, troubles.len() as f64))
}
