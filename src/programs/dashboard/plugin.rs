//! Reads what a command printed: a monitoring plugin's message and figures, or a plain number.

/// One of the figures after the `|`, or a number that a command printed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measure {
    pub label: String,
    pub value: f64,
    pub unit: String,
    pub least: Option<f64>,
    pub most: Option<f64>,
}

/// The first line that says anything, without its figures.
pub fn message(lines: &[String]) -> Option<&str> {
    let mut messages = lines.iter().map(|line| without_measures(line).trim());
    messages.find(|message| !message.is_empty())
}

/// A bar that has no figure after it is part of the message.
fn without_measures(line: &str) -> &str {
    match line.split_once('|') {
        Some((message, rest)) if rest.contains('=') || rest.trim().is_empty() => message,
        _ => line,
    }
}

/// Figures follow a bar in the first line. After a bar in a later line, they fill all the rest.
pub fn measures(lines: &[String]) -> Vec<Measure> {
    let Some((first, later)) = lines.split_first() else {
        return Vec::new();
    };
    let later = later.join(" ");
    let parts = [first.as_str(), &later].map(|text| text.split_once('|').unwrap_or_default().1);
    let mut rest = &*parts.join(" ");

    let mut measures: Vec<Measure> = Vec::new();
    while let Some((label, after)) = rest.split_once('=') {
        let (fields, others) = after.split_once(' ').unwrap_or((after, ""));
        measures.extend(measure(label.trim().trim_matches('\''), fields));
        rest = others;
    }
    measures
}

/// `fields` is `value[unit];[warning];[critical];[min];[max]`. A value of `U` is unknown.
fn measure(label: &str, fields: &str) -> Option<Measure> {
    let fields: Vec<&str> = fields.split(';').collect();
    let (value, unit) = leading_number(fields[0])?;
    let limit = |at: usize| Some(leading_number(fields.get(at)?)?.0);
    // A counter's `c` is no unit.
    let unit = if unit == "c" { "" } else { unit };
    Some(Measure {
        label: label.to_owned(),
        value,
        unit: unit.to_owned(),
        least: limit(3),
        most: limit(4),
    })
}

/// Returns it with what follows. Commas before groups of three digits part thousands; any other is a decimal point.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let after = unsigned.trim_start_matches(|character: char| {
        character.is_ascii_digit() || ".,".contains(character)
    });
    let mut digits = text[..text.len() - after.len()].trim_end_matches(['.', ',']);
    // An exponent, as awk prints large numbers.
    if let Some(word) = text.split_whitespace().next()
        && word.parse::<f64>().is_ok_and(f64::is_finite)
    {
        digits = word;
    }

    let is_grouped = !digits.starts_with("0,")
        && digits.split(',').skip(1).all(|group| {
            group
                .split('.')
                .next()
                .is_some_and(|whole| whole.len() == 3)
        });
    let number: f64 = digits
        .replace(',', if is_grouped { "" } else { "." })
        .parse()
        .ok()?;
    number
        .is_finite()
        .then_some((number, &text[digits.len()..]))
}

/// The first number that is not part of a name, as the 0 of `eth0` is.
pub fn first_number(line: &str) -> Option<f64> {
    let mut words =
        line.split(|character: char| character.is_whitespace() || "=:([$".contains(character));
    words.find_map(|word| Some(leading_number(word)?.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str) -> Vec<String> {
        text.lines().map(str::to_owned).collect()
    }

    #[test]
    fn a_plugin_has_a_message_and_figures_on_any_line() {
        let output = lines(
            "DISK OK - free | '/my disk'=2643MB;5948;5958;0;5968 t=U\nmore\nand | rta=0,5ms;1:2 n=7c\npl=0%",
        );
        assert_eq!(message(&output), Some("DISK OK - free"));
        let found: Vec<String> = measures(&output)
            .iter()
            .map(|it| format!("{} {}{} {:?}", it.label, it.value, it.unit, it.most))
            .collect();
        assert_eq!(
            found,
            [
                "/my disk 2643MB Some(5968.0)",
                "rta 0.5ms None",
                "n 7 None",
                "pl 0% None"
            ]
        );
        assert_eq!(message(&lines("\nusage: a | b")), Some("usage: a | b"));
    }

    #[test]
    fn the_number_in_a_line() {
        let cases = [
            ("87", 87.0),
            ("temp=48.3'C", 48.3),
            ("eth0: -3,5 dB", -3.5),
            ("1,234,567 files.", 1_234_567.0),
            ("1e+06", 1e6),
            ("12.", 12.0),
        ];
        for (line, number) in cases {
            assert_eq!(first_number(line), Some(number), "{line}");
        }
        for line in ["inactive", "nan", "inf", "192.168.1.1", "sda1", "-"] {
            assert_eq!(first_number(line), None, "{line}");
        }
    }
}
