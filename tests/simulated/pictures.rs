//! Whatever is drawn, however it is interrupted, the last picture is on the screen and the line is used well.

use lcdbridge::frame::{Bitmap, Size};
use lcdbridge::models::{MODELS, Model};
use lcdbridge::panel::Options;
use lcdbridge::settings::Policy;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::sim::Sim;
use crate::support::{model, ms, noise, showable};

/// Every model with each value of each of its options.
fn variants() -> Vec<(&'static Model, Options)> {
    let mut all = Vec::new();
    for model in &MODELS {
        for option in model.options {
            let chosen = |value| (model, Options::default().with(option.name(), value));
            all.extend(option.value_names().into_iter().map(chosen));
        }
    }
    all
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_last_frame_wins(frames in prop::collection::vec((any::<u64>(), 0..400_000_u64, 0..12_u32), 1..12), polls: bool) {
        for (model, variant) in variants() {
            let mut sim = Sim::with(model, variant.clone(), Policy { repaint_every: None, ..Policy::new(model) });
            sim.polls_status = polls;
            sim.restart();
            let mut dots = Bitmap::new(sim.size());
            for &(seed, microseconds, shift) in &frames {
                let mut random = fastrand::Rng::with_seed(seed);
                if random.bool() && !model.is_character {
                    for _ in 0..random.usize(..20) {
                        let x = random.usize(..128);
                        let y = random.usize(..sim.size().height);
                        dots.set(x, y, random.bool());
                    }
                } else {
                    dots = showable(model, sim.size(), &mut random);
                }
                sim.show(&dots);
                sim.run(std::time::Duration::from_micros(microseconds >> shift));
            }
            sim.settle();
            prop_assert_eq!(sim.screen(), dots, "{:?} {:?}", model, variant);
            sim.assert_no_violations();
        }
    }
}

#[test]
fn no_part_of_the_screen_starves() {
    for name in ["gfr128032", "gfr128064", "gfe128128"] {
        let mut sim = Sim::new(model(name));
        let size = model(name).default_size();
        let still = noise(size, 0);
        sim.draw(&Bitmap::new(size));
        for frame in 1..800 {
            let mut dots = noise(size, frame);
            for y in size.height - 8..size.height {
                dots.set_row(y, still.row(y));
            }
            sim.show(&dots);
            sim.run(if name == "gfe128128" { ms(0) } else { ms(1) });
        }
        assert_eq!(
            sim.screen().row(size.height - 1),
            still.row(size.height - 1),
            "{name}"
        );
    }
}

#[test]
fn under_overload_the_line_is_full_but_never_overfull() {
    for name in ["gfr128032", "gfr128064", "gfor1602"] {
        for &baud in model(name).bauds() {
            let model = model(name);
            let mut sim = Sim::with(
                model,
                Options::default(),
                Policy {
                    baud,
                    repaint_every: None,
                    ..Policy::new(model)
                },
            );
            sim.rig().board.baud = baud;
            sim.draw(&Bitmap::new(model.default_size()));
            let before = sim.rig().received;
            let frames = [1, 2, 3, 4, 5, 6, 7].map(|seed| noise(model.default_size(), seed));
            let mut random = fastrand::Rng::with_seed(1);
            for (index, dots) in frames.iter().cycle().take(1000).enumerate() {
                let mut dots = dots.clone();
                dots.set_row(index % 16, &random.u128(..).to_be_bytes());
                sim.show(&dots);
                sim.run(ms(4));
            }
            let used = (sim.rig().received - before) as f64 / (f64::from(baud) / 10.0 * 4.0);
            assert!(
                (0.97..=1.0).contains(&used),
                "{name} uses {used} of {baud} baud"
            );
            sim.assert_no_violations();
        }
    }
}

#[test]
fn a_repaint_does_not_flash_and_an_idle_session_sleeps() {
    for model in &MODELS {
        let mut sim = Sim::repainting(model, ms(5000));
        let dots = crate::support::written(
            model,
            &[
                crate::support::own_letters(model, "Steady \\~ as"),
                "she goes",
            ],
        );
        sim.draw(&dots);
        let has_flashed = sim.run_until(ms(11_000), |sim| sim.screen() != dots);
        assert!(
            !has_flashed && sim.session.counters.repaints == 2,
            "{model:?}{:?}",
            sim.screen()
        );
        sim.settle();
        sim.wake_ups = 0;
        sim.run(ms(2000));
        // The EZIO's keys have to be polled.
        assert!(
            sim.wake_ups <= if model.name == "ezio" { 400 } else { 2 },
            "{model:?} woke {} times",
            sim.wake_ups
        );
    }
}

#[test]
fn repaints_that_come_faster_than_the_line_still_finish_the_picture() {
    let model = model("gfr128032");
    let variant = Options::default().with("encoding", "draw-byte");
    let mut sim = Sim::with(
        model,
        variant,
        Policy {
            repaint_every: Some(ms(100)),
            ..Policy::new(model)
        },
    );
    let dots = noise(Size::new(128, 32), 1);
    sim.show(&dots);
    assert!(sim.run_until(ms(4000), |sim| sim.screen() == dots));
}
