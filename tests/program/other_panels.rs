//! The real program on other makers' panels.

use lcdbridge::emulator::Button;

use crate::support::process::{Fixture, eventually, eventually_equal};
use crate::support::screens::{await_question, becomes, rows};
use crate::support::{ms, other_models};

/// On a busy machine a poll can come too late for a press.
fn press_until(fixture: &Fixture, button: Button, mut is_done: impl FnMut() -> bool) {
    eventually(|| {
        if is_done() {
            return true;
        }
        fixture.press(button);
        std::thread::sleep(ms(1500));
        false
    });
}

fn on_each(names: &[&str], test: impl Fn(&Fixture) + Sync) {
    std::thread::scope(|scope| {
        for name in names {
            scope.spawn(|| test(&Fixture::new(name)));
        }
    });
}

#[test]
fn each_shows_text_the_test_pattern_and_the_dashboard() {
    for model in other_models() {
        let fixture = Fixture::new(model.name);
        let _bridge = fixture.bridge("");
        let _dashboard = fixture.start("dashboard --socket socket");
        eventually(|| !rows(&fixture).is_empty());
        let advice = fixture
            .start("test-pattern --socket socket --keep")
            .succeeds();
        assert!(model.advice.iter().all(|line| advice.contains(line)));
        fixture
            .start("print --socket socket Hello there")
            .succeeds();
        becomes(&fixture, "Hello|there");
        if !model.bauds().is_empty() {
            fixture.reads(&["Hello", "there"]);
            assert_eq!(fixture.rig.lock().board.violations, [""; 0]);
        }
    }
}

#[test]
fn probe_finds_each_serial_one() {
    on_each(
        &["ezio", "cfa533", "cfa631", "cfa633", "cfa635", "a125"],
        |fixture| {
            let expected = format!(
                "port: {} at {} baud\n",
                fixture.model.name,
                fixture.model.bauds()[0]
            );
            assert_eq!(fixture.start("probe port").succeeds(), expected);
        },
    );
}

#[test]
fn a_question_is_answered_with_their_keys() {
    on_each(&["ezio", "cfa631", "a125"], |fixture| {
        let _bridge = fixture.bridge("");
        let mut question = fixture.start("ask --socket socket Go?");
        await_question(fixture, "Go?");
        press_until(fixture, Button::Down, || rows(fixture).contains(">Yes"));
        press_until(fixture, Button::Enter, || {
            question.child.try_wait().unwrap().is_some()
        });
        question.succeeds();
    });
}

#[test]
fn their_keys_can_be_learnt() {
    on_each(&["ezio", "cfa631", "a125"], |fixture| {
        let _bridge = fixture.bridge("");
        let learner = fixture.start("keys --socket socket --learn");
        let buttons = [Button::Left, Button::Enter, Button::Down, Button::Up];
        for (count, button) in (1..).zip(buttons) {
            eventually_equal(|| learner.output().lines().count(), count);
            press_until(fixture, button, || learner.output().lines().count() > count);
        }
        let output = learner.succeeds();
        let bytes: Vec<&str> = output
            .lines()
            .last()
            .unwrap()
            .split(' ')
            .filter(|word| word.starts_with("0x"))
            .collect();
        let expected = buttons
            .map(|button| format!("{:#04x}", fixture.rig.lock().firmware.key(button).unwrap()));
        assert_eq!(bytes, expected);
    });
}

#[test]
fn an_address_is_hex_and_one_that_the_chip_can_have() {
    let fixture = Fixture::new("hd44780");
    for address in ["38", "0x4e"] {
        fixture
            .start(&fixture.run_words(&format!("--address {address}")))
            .fails(64, &["cannot be at", "0x27"]);
    }
    fixture
        .start(&fixture.run_words("--size 128x64"))
        .fails(64, &["20x4"]);
    fixture.write("panel.toml", "address = 0x26\nsize = \"20x4\"\n");
    let _bridge = fixture.bridge("--config panel.toml --trace trace");
    let status = fixture.client().status().unwrap();
    assert_eq!(
        (status.address, status.width, status.height),
        (Some(0x26), 100, 32)
    );
    eventually(|| {
        std::fs::read_to_string(fixture.path("trace"))
            .unwrap()
            .contains(" W 26 ")
    });
}

#[test]
fn large_letters_are_plain_ones_where_there_are_no_blocks() {
    for (name, flags) in [("a125", ""), ("hd44780", "--size 16x1")] {
        let fixture = Fixture::new(name);
        let _bridge = fixture.bridge(flags);
        fixture
            .start("print --socket socket --large 12:34")
            .succeeds();
        becomes(&fixture, "12:34");
    }
}
