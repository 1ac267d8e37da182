//! Which keys count for a question or a menu, on every keypad, with the whole bridge on simulated time.

use std::time::Duration;

use lcdbridge::emulator::Button::{self, Down, Enter, Left, Up};
use lcdbridge::emulator::Quirk;
use lcdbridge::models::Model;
use proptest::prelude::*;

use crate::support::sim_bridge::{SimBridge, SimClient};
use crate::support::{bare_byte_models, keypad_models, model, ms, written};

const QUESTION: &str = r#"{"command":"text","lines":["Erase the disk?",">No"],"temporary":true,"question":true,"wake":true}"#;
const ROWS: [&str; 2] = ["Erase the disk?", ">No"];
const NONE: [&str; 0] = [];
const FOR_EVER: Duration = Duration::from_secs(600);

/// A question that is on the panel.
fn asked(sim: &mut SimBridge) -> SimClient {
    let asker = sim.client_with(QUESTION);
    sim.await_lines(&ROWS);
    asker
}

/// One screen of a menu on the back layer.
fn menu_screen(number: u32, row: &str) -> String {
    format!(r#"{{"command":"text","lines":["{row}"],"layer":"back","screen":{number}}}"#)
}

fn open_menu(sim: &mut SimBridge) -> SimClient {
    let mut menu = sim.client_with(&menu_screen(1, "first"));
    sim.ask(&mut menu, r#"{"command":"keys","grab":true}"#);
    sim.await_lines(&["first"]);
    menu
}

#[test]
fn a_press_that_begins_while_the_question_is_being_drawn_is_dropped() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = sim.client_with(QUESTION);
        sim.hold(Down, ms(400));
        sim.run(ms(2000));
        sim.press_and_wait(Enter);
        assert_eq!(asker.keys(), ["KEY_ENTER"], "{model:?}");
    }
}

#[test]
fn a_stuck_enter_answers_nothing_whatever_else_is_pressed() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        sim.hold(Enter, FOR_EVER);
        sim.run(ms(1150));
        let mut asker = asked(&mut sim);
        sim.hold(Down, ms(300));
        sim.run(ms(60_000));
        assert_eq!(asker.keys(), ["KEY_DOWN"], "{model:?}");
    }
}

#[test]
fn a_key_that_stuck_while_the_port_was_away_answers_nothing() {
    for model in keypad_models() {
        for phase in (0..500).step_by(50) {
            let mut sim = SimBridge::new(model, &[]);
            sim.rig.lock().faults.unplugged = true;
            sim.hold(Enter, FOR_EVER);
            let mut asker = sim.client_with(QUESTION);
            sim.run(ms(7000 + phase));
            sim.rig.lock().faults.unplugged = false;
            sim.run(ms(6000));
            sim.hold(Down, ms(300));
            sim.run(ms(3000));

            let mut keys = asker.keys();
            keys.retain(|key| key != "KEY_DOWN");
            assert_eq!(keys, NONE, "{model:?} at {phase}");
        }
    }
}

#[test]
fn a_long_press_of_enter_or_esc_counts_once_and_an_arrow_repeats() {
    for model in keypad_models() {
        for button in [Enter, Left, Up] {
            let mut sim = SimBridge::new(model, &[]);
            let mut asker = asked(&mut sim);
            sim.hold(button, ms(4000));
            sim.run(ms(6000));

            let keys = asker.keys();
            let counts = match keys[0].as_str() {
                "KEY_ENTER" | "KEY_ESC" => 1..=1,
                _ => 7..=40,
            };
            assert!(counts.contains(&keys.len()), "{model:?}: {keys:?}");
        }
    }
}

#[test]
fn a_key_that_was_held_counts_again_once_it_has_been_let_go() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        sim.hold(Enter, ms(3100));
        sim.run(ms(200));
        let mut asker = sim.client_with(QUESTION);
        sim.run(ms(3500));
        assert_eq!(asker.keys(), NONE, "{model:?}");

        sim.press_and_wait(Enter);
        assert_eq!(asker.keys(), ["KEY_ENTER"], "{model:?}");
    }
}

/// The `gfr128064`'s datasheet gives no rate.
#[test]
fn a_module_may_repeat_faster_than_twice_a_second() {
    for model in bare_byte_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        sim.press(Enter);
        sim.run(ms(400));
        for _ in 0..30 {
            sim.press(Enter);
        }
        assert_eq!(asker.keys(), ["KEY_ENTER"], "{model:?}");
    }
}

