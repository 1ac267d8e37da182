//! The settings file: TOML, however it was saved.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::key::SWITCH;
use super::values::{pairs, quoted, suggestion, switch};
use super::{Entry, table};
use crate::failure::{Context, Kind, Result};
use crate::frame::decode;

const LARGEST: u64 = 256 << 10;

pub(super) fn read(path: &Path) -> Result<Vec<Entry>> {
    let name = path.display();
    let doing = format!("cannot read the settings in {name}");
    let metadata = path.metadata().or_fail(Kind::NoInput, &doing)?;
    if !metadata.is_file() || metadata.len() > LARGEST {
        return Err(Kind::Settings
            .because(format!("{name} is not a plain file of at most 256 KiB; is it the right one?")));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST).read_to_end(&mut bytes))
        .or_fail(Kind::NoInput, &doing)?;
    let text = decode::to_string(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    let place = |span: Range<usize>| format!("{name}, line {}", line_index(&text, span.start) + 1);

    let document = DeTable::parse(&text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let line = text.lines().nth(line_index(&text, span.start)).unwrap_or_default();
        let reason = look_alike_in(line)
            .unwrap_or_else(|| format!("{}; write each setting once, as key = \"value\"", error.message()));
        Kind::Settings.because(format!("{}: {reason}", place(span)))
    })?;
    let mut entries: Vec<Entry> = Vec::new();
    for (written, value) in document.get_ref() {
        let key = table::named(written.get_ref()).ok_or_else(|| {
            let (name, names) = (written.get_ref(), table::all().map(|key| key.name.to_owned()));
            let cure = Some(suggestion(name, names)).filter(|cure| !cure.is_empty());
            let cure = cure.as_deref().unwrap_or("; `lcdbridge run --help` lists them");
            Kind::Settings.because(format!(
                "{}: there is no setting {}{cure}",
                place(written.span()),
                quoted(name)
            ))
        })?;
        let mut add = |prefix: String, value: &DeValue<'_>, span: Range<usize>| -> Result<()> {
            let entry = Entry { key, value: prefix, place: Some(place(span)) };
            if !key.is_table() && entries.iter().any(|other| other.key.name == key.name) {
                return Err(entry.refuse("it is given twice, in two spellings; remove one"));
            }
            let plain =
                plain(value).ok_or_else(|| entry.refuse("it takes a word, a number, or true or false"))?;
            entries.push(Entry { value: entry.value + &plain, ..entry });
            Ok(())
        };
        match value.get_ref().as_table().filter(|_| key.is_table()) {
            Some(rows) => rows.iter().try_for_each(|(name, value)| {
                add(format!("{}=", name.get_ref()), value.get_ref(), name.span())
            })?,
            None => add(String::new(), value.get_ref(), written.span())?,
        }
    }
    Ok(entries)
}

fn line_index(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Names a character that looks like TOML's own but is not, as text copied from a web page often has.
fn look_alike_in(line: &str) -> Option<String> {
    line.split('#').next()?.chars().find_map(|character| {
        let (name, cure) = match character {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "an ordinary space"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => ("an invisible character", "the line again"),
            '“' | '”' | '„' | '‘' | '’' => ("a curly quotation mark", "a straight one"),
            '‐'..='—' | '−' => ("a long dash", "a hyphen"),
            _ if character.is_whitespace() && !character.is_ascii() => {
                ("an unusual space", "an ordinary one")
            }
            _ => return None,
        };
        Some(format!("the line has {name} (U+{:04X}); type {cure} in its place", u32::from(character)))
    })
}

/// A value as it would be written after a flag.
fn plain(value: &DeValue<'_>) -> Option<String> {
    Some(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix()).ok()?.to_string(),
        DeValue::Float(number) => number.as_str().to_owned(),
        DeValue::Boolean(switch) => switch.to_string(),
        DeValue::Array(items) => {
            items.iter().map(|item| plain(item.get_ref())).collect::<Option<Vec<String>>>()?.join(",")
        }
        DeValue::Datetime(_) | DeValue::Table(_) => return None,
    })
}

pub(super) fn write(entries: &[Entry]) -> String {
    // A JSON string is a TOML string too.
    let literal = |text: &str| {
        text.parse::<u32>()
            .map_or_else(|_| serde_json::Value::from(text).to_string(), |number| number.to_string())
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
