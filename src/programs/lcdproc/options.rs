//! What LCDd has in the `[server]` part of its settings file.

use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::action::Switch;
use crate::settings::values::seconds_within;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Heartbeat {
    /// As each screen asks
    #[default]
    Open,
    /// On every screen
    #[value(aliases = ["yes", "true"])]
    On,
    /// On none
    #[value(aliases = ["no", "false"])]
    Off,
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct ServerOptions {
    /// Whether screens take turns by themselves [default: on]
    #[arg(long, value_name = "STATE")]
    auto_rotate: Option<Switch>,
    /// How long a screen stays, unless it asks for another time [default: 4]
    #[arg(long, value_name = "SECONDS", value_parser = wait_time)]
    pub wait_time: Option<Duration>,
    /// Where to show a pulsing heart [default: open]
    #[arg(long, value_name = "WHERE")]
    heartbeat: Option<Heartbeat>,
    /// The same as --heartbeat off
    #[arg(long, conflicts_with = "heartbeat")]
    no_heartbeat: bool,
}

fn wait_time(text: &str) -> Result<Duration, String> {
    seconds_within(text, 0.125..=86400.0)
        .ok_or_else(|| "give a number of seconds from 0.125 to 86400".to_owned())
}

impl ServerOptions {
    pub fn rotates(self) -> bool {
        self.auto_rotate != Some(Switch::Off)
    }

    pub fn heartbeat(self) -> Heartbeat {
        if self.no_heartbeat {
            Heartbeat::Off
        } else {
            self.heartbeat.unwrap_or_default()
        }
    }

    /// The flags that give these options. Those that are as usual are left out.
    pub fn to_flags(self) -> Vec<String> {
        let mut flags: Vec<String> = Vec::new();
        if !self.rotates() {
            flags.push("--auto-rotate=off".to_owned());
        }
        if let Some(time) = self.wait_time {
            flags.push(format!("--wait-time={}", time.as_secs_f64()));
        }
        match self.heartbeat() {
            Heartbeat::Open => {}
            Heartbeat::On => flags.push("--heartbeat=on".to_owned()),
            Heartbeat::Off => flags.push("--heartbeat=off".to_owned()),
        }
        flags
    }
}
