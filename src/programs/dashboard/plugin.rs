//! Reads what a monitoring plugin prints, by the grammar of the Monitoring Plugins' guidelines.
//!
//! ```text
//! PING OK - no loss | rta=21.48ms;50;500;0 'packet loss'=0%
//! └─── message ───┘   label=value[unit];warning;critical;min;max, and more of those
//! ```
//!
//! More lines of message may follow. After a bar in one of those, the rest is figures again.

use super::unit::Conversion;

/// Only so many bars of a line are tried as the start of its figures.
const MOST_BARS: usize = 16;
const STATUS_WORDS: [&str; 4] = ["OK", "WARNING", "CRITICAL", "UNKNOWN"];

/// One of a plugin's figures.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measure {
    pub label: String,
    /// `None` if the plugin says `U` for unknown, or anything else that is no number.
    pub value: Option<f64>,
    pub unit: String,
    pub least: Option<f64>,
    pub most: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PluginOutput {
    /// The lines without their figures.
    pub lines: Vec<String>,
    pub measures: Vec<Measure>,
    /// Whether it can be told from a plain command's text that happens to have a bar in it.
    pub is_certain: bool,
}

impl PluginOutput {
    pub fn parse(text: &str) -> Self {
        let mut output = Self::default();
        let mut is_past_message: bool = false;
        for (number, line) in text.trim().lines().enumerate() {
            if is_past_message && has_readable_figure(line) {
                output.measures.extend(measures_in(line));
                continue;
            }
            let (message, figures) = split_at_bar(line).unwrap_or((line, ""));
            if number == 0 {
                output.is_certain = looks_like_plugin(message, figures);
            }
            output.lines.push(message.trim_end().to_owned());
            output.measures.extend(measures_in(figures));
            is_past_message |= number > 0 && !figures.is_empty();
        }
        output
    }

    /// Whether it gives figures, even if none of them can be read. Its message then has no number to offer.
    pub fn has_figures(&self) -> bool {
        let after_bar: Option<&str> = self
            .lines
            .first()
            .and_then(|line| Some(line.split_once('|')?.1));
        !self.measures.is_empty()
            || (self.is_certain && after_bar.is_some_and(|rest| rest.contains('=')))
    }

    /// The figure that has this label, or without a label the first.
    pub fn measure(&self, label: Option<&str>) -> Option<&Measure> {
        let Some(label) = label else {
            return self.measures.first();
        };
        let all = || self.measures.iter();
        let exact: Option<&Measure> = all().find(|measure| measure.label == label);
        exact.or_else(|| all().find(|measure| measure.label.eq_ignore_ascii_case(label)))
    }
}

fn has_status_word(message: &str) -> bool {
    let mut words = message.split(|character: char| !character.is_alphabetic());
    words.any(|word| STATUS_WORDS.contains(&word))
}

/// A script's own `CPU 5% | memory=40%` is all message.
fn looks_like_plugin(message: &str, figures: &str) -> bool {
    let is_regular: bool = figures.trim().is_empty() || is_well_formed(figures);
    figures.contains(';') || (has_status_word(message) && is_regular)
}

/// Parts a line into its message and its figures. Both may have bars of their own.
fn split_at_bar(line: &str) -> Option<(&str, &str)> {
    let splits = || {
        let bars = line.rmatch_indices('|').take(MOST_BARS);
        bars.map(|(at, _)| (&line[..at], &line[at + 1..]))
    };
    // A bar that joins two words, as in `up|ready found, rc=2`, is part of the message.
    let is_set_off = |message: &str, rest: &str| -> bool {
        let begins_with_label: bool =
            first_pair(rest).is_some_and(|(pair, _)| pair.has_strict_label());
        message.ends_with(' ') || rest.contains(';') || begins_with_label
    };

    let longest_well_formed = splits().filter(|(_, rest)| is_well_formed(rest)).last();
    longest_well_formed
        .or_else(|| {
            splits().find(|(message, rest)| has_readable_figure(rest) && is_set_off(message, rest))
        })
        .or_else(|| {
            splits().find(|(message, rest)| rest.trim().is_empty() && !message.contains('|'))
        })
}

