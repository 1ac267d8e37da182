//! Firmware that is slower or odder than its datasheet, and what the datasheets ask of us.

use lcdbridge::emulator::{Button, Quirk};
use lcdbridge::frame::Bitmap;
use lcdbridge::models::{MODELS, Model};
use lcdbridge::panel::Options;
use lcdbridge::settings::Policy;

use crate::support::sim::Sim;
use crate::support::{bare_byte_models, model, ms, noise, written};

fn with_quirk(model: &'static Model, quirk: Quirk) -> Sim {
    let sim = Sim::with(model, Options::default(), Policy::new(model));
    sim.rig().quirks.enabled.push(quirk);
    sim
}

#[test]
fn slow_commands_never_spoil_the_picture() {
    let actions = [
        r#""clear""#,
        r#""reset""#,
        r#""logo-save""#,
        r#""logo-show""#,
        r#""picture-save","number":1"#,
        r#""picture-show","number":1"#,
        r#""startup-text-save","lines":["a"]"#,
        r#""baud","rate":9600"#,
    ];
    for model in bare_byte_models() {
        let mut sim = with_quirk(model, Quirk::SlowCommands);
        let blank = Bitmap::new(model.default_size());
        let mut performed = 0;
        for (round, action) in actions.iter().enumerate() {
            for dots in [
                written(model, &["xxxxxxxxxxxxxxxx"; 8]),
                blank.clone(),
                written(model, &["", "after"]),
            ] {
                sim.draw(&dots);
            }
            if sim.action_if_supported(action).is_some() {
                performed += 1;
            }
            let dots = written(model, &[&format!("round {round}")]);
            sim.show(&dots);
            sim.run(ms(3500));
            assert_eq!(sim.screen(), dots, "{action} on {model:?}");
        }
        assert!(performed >= 3, "{model:?}");
        sim.action(r#""clear""#).unwrap();
        sim.action(r#""text","column":0,"row":0,"text":"H""#)
            .unwrap();
        assert_eq!(sim.screen().count_on(), 17, "{model:?}{:?}", sim.screen());
    }
}

#[test]
fn the_picture_is_up_within_two_seconds_of_a_slow_boot() {
    for model in bare_byte_models() {
        for start in [0, 1700, 3400, 4100, 4900] {
            let mut sim = with_quirk(model, Quirk::SlowBoot);
            let dots = written(model, &["awake \\"]);
            sim.now = ms(start);
            sim.show(&dots);
            sim.run(ms(7000 - start));
            assert_eq!(
                (sim.screen(), sim.session.answers()),
                (dots, Some(true)),
                "{model:?} from {start}"
            );
        }
    }
}

#[test]
fn silence_from_a_panel_that_has_answered_starts_no_search() {
    for model in bare_byte_models() {
        let mut sim = with_quirk(model, Quirk::MuteAfterBacklight);
        let dots = written(model, &["steady"]);
        sim.draw(&dots);
        let failure = sim.action(r#""firmware""#).unwrap_err();
        assert!(failure.message.contains("answered earlier"), "{failure}");
        assert!(
            !sim.run_until(ms(300_000), |sim| sim.screen() != dots),
            "{model:?}{:?}",
            sim.screen()
        );
        sim.assert_no_violations();
    }
}

#[test]
fn a_lower_pace_cures_dropped_bytes() {
    for model in bare_byte_models() {
        let lines = ["ABCDEFGHIJKLMNOPQRSTU", "\\~▁▂▃▄▅▆0123456789012"];
        let dots = if model.is_character {
            written(model, &lines)
        } else {
            noise(model.default_size(), 1)
        };
        let is_right = |pace: u8| {
            let mut sim = Sim::with(
                model,
                Options::default(),
                Policy {
                    pace,
                    ..Policy::new(model)
                },
            );
            sim.rig().quirks.enabled.push(Quirk::DropsBytes);
            sim.show(&dots);
            sim.settle();
            sim.screen() == dots
        };
        assert_eq!([99, 60, 5].map(is_right), [false, true, true], "{model:?}");
    }
}

#[test]
fn the_oled_is_told_its_size_once_and_only_if_it_is_not_the_factorys() {
    for (size, is_slow, expected) in [("16x2", false, 0), ("20x4", false, 1), ("20x4", true, 1)] {
        let model = model("gfor1602");
        let mut sim = Sim::with(
            model,
            Options::default().with("size", size),
            Policy::new(model),
        );
        sim.rig()
            .quirks
            .enabled
            .extend(is_slow.then_some(Quirk::SlowBoot));
        sim.show(&Bitmap::new(sim.size()));
        for is_unplugged in [false, true, false] {
            sim.rig().faults.unplugged = is_unplugged;
            sim.run(ms(100_000));
        }
        assert_eq!(sim.rig().board.size_selections, expected, "{size}");
    }
}

#[test]
fn what_is_stored_is_the_newest_picture_even_just_after_a_clear() {
    for (name, save, show) in [
        ("gfr128032", r#""logo-save""#, r#""logo-show""#),
        (
            "gfr128064",
            r#""picture-save","number":1"#,
            r#""picture-show","number":1"#,
        ),
    ] {
        let mut sim = Sim::new(model(name));
        let logo = noise(model(name).default_size(), 1);
        sim.draw(&written(model(name), &["before"]));
        sim.action(r#""clear""#).unwrap();
        sim.show(&logo);
        for action in &[save, r#""clear""#, show] {
            drop(sim.action(action).unwrap());
        }
        assert_eq!(sim.screen(), logo);
    }
}

#[test]
fn an_action_without_a_picture_leaves_the_screen_alone() {
    for model in &MODELS {
        let options = Options::default().with("encoding", "draw-byte");
        let mut policy = Policy::new(model);
        policy.display.contrast = model.contrast.as_ref().map(|_| 5);
        let mut sim = Sim::with(model, options, policy);
        let dots = written(model, &[crate::support::own_letters(model, "stays \\~")]);
        sim.draw(&dots);
        sim.restart();
        sim.action(if model.has_display_switch {
            r#""display","state":"on""#
        } else if model.name == "a125" {
            r#""model""#
        } else {
            r#""firmware""#
        })
        .unwrap();
        assert_eq!(
            (
                sim.screen(),
                policy.display.contrast.map(|_| sim.rig().board.contrast)
            ),
            (dots, policy.display.contrast)
        );
    }
}

#[test]
fn the_ra6963_prints_from_power_on_in_reverse_and_blinking() {
    let mut sim = Sim::new(model("gfe128128"));
    sim.action(r#""text","column":0,"row":0,"text":"H""#)
        .unwrap();
    assert_eq!(sim.screen().count_on(), 17);
    sim.action(r#""text","column":2,"row":1,"text":"  ","reverse":true,"blink":true"#)
        .unwrap();
    assert_eq!(
        (sim.screen().count_on(), sim.rig().firmware.blinking_cells()),
        (17 + 2 * 64, 2)
    );
    sim.assert_no_violations();
}

#[test]
fn the_st7032_doubles_and_shifts_until_the_next_picture() {
    let model = model("gfa1602");
    let mut sim = Sim::new(model);
    sim.draw(&written(model, &["tall", "row"]));
    sim.action(r#""shift","direction":"right","columns":2"#)
        .unwrap();
    let shifted = written(model, &["  tall", "  row"]);
    assert_eq!(sim.screen(), shifted);
    sim.action(r#""double-height","state":"on""#).unwrap();
    assert_eq!(
        sim.screen(),
        Bitmap::from_fn(shifted.size(), |x, y| shifted.get(x, y / 2))
    );
    sim.show(&written(model, &["next", "one"]));
    sim.run(ms(3000));
    assert_eq!(sim.screen(), written(model, &["next", "one"]));
    sim.assert_no_violations();
}

#[test]
fn timed_writes_to_the_ra6963_do_without_bit_set_and_reset() {
    for (polls_status, writes) in [(true, 4), (false, 5)] {
        let mut sim = Sim::new(model("gfe128128"));
        let mut dots = noise(model("gfe128128").default_size(), 1);
        sim.polls_status = polls_status;
        sim.restart();
        sim.draw(&dots);
        dots.set(9, 9, !dots.get(9, 9));
        assert_eq!(sim.draw(&dots), writes);
    }
}

#[test]
fn a_repaint_ends_reverse_mode_on_the_gfr128064() {
    let mut ops = Vec::new();
    (model("gfr128064").driver)(&Options::default()).refresh(&mut ops);
    assert!(lcdbridge::wire::bytes_of(&ops).ends_with(b"\x1br\0"));
}

#[test]
fn a_bouncing_key_is_one_stroke_and_a_quick_second_press_is_two() {
    for model in bare_byte_models() {
        for (debounce, strokes) in [(15, 2), (0, 4)] {
            let mut sim = Sim::with(
                model,
                Options::default(),
                Policy {
                    debounce: ms(debounce),
                    ..Policy::new(model)
                },
            );
            sim.rig().quirks.enabled.push(Quirk::BouncingKeys);
            sim.draw(&written(model, &["keys"]));
            for _ in 0..2 {
                sim.rig().press(Button::Enter);
                sim.run(ms(40));
            }
            assert_eq!(sim.keys.len(), strokes, "{model:?}");
        }
    }
}

#[test]
fn a_bounce_that_a_query_holds_back_is_no_second_stroke() {
    for model in bare_byte_models() {
        let mut sim = Sim::new(model);
        sim.rig().quirks.enabled.push(Quirk::BouncingKeys);
        sim.draw(&written(model, &["keys"]));
        sim.rig().press(Button::Enter);
        sim.run(ms(1));
        // A repaint begins with a query, whose reply is lost here so that it lasts.
        sim.rig().faults.cut_after = Some(0);
        sim.session.repaint();
        sim.run(ms(500));
        assert_eq!(sim.keys.len(), 1, "{model:?}");
    }
}

#[test]
fn without_debouncing_each_press_that_a_query_holds_back_is_a_stroke() {
    for model in bare_byte_models() {
        let policy = Policy {
            debounce: ms(0),
            ..Policy::new(model)
        };
        let mut sim = Sim::with(model, Options::default(), policy);
        sim.draw(&written(model, &["keys"]));
        sim.session.repaint();
        assert!(sim.run_until(ms(1000), |sim| sim.session.awaits_reply()));
        for _ in 0..2 {
            sim.rig().press(Button::Enter);
            sim.run(ms(1));
        }
        sim.run(ms(500));
        assert_eq!(sim.keys.len(), 2, "{model:?}");
    }
}
