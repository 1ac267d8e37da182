//! Reading one value. A refusal says what is valid, and the nearest thing that is.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;

use crate::frame::{Region, Size};

type Parsed<T> = Result<T, String>;

const LARGEST_SIDE: usize = 4096;

/// How alike two words must be, from 0 to 1, for one to be taken for a misspelling of the other.
const NEAR: f64 = 0.6;

/// `; the nearest is NAME` if one of `names` is near to `text` in spelling or in value, and otherwise nothing.
pub(super) fn suggestion(text: &str, names: impl IntoIterator<Item = String>) -> String {
    let text: String = text.to_lowercase().chars().take(64).collect();
    let likeness = |name: &str| match (text.parse::<f64>(), name.parse::<f64>()) {
        (Ok(given), Ok(valid)) => given.min(valid) / given.max(valid),
        // Every key's name begins with KEY_, which makes none of them alike.
        _ => strsim::normalized_damerau_levenshtein(
            text.trim_start_matches("key_"),
            name.to_lowercase().trim_start_matches("key_"),
        ),
    };
    let near = names
        .into_iter()
        .map(|name| (likeness(&name), name))
        .filter(|(likeness, _)| *likeness >= NEAR);
    near.min_by(|first, second| second.0.total_cmp(&first.0))
        .map(|(_, name)| format!("; the nearest is {name}"))
        .unwrap_or_default()
}

/// Like `suggestion`, but with `; HINT` if no name is near.
pub fn suggestion_or(text: &str, names: impl IntoIterator<Item = String>, hint: &str) -> String {
    Some(suggestion(text, names))
        .filter(|cure| !cure.is_empty())
        .unwrap_or_else(|| format!("; {hint}"))
}

/// The start of a value, escaped and quoted for a message.
pub fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.chars().take(64).collect::<String>().escape_debug()
    )
}

pub fn choice<N: ToString, T>(text: &str, choices: impl IntoIterator<Item = (N, T)>) -> Parsed<T> {
    let mut names = Vec::new();
    for (name, value) in choices {
        if name.to_string().eq_ignore_ascii_case(text.trim()) {
            return Ok(value);
        }
        names.push(name.to_string());
    }
    Err(format!(
        "{} is not one of {}{}",
        quoted(text),
        names.join(", "),
        suggestion(text, names.clone())
    ))
}

/// One of an enum's variants, by the name that it has on the command line.
pub(super) fn variant<T: ValueEnum>(text: &str) -> Parsed<T> {
    choice(
        text,
        T::value_variants().iter().filter_map(|value| {
            Some((
                value.to_possible_value()?.get_name().to_owned(),
                value.clone(),
            ))
        }),
    )
}

pub fn switch(text: &str) -> Parsed<bool> {
    choice(
        text,
        [("on", true), ("off", false), ("yes", true), ("no", false)],
    )
    .or_else(|_| choice(text, [("true", true), ("false", false)]))
}

pub fn number(text: &str, range: RangeInclusive<u8>) -> Parsed<u8> {
    let (lowest, highest) = range.into_inner();
    let given: f64 = text.parse().map_err(|_| {
        format!(
            "{} is not a number; use {lowest} to {highest}",
            quoted(text)
        )
    })?;
    let nearest = (given.round() as u8).clamp(lowest, highest);
    if f64::from(nearest) == given {
        Ok(nearest)
    } else {
        Err(format!(
            "{text} is not in {lowest} to {highest}; the nearest is {nearest}"
        ))
    }
}

/// 0 is never.
pub fn seconds(text: &str) -> Parsed<Option<Duration>> {
    const SHORTEST: f64 = 0.1;
    const LONGEST: f64 = 31_536_000.0;
    if let Some(time) = seconds_within(text, SHORTEST..=LONGEST) {
        return Ok(Some(time));
    }
    match text.parse::<f64>() {
        Ok(0.0) => Ok(None),
        Ok(seconds) if !seconds.is_nan() => {
            let nearest = if seconds < 0.0 {
                0.0
            } else {
                seconds.clamp(SHORTEST, LONGEST)
            };
            Err(format!(
                "{text} is neither 0 (never) nor in {SHORTEST} to {LONGEST} seconds; the nearest \
 is {nearest}"
            ))
        }
        _ => Err(format!(
            "{} is not a number of seconds; write one such as 30",
            quoted(text)
        )),
    }
}

/// For a flag that takes a length of time.
pub fn positive_seconds(text: &str) -> Parsed<Duration> {
    seconds_within(text, 0.001..=1e8)
        .ok_or_else(|| "give a number of seconds above 0, such as 5 or 0.5".to_owned())
}

/// `None` if `text` is no number, or is outside `range`.
pub fn seconds_within(text: &str, range: RangeInclusive<f64>) -> Option<Duration> {
    let seconds: f64 = text.parse().ok()?;
    range
        .contains(&seconds)
        .then(|| Duration::from_secs_f64(seconds))
}

pub(super) fn path(text: &str) -> Parsed<PathBuf> {
    if text.is_empty() {
        Err("it is empty; give a path".to_owned())
    } else {
        Ok(text.into())
    }
}

pub(super) fn size(text: &str) -> Parsed<Size> {
    let side = |text: &str| {
        text.parse()
            .ok()
            .filter(|side| (1..=LARGEST_SIDE).contains(side))
    };
    let size = text
        .split_once(['x', 'X'])
        .and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
    size.ok_or_else(|| {
        format!(
            "{} is not a size of up to {LARGEST_SIDE} a side; write one such as 128x64",
            quoted(text)
        )
    })
}

pub(super) fn region(text: &str) -> Parsed<Region> {
    let parse = || {
        let offset = |text: &str| text.parse::<u16>().ok().map(usize::from);
        let parts: Vec<&str> = text.split('+').collect();
        if parts.len() > 3 {
            return None;
        }
        Some(Region {
            size: size(parts[0]).ok()?,
            left: offset(parts.get(1).unwrap_or(&"0"))?,
            top: offset(parts.get(2).unwrap_or(&"0"))?,
        })
    };
    parse().ok_or_else(|| {
        format!(
            "{} is not WIDTHxHEIGHT+LEFT+TOP; write one such as 128x32+0+64",
            quoted(text)
        )
    })
}

/// `a=1,b=2,3` is `a` with `1` and `b` with `2,3`.
pub(super) fn pairs(text: &str) -> Parsed<Vec<(&str, Vec<&str>)>> {
    let mut pairs: Vec<(&str, Vec<&str>)> = Vec::new();
    for part in text.split(',').map(str::trim) {
        match (part.split_once('='), pairs.last_mut()) {
            (Some((name, value)), _) => pairs.push((name.trim(), vec![value.trim()])),
            (None, Some((_, values))) => values.push(part),
            (None, None) => return Err(format!("{} is not NAME=VALUE; write it so", quoted(text))),
        }
    }
    Ok(pairs)
}
