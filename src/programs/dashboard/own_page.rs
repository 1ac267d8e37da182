//! A page of the user's own: text, a gauge, a graph or a large figure.

use super::command::{Ending, Outcome, Periodic};
use super::machine::Machine;
use super::plugin::{self, Measure};
use super::template::{MISSING, Template};
use super::{command_log, figures};
use crate::programs::ui::card::{Card, Row};
use crate::programs::ui::graphics::Scale;
use crate::programs::ui::{Canvas, History};

/// What fits across 128 dots in bold.
const LONGEST_FIGURE: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    #[default]
    Text,
    Gauge,
    Graph,
    Large,
}

#[derive(Debug)]
pub enum Source {
    /// Unless it shows text, the first row is the figure.
    Rows(Vec<Template>),
    Command(Periodic),
}

#[derive(Debug)]
pub struct OwnPage {
    pub source: Source,
    pub title: Option<Template>,
    pub show: Show,
    pub unit: Option<String>,
    pub scale: Scale,
    /// The label of a plugin's figure, if it is not the first.
    pub figure: Option<String>,
}

/// The figure of a page at one moment.
#[derive(Default)]
pub struct Reading {
    text: String,
    pub number: Option<f64>,
    /// As a plugin gives it.
    scale: Scale,
    details: Vec<String>,
}

impl OwnPage {
    /// `outcome` is that of its command, once that has run. `None` if there is no figure.
    pub fn reading(&self, machine: &Machine, outcome: Option<&Outcome>) -> Option<Reading> {
        let Source::Rows(rows) = &self.source else {
            return self.reading_of_command(outcome?);
        };
        let (first, others) = rows.split_first()?;
        let figure = first.fill(machine);
        let unit = self
            .unit
            .as_deref()
            .filter(|unit| !figure.text.ends_with(unit) && figure.text != MISSING);
        Some(Reading {
            text: format!("{}{}", figure.text, unit.unwrap_or_default()),
            number: figure.number.or_else(|| plugin::first_number(&figure.text)),
            details: others.iter().map(|row| row.fill(machine).text).collect(),
            ..Reading::default()
        })
    }

    fn reading_of_command(&self, outcome: &Outcome) -> Option<Reading> {
        let output = outcome.whole_output();
        let measures = plugin::measures(output);
        let is_wanted = |measure: &&Measure| {
            self.figure
                .as_ref()
                .is_none_or(|label| label.eq_ignore_ascii_case(&measure.label))
        };
        if let Some(measure) = measures.iter().find(is_wanted) {
            return Some(Reading {
                text: figures::amount(measure.value, self.unit.as_ref().unwrap_or(&measure.unit)),
                number: Some(measure.value),
                scale: Scale {
                    least: measure.least,
                    most: measure.most,
                },
                details: plugin::message(output)
                    .map(str::to_owned)
                    .into_iter()
                    .collect(),
            });
        }
        if self.figure.is_some() {
            return None;
        }

        let mut lines = output
            .iter()
            .map(|line| line.trim())
            .filter(|line| !line.is_empty());
        let line = lines.next()?;
        let is_bare = line.parse::<f64>().is_ok();
        // A number in a failed command's words is likelier to be an error's.
        let number = plugin::first_number(line).filter(|_| is_bare || outcome.is_success());
        let unit = self
            .unit
            .as_deref()
            .unwrap_or(if line.ends_with('%') { "%" } else { "" });
        let text = match number {
            _ if self.show == Show::Large
                && !is_bare
                && self.unit.is_none()
                && line.chars().count() <= LONGEST_FIGURE =>
            {
                line.to_owned()
            }
            Some(number) => figures::amount(number, unit),
            None => return None,
        };
        Some(Reading {
            text,
            number,
            details: lines.map(str::to_owned).collect(),
            ..Reading::default()
        })
    }

    /// What its rows or its command say, or else why there is nothing.
    fn text(&self, machine: &Machine, outcome: Option<&Outcome>) -> Vec<String> {
        let command = match &self.source {
            Source::Rows(rows) => return rows.iter().map(|row| row.fill(machine).text).collect(),
            Source::Command(periodic) => &periodic.command,
        };
        let mut rows: Vec<String> = Vec::new();
        if self.title.is_none() {
            rows.push(command.name().to_owned());
        }

        let Some(outcome) = outcome else {
            rows.push("running...".to_owned());
            return rows;
        };
        if let Some(device) = command_log::hidden_device(command, outcome) {
            rows.push(format!("the sandbox hides {device}"));
        } else if !outcome.whole_output().is_empty() {
            return outcome.output.clone();
        } else if outcome.is_success() {
            rows.push("no output".to_owned());
        } else {
            if matches!(outcome.ending, Ending::Exited(_)) {
                rows.extend(plugin::message(&outcome.errors).map(str::to_owned));
            }
            rows.push(outcome.ending.to_string());
        }
        rows
    }

    pub fn cards<'a>(
        &self,
        machine: &Machine,
        outcome: Option<&Outcome>,
        history: &'a History,
        canvas: &Canvas,
    ) -> Vec<Card<'a>> {
        let title = self.title.as_ref().map(|title| title.fill(machine).text);
        if self.show != Show::Text
            && let Some(reading) = self.reading(machine, outcome)
        {
            return vec![self.figure_card(&title.unwrap_or_default(), reading, history, canvas)];
        }

        let mut rows: Vec<Row> = self
            .text(machine, outcome)
            .into_iter()
            .map(Row::of)
            .collect();
        if rows.is_empty() {
            rows.push(Row::default());
        }
        Card {
            title: title.map(Row::of),
            ..Card::default()
        }
        .listing(rows, canvas)
    }

    fn figure_card<'a>(
        &self,
        title: &str,
        reading: Reading,
        history: &'a History,
        canvas: &Canvas,
    ) -> Card<'a> {
        let scale = Scale {
            least: self.scale.least.or(reading.scale.least),
            most: self.scale.most.or(reading.scale.most),
        };
        let details: Vec<Row> = reading.details.iter().map(Row::of).collect();
        let mut card = Card {
            title: Some(Row::of(title)),
            figure: reading.text.clone(),
            scale,
            ..Card::default()
        };

        match (self.show, reading.number) {
            (Show::Gauge, Some(number)) => {
                let least = scale.least.unwrap_or(0.0);
                let share = (number - least) / (scale.most.unwrap_or(100.0) - least);
                card.gauge = Some(share);
                card.brief = vec![
                    Row::of(title),
                    Row::new("", format!("{:>4}", reading.text)).with_gauge(share),
                ];
                if reading.text.chars().count() > canvas.size.width / 2 {
                    card.brief = vec![
                        Row::new(title, &reading.text),
                        Row::default().with_gauge(share),
                    ];
                }
            }
            (Show::Graph, _) => {
                card.graphs.push(history);
                card.brief = vec![Row::new(title, &reading.text)];
            }
            _ => {
                card.is_large = true;
                card.brief = vec![Row::of(title), Row::of(&reading.text)];
            }
        }
        if self.show != Show::Graph {
            card.brief.extend(details.iter().cloned());
        }
        card.details = details;
        card
    }
}