#[test]
fn a_repeat_that_is_read_late_is_still_a_repeat() {
    for model in bare_byte_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        sim.hold(Enter, ms(5000));
        sim.run(ms(300));
        sim.bridge.clock.stall(ms(550));
        sim.run(ms(6000));
        assert_eq!(asker.keys(), ["KEY_ENTER"], "{model:?}");
    }
}

#[test]
fn presses_that_are_0_3_s_apart_all_count() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        let buttons = [Enter, Enter, Enter, Down, Enter, Down, Down, Enter];
        for button in buttons {
            sim.hold(button, ms(150));
            sim.run(ms(300));
        }
        sim.run(ms(300));
        let names = buttons.map(|button| format!("KEY_{button:?}").to_uppercase());
        assert_eq!(asker.keys(), names, "{model:?}");
    }
}

#[test]
fn moving_within_a_screen_waits_for_no_redraw_and_a_new_screen_does() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut menu = open_menu(&mut sim);
        sim.ask(&mut menu, &menu_screen(1, "moved on by one"));
        sim.hold(Down, ms(300));
        sim.run(ms(1500));
        assert_eq!(menu.keys(), ["KEY_DOWN"], "{model:?}");

        sim.ask(&mut menu, &menu_screen(2, "second"));
        sim.hold(Enter, ms(300));
        sim.run(ms(1500));
        assert_eq!(menu.keys(), NONE, "{model:?}");
    }
}

#[test]
fn a_key_says_which_screen_it_was_pressed_on() {
    let mut sim = SimBridge::new(model("gfr128032"), &[]);
    let mut menu = open_menu(&mut sim);
    sim.press_and_wait(Down);
    assert_eq!(
        menu.lines(),
        [serde_json::json!({ "key": "KEY_DOWN", "screen": 1 })]
    );
}

#[test]
fn someone_who_types_ahead_of_a_slow_screen_chooses_the_right_item_or_none() {
    for model in keypad_models() {
        for gap in [300, 400, 600, 700] {
            let mut sim = SimBridge::new(model, &[]);
            let mut menu = open_menu(&mut sim);
            sim.ask(
                &mut menu,
                &menu_screen(2, r#"Choose an action",">The wrong one"#),
            );
            for button in [Down, Down, Enter] {
                sim.hold(button, ms(250));
                sim.run(ms(gap));
            }
            sim.run(ms(1000));
            let keys = menu.keys();
            assert!(
                keys.len() < 3 && !keys.contains(&"KEY_ENTER".to_owned()),
                "{model:?}: {keys:?}"
            );

            sim.press_and_wait(Enter);
            assert_eq!(menu.keys(), ["KEY_ENTER"], "{model:?}");
        }
    }
}

#[test]
fn a_key_that_sticks_on_a_screen_stops_repeating() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        sim.hold(Up, FOR_EVER);
        sim.run(ms(21_000));
        assert!(asker.keys().len() > 30, "{model:?}");
        sim.run(ms(30_000));
        assert_eq!(asker.keys(), NONE, "{model:?}");
    }
}

#[test]
fn a_held_key_answers_nothing_at_whatever_rate_the_module_repeats_it() {
    for model in bare_byte_models() {
        for period in [50, 100, 200, 250, 330, 400, 450, 550] {
            let mut sim = SimBridge::new(model, &[]);
            let repeat = |sim: &mut SimBridge, time: u64| {
                for _ in 0..time / period {
                    sim.rig.lock().press(Enter);
                    sim.run(ms(period));
                }
            };
            repeat(&mut sim, 2200);
            let mut asker = sim.client_with(QUESTION);
            repeat(&mut sim, 60_000);
            assert_eq!(asker.keys(), NONE, "{model:?} at {period}");
        }
    }
}

#[test]
fn a_stuck_key_outlasts_lost_and_late_bytes_and_works_again_once_it_is_freed() {
    for model in bare_byte_models() {
        for gap in [300, 700, 900, 1200] {
            let mut sim = SimBridge::new(model, &[]);
            let send_after = |sim: &mut SimBridge, gaps: &[u64]| {
                for &gap in gaps {
                    sim.run(ms(gap));
                    sim.rig.lock().press(Enter);
                }
            };
            send_after(&mut sim, &[500; 50]);
            let mut asker = sim.client_with(QUESTION);
            send_after(&mut sim, &[500, 1000, 500, 700, 300, 500, 2500, 500]);
            sim.run(ms(50));
            assert_eq!(asker.keys(), NONE, "{model:?}");

            // A press that happens to fall when a repeat is due is taken for one, so this may need a few.
            send_after(&mut sim, &[600, gap, gap, gap, gap]);
            sim.run(ms(50));
            assert_ne!(asker.keys(), NONE, "{model:?} at {gap}");
        }
    }
}

