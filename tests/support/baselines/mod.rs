//! What the planners are measured against. None of it shares code with them.

pub mod bus;
pub mod oled;
pub mod stamps;

use lcdbridge::frame::{Bitmap, Frame};
use lcdbridge::models::Model;
use lcdbridge::panel::Options;
use lcdbridge::panel::Panel;
use lcdbridge::wire::Ops;

/// A driver that has painted `first`, and all that it sent to do so.
pub fn driver_showing(model: &Model, first: &Bitmap) -> (Box<dyn Panel>, Ops) {
    let mut panel = (model.driver)(&Options::default());
    let mut ops = Ops::new();
    panel.refresh(&mut ops);
    ops.extend(update(&mut *panel, first));
    (panel, ops)
}

pub fn update(panel: &mut dyn Panel, dots: &Bitmap) -> Ops {
    let mut ops = Ops::new();
    panel.show(Frame::Dots(dots));
    while panel.step(&mut ops) == lcdbridge::panel::Step::Drew {}
    ops
}

/// The bytes for each of `frames` after the first.
pub fn costs(model: &Model, frames: &[Bitmap]) -> Vec<usize> {
    let (mut panel, _) = driver_showing(model, &frames[0]);
    frames[1..]
        .iter()
        .map(|dots| {
            update(&mut *panel, dots)
                .iter()
                .filter_map(|op| op.byte())
                .count()
        })
        .collect()
}
