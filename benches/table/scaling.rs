//! What ten times the usual load costs, in time and in memory.

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use lcdbridge::frame::font::Font;
use lcdbridge::frame::layout::{Layout, Overflow, Rows, TextView};
use lcdbridge::frame::{Size, decode};
use lcdbridge::programs::dashboard::builtin::BUILT_IN;
use lcdbridge::programs::dashboard::machine::Machine;
use lcdbridge::programs::dashboard::machine::disks::Space;
use lcdbridge::programs::dashboard::machine::ignore::Ignore;
use lcdbridge::programs::dashboard::machine::network::Network;
use lcdbridge::programs::dashboard::machine::usage::Usage;
use lcdbridge::programs::lcdproc::server::LcdprocServer;
use lcdbridge::programs::ui::Canvas;

use crate::support::machine::interface;
use crate::{heading, median, row};

const SCREEN: Size = Size::new(128, 32);

fn lcdproc(clients: usize, widgets: usize) {
    let mut server = LcdprocServer::new(SCREEN, false);
    for client in 1..=clients as u64 {
        server.connect(client);
        server.receive(client, b"hello\nscreen_add s\n");
        for id in 0..widgets {
            server.receive(
                client,
                format!("widget_add s {id} string\nwidget_set s {id} 1 2 {{some text}}\n")
                    .as_bytes(),
            );
        }
        server.advance(Duration::ZERO);
        black_box(server.view(Duration::ZERO));
    }
}

fn dashboard(interfaces: usize, disks: usize) {
    let interfaces =
        (0..interfaces).map(|number| interface(&format!("eth0.{number}"), &["10.0.0.1"]));
    let half_full = Space::of_bytes(Usage { used: 1, free: 1 });
    let mut machine = Machine::default();
    machine.network = Network::of(
        interfaces.collect(),
        Path::new("/nowhere"),
        &Ignore::default(),
    );
    machine.disks = (0..disks)
        .map(|number| (format!("/srv/{number}"), half_full))
        .collect();
    for page in &BUILT_IN {
        black_box((page.build)(&machine, &Canvas::new(SCREEN, false), ""));
    }
}

fn text(count: usize) {
    let text = decode::to_string(&b"a line of a log that has to be wrapped\n".repeat(count));
    let mut view = TextView::new(
        SCREEN,
        Font::Regular,
        Layout {
            overflow: Overflow::Wrap,
            rows: Rows::Last,
            ..Layout::default()
        },
    );
    view.set_lines(Rows::Last.lines_of(&text, 4).into_iter(), Duration::ZERO);
}

/// The median time in seconds, and the most heap in bytes.
fn cost(work: impl Fn()) -> [f64; 2] {
    let mut times: Vec<Duration> = (0..101)
        .map(|_| (Instant::now(), work()).0.elapsed())
        .collect();
    [
        median(&mut times).as_secs_f64(),
        allocation_counter::measure(work).bytes_max as f64,
    ]
}

pub fn run() {
    heading(
        "Ten times the load",
        &["load", "from", "times the time", "times the heap"],
    );
    type Work = fn(usize);
    let cases: [(&str, usize, Work); 5] = [
        ("LCDproc clients", 6, |count| lcdproc(count, 20)),
        ("widgets", 100, |count| lcdproc(1, count)),
        ("dashboard pages", 10, |count| dashboard(2, count)),
        ("interfaces", 100, |count| dashboard(count, 2)),
        ("lines of text", 300, text),
    ];
    for (name, usual, work) in cases {
        let [small, large] = [usual, 10 * usual].map(|count| cost(|| work(count)));
        row(&[
            &name,
            &usual,
            &format!("{:.1}", large[0] / small[0]),
            &format!("{:.1}", large[1] / small[1]),
        ]);
    }
}
