//! Getting a panel working on a machine: finding it, setting up its service, and checking the result.

pub mod doctor;
pub mod enable;
mod first_contact;
pub mod identify;
mod prerequisites;
pub mod probe;
pub mod remove;
pub mod report;
mod run_command;
pub mod setup;
mod system;
mod udev;
mod unit_file;

use crate::files::installed_doc;
use crate::kernel;
use crate::settings::Config;
use crate::source::Spec;

fn lcdd_advice() -> String {
    format!(
        "run `systemctl disable --now lcdproc`. Its clients keep working after `lcdbridge enable \
         lcdproc`; see {}",
        installed_doc("docs/lcdproc.md")
    )
}

/// On a Raspberry Pi, the line for config.txt that gives this panel a real framebuffer.
fn overlay_advice_for(config: &Config) -> Option<String> {
    match config.source {
        Spec::Auto | Spec::Simplefb => kernel::overlay_advice(config.source_size()),
        _ => None,
    }
}
