//! The models' own options, such as `--size`, as flags of `demo` and `emulate`.

use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::failure::Result;
use crate::settings::{Config, EMULATOR, KEYS, Setting, Settings};

pub(super) struct OptionFlags(Vec<(&'static Setting, String)>);

fn options() -> impl Iterator<Item = &'static Setting> {
    KEYS.iter()
        .flat_map(|(_, keys)| keys)
        .filter(|key| key.is_model_option())
}

impl OptionFlags {
    /// The settings of an emulated `model` that has these options as well as `settings`.
    pub(super) fn resolve(&self, model: &str, mut settings: Settings) -> Result<Config> {
        settings.set("model", model);
        settings.set("device", EMULATOR);
        for (key, value) in &self.0 {
            settings.push(key, value);
        }
        settings.resolve()
    }
}

impl Args for OptionFlags {
    fn augment_args(command: Command) -> Command {
        command.args(options().map(|key| key.flag().help_heading("Of one model")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for OptionFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            options().filter_map(|key| Some((key, matches.get_one::<String>(key.name)?.clone())));
        Ok(Self(given.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
