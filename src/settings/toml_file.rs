//! A TOML file, however it was saved, with errors that name their line.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::de::DeTable;

use crate::failure::{Context, Kind, Result};
use crate::frame::decode::{self, Decoded};

const LARGEST: u64 = 256 << 10;

pub struct TomlFile {
    path: PathBuf,
    text: String,
    /// What to tell the user, if the file is not Unicode and its code page has been guessed.
    pub warning: Option<String>,
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display();
        let mut bytes = Vec::new();
        let doing = format!("cannot read the settings in {name}");
        let metadata = path.metadata().or_fail(Kind::NoInput, &doing)?;
        if !metadata.is_file() || metadata.len() > LARGEST {
            return Err(Kind::Settings.because(format!(
                "{name} is not a plain file of at most 256 KiB; is it the right one?"
            )));
        }
        let file = File::open(path).or_fail(Kind::NoInput, &doing)?;
        file.take(LARGEST)
            .read_to_end(&mut bytes)
            .or_fail(Kind::NoInput, &doing)?;
        let Decoded { text, is_guess } = decode::decode(&bytes, None);
        Ok(Self {
            path: path.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            warning: is_guess.then(|| {
                format!(
                    "{name} is not Unicode, so it is read as Latin-1; if letters are wrong, save \
                     it as UTF-8, or name its code page in `iconv -f CODE-PAGE -t utf-8`"
                )
            }),
        })
    }

    /// The file's name and the line, for a message.
    pub fn place(&self, span: Range<usize>) -> String {
        format!(
            "{}, line {}",
            self.path.display(),
            line_index(&self.text, span.start) + 1
        )
    }

    /// Reads the document with `read`. An error comes with the warning, because a wrong guess can be its cause.
    pub fn parse_with<T>(&self, read: impl FnOnce(&DeTable<'_>) -> Result<T>) -> Result<T> {
        let mut outcome: Result<T> = self.parse().and_then(|document| read(&document));
        if let (Err(failure), Some(warning)) = (&mut outcome, &self.warning) {
            failure.message += &format!(". Also, {warning}");
        }
        outcome
    }

    /// Each line that is a whole document by itself. These can be read whatever is wrong with the others.
    pub(super) fn good_lines(&self) -> impl Iterator<Item = DeTable<'_>> {
        let documents = self.text.lines().flat_map(DeTable::parse);
        documents.map(toml::Spanned::into_inner)
    }

    fn parse(&self) -> Result<DeTable<'_>> {
        DeTable::parse(&self.text)
            .map(toml::Spanned::into_inner)
            .map_err(|error| {
                let span = error.span().unwrap_or_default();
                let line = self
                    .text
                    .lines()
                    .nth(line_index(&self.text, span.start))
                    .unwrap_or_default();
                let reason = look_alike_in(line).unwrap_or_else(|| {
                    format!(
                        "{}; write each setting once, as key = \"value\"",
                        error.message()
                    )
                });
                Kind::Settings.because(format!("{}: {reason}", self.place(span)))
            })
    }
}

fn line_index(text: &str, offset: usize) -> usize {
    text.bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

/// Names a character that looks like TOML's own but is not, as text copied from a web page often has.
fn look_alike_in(line: &str) -> Option<String> {
    line.split('#').next()?.chars().find_map(|character| {
        let (name, cure) = match character {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "an ordinary space"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                ("an invisible character", "the line again")
            }
            '“' | '”' | '„' | '‘' | '’' => ("a curly quotation mark", "a straight one"),
            '‐'..='—' | '−' => ("a long dash", "a hyphen"),
            _ if character.is_whitespace() && !character.is_ascii() => {
                ("an unusual space", "an ordinary one")
            }
            _ => return None,
        };
        Some(format!(
            "the line has {name} (U+{:04X}); type {cure} in its place",
            u32::from(character)
        ))
    })
}
