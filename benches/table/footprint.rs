//! Wake-ups, processor time and memory, beside the peers.

use crate::peers::replace_rows;
use crate::support::ms;
use crate::support::peers::{lcd4linux, lcdd, text_client};
use crate::support::process::{Fixture, Running};
use crate::support::scenes::clock;
use crate::wire::{Screen, field, load};
use crate::{heading, row};

/// The processes of one row, and what has to stay alive for them.
type Case = fn(&Fixture) -> (Vec<Running>, Option<Box<dyn std::any::Any>>);

const CASES: [(&str, Case); 8] = [
    (
        "the bridge, with a source that nobody has open",
        |fixture| (vec![fixture.bridge("--font builtin")], None),
    ),
    ("the bridge, with a source that it has to scan", |fixture| {
        (
            vec![fixture.bridge("")],
            Some(Box::new(Screen::of(fixture))),
        )
    }),
    ("LCDd, with a still screen", |fixture| {
        let (lcdd, address) = lcdd(fixture);
        (vec![lcdd], Some(Box::new(text_client(fixture, address))))
    }),
    (
        "the bridge and `lcdbridge lcdproc`, with a still screen",
        |fixture| {
            let bridge = fixture.bridge("--font builtin");
            let (server, address) = crate::support::lcdproc::serve(fixture);
            (
                vec![bridge, server],
                Some(Box::new(text_client(fixture, address))),
            )
        },
    ),
    ("lcd4linux", |fixture| {
        replace_rows(fixture, &clock(0));
        (vec![lcd4linux(fixture)], None)
    }),
    ("the bridge and the dashboard", |fixture| {
        (
            vec![
                fixture.bridge("--font builtin"),
                fixture.start("dashboard --socket socket"),
            ],
            None,
        )
    }),
    ("the bridge and the dashboard, hidden", |fixture| {
        let processes = vec![
            fixture.bridge("--font builtin"),
            fixture.start("dashboard --socket socket"),
        ];
        fixture.start("print --socket socket front").succeeds();
        (processes, None)
    }),
    ("LCDd and `lcdproc`", |fixture| {
        let (lcdd, address) = lcdd(fixture);
        crate::support::lcdproc::Peer::connect(address);
        (
            vec![
                lcdd,
                Running::start(&mut fixture.shell(&format!(
                    "exec lcdproc -f -s 127.0.0.1 -p {}",
                    address.port()
                ))),
            ],
            None,
        )
    }),
];

/// All the cases run at the same time, for two periods of the repaint. PSS is measured with each case alone,
/// because processes that share pages divide them.
pub fn run() {
    heading(
        "On the `gfr128032` over 60 s",
        &[
            "what runs",
            "wake-ups a second",
            "of a core",
            "private dirty memory",
            "PSS",
        ],
    );
    let measure = |case: Case| {
        let fixture = Fixture::new("gfr128032");
        let (processes, _held) = case(&fixture);
        std::thread::sleep(ms(2500));
        let [wake_ups, processor] = load(&processes, || std::thread::sleep(ms(60_000)));
        (wake_ups, processor, kilobytes(&processes, "Private_Dirty:"))
    };
    let figures = std::thread::scope(|scope| {
        CASES
            .map(|(_, case)| scope.spawn(move || measure(case)))
            .map(|thread| thread.join().unwrap())
    });
    for ((name, case), (wake_ups, processor, private)) in CASES.into_iter().zip(figures) {
        let fixture = Fixture::new("gfr128032");
        let (processes, _held) = case(&fixture);
        std::thread::sleep(ms(1500));
        row(&[
            &name,
            &format!("{wake_ups:.1}"),
            &format!("{processor:.3}%"),
            &format!("{private} kB"),
            &format!("{} kB", kilobytes(&processes, "Pss:")),
        ]);
    }
}

pub fn kilobytes(processes: &[Running], name: &str) -> f64 {
    processes
        .iter()
        .map(|process| {
            field(
                &std::fs::read_to_string(process.proc_file("smaps_rollup")).unwrap(),
                name,
            )
        })
        .sum()
}
