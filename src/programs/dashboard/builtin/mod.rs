//! The built-in pages. Each builder gives as many as the machine has data for, which may be none.

mod network;
mod sensors;
mod system;
mod troubles;

pub use troubles::trouble_cards;

use super::machine::Machine;
use super::placeholders::Subject;
use crate::programs::ui::Canvas;
use crate::programs::ui::card::{Card, Row};
use crate::programs::ui::graphics::Icon;

/// The canvas only says what the screen is like. The text is what follows the colon in `traffic:eth1`.
type Builder = for<'a> fn(&'a Machine, &Canvas, &str) -> Vec<Card<'a>>;

#[derive(Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub subject: Subject,
    pub build: Builder,
}

const fn page(name: &'static str, subject: Subject, build: Builder) -> BuiltIn {
    BuiltIn {
        name,
        subject,
        build,
    }
}

pub static BUILT_IN: [BuiltIn; 8] = [
    page("host", Subject::Machine, network::host),
    page("network", Subject::Interface, network::addresses),
    page("processor", Subject::Machine, system::processor),
    page("memory", Subject::Machine, system::memory),
    page("disks", Subject::Path, system::disks),
    page("sensors", Subject::Temperature, sensors::sensors),
    page("traffic", Subject::Interface, network::traffic),
    page("time", Subject::Machine, system::time),
];

/// A page that was asked for by name must not vanish in silence.
fn not_found<'a>(machine: &Machine, canvas: &Canvas, icon: Icon, name: &str) -> Vec<Card<'a>> {
    let words = if machine.is_examined {
        "not found"
    } else {
        "reading..."
    };
    Card::titled(icon, name, "").listing(vec![Row::of(words)], canvas)
}
