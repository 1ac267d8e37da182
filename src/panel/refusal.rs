//! Why an action was not carried out, and the checks that find out.

use std::ops::RangeInclusive;

use super::position::Position;
use crate::frame::Size;
use crate::frame::font::plain_letter;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("this panel lacks that feature; docs/control.md lists what each model has")]
    Unsupported,
    #[error("{0}")]
    Value(String),
}

impl Refusal {
    pub fn unless_within(name: &str, value: u8, range: RangeInclusive<u8>) -> Result<u8, Self> {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(Self::Value(format!(
            "{name} {value} is out of range; use {} to {}",
            range.start(),
            range.end()
        )))
    }
}

pub(super) fn cell(column: u8, row: u8, cells: Size) -> Result<Position, Refusal> {
    Ok(Position {
        column: Refusal::unless_within("column", column, 0..=cells.width as u8 - 1)?,
        row: Refusal::unless_within("row", row, 0..=cells.height as u8 - 1)?,
    })
}

pub(super) fn baud_code<T: Copy>(rate: u32, codes: &[(u32, T)]) -> Result<T, Refusal> {
    codes
        .iter()
        .find(|(known, _)| *known == rate)
        .map(|&(_, code)| code)
        .ok_or_else(|| {
            let rates: Vec<String> = codes.iter().map(|(known, _)| known.to_string()).collect();
            Refusal::Value(format!(
                "this panel has no rate of {rate} baud; use one of {}",
                rates.join(", ")
            ))
        })
}

/// Text as the panel's own codes, none of which can be taken for a command.
pub(super) fn text(text: &str, code_of: impl Fn(char) -> Option<u8>) -> Result<Vec<u8>, Refusal> {
    const LONGEST: usize = 256;
    if text.chars().count() > LONGEST {
        return Err(Refusal::Value(format!(
            "the text is too long; send at most {LONGEST} characters"
        )));
    }
    Ok(text
        .chars()
        .map(|character| code_of(character).unwrap_or(plain_letter(character) as u8))
        .collect())
}

pub(super) fn ascii(character: char) -> Option<u8> {
    matches!(character, ' '..='~').then_some(character as u8)
}
