//! A row of a page, with placeholders in it.

use super::machine::Machine;
use super::placeholders::{Figure, PLACEHOLDERS, Placeholder, Subject};
use crate::settings::values::{quoted, suggestion_or};

/// Stands for a figure that the machine does not have.
pub const MISSING: &str = "-";

#[derive(Debug)]
enum Piece {
    Text(String),
    /// With the name after its colon.
    Figure(&'static Placeholder, String),
}

#[derive(Debug)]
pub struct Template(Vec<Piece>);

fn placeholder_named(name: &str) -> Result<&'static Placeholder, String> {
    let name = name.trim().to_lowercase().replace('_', "-");
    PLACEHOLDERS
        .iter()
        .find(|known| known.name == name)
        .ok_or_else(|| {
            let names: Vec<String> = PLACEHOLDERS
                .iter()
                .map(|known| known.name.to_owned())
                .collect();
            let hint = format!("use {}", names.join(", "));
            format!(
                "there is no placeholder {}{}",
                quoted(&name),
                suggestion_or(&name, names, &hint)
            )
        })
}

impl Template {
    pub fn parse(mut row: &str) -> Result<Self, String> {
        let mut pieces: Vec<Piece> = Vec::new();
        while let Some(start) = row.find(['{', '}']) {
            let (text, rest) = row.split_at(start);
            if rest.starts_with("{{") || rest.starts_with("}}") {
                pieces.push(Piece::Text(row[..=start].to_owned()));
                row = &rest[2..];
                continue;
            }

            let Some((inside, rest)) = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'))
            else {
                return Err("a brace has no partner; for a plain one, write it twice".to_owned());
            };
            let (name, argument) = inside.split_once(':').unwrap_or((inside, ""));
            pieces.push(Piece::Text(text.to_owned()));
            pieces.push(Piece::Figure(
                placeholder_named(name)?,
                argument.trim().to_owned(),
            ));
            row = rest;
        }
        pieces.push(Piece::Text(row.to_owned()));
        Ok(Self(pieces))
    }

    /// Its number is that of the first placeholder that stands for one, even if that is missing.
    pub fn fill(&self, machine: &Machine) -> Figure {
        let mut text = String::new();
        let mut first_number: Option<Figure> = None;
        for piece in &self.0 {
            match piece {
                Piece::Text(words) => text += words,
                Piece::Figure(placeholder, name) => {
                    let figure: Option<Figure> = (placeholder.read)(machine, name);
                    text += figure.as_ref().map_or(MISSING, |figure| &figure.text);
                    if first_number.is_none() && !placeholder.is_words {
                        first_number = Some(figure.unwrap_or_default());
                    }
                }
            }
        }
        Figure {
            text,
            ..first_number.unwrap_or_default()
        }
    }

    /// What its placeholders ask about, and the name that each gives.
    pub fn subjects(&self) -> impl Iterator<Item = (Subject, &str)> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Text(_) => None,
            Piece::Figure(placeholder, name) => Some((placeholder.subject, name.as_str())),
        })
    }
}
