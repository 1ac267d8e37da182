//! Decides whether a line is a reading of the writer's meter. What the writer has written before is the best guide.
//!
//! A line is *redrawn* if a carriage return or a backspace begins or ends it. Only meters are written in that way.

use super::percentages::{
    Percentage, Surroundings, has_error_word, has_message, number, percentages,
};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Verdict {
    /// It may be outside 0 to 100.
    pub(super) percent: Option<f64>,
    /// The line may say something that the user would miss. It can have a percentage as well.
    pub(super) is_message: bool,
}

impl Verdict {
    const MESSAGE: Self = Self {
        percent: None,
        is_message: true,
    };
}

/// How the writer's meter is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    /// A number alone on each line.
    Numbers,
    Redrawn,
    /// A new line of text for each figure.
    Lines,
}

/// One of the places for a figure in a line that has several, such as `[80%] [20%]`.
#[derive(Clone, Copy, Default)]
struct Column {
    last: f64,
    /// The share of one file falls when the next begins, and the total does not.
    has_fallen: bool,
}

#[derive(Clone, Default)]
pub(super) struct Judge {
    /// The style of the meter that is under way. `None` before it begins and once it has reached 100.
    style: Option<Style>,
    /// That meter has a figure which it calls the total.
    has_total: bool,
    /// The first word and the figure of the last line of text that had one, unless a meter has been written since.
    last_line: Option<(String, f64)>,
    columns: Vec<Column>,
}

impl Judge {
    /// `line` has no escape sequences.
    pub(super) fn judge(&mut self, line: &str, is_redrawn: bool) -> Verdict {
        if let Some(alone) = number(line.trim()) {
            return self.judge_number(alone);
        }
        let Some(figure) = self.likeliest(percentages(line)) else {
            return Verdict::MESSAGE;
        };

        let mut verdict: Verdict = if is_redrawn {
            self.judge_redrawn(line, figure)
        } else {
            self.judge_line(line, figure)
        };
        let style: Style = if is_redrawn {
            Style::Redrawn
        } else {
            Style::Lines
        };
        if self.has_total && self.style == Some(style) && figure.surroundings != Surroundings::Total
        {
            verdict.percent = None;
        }
        if let Some(percent) = verdict.percent {
            self.has_total = figure.surroundings == Surroundings::Total && percent < 100.0;
            self.style = (percent < 100.0).then_some(style);
        }
        verdict
    }

    /// Beside a meter of another style, a number may be a count or the name of a file.
    fn judge_number(&mut self, number: f64) -> Verdict {
        let counts: bool = match self.style {
            None | Some(Style::Numbers) => true,
            Some(Style::Lines) => (0.0..=100.0).contains(&number),
            Some(Style::Redrawn) => false,
        };
        if !counts {
            return Verdict::MESSAGE;
        }
        self.style = (number != 100.0).then_some(Style::Numbers);
        self.last_line = None;
        Verdict {
            percent: Some(number),
            is_message: false,
        }
    }

    /// A meter leaves its line open, so an error lands behind the figure.
    fn judge_redrawn(&mut self, line: &str, figure: Percentage<'_>) -> Verdict {
        self.last_line = None;
        Verdict {
            percent: Some(figure.value),
            is_message: has_error_word(line) || has_message(figure.after),
        }
    }

    fn judge_line(&mut self, line: &str, figure: Percentage<'_>) -> Verdict {
        let first_word: String = line
            .trim_start()
            .chars()
            .take_while(|first| first.is_alphabetic())
            .collect();
        let goes_on: bool = self
            .last_line
            .as_ref()
            .is_some_and(|(word, last)| *word == first_word && *last <= figure.value);
        self.last_line = Some((first_word, figure.value));

        let has_other_meter: bool = matches!(self.style, Some(Style::Numbers | Style::Redrawn));
        let is_sure: bool = match figure.surroundings {
            Surroundings::InName | Surroundings::InWords => goes_on && !has_other_meter,
            _ if has_error_word(figure.before) => goes_on,
            Surroundings::Apart | Surroundings::Total => {
                goes_on || figure.is_introduced() || !has_other_meter
            }
        };
        let is_likely: bool = !has_other_meter
            && !has_error_word(figure.before)
            && (figure.is_introduced() || figure.surroundings == Surroundings::InWords);
        Verdict {
            percent: (is_sure || is_likely).then_some(figure.value),
            is_message: !is_sure || has_error_word(line),
        }
    }

    /// Of the figures whose surroundings are the best, the first that has never fallen.
    fn likeliest<'a>(&mut self, mut figures: Vec<Percentage<'a>>) -> Option<Percentage<'a>> {
        let best: Surroundings = figures.iter().map(|figure| figure.surroundings).max()?;
        figures.retain(|figure| figure.surroundings == best);
        if let [only] = figures[..] {
            return Some(only);
        }

        self.columns.resize(figures.len(), Column::default());
        for (column, figure) in self.columns.iter_mut().zip(&figures) {
            column.has_fallen |= figure.value < column.last;
            column.last = figure.value;
        }
        let steady: Option<usize> = self.columns.iter().position(|column| !column.has_fallen);
        Some(figures[steady.unwrap_or(0)])
    }
}
