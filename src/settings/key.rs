//! One row of the table of settings.

use super::config::Config;
use super::values::choice;
use crate::panel::ModelOption;

/// The value of a setting that is true or false.
pub const SWITCH: &str = "BOOL";
/// The value of a setting that is a table.
pub(super) const TABLE: &str = "NAME=VALUE,...";

type Setter = fn(&mut Config, &str) -> Result<(), String>;

#[derive(Clone, Copy, Debug)]
enum Destination {
    Config(Setter),
    Model(&'static dyn ModelOption),
}

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub name: &'static str,
    /// What stands for the value in `--help`.
    pub value: &'static str,
    pub help: &'static str,
    target: Destination,
}

impl Setting {
    pub(super) fn of_model(option: &'static dyn ModelOption) -> Self {
        Self {
            name: option.name(),
            value: option.placeholder(),
            help: option.help(),
            target: Destination::Model(option),
        }
    }

    pub(super) fn is_table(&self) -> bool {
        self.value == TABLE
    }

    pub(super) fn apply(&self, config: &mut Config, text: &str) -> Result<(), String> {
        let option = match self.target {
            Destination::Config(set) => return set(config, text),
            Destination::Model(option) => option,
        };
        let named = |text: &str| {
            choice(
                text,
                option.value_names().into_iter().map(|name| (name, name)),
            )
        };
        // A voltage may be written with its unit, as in 3.3V or 5.0 V.
        let number = text.trim_end_matches(['v', 'V', ' ']);
        let value = named(text).or_else(|refusal| {
            named(number.strip_suffix(".0").unwrap_or(number)).or(Err(refusal))
        })?;
        config.options = std::mem::take(&mut config.options).with(option.name(), value);
        Ok(())
    }
}

pub(super) const fn key(
    name: &'static str,
    value: &'static str,
    help: &'static str,
    set: Setter,
) -> Setting {
    Setting {
        name,
        value,
        help,
        target: Destination::Config(set),
    }
}
