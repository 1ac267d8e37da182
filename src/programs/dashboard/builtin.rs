//! The built-in pages. Each builder gives as many as the machine has data for, which may be none.

use super::card::{Card, Row, Shape};
use super::figures::{self, percent, rate, size};
use super::graphics::{self, Icon};
use super::machine::Machine;
use super::machine::network::MAX_SHOWN;
use crate::programs::ui::Canvas;

/// The canvas only says what the screen is like.
pub type Builder = for<'a> fn(&'a Machine, &Canvas) -> Vec<Card<'a>>;

pub const BUILT_IN: [(&str, Builder); 8] = [
    ("host", host),
    ("network", network),
    ("processor", processor),
    ("memory", memory),
    ("disks", disks),
    ("sensors", sensors),
    ("traffic", traffic),
    ("time", time),
];

/// Of the pages of one list, such as an interface's addresses.
const MAX_PAGES: usize = 4;
/// What fits across a dot panel in bold.
const LONGEST_BOLD: usize = 16;

fn row(left: impl ToString, right: impl ToString) -> Row {
    [left.to_string(), right.to_string()]
}

/// On a character module, the row that a gauge fills up to its percentage.
fn gauge_row(share: f64) -> Row {
    row("", format!("{:>4}", percent(share)))
}

fn uptime(machine: &Machine) -> String {
    machine
        .uptime
        .map(|uptime| format!("up {}", figures::uptime(uptime)))
        .unwrap_or_default()
}

fn card<'a>(icon: Icon, title: &str, note: &str) -> Card<'a> {
    Card {
        icon: Some(icon),
        title: Some(row(title, note)),
        ..Card::default()
    }
}

/// As many pages as `rows` take.
fn list<'a>(canvas: &Canvas, icon: Icon, title: Row, rows: Vec<Row>) -> Vec<Card<'a>> {
    let room = canvas
        .size
        .height
        .saturating_sub(Shape::of(canvas).list_start())
        .max(1);
    rows.chunks(room)
        .take(MAX_PAGES)
        .map(|rows| Card {
            details: rows.to_vec(),
            ..card(icon, &title[0], &title[1])
        })
        .collect()
}

/// Breaks an address after its dots or colons, into rows of at most `width`.
fn wrap_address(address: &str, width: usize) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for part in address.split_inclusive(['.', ':']) {
        match rows
            .last_mut()
            .filter(|[text, _]| text.len() + part.len() <= width)
        {
            Some([text, _]) => *text += part,
            None => rows.push(row(part, "")),
        }
    }
    rows
}

fn host<'a>(machine: &'a Machine, canvas: &Canvas) -> Vec<Card<'a>> {
    let address = machine.network.address().map(|address| address.to_string());
    let shape = Shape::of(canvas);
    let text = address.clone().unwrap_or_else(|| "no address".to_owned());
    let interface = machine
        .network
        .interfaces
        .first()
        .map(|interface| interface.name.as_str())
        .unwrap_or_default();
    let summary = row(interface, uptime(machine));
    let mut first = Card {
        brief: Some([row(&machine.host_name, ""), row(&text, "")]),
        details: vec![summary],
        ..card(graphics::HOST, &machine.host_name, "")
    };
    match text.len() <= LONGEST_BOLD {
        true => {
            first.figure = text.clone();
            first.qr_code = address.clone().filter(|_| shape == Shape::Square);
        }
        false if shape == Shape::Text => {}
        false => first.details = [wrap_address(&text, canvas.size.width), first.details].concat(),
    }
    let has_own_page = address.is_some()
        && first.qr_code.is_none()
        && matches!(shape, Shape::Half | Shape::Square);
    let details = if shape == Shape::Half {
        wrap_address(&text, 10)
    } else {
        Vec::new()
    };
    [first]
        .into_iter()
        .chain(has_own_page.then(|| Card {
            qr_code: address,
            details,
            ..card(graphics::NETWORK, "Address", "")
        }))
        .collect()
}

