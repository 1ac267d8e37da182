//! Getting a panel working on a machine: finding it, setting up its service, and checking the result.

pub mod doctor;
pub mod probe;
pub mod report;
pub mod setup;
mod system;
mod udev;

use crate::kernel;
use crate::settings::Config;
use crate::source::Spec;

/// On a Raspberry Pi, the line for config.txt that gives this panel a real framebuffer.
fn overlay_advice_for(config: &Config) -> Option<String> {
    matches!(config.source, Spec::Auto | Spec::Simplefb)
        .then(|| kernel::overlay_advice(config.source_size()))?
}
