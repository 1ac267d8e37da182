//! The settings file.

use std::ops::Range;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::key::{ADDRESS, SWITCH};
use super::toml_file::TomlFile;
use super::values::{pairs, quoted, suggestion_or, switch};
use super::{Entry, table};
use crate::failure::{Kind, Result};

#[derive(Default)]
pub(super) struct SettingsFile {
    pub(super) entries: Vec<Entry>,
    /// Why the file's letters may be wrong.
    pub(super) warning: Option<String>,
}

pub(super) fn read(path: &Path) -> Result<SettingsFile> {
    let file = TomlFile::read(path)?;
    Ok(SettingsFile {
        entries: file.parse_with(|document| entries_of(&file, document))?,
        warning: file.warning,
    })
}

/// The settings on those lines of the file that have no fault.
pub(super) fn read_good_lines(path: &Path) -> Vec<Entry> {
    let Ok(file) = TomlFile::read(path) else {
        return Vec::new();
    };
    let lines = file.good_lines().flat_map(|line| entries_of(&file, &line));
    lines.flatten().collect()
}

fn entries_of(file: &TomlFile, document: &DeTable<'_>) -> Result<Vec<Entry>> {
    let place = |span: Range<usize>| file.place(span);
    let mut entries: Vec<Entry> = Vec::new();
    for (written, value) in document {
        let key = table::named(written.get_ref()).ok_or_else(|| {
            let name = written.get_ref();
            let names = table::all().map(|key| key.name.to_owned());
            let cure = suggestion_or(name, names, "`lcdbridge run --help` lists them");
            Kind::Settings.because(format!(
                "{}: there is no setting {}{cure}",
                place(written.span()),
                quoted(name)
            ))
        })?;
        let mut add = |prefix: String, value: &DeValue<'_>, span: Range<usize>| -> Result<()> {
            let entry = Entry {
                key,
                value: prefix,
                place: Some(place(span)),
            };
            if !key.is_table() && entries.iter().any(|other| other.key.name == key.name) {
                return Err(entry.refuse("it is given twice, in two spellings; remove one"));
            }
            let written: Option<String> = match value {
                DeValue::Integer(number) if key.value == ADDRESS && number.radix() == 16 => {
                    Some(format!("0x{}", number.as_str()))
                }
                _ => plain(value),
            };
            let plain = written
                .ok_or_else(|| entry.refuse("it takes a word, a number, or true or false"))?;
            entries.push(Entry {
                value: entry.value + &plain,
                ..entry
            });
            Ok(())
        };
        match value.get_ref().as_table().filter(|_| key.is_table()) {
            Some(rows) => {
                for (name, value) in rows {
                    add(format!("{}=", name.get_ref()), value.get_ref(), name.span())?;
                }
            }
            None => add(String::new(), value.get_ref(), written.span())?,
        }
    }
    Ok(entries)
}

/// A value as it would be written after a flag.
fn plain(value: &DeValue<'_>) -> Option<String> {
    Some(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .ok()?
            .to_string(),
        DeValue::Float(number) => number.as_str().to_owned(),
        DeValue::Boolean(switch) => switch.to_string(),
        DeValue::Array(items) => items
            .iter()
            .map(|item| plain(item.get_ref()))
            .collect::<Option<Vec<String>>>()?
            .join(","),
        DeValue::Datetime(_) | DeValue::Table(_) => return None,
    })
}

pub(super) fn write(entries: &[Entry]) -> String {
    // A JSON string is a TOML string too.
    let literal = |text: &str| {
        text.parse::<u32>().map_or_else(
            |_| serde_json::Value::from(text).to_string(),
            |number| number.to_string(),
        )
    };
    let mut text = String::new();
    for key in table::all() {
        let values: Vec<&str> = entries
            .iter()
            .filter(|entry| entry.key.name == key.name)
            .map(|entry| entry.value.as_str())
            .collect();
        let value = match values.last() {
            None => continue,
            Some(_) if key.is_table() => {
                let all = values.join(",");
                let rows: std::collections::BTreeMap<&str, Vec<&str>> =
                    pairs(&all).unwrap_or_default().into_iter().collect();
                let rows: Vec<String> = rows
                    .iter()
                    .map(|(name, values)| format!("{name} = {}", literal(&values.join(","))))
                    .collect();
                format!("{{ {} }}", rows.join(", "))
            }
            Some(value) if key.value == SWITCH => switch(value).unwrap_or_default().to_string(),
            Some(value) => literal(value),
        };
        text += &format!("{} = {value}\n", key.name);
    }
    text
}