fn network<'a>(machine: &'a Machine, canvas: &Canvas) -> Vec<Card<'a>> {
    let mut cards: Vec<Card<'a>> = Vec::new();
    let mut together: Vec<Vec<Row>> = Vec::new();
    let room = canvas.size.height.saturating_sub(2);
    for interface in machine.network.shown() {
        // Every interface has a link-local address, which tells nobody anything if there is another.
        let ipv6 = interface
            .ipv6
            .iter()
            .enumerate()
            .filter(|(index, address)| *index == 0 || !address.is_unicast_link_local());
        let addresses = interface
            .ipv4
            .iter()
            .map(ToString::to_string)
            .chain(ipv6.map(|(_, address)| address.to_string()));
        let width = if Shape::of(canvas) == Shape::Text {
            usize::MAX
        } else {
            canvas.size.width
        };
        let mut rows: Vec<Row> = addresses
            .flat_map(|address| wrap_address(&address, width))
            .collect();
        rows.extend(rows.is_empty().then(|| {
            row(
                if interface.has_link {
                    "no address"
                } else {
                    "no link"
                },
                "",
            )
        }));
        let heading = row(&interface.name, figures::link(interface));
        if matches!(Shape::of(canvas), Shape::Text | Shape::Strip) {
            cards.extend(list(canvas, graphics::NETWORK, heading, rows));
            continue;
        }
        // A tall screen has several interfaces on a page, with an empty row between them.
        rows.insert(0, heading);
        match together
            .last_mut()
            .filter(|page| page.len() + 1 + rows.len() <= room)
        {
            Some(page) => page.extend([Row::default()].into_iter().chain(rows)),
            None => together.push(rows),
        }
    }
    cards.extend(
        together
            .into_iter()
            .flat_map(|rows| list(canvas, graphics::NETWORK, row("Network", ""), rows)),
    );
    let others = &machine.network.interfaces[machine.network.interfaces.len().min(MAX_SHOWN)..];
    if !others.is_empty() {
        let up = others.iter().filter(|interface| interface.has_link).count();
        cards.extend(list(
            canvas,
            graphics::NETWORK,
            row("More interfaces", ""),
            vec![row(
                format!("{up} up"),
                format!("{} down", others.len() - up),
            )],
        ));
    }
    cards
}

fn processor<'a>(machine: &'a Machine, _: &Canvas) -> Vec<Card<'a>> {
    let Some(share) = machine.processor.latest() else {
        return Vec::new();
    };
    let [now, five, fifteen] = machine.load.unwrap_or_default().map(|load| {
        format!(
            "{load:.0$}",
            if load < 9.995 {
                2
            } else {
                usize::from(load < 99.95)
            }
        )
    });
    vec![Card {
        figure: percent(share),
        gauge: Some(share),
        graphs: vec![&machine.processor],
        full_scale: Some(1.0),
        details: vec![row("Load", format!("{now} {five} {fifteen}"))],
        brief: Some([row("CPU", format!("load {now}")), gauge_row(share)]),
        ..card(graphics::PROCESSOR, "Processor", "")
    }]
}

fn memory<'a>(machine: &'a Machine, _: &Canvas) -> Vec<Card<'a>> {
    let Some(memory) = machine.memory else {
        return Vec::new();
    };
    let swap = machine.swap.map(|swap| {
        row(
            "Swap",
            format!("{} of {}", size(swap.used), size(swap.total())),
        )
    });
    vec![Card {
        figure: percent(memory.share()),
        gauge: Some(memory.share()),
        graphs: vec![&machine.memory_history],
        full_scale: Some(1.0),
        details: [row(
            "Used",
            format!("{} of {}", size(memory.used), size(memory.total())),
        )]
        .into_iter()
        .chain(swap)
        .collect(),
        brief: Some([
            row(
                "Memory",
                format!("{}/{}", size(memory.used), size(memory.total())),
            ),
            gauge_row(memory.share()),
        ]),
        ..card(graphics::MEMORY, "Memory", "")
    }]
}

fn disks<'a>(machine: &'a Machine, _: &Canvas) -> Vec<Card<'a>> {
    let cards = machine.disks.iter().map(|(path, usage)| {
        let name = if path == "/" { "Disk /" } else { path };
        Card {
            figure: percent(usage.share()),
            gauge: Some(usage.share()),
            details: vec![
                row(
                    "Free",
                    format!("{} of {}", size(usage.free), size(usage.total())),
                ),
                row("Used", size(usage.used)),
            ],
            brief: Some([
                row(name, format!("{} free", size(usage.free))),
                gauge_row(usage.share()),
            ]),
            ..card(graphics::DISK, name, "")
        }
    });
    cards.collect()
}

