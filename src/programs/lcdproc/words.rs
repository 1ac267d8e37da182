//! Splits a line into words, and reads their values.
//!
//! A word holds each byte as the character of that number, so that an id goes back to its client exactly as it came.

use crate::frame::decode::Charset;

const MAX_WORDS: usize = 39;

/// The text after `huh?`.
pub type ErrorReply = &'static str;

pub const WRONG_COUNT: ErrorReply = "Wrong number of arguments";

pub fn split(line: &[u8]) -> Result<Vec<String>, ErrorReply> {
    let mut words = Vec::new();
    let mut word = String::new();
    let mut closing = None;
    let mut bytes = line.iter().copied();
    while let Some(byte) = bytes.next() {
        match (byte, closing) {
            (b'\\', _) => word.push(match bytes.next().ok_or("The line ends in a backslash")? {
                b'n' => '\n',
                b'r' => '\r',
                b't' => '\t',
                other => other.into(),
            }),
            (b'"', None) => closing = Some(b'"'),
            (b'{', None) => closing = Some(b'}'),
            (b' ' | b'\t', None) if word.is_empty() => {}
            (b' ' | b'\t', None) => words.push(std::mem::take(&mut word)),
            _ if closing == Some(byte) => {
                words.push(std::mem::take(&mut word));
                closing = None;
            }
            _ => word.push(byte.into()),
        }
    }
    if !word.is_empty() {
        words.push(word);
    }
    match closing {
        Some(_) => Err("A quote is not closed"),
        None if words.len() > MAX_WORDS => Err("Too many words"),
        None => Ok(words),
    }
}

pub fn bytes_of(word: &str) -> impl Iterator<Item = u8> {
    word.chars().map(|character| character as u8)
}

/// The opposite of `text`.
pub fn word_of(text: &str) -> String {
    text.bytes().map(char::from).collect()
}

/// The word as UTF-8 if it is that, and otherwise as Latin-1.
pub fn text(word: &str) -> String {
    String::from_utf8(bytes_of(word).collect()).unwrap_or_else(|_| word.to_owned())
}

/// Turns the words that are shown on the panel into UTF-8. A command and its two ids come before them.
pub fn decode_texts(words: &mut [String], charset: Charset) {
    let shows_text = words.first().is_some_and(|command| {
        ["widget_set", "menu_add_item", "menu_set_item"].contains(&command.as_str())
    });
    if !shows_text {
        return;
    }
    for word in words.iter_mut().skip(3) {
        let bytes: Vec<u8> = bytes_of(word).collect();
        if str::from_utf8(&bytes).is_err() {
            *word = word_of(&charset.decode_without_bom_handling(&bytes).0);
        }
    }
}

/// The number that the word begins with, or 0. Clients send such things as `12.5`.
pub fn number(word: &str) -> i32 {
    let word = word.trim_start();
    let digits = word
        .strip_prefix(['-', '+'])
        .unwrap_or(word)
        .chars()
        .map_while(|digit| digit.to_digit(10));
    let size = digits.fold(0_i32, |size, digit| {
        size.saturating_mul(10).saturating_add_unsigned(digit)
    });
    if word.starts_with('-') { -size } else { size }
}

/// A number that may not be negative.
pub fn coordinate(word: &str) -> Result<i32, ErrorReply> {
    word.starts_with(|first: char| first.is_ascii_digit())
        .then(|| number(word))
        .ok_or("Invalid coordinates")
}

/// The value that is listed for `word`.
pub fn one_of<T: Copy>(
    word: &str,
    choices: &[(&str, T)],
    error: ErrorReply,
) -> Result<T, ErrorReply> {
    choices
        .iter()
        .find(|(name, _)| *name == word)
        .map(|&(_, value)| value)
        .ok_or(error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_escapes() {
        assert_eq!(
            split(br#"a	"b {c" {d "e} "" f\ g\t"#).unwrap(),
            ["a", "b {c", "d \"e", "", "f g\t"]
        );
        assert!(
            split(b"a {b").is_err()
                && split(&b"a ".repeat(39)).is_ok()
                && split(&b"a ".repeat(40)).is_err()
        );
    }

    #[test]
    fn text_is_utf8_where_it_can_be() {
        assert_eq!(
            split(b"caf\xe9 caf\xc3\xa9")
                .unwrap()
                .iter()
                .map(|word| text(word))
                .collect::<Vec<_>>(),
            ["café"; 2]
        );
    }
}
