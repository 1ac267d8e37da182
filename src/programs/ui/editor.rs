//! Edits a number, a word or an address, one character at a time: Up and Down change it, and Enter goes on.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::item::Value;

const DIGITS: &str = "0123456789";
/// In a word, the character that stands for its end.
const END: char = '\0';

pub(super) struct Editor {
    characters: Vec<char>,
    pub(super) position: usize,
    /// Why Enter did not accept it.
    pub(super) error: Option<String>,
}

/// What may stand where `current` does. It is empty for a separator.
fn alphabet(value: &Value, current: char) -> Vec<char> {
    match (value, current) {
        (Value::Alpha(alpha), _) => {
            let capitals = ('A'..='Z').filter(|_| alpha.allows_capitals);
            let small = ('a'..='z').filter(|_| alpha.allows_small_letters);
            let digits = DIGITS.chars().filter(|_| alpha.allows_digits);
            [END]
                .into_iter()
                .chain(capitals)
                .chain(small)
                .chain(digits)
                .chain(alpha.also_allowed.chars())
                .collect()
        }
        (_, '.' | ':') => Vec::new(),
        (_, '+' | '-') => vec!['+', '-'],
        (Value::Address { is_v6: true, .. }, _) => DIGITS.chars().chain('a'..='f').collect(),
        _ => DIGITS.chars().collect(),
    }
}

/// Leading zeros are allowed, as the editor has them.
fn ipv4(text: &str) -> Option<Ipv4Addr> {
    let parts: Option<Vec<u8>> = text.split('.').map(|part| part.parse().ok()).collect();
    <[u8; 4]>::try_from(parts?).ok().map(Ipv4Addr::from)
}

impl Editor {
    /// `None` for a value that is not edited in this way.
    pub(super) fn of(value: &Value) -> Option<Self> {
        let text = match value {
            Value::Numeric(number) => {
                let digits = [number.least, number.most, number.value]
                    .map(|bound| bound.unsigned_abs().to_string().len())
                    .into_iter()
                    .max()?;
                if number.least.min(number.value) < 0 {
                    format!("{:+01$}", number.value, digits + 1)
                } else {
                    format!("{:0digits$}", number.value)
                }
            }
            Value::Alpha(alpha) => alpha
                .text
                .chars()
                .chain([END])
                .take(alpha.longest.max(1))
                .collect(),
            Value::Address { text, is_v6: false } => ipv4(text)
                .unwrap_or(Ipv4Addr::UNSPECIFIED)
                .octets()
                .map(|part| format!("{part:03}"))
                .join("."),
            Value::Address { text, is_v6: true } => text
                .parse()
                .unwrap_or(Ipv6Addr::UNSPECIFIED)
                .segments()
                .map(|part| format!("{part:04x}"))
                .join(":"),
            _ => return None,
        };
        Some(Self {
            characters: text.chars().collect(),
            position: 0,
            error: None,
        })
    }

    /// A password shows only the character that is being chosen.
    pub(super) fn text(&self, value: &Value) -> String {
        let mask = if let Value::Alpha(alpha) = value {
            alpha.mask
        } else {
            None
        };
        let shown = |(at, &character): (usize, &char)| {
            mask.filter(|_| at != self.position).unwrap_or(character)
        };
        self.characters
            .iter()
            .take_while(|&&character| character != END)
            .enumerate()
            .map(shown)
            .collect()
    }

    pub(super) fn change(&mut self, value: &Value, is_up: bool) {
        let place = &mut self.characters[self.position];
        let all = alphabet(value, *place);
        let index = all
            .iter()
            .position(|character| character == place)
            .unwrap_or(0);
        *place = all[(index + if is_up { 1 } else { all.len() - 1 }) % all.len()];
        self.error = None;
    }

    /// Says whether there was a character to go to.
    pub(super) fn step(&mut self, value: &Value, is_forward: bool) -> bool {
        if is_forward && self.characters[self.position] == END {
            return false;
        }
        if let Value::Alpha(alpha) = value
            && is_forward
            && self.position + 1 == self.characters.len()
            && self.characters.len() < alpha.longest
        {
            self.characters.push(END);
        }
        let is_editable = |&at: &usize| !alphabet(value, self.characters[at]).is_empty();
        let next = if is_forward {
            (self.position + 1..self.characters.len()).find(is_editable)
        } else {
            (0..self.position).rfind(is_editable)
        };
        next.map(|next| self.position = next).is_some()
    }

    /// Stores what was entered if it is valid, and says whether it was.
    pub(super) fn finish(&mut self, value: &mut Value) -> bool {
        let entered: String = self
            .characters
            .iter()
            .take_while(|&&character| character != END)
            .collect();
        self.error = match value {
            Value::Numeric(number) => {
                let valid = entered
                    .parse()
                    .ok()
                    .filter(|entered| (number.least..=number.most).contains(entered));
                valid
                    .map(|valid| number.value = valid)
                    .ok_or(format!("Use {} to {}", number.least, number.most))
                    .err()
            }
            Value::Alpha(alpha) => (entered.chars().count() >= alpha.shortest)
                .then(|| alpha.text = entered)
                .ok_or("Too short".to_owned())
                .err(),
            Value::Address { text, is_v6 } => {
                let valid = if *is_v6 {
                    entered
                        .parse::<Ipv6Addr>()
                        .ok()
                        .map(|valid| valid.to_string())
                } else {
                    ipv4(&entered).map(|valid| valid.to_string())
                };
                valid
                    .map(|valid| *text = valid)
                    .ok_or("Not an address".to_owned())
                    .err()
            }
            _ => None,
        };
        self.position = 0;
        self.error.is_none()
    }
}
