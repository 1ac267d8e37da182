//! What a pages file asks for: pages, actions, checks, and what to leave alone.

use std::time::Duration;

use super::builtin::{BUILT_IN, BuiltIn};
use super::check::Check;
use super::command::UserCommand;
use super::machine::Wishes;
use super::machine::hwmon::DrivesWanted;
use super::own_page::{OwnPage, Source};
use super::placeholders::Subject;
use super::template::Template;

const PAGE_TIME: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub enum Content {
    /// With the name after its colon, which may be empty.
    BuiltIn(&'static BuiltIn, String),
    Own(OwnPage),
}

impl Content {
    /// What it asks about, and the name that it gives for each.
    fn subjects(&self) -> Vec<(Subject, &str)> {
        match self {
            Self::BuiltIn(page, name) => vec![(page.subject, name)],
            Self::Own(page) => {
                let rows: &[Template] = match &page.source {
                    Source::Rows(rows) => rows,
                    Source::Command(_) => &[],
                };
                rows.iter()
                    .chain(&page.title)
                    .flat_map(Template::subjects)
                    .collect()
            }
        }
    }
}

#[derive(Debug)]
pub struct Action {
    pub label: String,
    pub command: UserCommand,
    /// The submenus that it is in, the outermost first.
    pub menus: Vec<String>,
    /// Whether it asks first.
    pub confirms: bool,
}

#[derive(Debug)]
pub struct Pages {
    /// How long each stays. `None` is until a key is pressed.
    pub page_time: Option<Duration>,
    pub contents: Vec<Content>,
    pub actions: Vec<Action>,
    pub checks: Vec<Check>,
    /// Without the names that the pages give.
    pub wishes: Wishes,
    /// Why the file could not be used, if these are the built-in pages in its place.
    pub error: Option<String>,
    /// Why the file's letters may be wrong.
    pub warning: Option<String>,
}

impl Default for Pages {
    fn default() -> Self {
        Self {
            page_time: Some(PAGE_TIME),
            contents: BUILT_IN
                .iter()
                .map(|page| Content::BuiltIn(page, String::new()))
                .collect(),
            actions: Vec::new(),
            checks: Vec::new(),
            wishes: Wishes::default(),
            error: None,
            warning: None,
        }
    }
}

impl Pages {
    fn names_of(&self, wanted: Subject) -> Vec<String> {
        let subjects = self.contents.iter().flat_map(Content::subjects);
        let named = subjects.filter(|&(subject, name)| subject == wanted && !name.is_empty());
        let mut names: Vec<String> = named.map(|(_, name)| name.to_owned()).collect();
        names.sort();
        names.dedup();
        names
    }

    pub fn all_wishes(&self) -> Wishes {
        let mut wishes = self.wishes.clone();
        wishes.interfaces.extend(self.names_of(Subject::Interface));
        wishes.paths.extend(self.names_of(Subject::Path));
        wishes
    }

    /// The drives whose temperature is on a page.
    pub fn drives(&self) -> DrivesWanted {
        let lists_all = |content: &Content| matches!(content, Content::BuiltIn(page, name) if page.subject == Subject::Temperature && name.is_empty());
        if self.contents.iter().any(lists_all) {
            DrivesWanted::All
        } else {
            DrivesWanted::Named(self.names_of(Subject::Temperature))
        }
    }
}
