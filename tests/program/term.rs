//! `term`.

use lcdbridge::emulator::Button;
use lcdbridge::frame::TextGrid;
use lcdbridge::frame::font::Font;
use lcdbridge::models::MODELS;
use nix::sys::signal::Signal;

use crate::support::process::{Fixture, Running, eventually, eventually_equal};
use crate::support::screens::{becomes, on_every_panel};
use crate::support::{grid, written};

#[test]
fn the_pty_has_the_size_of_the_panel() {
    let sizes = [
        ("gfr128032", "4 21"),
        ("gfr128064", "8 21"),
        ("gfe128128", "16 21"),
        ("gfor1602", "2 16"),
        ("gfa1602", "2 16"),
        ("ssd1306", "8 21"),
        ("sh1106", "8 21"),
        ("hd44780", "2 16"),
        ("t6963c", "16 40"),
        ("ezio", "2 16"),
        ("cfa533", "2 16"),
        ("cfa631", "2 20"),
        ("cfa633", "2 16"),
        ("cfa635", "4 20"),
        ("a125", "2 16"),
    ];
    for model in &MODELS {
        let size = crate::support::listed_for(model, &sizes);
        let fixture = Fixture::new(model.name);
        let _bridge = fixture.bridge("");
        fixture
            .start("term --socket socket --keep -- sh -c 'stty size; exit 3'")
            .fails(3, &[]);
        assert!(
            fixture
                .start("screenshot --socket socket")
                .succeeds()
                .starts_with(size),
            "{model:?}"
        );
    }
}

#[test]
fn small_type_boxes_reverse_video_and_the_cursor() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let _term = fixture.start(r#"term --socket socket --font 4x6 -- sh -c 'stty size; printf "\033(0lqk\033(B\033[7mon"; read line'"#);
    let mut expected: TextGrid = grid(fixture.model.default_size(), Font::Small, &["5 32", "┌─┐"]);
    expected.print(3, 1, "on", true);
    expected.cell_mut(5, 1).unwrap().cursor = true;
    fixture.shows(&expected.render(fixture.model.default_size()));
}

#[test]
fn keys_go_to_the_program_alone_and_come_back_when_it_dies() {
    let fixture = Fixture::new("gfr128032");
    let bridge = fixture.bridge("");
    fixture.draw(&written(fixture.model, &["source"]));
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/examples/menu.sh");
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let mut term = fixture.start(&format!("term --socket socket -- '{example}'"));
        let is_chosen = |row: usize| fixture.screen().get(125, row * 8);
        eventually(|| is_chosen(0));
        fixture.rig.lock().press(Button::Down);
        eventually(|| is_chosen(1) && !is_chosen(0));
        term.signal(signal);
        assert!(!term.wait().success());
        fixture.reads(&["source"]);
    }
    fixture.rig.lock().press(Button::Enter);
    eventually_equal(|| bridge.output(), "KEY_ENTER\n".to_owned());
    fixture
        .start("term --socket socket -- ./no-such-program")
        .fails(127, &["no-such-program"]);
}

#[test]
fn kept_output_loses_no_row_and_has_no_cursor() {
    let fixture = Fixture::new("gfor1602");
    let _bridge = fixture.bridge("");
    for (text, lines) in [(r"one\ntwo\n", ["one", "two"]), ("one", ["one", ""])] {
        fixture
            .start(&format!("term --socket socket --keep -- printf '{text}'"))
            .succeeds();
        fixture.reads(&lines);
    }
}

#[test]
fn standard_input_reaches_the_program_however_late_it_comes() {
    on_every_panel("", |fixture, _| {
        fixture.write(
            "data",
            [b"\x03\x04\r".repeat(4000), b"\n\x7f".to_vec()].concat(),
        );
        for feed in ["cat data |", "<data", "(sleep 1; cat data) |"] {
            let script = format!(
                "{feed} lcdbridge term --socket socket --keep -- sh -c 'cmp - data && echo same'"
            );
            Running::start(&mut fixture.shell(&script)).succeeds();
            becomes(fixture, "same");
        }
    });
}

#[test]
fn a_failed_program_s_message_is_repeated_and_the_bridge_s_font_is_used() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("--font 4x6");
    fixture
        .start("term --socket socket -- ls /no/such/folder/with/a/long/name")
        .fails(2, &["/no/such/folder/with/a/long/name"]);
    for (flag, size) in [("", "5 32"), ("--font 6x8", "4 21")] {
        fixture
            .start(&format!("term --socket socket --keep {flag} -- stty size"))
            .succeeds();
        becomes(&fixture, size);
    }
}

#[test]
fn a_program_that_was_told_to_stop_has_not_failed() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    for (name, trap, expected) in [
        ("dies", "", ""),
        ("tidies", "trap 'exit 143' TERM", ""),
        ("fails", "trap 'exit 1' TERM", "fails\n"),
    ] {
        fixture.write(
            name,
            format!("exec 2>/dev/null\n{trap}\necho {name}\nwhile :; do sleep 0.1; done"),
        );
        let mut term = fixture.start(&format!("term --socket socket -- sh {name}"));
        becomes(&fixture, name);
        term.signal(Signal::SIGTERM);
        assert!(!term.wait().success());
        assert_eq!(term.log(), expected);
    }
}