#[test]
fn a_stuck_key_answers_nothing_on_a_machine_that_is_always_busy() {
    for model in keypad_models() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sim = SimBridge::new(model, &[]);
        sim.hold(Enter, ms(3_600_000));
        sim.run(ms(1200));
        let mut asker = sim.client_with(QUESTION);
        while sim.now() < FOR_EVER {
            sim.run(ms(random.u64(1..300)));
            sim.bridge.clock.stall(ms(random.u64(..1200)));
        }
        assert_eq!(asker.keys(), NONE, "{model:?}");
    }
}

/// A person's presses are some 50 ms early or late.
#[test]
fn someone_who_presses_enter_twice_a_second_gets_through_an_address() {
    for model in bare_byte_models() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        for _ in 0..200 {
            sim.rig.lock().press(Enter);
            sim.run(ms(random.u64(415..=585)));
        }
        let count = asker.keys().len();
        assert!(count >= 130, "{model:?}: {count}");
    }
}

#[test]
fn neither_noise_nor_a_slow_press_locks_a_key_out() {
    for model in bare_byte_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        sim.run(ms(60_000));
        sim.hear(b'z');
        for gap in [400, 500, 700, 700, 700] {
            sim.run(ms(gap));
            sim.rig.lock().press(Down);
        }
        sim.run(ms(1500));
        assert_eq!(asker.keys(), ["KEY_DOWN"; 3], "{model:?}");

        sim.hold(Enter, ms(550));
        for button in [Down, Down, Down, Enter] {
            sim.run(ms(700));
            sim.rig.lock().press(button);
        }
        sim.run(ms(100));
        assert_eq!(asker.keys().len(), 5, "{model:?}");
    }
}

