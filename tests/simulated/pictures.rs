//! Whatever is drawn, however it is interrupted, the last picture is on the glass and the line is used well.

use lcdbridge::frame::{Bitmap, Size};
use lcdbridge::models::{MODELS, Model};
use lcdbridge::panel::Variant;
use lcdbridge::settings::Policy;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::sim::Sim;
use crate::support::{model, ms, noise, showable};

/// Every model in every variant that changes what is sent.
fn variants() -> Vec<(&'static Model, Variant)> {
    let mut all: Vec<_> = MODELS
        .iter()
        .flat_map(|model| model.sizes.iter().map(move |&size| (model, Variant::of(size))))
        .collect();
    let mut add = |name: &str, change: fn(&mut Variant)| {
        let mut variant = model(name).usual_variant();
        change(&mut variant);
        all.push((model(name), variant));
    };
    add("gfr128032", |variant| variant.stamps = false);
    add("gfr128064", |variant| variant.halves = false);
    add("gfe128128", |variant| variant.dots_per_byte = 6);
    add("gfa1602", |variant| variant.low_voltage = true);
    all
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_last_frame_wins(frames in prop::collection::vec((any::<u64>(), 0..400_000_u64, 0..12_u32), 1..12), polls: bool) {
        for (model, variant) in variants() {
            let mut sim = Sim::with(model, variant, Policy { repaint_every: None, ..Policy::new(model) });
            sim.polls_status = polls;
            sim.restart();
            let mut dots = Bitmap::new(variant.size);
            for &(seed, microseconds, shift) in &frames {
                let mut random = fastrand::Rng::with_seed(seed);
                if random.bool() && !model.is_character {
                    (0..random.usize(..20)).for_each(|_| dots.set(random.usize(..128), random.usize(..variant.size.height), random.bool()));
                } else {
                    dots = showable(model, variant.size, &mut random);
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
        let (mut sim, size) = (Sim::new(model(name)), model(name).sizes[0]);
        let still = noise(size, 0);
        sim.draw(&Bitmap::new(size));
        for frame in 1..800 {
            let mut dots = noise(size, frame);
            (size.height - 8..size.height).for_each(|y| dots.set_row(y, still.row(y)));
            sim.show(&dots);
            sim.run(if name == "gfe128128" { ms(0) } else { ms(1) });
        }
        assert_eq!(sim.screen().row(size.height - 1), still.row(size.height - 1), "{name}");
    }
}

#[test]
fn under_overload_the_line_is_full_but_never_overfull() {
    for name in ["gfr128032", "gfr128064", "gfor1602"] {
        for &baud in model(name).bauds() {
            let model = model(name);
            let mut sim = Sim::with(
                model,
                model.usual_variant(),
                Policy { baud, repaint_every: None, ..Policy::new(model) },
            );
            sim.rig().board.baud = baud;
            sim.draw(&Bitmap::new(model.sizes[0]));
            let (before, frames) =
                (sim.rig().received, [1, 2, 3, 4, 5, 6, 7].map(|seed| noise(model.sizes[0], seed)));
            let mut random = fastrand::Rng::with_seed(1);
            for (index, dots) in frames.iter().cycle().take(1000).enumerate() {
                let mut dots = dots.clone();
                dots.set_row(index % 16, random.u128(..));
                sim.show(&dots);
                sim.run(ms(4));
            }
            let used = (sim.rig().received - before) as f64 / (f64::from(baud) / 10.0 * 4.0);
            assert!((0.97..=1.0).contains(&used), "{name} uses {used} of {baud} baud");
            sim.assert_no_violations();
        }
    }
}

#[test]
fn a_repaint_does_not_flash_and_an_idle_session_sleeps() {
    for model in &MODELS {
        let mut sim = Sim::repainting(model, ms(5000));
        let dots = crate::support::written(model, &["Steady \\~ as", "she goes"]);
        sim.draw(&dots);
        let has_flashed = sim.run_until(ms(11_000), |sim| sim.screen() != dots);
        assert!(!has_flashed && sim.session.counters.repaints == 2, "{model:?}{:?}", sim.screen());
        sim.wake_ups = 0;
        sim.run(ms(3000));
        assert!(sim.wake_ups <= 2, "{model:?} woke {} times", sim.wake_ups);
    }
}

#[test]
fn repaints_that_come_faster_than_the_line_still_finish_the_picture() {
    let model = model("gfr128032");
    let variant = Variant { stamps: false, ..model.usual_variant() };
    let mut sim = Sim::with(model, variant, Policy { repaint_every: Some(ms(100)), ..Policy::new(model) });
    let dots = noise(Size::new(128, 32), 1);
    sim.show(&dots);
    assert!(sim.run_until(ms(4000), |sim| sim.screen() == dots));
}
