//! Reads the pages file.

use std::path::Path;
use std::time::Duration;

use super::builtin::BUILT_IN;
use super::check::Check;
use super::command::{Periodic, UserCommand};
use super::machine::ignore::Ignore;
use super::own_page::{OwnPage, Show, Source};
use super::pages::{Action, Content, Pages};
use super::placeholders::Subject;
use super::template::Template;
use crate::failure::Result;
use crate::programs::ui::graphics::Scale;
use crate::settings::values::{choice, number, quoted, seconds, switch};
use crate::settings::{Field, Table, TomlFile};

const PAGE_INTERVAL: Duration = Duration::from_secs(10);
const PAGE_TIMEOUT: Duration = Duration::from_secs(5);
const CHECK_INTERVAL: Duration = Duration::from_secs(60);
/// Plugins give up by themselves after 10 s, with a better message than ours.
const CHECK_TIMEOUT: Duration = Duration::from_secs(30);
const ACTION_TIMEOUT: Duration = Duration::from_secs(60);

const FILE_KEYS: [&str; 6] = ["seconds", "ignore", "disk-full", "page", "action", "check"];
const PAGE_KEYS: [&str; 11] = [
    "builtin", "rows", "run", "interval", "timeout", "title", "show", "unit", "min", "max",
    "figure",
];
const ACTION_KEYS: [&str; 5] = ["label", "run", "timeout", "menu", "confirm"];
const CHECK_KEYS: [&str; 5] = ["label", "run", "interval", "timeout", "failures"];

impl Pages {
    /// A file without pages keeps the built-in ones.
    pub fn read(path: &Path) -> Result<Self> {
        let file = TomlFile::read(path)?;
        let pages: Self =
            file.parse_with(|document| Self::of(&Table::of(&file, document, &FILE_KEYS)?))?;
        Ok(Self {
            warning: file.warning,
            ..pages
        })
    }

    fn of(top: &Table<'_>) -> Result<Self> {
        let mut pages = Self::default();
        if let Some(time) = top.parsed("seconds", seconds)? {
            pages.page_time = time;
        }
        if let Some(level) = top.parsed("disk-full", |text| {
            number(text.trim_end_matches('%'), 1..=100)
        })? {
            pages.wishes.full_percent = level;
        }
        pages.wishes.ignore = Ignore(top.list("ignore").map(Field::text).collect::<Result<_>>()?);
        if top.list("page").next().is_some() {
            pages.contents = top.list("page").map(page).collect::<Result<_>>()?;
        }
        pages.actions = top.list("action").map(action).collect::<Result<_>>()?;
        pages.checks = top.list("check").map(check).collect::<Result<_>>()?;
        Ok(pages)
    }
}

fn time(text: &str) -> Result<Duration, String> {
    seconds(text)?.ok_or_else(|| "give a number of seconds above 0".to_owned())
}

fn limit(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{} is not a number; write one such as 100", quoted(text)))
}

