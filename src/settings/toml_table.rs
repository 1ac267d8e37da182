//! Reads the tables and values of a TOML file. Each refusal names its line.

use std::fmt::Display;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::toml_file::TomlFile;
use super::values::choice;
use crate::failure::{Failure, Kind, Result};

fn refuse(file: &TomlFile, span: Range<usize>, reason: impl Display) -> Failure {
    Kind::Settings.because(format!("{}: {reason}", file.place(span)))
}

/// One value, and the file that it is in.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    file: &'a TomlFile,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Field<'a> {
    pub fn refuse(self, reason: impl Display) -> Failure {
        refuse(self.file, self.value.span(), reason)
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// One value stands for a list of one.
    pub fn items(self) -> impl Iterator<Item = Self> {
        let values = self
            .value
            .get_ref()
            .as_array()
            .map_or(std::slice::from_ref(self.value), |array| array);
        values.iter().map(move |value| Self { value, ..self })
    }

    pub fn text(self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            DeValue::Boolean(switch) => Ok(switch.to_string()),
            _ => Err(self.refuse("this takes text or a number; put it in quotes")),
        }
    }

    pub fn parsed<T>(self, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T> {
        parse(self.text()?.trim()).map_err(|reason| self.refuse(reason))
    }

    /// One of the tables that begin with `[[heading]]`.
    pub fn table(self, heading: &str, keys: &[&'static str]) -> Result<Table<'a>> {
        match self.value.get_ref().as_table() {
            Some(table) => Table::of(self.file, table, keys),
            None => Err(self.refuse(format!("begin each {heading} with a line [[{heading}]]"))),
        }
    }
}

pub struct Table<'a>(Vec<(&'static str, Field<'a>)>);

impl<'a> Table<'a> {
    /// It takes each of `keys` in any letter case, and with an underscore for a dash. Any other key is refused.
    pub fn of(file: &'a TomlFile, table: &'a DeTable<'a>, keys: &[&'static str]) -> Result<Self> {
        let mut found = Self(Vec::new());
        for (written, value) in table {
            let name = written.get_ref().replace('_', "-");
            let key = choice(&name, keys.iter().map(|&key| (key, key)))
                .map_err(|reason| refuse(file, written.span(), reason))?;
            if found.get(key).is_some() {
                return Err(refuse(
                    file,
                    written.span(),
                    format!("{key} is given twice, in two spellings; use one"),
                ));
            }
            found.0.push((key, Field { file, value }));
        }
        Ok(found)
    }

    pub fn key_count(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.0
            .iter()
            .find(|(known, _)| *known == key)
            .map(|&(_, field)| field)
    }

    /// It is empty if the key is not there.
    pub fn list(&self, key: &str) -> impl Iterator<Item = Field<'a>> {
        self.get(key).into_iter().flat_map(Field::items)
    }

    pub fn parsed<T>(
        &self,
        key: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>> {
        self.get(key).map(|field| field.parsed(parse)).transpose()
    }
}
