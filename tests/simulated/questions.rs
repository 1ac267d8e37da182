//! Which keys reach a question, and how an alert blinks, with the whole bridge on simulated time.

use lcdbridge::emulator::Button;
use lcdbridge::models::MODELS;

use crate::support::sim_bridge::{SimBridge, SimClient};
use crate::support::{model, ms, written};

const QUESTION: &str = r#"{"command":"text","lines":["Erase the disk?",">No"],"temporary":true,"question":true,"wake":true}"#;
const GFR_MODELS: [&str; 3] = ["gfr128032", "gfr128064", "gfor1602"];

fn keys(client: &mut SimClient) -> Vec<String> {
    client
        .lines()
        .iter()
        .filter_map(|line| Some(line["key"].as_str()?.to_owned()))
        .collect()
}

#[test]
fn a_key_that_comes_while_the_question_is_being_drawn_is_dropped() {
    for name in GFR_MODELS {
        let mut sim = SimBridge::new(model(name), &[]);
        let mut asker = sim.client_with(QUESTION);
        sim.press(Button::Down);
        sim.run(ms(1000));
        sim.press(Button::Enter);
        assert_eq!(keys(&mut asker), ["KEY_ENTER"], "{name}");
    }
}

#[test]
fn a_key_that_was_held_counts_only_once_it_has_been_let_go() {
    for name in GFR_MODELS {
        let mut sim = SimBridge::new(model(name), &[]);
        sim.press(Button::Enter);
        let mut asker = sim.client_with(QUESTION);
        sim.run(ms(400));
        for _ in 0..30 {
            sim.press(Button::Enter);
        }
        assert_eq!(keys(&mut asker), [""; 0], "{name}");

        sim.run(ms(700));
        sim.press(Button::Enter);
        sim.press(Button::Enter);
        assert_eq!(keys(&mut asker), ["KEY_ENTER"; 2], "{name}");
    }
}

#[test]
fn noise_answers_nothing_and_nobody_else_hears_the_answer() {
    let mut sim = SimBridge::new(model("gfr128032"), &[]);
    let mut spy = sim.client_with(r#"{"command":"keys","grab":true,"report":"all"}"#);
    let mut asker = sim.client_with(QUESTION);
    for noise in [&b"BE"[..], b"xE", b"Ex", b"\0E", b"ATE0\r"] {
        sim.run(ms(1000));
        for &byte in noise {
            sim.hear(byte);
            sim.run(ms(1));
        }
    }
    sim.run(ms(1000));
    sim.press(Button::Down);
    assert_eq!(keys(&mut asker), ["KEY_DOWN"]);
    assert_eq!(keys(&mut spy), [""; 0]);
}

#[test]
fn an_alert_wakes_the_panel_and_blinks_until_a_key() {
    for model in &MODELS {
        let mut sim = SimBridge::new(model, &[("idle-after", "2"), ("idle-brightness", "0")]);
        let mut listener = sim.client_with(r#"{"command":"keys"}"#);
        sim.client_with(
            r#"{"command":"text","lines":["Fire"],"keep":true,"wake":true,"blink":true}"#,
        );
        let changes_in = |sim: &mut SimBridge, tenths: usize| {
            let mut looks = Vec::new();
            for _ in 0..tenths {
                sim.run(ms(100));
                looks.push((sim.screen(), sim.rig.lock().board.backlight));
            }
            looks.dedup();
            looks.len() - 1
        };
        assert!(changes_in(&mut sim, 100) >= 10, "{model:?}");

        if !model.buttons.is_empty() {
            sim.press(Button::Enter);
            sim.run(ms(700));
            assert_eq!(changes_in(&mut sim, 10), 0, "{model:?}");
            assert_eq!(sim.screen(), written(model, &["Fire"]));
            assert_eq!(keys(&mut listener), [""; 0]);
        }
    }
}