fn command(table: &Table<'_>, run: Field<'_>, usual_timeout: Duration) -> Result<UserCommand> {
    let words: Vec<String> = run.items().map(Field::text).collect::<Result<_>>()?;
    let is_one_line = !run.is_list() && words.iter().any(|word| word.contains(' '));
    if is_one_line || words.first().is_none_or(String::is_empty) {
        return Err(run.refuse(r#"give the program and its arguments as a list, such as run = ["sh", "-c", "df | tail -n 1"]"#));
    }
    Ok(UserCommand {
        words,
        timeout: table.parsed("timeout", time)?.unwrap_or(usual_timeout),
    })
}

fn built_in(text: &str) -> Result<Content, String> {
    let (kind, name) = text.split_once(':').unwrap_or((text, ""));
    let page = choice(kind, BUILT_IN.iter().map(|page| (page.name, page)))?;
    if page.subject == Subject::Machine && !name.is_empty() {
        return Err(format!(
            "the {} page takes no name; remove the colon and what follows it",
            page.name
        ));
    }
    Ok(Content::BuiltIn(page, name.trim().to_owned()))
}

fn template(field: Field<'_>) -> Result<Template> {
    Template::parse(&field.text()?).map_err(|reason| field.refuse(reason))
}

fn page(field: Field<'_>) -> Result<Content> {
    let table = field.table("page", &PAGE_KEYS)?;
    let is_timed = table.get("interval").is_some() || table.get("timeout").is_some();
    let source = match (table.get("builtin"), table.get("rows"), table.get("run")) {
        (Some(name), None, None) if table.key_count() == 1 => return name.parsed(built_in),
        (Some(_), None, None) => {
            return Err(field.refuse("a builtin page takes no other key; remove them"));
        }
        (None, Some(rows), None) if !is_timed => {
            Source::Rows(rows.items().map(template).collect::<Result<_>>()?)
        }
        (None, None, Some(run)) => Source::Command(Periodic {
            command: command(&table, run, PAGE_TIMEOUT)?,
            interval: table.parsed("interval", time)?.unwrap_or(PAGE_INTERVAL),
        }),
        _ => {
            return Err(field.refuse(
                "give a page one of rows, builtin and run; interval and timeout go with run",
            ));
        }
    };

    let shows = [
        ("text", Show::Text),
        ("gauge", Show::Gauge),
        ("graph", Show::Graph),
        ("large", Show::Large),
    ];
    let page = OwnPage {
        source,
        title: table.get("title").map(template).transpose()?,
        show: table
            .parsed("show", |text| choice(text, shows))?
            .unwrap_or_default(),
        unit: table.get("unit").map(Field::text).transpose()?,
        scale: Scale {
            least: table.parsed("min", limit)?,
            most: table.parsed("max", limit)?,
        },
        figure: table.get("figure").map(Field::text).transpose()?,
    };
    check_figure(&page).map_err(|reason| field.refuse(reason))?;
    Ok(Content::Own(page))
}

fn check_figure(page: &OwnPage) -> Result<(), &'static str> {
    let Scale { least, most } = page.scale;
    let has_figure_keys =
        page.unit.is_some() || page.figure.is_some() || least.is_some() || most.is_some();
    if page.show == Show::Text && has_figure_keys {
        return Err(
            r#"unit, min, max and figure are for a figure; add show = "gauge", "graph" or "large""#,
        );
    }
    if page.figure.is_some() && matches!(page.source, Source::Rows(_)) {
        return Err(
            "figure picks one of a plugin's figures, and goes with run; with rows, the first row is the figure",
        );
    }

    let (least, most) = match page.show {
        Show::Gauge => (least.or(Some(0.0)), most.or(Some(100.0))),
        _ => (least, most),
    };
    if least.zip(most).is_some_and(|(least, most)| least >= most) {
        return Err("min is not below max; for a gauge they are 0 and 100 unless you give them");
    }
    Ok(())
}

fn action(field: Field<'_>) -> Result<Action> {
    let table = field.table("action", &ACTION_KEYS)?;
    let Some((label, run)) = table.get("label").zip(table.get("run")) else {
        return Err(field.refuse("give an action both label and run"));
    };
    Ok(Action {
        label: label.text()?,
        command: command(&table, run, ACTION_TIMEOUT)?,
        menus: table.list("menu").map(Field::text).collect::<Result<_>>()?,
        confirms: table.parsed("confirm", switch)?.unwrap_or(true),
    })
}

fn check(field: Field<'_>) -> Result<Check> {
    let table = field.table("check", &CHECK_KEYS)?;
    let Some((label, run)) = table.get("label").zip(table.get("run")) else {
        return Err(field.refuse("give a check both label and run"));
    };
    Ok(Check {
        label: label.text()?,
        periodic: Periodic {
            command: command(&table, run, CHECK_TIMEOUT)?,
            interval: table.parsed("interval", time)?.unwrap_or(CHECK_INTERVAL),
        },
        failures: table
            .parsed("failures", |text| number(text, 1..=100))?
            .unwrap_or(1),
    })
}
