//! Everything that the pages show: the machine's figures, and what the user's commands have said.

use std::collections::HashMap;
use std::os::fd::BorrowedFd;
use std::path::Path;
use std::time::Duration;

use super::collector::{Audience, Collector};
use super::command::{Outcome, UserCommand};
use super::command_log;
use super::jobs::Jobs;
use super::machine::Machine;
use super::machine::trouble::Trouble;
use super::pages::{Content, Pages};
use crate::failure::{Context, Kind, Result};
use crate::programs::ui::Canvas;
use crate::programs::ui::card::{Card, Row};

pub struct Monitor {
    pub pages: Pages,
    collector: Collector,
    /// A command is known by the number of its page in the file.
    commands: Jobs<usize, (usize, Outcome)>,
    outcomes: HashMap<usize, Outcome>,
}

impl Monitor {
    /// `root` is that of the file tree to read.
    pub fn new(root: &Path, pages: Pages) -> Result<Self> {
        let doing = "cannot make a socket pair";
        let mut collector = Collector::new(root, pages.all_wishes(), pages.drives())
            .or_fail(Kind::System, doing)?;
        if let Some(error) = &pages.error {
            collector
                .machine
                .other_troubles
                .push(Trouble::new("Bad pages file", "pages", error));
        }
        let commands = Jobs::new().or_fail(Kind::System, doing)?;
        Ok(Self {
            pages,
            collector,
            commands,
            outcomes: HashMap::new(),
        })
    }

    pub fn machine(&self) -> &Machine {
        &self.collector.machine
    }

    /// They are readable when `advance` has something new to take in.
    pub fn descriptors(&self) -> [BorrowedFd<'_>; 2] {
        [self.collector.descriptor(), self.commands.descriptor()]
    }

    /// Brings up to date what is not read while the dashboard is hidden.
    pub fn refresh(&mut self) {
        self.collector.refresh();
    }

    /// Returns when to be called again.
    pub fn advance(&mut self, audience: Audience, now: Duration) -> Duration {
        self.collector.advance(audience, now);
        self.collector.machine.is_examined = self.collector.has_examined();

        for (number, outcome) in self.commands.take_results() {
            if let Content::Output(command, _) = &self.pages.contents[number] {
                command_log::log_change(command, self.outcomes.get(&number), &outcome);
            }
            self.outcomes.insert(number, outcome);
        }

        let mut due = self.collector.due();
        for (number, content) in self.pages.contents.iter().enumerate() {
            if let Content::Output(command, interval) = content
                && audience == Audience::Watching
            {
                if self.commands.is_due(&number, *interval, now) {
                    let command = command.clone();
                    self.commands
                        .start(number, now, move || (number, command.output()));
                }
                due = self
                    .commands
                    .due(&number, *interval)
                    .map_or(due, |next| next.min(due));
            }
        }
        due
    }

    /// The pages that this entry of the file gives.
    pub fn cards(&self, number: usize, canvas: &Canvas) -> Vec<Card<'_>> {
        let machine = self.machine();
        let rows: Vec<String> = match &self.pages.contents[number] {
            Content::BuiltIn(page, name) => return (page.build)(machine, canvas, name),
            Content::Rows(rows) => rows.iter().map(|row| row.fill(machine).text).collect(),
            Content::Output(command, _) => output_rows(command, self.outcomes.get(&number)),
        };
        vec![Card::plain(rows.into_iter().map(Row::of).collect())]
    }
}

fn output_rows(command: &UserCommand, outcome: Option<&Outcome>) -> Vec<String> {
    let words = match outcome {
        None => "running...".to_owned(),
        Some(outcome) if !outcome.is_success() => outcome.ending.to_string(),
        Some(outcome) if outcome.output.is_empty() => "no output".to_owned(),
        Some(outcome) => return outcome.whole_output().to_vec(),
    };
    vec![command.name().to_owned(), words]
}
