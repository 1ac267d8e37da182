//! Small changes overtake large ones and repaints, and those still get done.

use lcdbridge::frame::{Bitmap, Size};

use crate::support::scenes::{MENU_WIDTH, SCENES, full_with_dot, has_same_menu, menu_beside};
use crate::support::sim::Sim;
use crate::support::{model, ms, noise};

#[test]
fn one_dot_overtakes_a_repaint_at_any_moment() {
    for name in ["gfr128032", "gfor1602"] {
        let mut sim = Sim::new(model(name));
        let picture = |is_on: bool| full_with_dot(model(name), is_on);
        sim.draw(&picture(false));
        for round in 0..150 {
            sim.session.repaint();
            sim.run(ms(round));
            let dots = picture(round % 2 == 0);
            sim.show(&dots);
            assert!(
                sim.run_until(ms(25), |sim| sim.screen() == dots),
                "{name}, {round} ms into the repaint"
            );
            sim.settle();
        }
    }
}

#[test]
fn a_repaint_finishes_under_constant_change() {
    for name in ["gfr128032", "gfor1602"] {
        let mut sim = Sim::new(model(name));
        let size = model(name).default_size();
        let still = full_with_dot(model("gfr128032"), false);
        let still = if model(name).is_character {
            crate::support::written(model(name), &["", "\\ stays as it is"])
        } else {
            still
        };
        let frame = |seed: u64| {
            let busy = if model(name).is_character {
                crate::support::written(
                    model(name),
                    &[&format!(
                        "{:016x}",
                        seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    )],
                )
            } else {
                noise(size, seed)
            };
            Bitmap::from_fn(size, |x, y| {
                if y < size.height / 2 {
                    busy.get(x, y)
                } else {
                    still.get(x, y)
                }
            })
        };
        sim.draw(&frame(0));
        sim.rig().set_power(true);
        sim.session.repaint();
        for seed in 1..600 {
            sim.show(&frame(seed));
            sim.run(ms(5));
        }
        assert!(
            (size.height / 2..size.height).all(|y| sim.screen().row(y) == still.row(y)),
            "{name}{:?}",
            sim.screen()
        );
    }
}

#[test]
fn a_highlight_overtakes_a_busy_area_which_is_not_starved() {
    for (name, scene) in SCENES
        .into_iter()
        .filter(|(name, _)| ["graph", "video", "noise"].contains(name))
    {
        let mut sim = Sim::new(model("gfr128032"));
        let size = Size::new(128, 32);
        // The line is never idle, not even at the start.
        let mut frame = 0;
        let mut worst = ms(0);
        for chosen in 0..40 {
            let start = sim.now;
            let before = sim.screen();
            let mut shown_at = None;
            for _ in 0..if chosen == 0 { 45 } else { 15 + chosen % 7 } {
                frame += 1;
                let dots = menu_beside(&scene(size, frame), chosen);
                sim.show(&dots);
                sim.run_until(ms(33), |sim| {
                    shown_at = shown_at.or(has_same_menu(&sim.screen(), &dots).then_some(sim.now));
                    false
                });
            }
            worst = if chosen == 0 {
                worst
            } else {
                worst.max(shown_at.unwrap() - start)
            };
            let has_changed = |cell: usize| {
                (0..8).any(|y| {
                    sim.screen()
                        .span(MENU_WIDTH + cell % 15 * 6, cell / 15 * 8 + y)
                        != before.span(MENU_WIDTH + cell % 15 * 6, cell / 15 * 8 + y)
                })
            };
            assert!(name != "noise" || (0..60).all(has_changed));
        }
        assert!(worst <= ms(100), "{name}: {worst:?}");
    }
}
