//! Finds the figures with a percent sign in one line, and judges by their neighbours what each may be.

const TOTAL_WORDS: [&str; 2] = ["total", "overall"];
/// These follow a meter's figure, and seldom a figure in a name.
const PROGRESS_WORDS: [&str; 7] = [
    "done",
    "complete",
    "completed",
    "finished",
    "copied",
    "of",
    "eta",
];
const ERROR_WORDS: [&str; 7] = [
    "error", "errors", "warning", "failed", "fatal", "cannot", "denied",
];
const LONGEST_EXTENSION: usize = 5;

/// The likeliest to be the progress comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Surroundings {
    /// The end of a file's name follows it, as in `Sale 50% off.jpg`.
    InName,
    /// A word follows it, as in `disk 95% full`.
    InWords,
    /// It stands by itself, as in `Copying: 45%`.
    Apart,
    /// It is called the total.
    Total,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Percentage<'a> {
    pub(super) value: f64,
    pub(super) surroundings: Surroundings,
    /// The text on each side, as far as the next figure or the end of the line.
    pub(super) before: &'a str,
    pub(super) after: &'a str,
}

impl Percentage<'_> {
    /// Whether it begins its line, or follows a label such as `Step 2:`.
    pub(super) fn is_introduced(&self) -> bool {
        let before: &str = self.before.trim_end_matches([' ', '[']);
        before.is_empty() || before.ends_with([':', '.', ']'])
    }
}

/// In some countries a comma is the decimal point.
pub(super) fn number(text: &str) -> Option<f64> {
    if !text
        .trim_start_matches('-')
        .starts_with(|first: char| first.is_ascii_digit())
    {
        return None;
    }
    text.replace(',', ".")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

fn is_among(word: Option<&str>, list: &[&str]) -> bool {
    word.is_some_and(|word| list.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

pub(super) fn has_error_word(text: &str) -> bool {
    words(text).any(|word| is_among(Some(word), &ERROR_WORDS))
}

/// Whether `text` has the look of a message: `name: …`, or three plain words in a row.
pub(super) fn has_message(text: &str) -> bool {
    let pieces: Vec<&str> = text.split(' ').collect();
    let is_word = |piece: &&str| !piece.is_empty() && piece.chars().all(char::is_alphabetic);
    text.contains(": ") || pieces.windows(3).any(|run| run.iter().all(is_word))
}

/// Whether the text, up to its first wide gap, has a file's extension or ends as a folder does.
fn has_end_of_name(text: &str) -> bool {
    let name: &str = text.split("  ").next().unwrap_or_default();
    let is_extension = |rest: &str| -> bool {
        let length: usize = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        rest.starts_with(|first: char| first.is_ascii_alphabetic()) && length <= LONGEST_EXTENSION
    };
    name.ends_with('/') || name.split('.').skip(1).any(is_extension)
}

/// Where the number that ends at the percent sign at `sign` begins, and its value. `None` if it is part of a word.
fn number_before(line: &str, sign: usize) -> Option<(usize, f64)> {
    let before: &str = line[..sign].trim_end();
    let run_start: usize = before
        .trim_end_matches(|character: char| character.is_ascii_digit() || ".,".contains(character))
        .len();
    // Dots may lead up to it.
    let digits: &str = before[run_start..].trim_start_matches(['.', ',']);
    let start: usize = before.len() - digits.len();

    let is_after_word: bool =
        before[..start].ends_with(|last: char| last.is_ascii_alphabetic() || "/_".contains(last));
    let is_before_word: bool = line[sign + 1..]
        .trim_start_matches('.')
        .starts_with(|first: char| first.is_ascii_alphanumeric());
    if is_after_word || is_before_word {
        return None;
    }
    Some((start, number(digits)?))
}

/// A word between two figures is the second's label, unless a wide gap follows it.
fn surroundings_of(after: &str, is_last: bool) -> Surroundings {
    let is_before_word: bool = after
        .strip_prefix(' ')
        .is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    let is_progress_word: bool = is_among(words(after).next(), &PROGRESS_WORDS);
    let is_next_label: bool = !is_last && !after.trim_start().contains("  ");
    if has_end_of_name(after) {
        Surroundings::InName
    } else if is_before_word && !is_progress_word && !is_next_label {
        Surroundings::InWords
    } else {
        Surroundings::Apart
    }
}

/// `line` has no escape sequences.
pub(super) fn percentages(line: &str) -> Vec<Percentage<'_>> {
    let mut found: Vec<Percentage<'_>> = Vec::new();
    let mut end_of_last: usize = 0;
    for (sign, _) in line.match_indices('%') {
        let Some((start, value)) = number_before(line, sign) else {
            continue;
        };
        let before: &str = &line[end_of_last..start];
        if let Some(last) = found.last_mut() {
            last.after = before;
        }
        end_of_last = sign + 1;
        found.push(Percentage {
            value,
            surroundings: Surroundings::Apart,
            before,
            after: &line[end_of_last..],
        });
    }

    let count: usize = found.len();
    for (at, percentage) in found.iter_mut().enumerate() {
        percentage.surroundings = surroundings_of(percentage.after, at + 1 == count);
    }
    // The word may be in a name that runs to the end of the line.
    let is_in_name =
        |at: usize| -> bool { at + 1 == count && found[at].surroundings == Surroundings::InName };
    if let Some(total) = position_of_total(&found).filter(|&at| !is_in_name(at)) {
        found[total].surroundings = Surroundings::Total;
    }
    found
}

/// A label between two figures is the second's, unless it ends a clause, as in `20% total, 80% of this file`.
fn position_of_total(found: &[Percentage<'_>]) -> Option<usize> {
    let is_total = |word: &str| -> bool { is_among(Some(word), &TOTAL_WORDS) };
    let has_label_before = |figure: &Percentage<'_>| -> bool {
        let clause: &str = figure
            .before
            .rsplit([',', '|', ')'])
            .next()
            .unwrap_or_default();
        words(clause).any(is_total)
    };
    let has_label_after =
        |figure: &Percentage<'_>| words(figure.after).next().is_some_and(is_total);

    let labelled_before: Option<usize> = found.iter().position(has_label_before);
    labelled_before.or_else(|| found.iter().position(has_label_after))
}
