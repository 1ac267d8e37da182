//! The pages about the processor, the memory, the disks and the time.

use super::not_found;
use crate::programs::dashboard::figures::{self, percent, size};
use crate::programs::dashboard::machine::Machine;
use crate::programs::dashboard::machine::disks::Space;
use crate::programs::dashboard::machine::usage::Usage;
use crate::programs::ui::Canvas;
use crate::programs::ui::card::{Card, Row};
use crate::programs::ui::graphics::{self, Scale};

/// The figure has a fixed width, so that the gauge beside it keeps its length.
fn gauge_row(figure: &str, share: f64) -> Row {
    Row::new("", format!("{figure:>4}")).with_gauge(share)
}

fn used_of_total(usage: Usage) -> String {
    format!("{} of {}", size(usage.used), size(usage.total()))
}

/// In four characters.
fn short_load(load: f64) -> String {
    match load {
        ..9.995 => format!("{load:.2}"),
        ..99.95 => format!("{load:.1}"),
        _ => format!("{load:.0}"),
    }
}

pub(super) fn uptime_words(machine: &Machine) -> String {
    machine
        .uptime
        .map(|uptime| format!("up {}", figures::uptime(uptime)))
        .unwrap_or_default()
}

pub(super) fn processor<'a>(machine: &'a Machine, _: &Canvas, _: &str) -> Vec<Card<'a>> {
    let Some(share) = machine.processor.latest() else {
        return Vec::new();
    };
    let mut card = Card {
        figure: percent(share),
        gauge: Some(share),
        graphs: vec![&machine.processor],
        scale: Scale::SHARE,
        brief: vec![Row::of("CPU"), gauge_row(&percent(share), share)],
        ..Card::titled(graphics::PROCESSOR, "Processor", "")
    };
    if let Some(load) = machine.load {
        card.details.push(Row::new(
            "Load",
            [load.one, load.five, load.fifteen]
                .map(short_load)
                .join(" "),
        ));
        card.brief[0].right = format!("load {}", short_load(load.one));
        card.brief.push(Row::new("5 min", short_load(load.five)));
        card.brief
            .push(Row::new("15 min", short_load(load.fifteen)));
    }
    vec![card]
}

pub(super) fn memory<'a>(machine: &'a Machine, _: &Canvas, _: &str) -> Vec<Card<'a>> {
    let Some(memory) = machine.memory else {
        return Vec::new();
    };
    let figure = percent(memory.share());
    let amounts = format!("{}/{}", size(memory.used), size(memory.total()));
    let mut card = Card {
        gauge: Some(memory.share()),
        graphs: vec![&machine.memory_history],
        scale: Scale::SHARE,
        details: vec![Row::new("Used", used_of_total(memory))],
        brief: vec![
            Row::new("Memory", amounts),
            gauge_row(&figure, memory.share()),
        ],
        figure,
        ..Card::titled(graphics::MEMORY, "Memory", "")
    };
    if let Some(swap) = machine.swap {
        card.details.push(Row::new("Swap", used_of_total(swap)));
        card.brief.push(Row::new("Swap", used_of_total(swap)));
    }
    vec![card]
}

fn disk_card<'a>(path: &str, space: Space) -> Card<'a> {
    let name = if path == "/" { "Disk /" } else { path };
    let bytes = space.bytes;
    let total = format!("{}{}", space.mark(), size(bytes.total()));
    let used = Row::new("Used", format!("{}{}", space.mark(), size(bytes.used)));

    let mut details = vec![
        Row::new("Free", format!("{} of {total}", size(bytes.free))),
        used.clone(),
    ];
    details.extend(
        space
            .inodes
            .map(|inodes| Row::new("Inodes", format!("{}%", inodes.percent()))),
    );
    Card {
        figure: space.percent(),
        gauge: Some(bytes.share()),
        details,
        brief: vec![
            Row::new(name, format!("{} free", size(bytes.free))),
            gauge_row(&space.percent(), bytes.share()),
            used,
            Row::new("Size", total),
        ],
        ..Card::titled(
            graphics::DISK,
            name,
            if space.is_read_only { "read-only" } else { "" },
        )
    }
}

pub(super) fn disks<'a>(machine: &'a Machine, canvas: &Canvas, path: &str) -> Vec<Card<'a>> {
    if path.is_empty() {
        return machine
            .disks
            .iter()
            .map(|(path, &space)| disk_card(path, space))
            .collect();
    }
    match machine.disk(path) {
        Some(space) => vec![disk_card(path, space)],
        None => not_found(machine, canvas, graphics::DISK, path),
    }
}

pub(super) fn time<'a>(machine: &'a Machine, _: &Canvas, _: &str) -> Vec<Card<'a>> {
    let uptime = uptime_words(machine);
    let synchronised = figures::synchronised(machine).unwrap_or_default();
    let time = figures::time(machine);
    let date = figures::date(machine);
    vec![Card {
        details: vec![Row::new(&uptime, &synchronised)],
        brief: vec![
            Row::new(&time, synchronised),
            Row::of(uptime),
            Row::of(&date),
        ],
        figure: time,
        ..Card::titled(graphics::CLOCK, &date, "")
    }]
}
