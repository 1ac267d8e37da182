//! One row of the table of settings.

use clap::Arg;

use super::config::Config;
use super::values::{choice, switch};
use crate::panel::ModelOption;
pub use crate::panel::SWITCH;

/// The value of a setting that is a table.
pub(super) const TABLE: &str = "NAME=VALUE,...";

/// The value of a setting that is written in hex.
pub(super) const ADDRESS: &str = "ADDRESS";

type Setter = fn(&mut Config, &str) -> Result<(), String>;

#[derive(Clone, Copy, Debug)]
enum Destination {
    Config(Setter),
    /// The model's own option of the same name.
    Model,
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
    /// `options` are those of one name, each of other models.
    pub(super) fn of_models(options: &[&'static dyn ModelOption]) -> Self {
        let mut helps: Vec<&str> = options.iter().map(|option| option.help()).collect();
        helps.dedup();
        Self {
            name: options[0].name(),
            value: options[0].placeholder(),
            help: helps.join(". ").leak(),
            target: Destination::Model,
        }
    }

    /// The setting as a flag of the command line. A switch needs no value.
    pub fn flag(&self) -> Arg {
        let flag: Arg = Arg::new(self.name)
            .long(self.name)
            .value_name(self.value)
            .help(self.help);
        if self.value != SWITCH {
            return flag;
        }
        flag.num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true")
    }

    pub fn is_model_option(&self) -> bool {
        matches!(self.target, Destination::Model)
    }

    pub(super) fn is_table(&self) -> bool {
        self.value == TABLE
    }

    pub(super) fn apply(&self, config: &mut Config, text: &str) -> Result<(), String> {
        if let Destination::Config(set) = self.target {
            return set(config, text);
        }
        let mut options = config.model.options.iter();
        let option = options
            .find(|option| option.name() == self.name)
            .ok_or("this model has no such setting")?;
        let text: &str = if self.value == SWITCH {
            &switch(text)?.to_string()
        } else {
            text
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
