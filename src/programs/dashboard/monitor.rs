//! Everything that the pages show: the machine's figures, and what the user's commands have said.

use std::os::fd::BorrowedFd;
use std::path::Path;
use std::time::Duration;

use super::collector::{Audience, Collector, SAMPLE_EVERY};
use super::command::Periodic;
use super::command_log;
use super::jobs::Jobs;
use super::machine::Machine;
use super::machine::trouble::Trouble;
use super::outcome::Outcome;
use super::own_page::{Show, Source};
use super::pages::{Content, Pages};
use crate::failure::{Context, Kind, Result};
use crate::programs::ui::card::Card;
use crate::programs::ui::{Canvas, History};

/// A command is known by the number of its page or check in the file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Page(usize),
    Check(usize),
}

#[derive(Clone, Default)]
struct PageState {
    outcome: Option<Outcome>,
    /// The outcome is from before the dashboard was hidden, and overdue.
    is_stale: bool,
    history: History,
}

#[derive(Clone, Default)]
struct CheckState {
    outcome: Option<Outcome>,
    failures_in_a_row: u8,
    trouble: Option<Trouble>,
}

pub struct Monitor {
    pub pages: Pages,
    collector: Collector,
    commands: Jobs<Owner, (Owner, Outcome)>,
    page_states: Vec<PageState>,
    check_states: Vec<CheckState>,
    graphs_due: Duration,
}

/// A page's command runs while the dashboard is seen. That of a graph or a check always does.
fn wanted_commands(pages: &Pages, audience: Audience) -> Vec<(Owner, &Periodic)> {
    let mut wanted: Vec<(Owner, &Periodic)> = Vec::new();
    for (number, content) in pages.contents.iter().enumerate() {
        if let Content::Own(page) = content
            && let Source::Command(periodic) = &page.source
            && (audience == Audience::Watching || page.show == Show::Graph)
        {
            wanted.push((Owner::Page(number), periodic));
        }
    }
    for (number, check) in pages.checks.iter().enumerate() {
        wanted.push((Owner::Check(number), &check.periodic));
    }
    wanted
}

impl Monitor {
    /// `root` is that of the file tree to read.
    pub fn new(root: &Path, pages: Pages) -> Result<Self> {
        let doing = "cannot make a socket pair";
        let mut monitor = Self {
            collector: Collector::new(root, pages.all_wishes(), pages.drives())
                .or_fail(Kind::System, doing)?,
            commands: Jobs::new().or_fail(Kind::System, doing)?,
            page_states: vec![PageState::default(); pages.contents.len()],
            check_states: vec![CheckState::default(); pages.checks.len()],
            graphs_due: Duration::ZERO,
            pages,
        };
        monitor.gather_troubles();
        Ok(monitor)
    }

    pub fn machine(&self) -> &Machine {
        &self.collector.machine
    }

    /// They are readable when `advance` has something new to take in.
    pub fn descriptors(&self) -> [BorrowedFd<'_>; 2] {
        [self.collector.descriptor(), self.commands.descriptor()]
    }

    /// The dashboard has come into view, so what is not read while it is hidden must be read again.
    pub fn refresh(&mut self, now: Duration) {
        self.collector.refresh();
        for (owner, periodic) in wanted_commands(&self.pages, Audience::Watching) {
            if let Owner::Page(number) = owner {
                self.page_states[number].is_stale |=
                    self.commands.is_due(&owner, periodic.interval, now);
            }
        }
    }

    /// Returns when to be called again.
    pub fn advance(&mut self, audience: Audience, now: Duration) -> Duration {
        self.collector.advance(audience, now);
        for (owner, outcome) in self.commands.take_results() {
            match owner {
                Owner::Page(number) => self.take_in_page(number, outcome),
                Owner::Check(number) => self.take_in_check(number, outcome),
            }
        }
        let has_checked = self
            .check_states
            .iter()
            .all(|state| state.outcome.is_some());
        self.collector.machine.is_examined = self.collector.has_examined() && has_checked;
        if now >= self.graphs_due {
            self.sample_placeholders(audience);
            // It is the collector's next sample, so it needs no wake-up of its own.
            self.graphs_due = self.collector.due().max(now + SAMPLE_EVERY / 2);
        }

        let mut due = self.collector.due();
        for (owner, periodic) in wanted_commands(&self.pages, audience) {
            if self.commands.is_due(&owner, periodic.interval, now) {
                let command = periodic.command.clone();
                self.commands
                    .start(owner, now, move || (owner, command.output()));
            }
            due = self
                .commands
                .due(&owner, periodic.interval)
                .map_or(due, |next| next.min(due));
        }
        due
    }

    fn take_in_page(&mut self, number: usize, outcome: Outcome) {
        let state = &mut self.page_states[number];
        if let Content::Own(page) = &self.pages.contents[number]
            && let Source::Command(periodic) = &page.source
        {
            command_log::log_change(&periodic.command, state.outcome.as_ref(), &outcome);
            if page.show == Show::Graph {
                let reading = page.reading(&self.collector.machine, Some(&outcome));
                state
                    .history
                    .push_or_gap(reading.and_then(|reading| reading.sample()));
            }
        }
        state.outcome = Some(outcome);
        state.is_stale = false;
    }

    fn take_in_check(&mut self, number: usize, outcome: Outcome) {
        let check = &self.pages.checks[number];
        let state = &mut self.check_states[number];
        command_log::log_change(&check.periodic.command, state.outcome.as_ref(), &outcome);
        state.failures_in_a_row = if outcome.is_success() {
            0
        } else {
            state.failures_in_a_row.saturating_add(1)
        };
        state.trouble = check.trouble(&outcome, state.failures_in_a_row);
        state.outcome = Some(outcome);
        self.gather_troubles();
    }

    fn gather_troubles(&mut self) {
        let of_checks = self
            .check_states
            .iter()
            .filter_map(|state| state.trouble.clone());
        let of_file = self
            .pages
            .error
            .iter()
            .map(|error| Trouble::new("Bad pages file", "pages", error));
        self.collector.machine.other_troubles = of_checks.chain(of_file).collect();
    }

    fn sample_placeholders(&mut self, audience: Audience) {
        for (content, state) in self.pages.contents.iter().zip(&mut self.page_states) {
            if let Content::Own(page) = content
                && page.show == Show::Graph
                && matches!(page.source, Source::Rows(_))
            {
                if audience == Audience::Absent {
                    self.collector.refresh_figures();
                }
                let reading = page.reading(&self.collector.machine, None);
                state
                    .history
                    .push_or_gap(reading.and_then(|reading| reading.sample()));
            }
        }
    }

    /// The pages that this entry of the file gives.
    pub fn cards(&self, number: usize, canvas: &Canvas) -> Vec<Card<'_>> {
        let state = &self.page_states[number];
        match &self.pages.contents[number] {
            Content::BuiltIn(page, name) => (page.build)(self.machine(), canvas, name),
            Content::Own(page) => {
                let outcome = state.outcome.as_ref().filter(|_| !state.is_stale);
                page.cards(self.machine(), outcome, &state.history, canvas)
            }
        }
    }
}