#[test]
fn a_key_that_a_query_has_held_back_is_as_old_as_it_was() {
    for model in bare_byte_models() {
        let mut sim = SimBridge::new(model, &[]);
        sim.rig
            .lock()
            .quirks
            .enabled
            .push(Quirk::MuteAfterBacklight);
        sim.client_with(r#"{"command":"repaint"}"#);
        sim.run(ms(3000));
        let mut inquirer = sim.client();
        inquirer.send(r#"{"command":"panel","action":"firmware"}"#);
        sim.run(ms(30));
        sim.rig.lock().press(Enter);
        sim.run(ms(30));
        let mut asker = sim.client_with(QUESTION);
        sim.run(ms(3000));
        assert_eq!(asker.keys(), NONE, "{model:?}");
    }
}

#[test]
fn a_question_that_a_panel_action_has_wiped_takes_no_key_until_it_is_back() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut asker = asked(&mut sim);
        sim.client_with(r#"{"command":"panel","action":"clear"}"#);
        sim.run(ms(700));
        sim.assert_reads(&[]);
        sim.press_and_wait(Enter);
        assert_eq!(asker.keys(), NONE, "{model:?}");

        sim.await_lines(&ROWS);
        sim.run(ms(3000));
        sim.press_and_wait(Enter);
        assert_eq!(asker.keys(), ["KEY_ENTER"], "{model:?}");
    }
}

#[test]
fn the_key_that_ended_a_question_does_not_repeat_for_what_comes_next() {
    for model in keypad_models() {
        let mut sim = SimBridge::new(model, &[]);
        let mut listener = sim.client_with(r#"{"command":"keys"}"#);
        let mut asker = asked(&mut sim);
        sim.hold(Up, ms(5000));
        sim.run(ms(900));
        assert_eq!(asker.keys()[0], "KEY_UP");
        drop(asker);
        sim.run(ms(5000));
        assert_eq!(listener.keys(), NONE, "{model:?}");
    }
}

#[test]
fn a_held_arrow_goes_on_from_one_program_to_the_next_and_a_held_enter_does_not() {
    for model in keypad_models() {
        for (button, goes_on) in [(Up, true), (Enter, false)] {
            let mut sim = SimBridge::new(model, &[]);
            sim.hold(button, ms(3000));
            sim.run(ms(700));
            let mut program = sim.client_with(r#"{"command":"keys","grab":true}"#);
            sim.run(ms(3000));
            assert_eq!(!program.keys().is_empty(), goes_on, "{model:?}");
        }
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
    sim.press(Down);
    assert_eq!(asker.keys(), ["KEY_DOWN"]);
    assert_eq!(spy.keys(), NONE);
}

/// What goes on at a keypad while a question comes up.
struct Scene {
    sim: SimBridge,
    random: fastrand::Rng,
    /// When the press that was begun last is let go.
    released_at: Duration,
}

impl Scene {
    /// Holds a button, unless it is down already. Up and Down are one button on an `a125`, as are Enter and Left.
    fn hold(&mut self, button: Button, longest: u64) -> bool {
        let is_free = !self.sim.rig.lock().is_in_use(button);
        if is_free {
            let time = ms(self.random.u64(30..longest));
            self.sim.hold(button, time);
            self.released_at = self.sim.now() + time;
        }
        is_free
    }

    /// Sends stray bytes, and among them what the panel itself would send for a key.
    fn send_noise(&mut self) {
        let enter = self.sim.rig.lock().firmware.key(Enter).unwrap();
        let mut bytes = Vec::new();
        for _ in 0..self.random.usize(..6) {
            match self.random.u8(..6) {
                0 => bytes.push(enter),
                1 => bytes.extend([0xfd, self.random.u8(0xb0..=0xbf)]),
                2 => bytes.extend([0x53, 0x05, 0x00, self.random.u8(..4)]),
                _ => bytes.push(self.random.u8(..)),
            }
        }
        let stray = self.random.u8(b'p'..=b'z');
        bytes.insert([0, bytes.len()][self.random.usize(..2)], stray);
        for byte in bytes {
            self.sim.hear(byte);
            self.sim.run(ms(self.random.u64(..2)));
        }
    }

    fn pass_time(&mut self, longest: u64) {
        self.sim.run(ms(self.random.u64(..longest)));
        if self.random.u8(..4) == 0 {
            self.send_noise();
        }
    }
}

/// One of Enter and Down is pressed only before the question can be seen, and the other also afterwards.
fn only_fresh_presses_count(model: &'static Model, seed: u64) {
    let mut scene = Scene {
        // While an `ezio` is repainted, it is polled too seldom for the shortest of these presses.
        sim: SimBridge::new(model, &[("repaint-every", "0")]),
        random: fastrand::Rng::with_seed(seed),
        released_at: ms(0),
    };
    let (early, fresh, names) = if scene.random.bool() {
        (Enter, Down, ["KEY_DOWN", "KEY_UP"])
    } else {
        (Down, Enter, ["KEY_ENTER", "KEY_ESC"])
    };

    for _ in 0..scene.random.usize(..4) {
        scene.hold(early, 8000);
        scene.hold(fresh, 400);
        scene.pass_time(900);
    }
    let mut asker = scene.sim.client_with(QUESTION);
    while scene.sim.screen() != written(model, &ROWS) {
        if scene.random.u8(..20) == 0 {
            scene.hold(early, 8000);
        }
        scene.sim.run(ms(4));
    }

    let mut fresh_presses = 0;
    for _ in 0..12 {
        scene.pass_time(900);
        // A shorter release can fall between two polls of an `ezio`. The arrow then seems to be held, and repeats.
        let has_rested = fresh_presses == 0 || scene.sim.now() >= scene.released_at + ms(120);
        if scene.random.u8(..4) == 0 && has_rested && scene.hold(fresh, 400) {
            fresh_presses += 1;
        }
    }
    scene.sim.run(ms(10_000));
    let keys = asker.keys();
    let is_fresh = |key: &String| names.contains(&key.as_str());
    assert!(keys.iter().all(is_fresh), "{model:?}: {keys:?}");
    assert!(keys.len() <= fresh_presses, "{model:?}: {keys:?}");

    // Whatever went before, no press is lost now, unless it is timed as a repeat is.
    let mut expected = Vec::new();
    for _ in 0..8 {
        let button = [Enter, Down][scene.random.usize(..2)];
        expected.push(format!("KEY_{button:?}").to_uppercase());
        scene.sim.hold(button, ms(scene.random.u64(130..170)));
        let gaps = if scene.random.bool() {
            300..410
        } else {
            600..1200
        };
        let gap = scene.random.u64(gaps);
        scene.sim.run(ms(gap));
    }
    scene.sim.run(ms(500));
    assert_eq!(asker.keys(), expected, "{model:?}");
}

#[test]
fn the_scenes_in_which_an_ezio_is_pressed_again_between_two_polls() {
    for seed in [4559, 5446] {
        only_fresh_presses_count(model("ezio"), seed);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn nothing_but_a_fresh_press_reaches_a_question(seed: u64) {
        for model in keypad_models() {
            only_fresh_presses_count(model, seed);
        }
    }
}
