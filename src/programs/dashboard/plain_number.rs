//! Finds the number in a line from a command that is no monitoring plugin. No grammar says how that is written.

use super::unit::{PERCENT, Unit};

/// Besides a point and a comma, these part the thousands in some countries.
const GROUP_MARKS: [char; 4] = ['\u{a0}', '\u{202f}', '\'', '’'];

/// The mark before the fraction, in the locale that the command runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// Commands are given our own environment, and so our locale.
    pub fn of_environment() -> Self {
        if crate::sys::locale::has_decimal_comma() {
            Self::Comma
        } else {
            Self::Point
        }
    }
}

/// The first number that is not part of a name, as the 0 of `eth0` is, and its unit.
pub fn first_number(line: &str, mark: DecimalMark) -> Option<(f64, &str)> {
    let is_separator =
        |character: char| character.is_ascii_whitespace() || "=:([$".contains(character);
    let words: Vec<&str> = without_numbered_label(line)
        .split(is_separator)
        .filter(|word| !word.is_empty())
        .collect();
    words.iter().enumerate().find_map(|(at, word)| {
        let (number, rest) = leading_number(word, mark)?;
        Some((number, unit_of(rest, &words[at + 1..])))
    })
}

/// Drops a label that ends in a number, as `sensors` and `acpi` print in `Core 0: +45.0°C`.
fn without_numbered_label(line: &str) -> &str {
    let Some((label, rest)) = line.split_once(": ") else {
        return line;
    };
    let last_word: &str = label.rsplit_once(' ').unwrap_or_default().1;
    if last_word.parse::<u32>().is_ok() {
        rest
    } else {
        line
    }
}

/// `attached` is what follows a number in its own word. A later word is its unit only if it is one that we know.
fn unit_of<'a>(attached: &'a str, later: &[&'a str]) -> &'a str {
    let until_punctuation = |word: &'a str| {
        word.split([',', '.', ';', ')', ']'])
            .next()
            .unwrap_or_default()
    };
    if attached.starts_with(PERCENT) {
        return PERCENT;
    }
    if attached.starts_with(|first: char| first.is_alphabetic() || first == '°') {
        return until_punctuation(attached);
    }

    let next: &str = until_punctuation(later.first().copied().unwrap_or_default());
    // One letter in the middle of a sentence is as likely to be a word.
    let is_clear: bool = next.len() > 1 || next == PERCENT || later.len() == 1;
    if attached.is_empty() && is_clear && Unit::parse(next).is_some() {
        next
    } else {
        ""
    }
}

/// Returns the number with which `word` begins, and what follows it.
fn leading_number(word: &str, mark: DecimalMark) -> Option<(f64, &str)> {
    // This takes an exponent too, which is how awk prints large numbers.
    if let Ok(number) = word.parse::<f64>() {
        return number.is_finite().then_some((number, ""));
    }

    let unsigned: &str = word.trim_start_matches(['-', '−', '+']);
    let is_mark = |character: char| ".,".contains(character) || GROUP_MARKS.contains(&character);
    let after: &str = unsigned
        .trim_start_matches(|character: char| character.is_ascii_digit() || is_mark(character));
    let digits: &str = unsigned[..unsigned.len() - after.len()].trim_end_matches(is_mark);

    let size: f64 = with_decimal_point(&digits.replace(GROUP_MARKS, ""), mark)
        .parse()
        .ok()?;
    let number: f64 = if word.starts_with(['-', '−']) {
        -size
    } else {
        size
    };
    number
        .is_finite()
        .then_some((number, &unsigned[digits.len()..]))
}

/// Rewrites digits, points and commas so that nothing parts the thousands, and a point begins the fraction.
fn with_decimal_point(digits: &str, mark: DecimalMark) -> String {
    let Some((before, after)) = digits.rsplit_once(',') else {
        return digits.to_owned();
    };
    let may_be_grouped: bool = after.len() == 3
        && (1..=3).contains(&before.len())
        && !before.starts_with('0')
        && !before.contains('.');
    let is_grouped: bool = after.contains('.')
        || (before.contains(',') && after.len() == 3)
        || (may_be_grouped && mark == DecimalMark::Point);
    if is_grouped {
        digits.replace(',', "")
    } else {
        format!("{}.{after}", before.replace('.', ""))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_in_a_line() {
        let cases = [
            ("87", 87.0, ""),
            ("temp=48.3'C", 48.3, ""),
            ("eth0: -3,5 dB", -3.5, ""),
            ("-0,041s", -0.041, "s"),
            ("−7", -7.0, ""),
            ("1234,567", 1234.567, ""),
            ("1,234,567 files.", 1_234_567.0, ""),
            ("1,234.5", 1234.5, ""),
            ("1.234,567", 1234.567, ""),
            ("1\u{202f}234\u{202f}567", 1_234_567.0, ""),
            ("1e+06", 1e6, ""),
            ("12.", 12.0, ""),
            ("1.5 GB used", 1.5, "GB"),
            ("5 A records", 5.0, ""),
            ("90m", 90.0, "m"),
            ("used:45%,free:55%", 45.0, "%"),
            ("Core 0:   +45.0°C  (high = +80.0°C)", 45.0, "°C"),
            ("3 users: 2 idle", 3.0, ""),
            ("699M\t/srv", 699.0, "M"),
            ("time=21.4 ms", 21.4, "ms"),
            ("Battery (87%), charging", 87.0, "%"),
        ];
        for mark in [DecimalMark::Point, DecimalMark::Comma] {
            for (line, number, unit) in cases {
                assert_eq!(first_number(line, mark), Some((number, unit)), "{line}");
            }
            for line in [
                "inactive",
                "nan",
                "inf",
                "192.168.1.1",
                "sda1",
                "-",
                "1,2,3",
            ] {
                assert_eq!(first_number(line, mark), None, "{line}");
            }
        }
    }

    #[test]
    fn only_the_locale_can_say_what_one_comma_before_three_digits_is() {
        assert_eq!(
            first_number("21,480", DecimalMark::Point),
            Some((21_480.0, ""))
        );
        assert_eq!(
            first_number("21,480", DecimalMark::Comma),
            Some((21.48, ""))
        );
    }
}
