//! The same screens of text through lcdbridge, LCDd and lcd4linux.

use crate::support::ms;
use crate::support::peers::{lcd4linux, lcdd, text_client};
use crate::support::process::Fixture;
use crate::support::scenes::{clock, console, counters};
use crate::wire::received_when_quiet;
use crate::{heading, row};

const SCREENS: usize = 30;
type Scene = fn(usize) -> Vec<String>;

pub const TEXTS: [(&str, Scene); 5] = [
    ("clock", clock),
    ("counters", counters),
    ("menu", |at| {
        ["Network", "Storage", "Services", "Reboot"]
            .iter()
            .enumerate()
            .map(|(row, item)| format!("{} {item}", if row == at % 2 { '>' } else { '-' }))
            .collect()
    }),
    ("marquee", |at| {
        vec![
            "Notice".into(),
            "Backup finished at 03:12 with 2 warnings. "
                .chars()
                .cycle()
                .skip(at)
                .take(21)
                .collect(),
        ]
    }),
    ("console", |at| console(at, 4)),
];

pub fn replace_rows(fixture: &Fixture, lines: &[String]) {
    fixture.write("new", lines.join("\n") + "\n\n\n\n");
    std::fs::rename(fixture.path("new"), fixture.path("rows")).unwrap();
}

/// Each screen is checked on the screen before the next, so that nobody saves bytes by skipping one.
fn bytes_a_screen(fixture: &Fixture, mut print: impl FnMut(&[String])) -> Vec<f64> {
    let rows = if fixture.model.is_character { 2 } else { 4 };
    let mut show = |mut lines: Vec<String>| {
        lines.resize(rows, String::new());
        print(&lines);
        fixture.reads(&lines.iter().map(String::as_str).collect::<Vec<&str>>());
    };
    let measure = |(_, scene): (&str, Scene)| {
        show(scene(0));
        let before = received_when_quiet(fixture, ms(300));
        for at in 1..=SCREENS {
            show(scene(at));
        }
        (received_when_quiet(fixture, ms(300)) - before) as f64 / SCREENS as f64
    };
    TEXTS.map(measure).to_vec()
}

fn text(name: &str) {
    let measure = |daemon: &str| {
        let fixture = Fixture::new(name);
        replace_rows(&fixture, &[]);
        if daemon == "LCDd" {
            let (_lcdd, address) = lcdd(&fixture);
            let mut lcdd = text_client(&fixture, address);
            return bytes_a_screen(&fixture, |lines| lcdd.print(lines));
        }
        let _running = if daemon == "ours" {
            fixture.bridge("--source text:rows --font builtin --repaint-every 0")
        } else {
            lcd4linux(&fixture)
        };
        bytes_a_screen(&fixture, |lines| replace_rows(&fixture, lines))
    };
    let [ours, lcdd, lcd4linux] = std::thread::scope(|scope| {
        ["ours", "LCDd", "lcd4linux"]
            .map(|daemon| scope.spawn(move || measure(daemon)))
            .map(|thread| thread.join().unwrap())
    });
    for (index, (scene, _)) in TEXTS.iter().enumerate() {
        let figures =
            [ours[index], lcdd[index], lcd4linux[index]].map(|bytes| format!("{bytes:.1}"));
        row(&[
            &format!("`{name}`"),
            scene,
            &figures[0],
            &figures[1],
            &figures[2],
            &format!("{:.2}", ours[index] / lcdd[index]),
        ]);
    }
}

pub fn run() {
    heading(
        "Changing text, in bytes a screen",
        &[
            "panel",
            "scene",
            "lcdbridge",
            "LCDd",
            "lcd4linux",
            "ours to LCDd's",
        ],
    );
    for name in ["gfor1602", "gfr128032"] {
        text(name);
    }
}