fn sensors<'a>(machine: &'a Machine, canvas: &Canvas) -> Vec<Card<'a>> {
    let sensors = &machine.sensors;
    let temperatures = sensors
        .temperatures
        .iter()
        .map(|sensor| row(&sensor.label, format!("{:.0}°C", sensor.celsius)));
    let rows: Vec<Row> = temperatures
        .chain(
            sensors
                .fans
                .iter()
                .map(|(label, speed)| row(label, format!("{speed} rpm"))),
        )
        .collect();
    match (Shape::of(canvas), &sensors.temperatures[..]) {
        // These rows explain themselves, and a title would take half the screen.
        (Shape::Text, _) => rows
            .chunks(canvas.size.height)
            .take(MAX_PAGES)
            .map(|rows| Card {
                details: rows.to_vec(),
                ..Card::default()
            })
            .collect(),
        (_, [only]) if rows.len() <= 2 => vec![Card {
            figure: format!("{:.0}°", only.celsius),
            gauge: Some(only.share()),
            details: rows[1..].to_vec(),
            ..card(graphics::THERMOMETER, &only.label, "°C")
        }],
        (shape, temperatures)
            if shape != Shape::Strip
                && !rows.is_empty()
                && 2 + rows.len() + temperatures.len() <= canvas.size.height =>
        {
            let mut page = card(graphics::THERMOMETER, "Sensors", "");
            let is_roomy = 2 + rows.len() + 2 * temperatures.len() <= canvas.size.height;
            for (index, row) in rows.into_iter().enumerate() {
                page.details.push(row);
                if let Some(sensor) = temperatures.get(index) {
                    page.row_gauges.push((page.details.len(), sensor.share()));
                    page.details
                        .extend(vec![Row::default(); 1 + usize::from(is_roomy)]);
                }
            }
            vec![page]
        }
        _ => list(canvas, graphics::THERMOMETER, row("Sensors", ""), rows),
    }
}

fn traffic<'a>(machine: &'a Machine, _: &Canvas) -> Vec<Card<'a>> {
    let cards = machine
        .network
        .shown()
        .filter(|interface| interface.has_link)
        .filter_map(|interface| {
            let [received, sent] = &machine.traffic.get(&interface.name)?.rates;
            let [down, up] = [received, sent].map(|rates| rate(rates.latest().unwrap_or(0.0)));
            let peak = received
                .0
                .iter()
                .chain(&sent.0)
                .copied()
                .fold(0.0, f64::max);
            Some(Card {
                graphs: vec![sent, received],
                details: vec![
                    row(format!("↓{down}"), format!("↑{up}")),
                    row("Peak", rate(peak)),
                ],
                brief: Some([
                    row(&interface.name, format!("in {down:>7}")),
                    row("", format!("out {up:>7}")),
                ]),
                ..card(graphics::TRAFFIC, "Traffic", &interface.name)
            })
        });
    cards.collect()
}

fn time<'a>(machine: &'a Machine, _: &Canvas) -> Vec<Card<'a>> {
    let uptime = uptime(machine);
    let synchronised = figures::synchronised(machine).unwrap_or_default();
    vec![Card {
        figure: figures::time(machine),
        details: vec![row(&uptime, &synchronised)],
        brief: Some([row(figures::time(machine), &synchronised), row(&uptime, "")]),
        ..card(graphics::CLOCK, &figures::date(machine), "")
    }]
}

/// A page for each kind of trouble.
pub fn trouble<'a>(machine: &'a Machine, canvas: &Canvas) -> Vec<Card<'a>> {
    let troubles = machine.troubles();
    let cards = troubles
        .chunk_by(|first, second| first.what == second.what)
        .flat_map(|alike| {
            let title = if Shape::of(canvas) == Shape::Text {
                format!("! {}", alike[0].what)
            } else {
                alike[0].what.to_owned()
            };
            let count = if alike.len() > 1 {
                alike.len().to_string()
            } else {
                String::new()
            };
            list(
                canvas,
                graphics::WARNING,
                row(title, count),
                alike
                    .iter()
                    .map(|trouble| row(&trouble.detail, ""))
                    .collect(),
            )
        });
    cards
        .map(|card| Card {
            is_alarm: true,
            ..card
        })
        .collect()
}