/// One `label=fields`, as it was written.
struct Pair<'a> {
    label: &'a str,
    is_quoted: bool,
    fields: &'a str,
}

/// Returns the pair with which `text` begins, and what follows it.
fn first_pair(text: &str) -> Option<(Pair<'_>, &str)> {
    let is_separator = |character: char| -> bool { character.is_whitespace() || character == '|' };
    let text: &str = text.trim_start_matches(is_separator);
    let in_quotes: Option<(&str, &str)> = ["'=", "\"="]
        .iter()
        .find_map(|closing| text.strip_prefix(&closing[..1])?.split_once(closing));
    let (label, after) = in_quotes.or_else(|| text.split_once('='))?;
    let (fields, rest) = after.split_once(is_separator).unwrap_or((after, ""));
    let pair = Pair {
        label,
        is_quoted: in_quotes.is_some(),
        fields,
    };
    Some((pair, rest))
}

/// Whether `text` is one or more figures, and nothing else.
fn is_well_formed(mut text: &str) -> bool {
    while let Some((pair, rest)) = first_pair(text) {
        if !pair.has_strict_label() || !pair.has_value() {
            return false;
        }
        if rest.trim().is_empty() {
            return true;
        }
        text = rest;
    }
    false
}

fn pairs_in(mut text: &str) -> impl Iterator<Item = Pair<'_>> {
    std::iter::from_fn(move || {
        let (pair, rest) = first_pair(text)?;
        text = rest;
        Some(pair)
    })
}

fn has_readable_figure(text: &str) -> bool {
    pairs_in(text).any(|pair| pair.has_value())
}

fn measures_in(text: &str) -> impl Iterator<Item = Measure> {
    pairs_in(text).map(|pair| pair.measure())
}

impl Pair<'_> {
    /// Monitors also accept a label that has spaces and no quotes.
    fn has_strict_label(&self) -> bool {
        self.is_quoted || !self.label.contains([' ', '|'])
    }

    /// Whether it has a number, or says that its number is unknown.
    fn has_value(&self) -> bool {
        let value: &str = self.fields.split(';').next().unwrap_or_default();
        value == "U" || self.measure().value.is_some()
    }

    fn measure(&self) -> Measure {
        // Some plugins put a comma between their figures.
        let fields: Vec<&str> = self.fields.trim_end_matches(',').split(';').collect();
        let value: Option<(f64, &str)> = number_with_unit(fields[0]);
        let unit: &str = match value {
            // A counter's `c` is no unit.
            None | Some((_, "c")) => "",
            Some((_, unit)) => unit,
        };
        let limit = |at: usize| -> Option<f64> {
            let (number, own_unit) = number_with_unit(fields.get(at)?)?;
            let Conversion::Factor(factor) = Conversion::between(own_unit, unit) else {
                return None;
            };
            Some(number * factor)
        };
        Measure {
            label: self.label.trim().replace("''", "'"),
            value: value.map(|(number, _)| number),
            unit: unit.to_owned(),
            least: limit(3),
            most: limit(4),
        }
    }
}

