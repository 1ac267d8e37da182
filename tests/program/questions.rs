//! `ask`, `choose`, `input` and `progress`, as a script uses them.

use std::io::Write;

use lcdbridge::emulator::Button::{self, Down, Enter, Left, Up};
use nix::sys::signal::Signal;

use crate::support::process::{Fixture, Running, eventually};
use crate::support::screens::{await_question, becomes, on_every_panel, rows};
use crate::support::{keypad_models, written};

fn answer(fixture: &Fixture, command: &str, screen: &str, buttons: &[Button]) -> Running {
    let question = fixture.start(&format!("{command} --socket socket"));
    await_question(fixture, screen);
    for &button in buttons {
        fixture.press(button);
    }
    question
}

#[test]
fn each_question_works_on_each_keypad_and_gives_back_what_was_there() {
    std::thread::scope(|scope| {
        for model in keypad_models() {
            scope.spawn(move || {
                let fixture = Fixture::new(model.name);
                let bridge = fixture.bridge("");
                fixture.start("print --socket socket before").succeeds();

                answer(&fixture, "ask 'Erase?'", "Erase?", &[Enter]).fails(1, &[]);
                assert_eq!(
                    answer(&fixture, "ask 'Sure?'", "Sure?", &[Down, Enter]).succeeds(),
                    ""
                );
                assert_eq!(
                    answer(&fixture, "choose DHCP ' -x '", "DHCP", &[Down, Enter]).succeeds(),
                    " -x \n"
                );
                answer(&fixture, "choose a b", ">a", &[Left]).fails(1, &[]);
                let number = "input --number -9..9 --default -5 Level";
                assert_eq!(
                    answer(&fixture, number, "Level", &[Enter, Up, Enter]).succeeds(),
                    "-6\n"
                );

                becomes(&fixture, "before");
                assert_eq!(bridge.output(), "", "the system gets none of the keys");
            });
        }
    });
}

#[test]
fn a_long_list_comes_from_standard_input_and_an_item_goes_out_byte_for_byte() {
    let fixture = Fixture::new("gfor1602");
    let _bridge = fixture.bridge("");
    let items: String = (1..1000)
        .map(|number| format!("item {number}\r\n"))
        .collect();
    fixture.write(
        "items",
        [items.as_bytes(), b"caf\xe9 with a very long name\n"].concat(),
    );
    let mut question = answer(&fixture, "choose <items >chosen", "item 1", &[Up]);
    eventually(|| rows(&fixture).contains("long name"));
    fixture.press(Enter);
    assert!(question.wait().success());
    assert_eq!(
        std::fs::read(fixture.path("chosen")).unwrap(),
        b"caf\xe9 with a very long name\n"
    );

    fixture
        .start("choose --socket socket </dev/null")
        .fails(64, &["no items"]);
}

#[test]
fn an_address_is_checked_and_a_password_is_masked() {
    let fixture = Fixture::new("gfr128064");
    let bridge = fixture.bridge("--verbose");
    let question = answer(
        &fixture,
        "input --ipv4 --default 200.0.0.1 Address",
        "200.000.000.001",
        &[Up],
    );
    for _ in 0..12 {
        fixture.press(Enter);
    }
    eventually(|| rows(&fixture).contains("Not an address"));
    drop(question);

    let question = answer(
        &fixture,
        "input --password --default abc Password",
        "a**",
        &[Enter, Enter, Enter, Up, Enter],
    );
    eventually(|| rows(&fixture).contains("****"));
    let status = fixture.start("status --socket socket --json").succeeds();
    fixture.press(Enter);
    assert_eq!(question.succeeds(), "abcA\n");
    assert!(!status.contains("abc") && !bridge.log().contains("abc"));

    fixture
        .start("input --socket socket --ipv4 --default 1.2.3 A")
        .fails(64, &["--default", "192.168.1.10"]);
    fixture
        .start("input --socket socket --number 5..1 A")
        .fails(64, &["smaller first"]);
}

#[test]
fn a_question_that_times_out_or_is_killed_leaves_nothing_behind() {
    let fixture = Fixture::new("gfr128032");
    let _bridge = fixture.bridge("");
    let picture = written(fixture.model, &["a program"]);
    fixture.draw(&picture);
    fixture
        .start("ask --socket socket --timeout 0.3 'Sure?'")
        .fails(124, &[]);
    fixture.shows(&picture);

    answer(&fixture, "ask 'Sure?'", "Sure?", &[]).signal(Signal::SIGKILL);
    fixture.shows(&picture);
}

#[test]
fn without_a_keypad_they_fail_at_once_and_leave_standard_input_alone() {
    let fixture = Fixture::new("gfa1602");
    let _bridge = fixture.bridge("");
    for command in ["ask a", "choose", "input a"] {
        fixture
            .start(&format!("{command} --socket socket"))
            .fails(69, &["no keypad", "`input`"]);
    }
}

#[test]
fn progress_follows_its_input_and_then_gives_back_the_screen() {
    on_every_panel("", |fixture, _| {
        fixture.start("print --socket socket before").succeeds();
        let mut progress = fixture.start("progress --socket socket Copy");
        let mut input = progress.child.stdin.take().unwrap();
        eventually(|| rows(fixture).contains("Copy"));
        let mut percent = 0.0;
        eventually(|| {
            percent += 0.01;
            writeln!(input, "{percent}").unwrap();
            rows(fixture).contains("left")
        });
        drop(input);
        assert_eq!(progress.succeeds(), "");
        becomes(fixture, "before");
    });
}

#[test]
fn progress_never_stops_its_writer() {
    let fixture = Fixture::new("gfa1602");
    let bridge = fixture.bridge("");
    bridge.signal(Signal::SIGSTOP);
    let script = "(seq 2000000 && touch written) | lcdbridge progress Copy --socket";
    let stalled = Running::start(&mut fixture.shell(&format!("{script} socket")));
    eventually(|| fixture.path("written").exists());
    bridge.signal(Signal::SIGCONT);
    stalled.succeeds();

    std::fs::remove_file(fixture.path("written")).unwrap();
    Running::start(&mut fixture.shell(&format!("{script} absent"))).fails(69, &["no bridge"]);
    assert!(fixture.path("written").exists());
}
