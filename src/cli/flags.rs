//! The table of settings as command-line flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

use crate::argument;
use crate::settings::{HEADINGS, KEYS, SWITCH, Settings, switch};

/// `--config`, and the flags under the first `COUNT` headings.
#[derive(Clone, Debug)]
pub struct Flags<const COUNT: usize>(pub Settings);

pub type AllFlags = Flags<HEADINGS>;
pub type PanelFlags = Flags<1>;

/// What a command that talks to a bridge shows in its help. The rest is for reaching a panel directly.
const ALWAYS_SHOWN: [&str; 3] = ["model", "device", "socket"];

/// Turns `--backlight off` into `--backlight=off`. A switch cannot simply take the next word, because that may be
/// a program's name, so this is tried only for a command line that makes no sense as it is.
pub(super) fn join_switches(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_switch = |flag: &OsString| {
        let mut keys = KEYS.iter().flat_map(|(_, keys)| keys);
        keys.any(|key| {
            key.value == SWITCH
                && flag.to_str().and_then(|flag| flag.strip_prefix("--")) == Some(key.name)
        })
    };
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        match joined.last_mut().filter(|flag| {
            is_switch(flag) && argument.to_str().is_some_and(|word| switch(word).is_ok())
        }) {
            Some(flag) => flag.extend(["=".as_ref(), argument.as_os_str()]),
            None => joined.push(argument),
        }
    }
    joined
}

impl<const COUNT: usize> Args for Flags<COUNT> {
    fn augment_args(command: Command) -> Command {
        let help = "A settings file in TOML, whose keys are the flags of `run`; a flag wins";
        let config = Arg::new("config")
            .long("config")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help(help);
        let keys = KEYS[..COUNT]
            .iter()
            .flat_map(|(heading, keys)| keys.iter().map(move |key| (*heading, key)));
        command
            .arg(config.global(COUNT == 1))
            .args(keys.map(|(heading, key)| {
                key.flag()
                    .value_parser(argument::text())
                    .help_heading(heading)
                    .global(COUNT == 1)
                    .action(ArgAction::Append)
                    .allow_negative_numbers(true)
                    .hide(COUNT == 1 && !ALWAYS_SHOWN.contains(&key.name))
            }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const COUNT: usize> FromArgMatches for Flags<COUNT> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut settings = Settings::default();
        settings.file = matches.get_one("config").cloned();
        for key in KEYS[..COUNT].iter().flat_map(|(_, keys)| keys) {
            for value in matches.get_many::<String>(key.name).into_iter().flatten() {
                settings.push(key, value);
            }
        }
        Ok(Self(settings))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