/// A figure never has marks between its thousands, so a comma is the decimal point of the plugin's locale.
fn number_with_unit(field: &str) -> Option<(f64, &str)> {
    let is_in_number = |character: char| character.is_ascii_digit() || "+-.,eE".contains(character);
    let length: usize = field.len() - field.trim_start_matches(is_in_number).len();
    // An E at the end begins a unit, such as EB.
    let digits: &str = field[..length].trim_end_matches(['e', 'E']);
    let number: f64 = digits.replace(',', ".").parse().ok()?;

    let unit: &str = &field[digits.len()..];
    let begins_unit = |first: char| first.is_alphabetic() || "%°/".contains(first);
    let is_unit: bool = unit.chars().next().is_none_or(begins_unit) && !unit.contains(['=', ')']);
    (number.is_finite() && is_unit).then_some((number, unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines of the message, and then each figure.
    fn read(text: &str) -> String {
        let output = PluginOutput::parse(text);
        let figures = output.measures.iter().map(|measure| match measure.value {
            Some(value) => format!("<{}> {value}{}", measure.label, measure.unit),
            None => format!("<{}> ?", measure.label),
        });
        let parts: Vec<String> = output.lines.iter().cloned().chain(figures).collect();
        parts.join(" / ")
    }

    #[test]
    fn every_form_of_a_number() {
        let cases = [
            ("21,480ms", "21.48ms"),
            ("-0,041s", "-0.041s"),
            ("+7", "7"),
            ("23.", "23"),
            (".5V", "0.5V"),
            ("2.5E-1;1;2", "0.25"),
            ("1,5e+3W", "1500W"),
            ("2e0EB", "2EB"),
            ("3EB", "3EB"),
            ("7c", "7"),
            ("40C", "40C"),
            ("9µg/m3", "9µg/m3"),
            ("5,", "5"),
        ];
        for (field, expected) in cases {
            assert_eq!(
                read(&format!("OK|a={field}")),
                format!("OK / <a> {expected}")
            );
        }
        for field in [
            "U;50;500",
            "",
            "inf",
            "NaN",
            "1e999",
            "1,234,567",
            "1.234,5",
            "10.0.0.1",
            "12:30",
            "1_000",
            "2026-12-24",
            "1ms,b=2",
        ] {
            assert_eq!(
                read(&format!("OK|a={field} c=1")),
                "OK / <a> ? / <c> 1",
                "{field}"
            );
        }
    }

    #[test]
    fn labels_and_messages_may_have_the_marks_of_the_grammar_in_them() {
        let cases = [
            (
                "OK|'java -Dmode=prod'=37% other=5",
                "OK / <java -Dmode=prod> 37% / <other> 5",
            ),
            ("OK|'it''s'=1 \"a b\"=2", "OK / <it's> 1 / <a b> 2"),
            ("OK|'a|b'=1 'c|d=2'=3", "OK / <a|b> 1 / <c|d=2> 3"),
            ("OK | free space=5 b=6", "OK / <free space> 5 / <b> 6"),
            (
                "OK: (up|ready) found | size=9",
                "OK: (up|ready) found / <size> 9",
            ),
            ("OK: (a|b=1) x=5 | size=9", "OK: (a|b=1) x=5 / <size> 9"),
            ("OK | a=1 | b=2,\tc=3", "OK / <a> 1 / <b> 2 / <c> 3"),
            ("OK|", "OK"),
            ("OK|state=up time=5s", "OK / <state> ? / <time> 5s"),
            (
                "CRITICAL: grep a|b failed, rc=2",
                "CRITICAL: grep a|b failed, rc=2",
            ),
            (
                "CRITICAL - sda | state=FAILED",
                "CRITICAL - sda | state=FAILED",
            ),
            ("\nusage: a | b", "usage: a | b"),
        ];
        for (text, expected) in cases {
            assert_eq!(read(text), expected);
        }
    }

    #[test]
    fn figures_go_on_after_more_lines_of_message() {
        assert_eq!(
            read(
                "DISK OK | /=1MB\r\n/boot 68 MB\r\n/home 69 MB | /boot=2MB\r\n/home=3MB\r\nthe end"
            ),
            "DISK OK / /boot 68 MB / /home 69 MB / the end / </> 1MB / </boot> 2MB / </home> 3MB"
        );
    }

    #[test]
    fn the_ends_of_a_scale_are_in_the_unit_of_the_figure() {
        let ends = |fields: &str| {
            let output = PluginOutput::parse(&format!("OK|a={fields}"));
            (output.measures[0].least, output.measures[0].most)
        };
        assert_eq!(ends("5MB;@1:2;~:3;0;5968"), (Some(0.0), Some(5968.0)));
        assert_eq!(ends("5MB;;;-1,5;2GB"), (Some(-1.5), Some(2048.0)));
        assert_eq!(ends("5MB;;;;100%"), (None, None));
    }

    #[test]
    fn a_label_is_matched_in_any_case_unless_one_is_exact() {
        let output = PluginOutput::parse("OK|in=1 IN=2");
        let value = |label| output.measure(label).unwrap().value.unwrap();
        assert_eq!([None, Some("IN"), Some("In")].map(value), [1.0, 2.0, 1.0]);
    }
}
