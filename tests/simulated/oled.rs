//! The SSD1306 and the SH1106.

use lcdbridge::emulator::SharedRig;
use lcdbridge::panel::Options;

use crate::support::baselines::oled::{against_search, longest_wait_for_a_dot};
use crate::support::scenes::SCENES;
use crate::support::sim::Sim;
use crate::support::sim_bridge::SimBridge;
use crate::support::{model, ms, noise, showable};

const OLEDS: [&str; 2] = ["ssd1306", "sh1106"];

#[test]
fn every_variant_shows_any_picture_through_any_adapter() {
    let variants = [
        ("ssd1306", "size", "128x64"),
        ("ssd1306", "size", "128x32"),
        ("ssd1306", "com-pins", "sequential"),
        ("sh1106", "", ""),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (name, option, value) in variants {
        for longest in [None, Some(33), Some(2)] {
            let mut sim = Sim::with_options(model(name), &Options::default().with(option, value));
            sim.rig().longest_i2c_write = longest;
            for _ in 0..30 {
                sim.draw(&showable(sim.model, sim.size(), &mut random));
            }
            sim.assert_no_violations();
        }
    }
}

#[test]
fn the_rubbish_of_a_power_cut_is_never_seen() {
    for name in OLEDS {
        let mut sim = Sim::repainting(model(name), ms(1000));
        let dots = noise(sim.size(), 1);
        sim.show(&dots);
        for _ in 0..2 {
            assert!(sim.run_until(ms(2000), |sim| !sim.screen().is_blank()));
            assert_eq!(sim.screen(), dots);
            sim.rig().set_power(true);
        }
    }
}

#[test]
fn the_planners_are_close_to_exhaustive_search() {
    for model in OLEDS.map(model) {
        for (scene, draw) in SCENES {
            let frames: Vec<_> = (0..6).map(|at| draw(model.default_size(), at)).collect();
            let (ours, best) = against_search(model, &frames);
            assert!(
                ours * 100 <= best * 105 && best * 100 <= ours * 125,
                "{model:?} {scene}: {ours} against {best}"
            );
        }
    }
}

#[test]
fn a_dot_overtakes_a_repaint_within_20_ms_of_a_100_khz_bus() {
    for model in OLEDS.map(model) {
        let bytes = longest_wait_for_a_dot(model);
        assert!(bytes * 90 < 20_000, "{model:?}: {bytes} bytes");
    }
}

#[test]
fn the_wrong_controller_looks_as_test_pattern_says() {
    let shown = |driver: &str, chip: &str| {
        let mut sim = Sim::new(model(driver));
        sim.shared = SharedRig::new(model(chip).emulate(&Options::default()));
        sim.restart();
        sim.show(&lcdbridge::frame::Bitmap::new(sim.size()));
        sim.settle();
        sim.screen().count_on()
    };
    assert!(shown("ssd1306", "sh1106") > 2000, "specks");
    assert_eq!(shown("sh1106", "ssd1306"), 0, "dark");
}

#[test]
fn a_shift_moves_the_picture_and_loses_no_dot() {
    let mut sim = SimBridge::new(model("ssd1306"), &[]);
    let mut client = sim.client();
    let mut screens = Vec::new();
    for shift in ["[0,0]", "[2,1]"] {
        sim.ask(
            &mut client,
            &format!(
                r#"{{"command":"text","lines":["{}"],"shift":{shift}}}"#,
                "H".repeat(21)
            ),
        );
        sim.run(ms(100));
        screens.push(sim.screen());
    }
    assert!(screens[0].get(0, 0) && !screens[1].get(0, 0) && screens[1].get(2, 1));
    assert_eq!(screens[0].count_on(), screens[1].count_on());
}

/// People report pictures that are shifted, mirrored or upside down after some days, until the next start.
#[test]
fn any_stray_command_is_undone_by_the_next_repaint() {
    for name in OLEDS {
        let mut sim = Sim::new(model(name));
        let dots = noise(sim.size(), 1);
        sim.draw(&dots);
        for command in 0..=255 {
            for stray in [&[0, command][..], &[0, command, 0x11]] {
                sim.rig().write_i2c(0x3c, stray, sim.now);
                sim.session.repaint();
                sim.settle();
                assert_eq!(sim.screen(), dots, "{name} after {stray:02x?}");
            }
        }
    }
}
