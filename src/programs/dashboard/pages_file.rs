//! Reads the pages file.

use std::path::Path;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::builtin::BUILT_IN;
use super::command::UserCommand;
use super::machine::ignore::Ignore;
use super::pages::{Action, Content, Pages};
use super::placeholders::Subject;
use super::template::Template;
use crate::failure::{Failure, Kind, Result};
use crate::settings::TomlFile;
use crate::settings::values::{choice, number, seconds};

const INTERVAL: Duration = Duration::from_secs(10);
const PAGE_TIMEOUT: Duration = Duration::from_secs(5);
const ACTION_TIMEOUT: Duration = Duration::from_secs(60);

type TomlValue<'a> = Spanned<DeValue<'a>>;

impl Pages {
    /// A file without pages keeps the built-in ones.
    pub fn read(path: &Path) -> Result<Self> {
        let file = TomlFile::read(path)?;
        let document = file.parse()?;
        let reader = Reader(&file);
        let [page_time, ignore, disk_full, contents, actions] = reader.fields(
            &document,
            ["seconds", "ignore", "disk-full", "page", "action"],
        )?;

        let mut pages = Self::default();
        if let Some(time) = page_time {
            pages.page_time = reader.seconds(time)?;
        }
        if let Some(level) = disk_full {
            pages.wishes.full_percent = reader.percentage(level)?;
        }
        pages.wishes.ignore = Ignore(reader.texts(ignore)?);
        if list(contents).next().is_some() {
            pages.contents = list(contents)
                .map(|page| reader.page(page))
                .collect::<Result<_>>()?;
        }
        pages.actions = list(actions)
            .map(|action| reader.action(action))
            .collect::<Result<_>>()?;
        Ok(pages)
    }
}

/// One value stands for a list of one.
fn list<'a>(value: Option<&'a TomlValue<'a>>) -> impl Iterator<Item = &'a TomlValue<'a>> {
    value.into_iter().flat_map(|value| {
        value
            .get_ref()
            .as_array()
            .map_or(std::slice::from_ref(value), |array| array)
    })
}

struct Reader<'a>(&'a TomlFile);

impl Reader<'_> {
    fn refuse<T>(&self, at: &Spanned<T>, reason: impl std::fmt::Display) -> Failure {
        Kind::Settings.because(format!("{}: {reason}", self.0.place(at.span())))
    }

    /// The value of each of `names`, in any letter case. Any other key is refused.
    fn fields<'a, const N: usize>(
        &self,
        table: &'a DeTable<'a>,
        names: [&str; N],
    ) -> Result<[Option<&'a TomlValue<'a>>; N]> {
        let mut values = [None; N];
        for (key, value) in table {
            let index = choice(
                &key.get_ref().replace('_', "-"),
                names.into_iter().zip(0_usize..),
            )
            .map_err(|reason| self.refuse(key, reason))?;
            if values[index].replace(value).is_some() {
                return Err(self.refuse(
                    key,
                    format!(
                        "{} is given twice, in two spellings; use one",
                        key.get_ref()
                    ),
                ));
            }
        }
        Ok(values)
    }

    fn table<'a>(&self, value: &'a TomlValue<'a>, heading: &str) -> Result<&'a DeTable<'a>> {
        value.get_ref().as_table().ok_or_else(|| {
            self.refuse(
                value,
                format!("begin each {heading} with a line [[{heading}]]"),
            )
        })
    }

    fn text(&self, value: &TomlValue<'_>) -> Result<String> {
        match value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            _ => Err(self.refuse(value, "this takes text or a number; put it in quotes")),
        }
    }

    fn texts(&self, values: Option<&TomlValue<'_>>) -> Result<Vec<String>> {
        list(values).map(|value| self.text(value)).collect()
    }

    fn percentage(&self, value: &TomlValue<'_>) -> Result<u8> {
        let text = self.text(value)?;
        number(text.trim_end_matches('%').trim(), 1..=100)
            .map_err(|reason| self.refuse(value, reason))
    }

    fn built_in(&self, value: &TomlValue<'_>) -> Result<Content> {
        let text = self.text(value)?;
        let (kind, name) = text.split_once(':').unwrap_or((&text, ""));
        let page = choice(kind, BUILT_IN.iter().map(|page| (page.name, page)))
            .map_err(|reason| self.refuse(value, reason))?;
        if page.subject == Subject::Machine && !name.is_empty() {
            return Err(self.refuse(
                value,
                format!(
                    "the {} page takes no name; remove the colon and what follows it",
                    page.name
                ),
            ));
        }
        Ok(Content::BuiltIn(page, name.trim().to_owned()))
    }

    fn seconds(&self, value: &TomlValue<'_>) -> Result<Option<Duration>> {
        seconds(self.text(value)?.trim()).map_err(|reason| self.refuse(value, reason))
    }

    fn time_or(&self, value: Option<&TomlValue<'_>>, usual: Duration) -> Result<Duration> {
        value.map_or(Ok(usual), |value| {
            self.seconds(value)?
                .ok_or_else(|| self.refuse(value, "give a number of seconds above 0"))
        })
    }

    fn command(&self, run: &TomlValue<'_>, timeout: Duration) -> Result<UserCommand> {
        let words = self.texts(Some(run))?;
        let is_one_line = run
            .get_ref()
            .as_str()
            .is_some_and(|line| line.contains(' '));
        if is_one_line || words.first().is_none_or(String::is_empty) {
            return Err(self.refuse(run, r#"give the program and its arguments as a list, such as run = ["sh", "-c", "df | tail -n 1"]"#));
        }
        Ok(UserCommand { words, timeout })
    }

    fn page(&self, page: &TomlValue<'_>) -> Result<Content> {
        match self.fields(
            self.table(page, "page")?,
            ["builtin", "rows", "run", "interval", "timeout"],
        )? {
            [Some(name), None, None, None, None] => self.built_in(name),
            [None, rows @ Some(_), None, None, None] => {
                let template = |row: &TomlValue<'_>| {
                    Template::parse(&self.text(row)?).map_err(|reason| self.refuse(row, reason))
                };
                list(rows)
                    .map(template)
                    .collect::<Result<_>>()
                    .map(Content::Rows)
            }
            [None, None, Some(run), interval, timeout] => Ok(Content::Output(
                self.command(run, self.time_or(timeout, PAGE_TIMEOUT)?)?,
                self.time_or(interval, INTERVAL)?,
            )),
            _ => Err(self.refuse(
                page,
                "give a page one of rows, builtin and run; interval and timeout go with run",
            )),
        }
    }

    fn action(&self, action: &TomlValue<'_>) -> Result<Action> {
        let [Some(label), Some(run), timeout] =
            self.fields(self.table(action, "action")?, ["label", "run", "timeout"])?
        else {
            return Err(self.refuse(action, "give an action both label and run"));
        };
        Ok(Action {
            label: self.text(label)?,
            command: self.command(run, self.time_or(timeout, ACTION_TIMEOUT)?)?,
        })
    }
}
