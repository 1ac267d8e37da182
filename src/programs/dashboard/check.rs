//! A check: a monitoring plugin, or any command that fails when something is wrong.

use super::command::Periodic;
use super::command_log;
use super::machine::trouble::Trouble;
use super::outcome::{Ending, Outcome};

/// A plugin's exit code for what is not yet critical.
const WARNING: Ending = Ending::Exited(1);

#[derive(Clone, Debug)]
pub struct Check {
    pub label: String,
    pub periodic: Periodic,
    /// It is a trouble from this many failures in a row.
    pub failures: u8,
}

impl Check {
    /// `outcome` is the last of `in_a_row` failures.
    pub fn trouble(&self, outcome: &Outcome, in_a_row: u8) -> Option<Trouble> {
        if in_a_row < self.failures {
            return None;
        }

        let said: Option<&str> = outcome.message().or_else(|| outcome.first_error());
        let detail = match (
            command_log::hidden_device(&self.periodic.command, outcome),
            outcome.ending,
            said,
        ) {
            (Some(device), ..) => format!("the sandbox hides {device}"),
            (None, Ending::Exited(_), Some(message)) => message.to_owned(),
            (None, ending, _) => ending.to_string(),
        };
        Some(Trouble {
            is_warning: outcome.ending == WARNING,
            ..Trouble::new(&self.label, &self.label, detail)
        })
    }
}
