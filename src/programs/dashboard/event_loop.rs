//! The dashboard's loop: takes in figures and keys, and shows a page, the menu, or how an action went.

use std::time::{Duration, Instant};

use super::builtin;
use super::card::Card;
use super::collector::Collector;
use super::command::{Outcome, UserCommand};
use super::menu::{DashboardMenu, Selection};
use super::page_order::{Counts, PageOrder};
use super::pages_file::{Content, Pages};
use crate::control::ReconnectingClient;
use crate::control::protocol::{KeyReport, Placement, Request};
use crate::failure::{Context, Kind, Result};
use crate::frame::layout::scroll_time;
use crate::frame::{decode, lines};
use crate::models::Model;
use crate::programs::ui::{Canvas, Heading, Key};

const RESULT_TIME: Duration = Duration::from_secs(5);
/// However long a row takes to scroll.
const LONGEST_PAGE: Duration = Duration::from_secs(30);

enum Showing {
    Pages,
    Menu(DashboardMenu),
    /// The action of this number is running.
    Running(usize),
    /// How it ended, and until when that is shown.
    Ended(usize, String, Duration),
}

pub struct DashboardLoop {
    pages: Pages,
    client: ReconnectingClient,
    collector: Collector,
    page_order: PageOrder,
    showing: Showing,
    start: Instant,
}

fn plain_card<'a>(rows: impl IntoIterator<Item = String>) -> Card<'a> {
    Card {
        details: rows.into_iter().map(|row| [row, String::new()]).collect(),
        ..Card::default()
    }
}

/// Escape sequences in the output are dropped, and none is obeyed.
fn output_card<'a>(command: &UserCommand, outcome: Option<&Outcome>, rows: usize) -> Card<'a> {
    match outcome {
        Some(Ok(output)) if !output.trim_ascii().is_empty() => plain_card(
            lines::parse(decode::to_string(output).lines().take(rows))
                .map(|line| lines::text_of(&line)),
        ),
        Some(Ok(_)) => plain_card([command.name(), "no output"].map(str::to_owned)),
        Some(Err(reason)) => plain_card([command.name(), reason].map(str::to_owned)),
        None => plain_card([command.name(), "running..."].map(str::to_owned)),
    }
}

impl DashboardLoop {
    pub fn new(pages: Pages, client: ReconnectingClient) -> Result<Self> {
        let collector = Collector::new().or_fail(Kind::System, "cannot make a socket pair")?;
        Ok(Self {
            pages,
            client,
            collector,
            page_order: PageOrder::default(),
            showing: Showing::Pages,
            start: Instant::now(),
        })
    }

    pub fn run(mut self) -> Result<()> {
        self.client.watch()?;
        // The first page is drawn whether or not it will be seen, because that is what makes the layer.
        let mut was_visible = true;
        loop {
            let now = self.start.elapsed();
            let mut due = self
                .collector
                .advance(&self.pages.contents, was_visible, now);
            self.follow_showing(now);
            if was_visible {
                due = self.draw(now)?.map_or(due, |turn| turn.min(due));
            }
            let grab = matches!(self.showing, Showing::Menu(_));
            self.client.claim_keys(Request::Keys {
                grab,
                report: KeyReport::All,
                only: None,
            })?;
            if self.client.is_visible() == was_visible {
                self.client
                    .wait(&[self.collector.descriptor()], Some(self.start + due));
            }
            while let Some(key) = self.client.take_key()? {
                self.press(Key::of_evdev(&key))?;
            }
            if std::mem::replace(&mut was_visible, self.client.is_visible()) != was_visible {
                self.collector.refresh_soon();
                self.page_order.restart(self.start.elapsed());
                // A question must not be answered later by someone who did not see it asked.
                if matches!(self.showing, Showing::Menu(_)) {
                    self.showing = Showing::Pages;
                }
            }
        }
    }

    fn follow_showing(&mut self, now: Duration) {
        match (&self.showing, self.collector.action_outcome.take()) {
            (&Showing::Running(number), Some(outcome)) => {
                let words = outcome.map_or_else(|reason| reason, |_| "done".to_owned());
                log::info!("{}: {words}", self.pages.actions[number].label);
                self.showing = Showing::Ended(number, words, now + RESULT_TIME);
            }
            _ if self.showing_ends_at().is_some_and(|end| now >= end) => {
                self.showing = Showing::Pages;
            }
            _ => {}
        }
    }

    fn showing_ends_at(&self) -> Option<Duration> {
        match &self.showing {
            Showing::Menu(menu) => Some(menu.closes_at()),
            Showing::Ended(.., until) => Some(*until),
            Showing::Pages | Showing::Running(_) => None,
        }
    }

    fn press(&mut self, key: Option<Key>) -> Result<()> {
        let now = self.start.elapsed();
        match (&mut self.showing, key) {
            (Showing::Pages, Some(Key::Up)) => self.page_order.step(Heading::Back, now),
            (Showing::Pages, Some(Key::Down)) => self.page_order.step(Heading::Forward, now),
            (Showing::Pages, Some(Key::Enter)) => {
                self.client.update_status()?;
                self.showing = DashboardMenu::open(&self.pages.actions, self.client.status(), now)
                    .map_or(Showing::Pages, Showing::Menu);
            }
            (Showing::Menu(menu), _) => match menu.press(key, now) {
                Some(Selection::Action(number)) => {
                    let action = &self.pages.actions[number];
                    log::info!("{}: confirmed on the keypad", action.label);
                    self.collector.perform(action.command.clone(), now);
                    self.showing = Showing::Running(number);
                }
                Some(Selection::Panel(action)) => self
                    .client
                    .send(&Request::Panel(action))
                    .unwrap_or_else(|failure| log::warn!("{failure}")),
                None => {}
            },
            // Enter may still be held from confirming, so it does not take the result away.
            (Showing::Ended(..), Some(key)) if key != Key::Enter => self.showing = Showing::Pages,
            _ => {}
        }
        self.follow_showing(now);
        Ok(())
    }

    /// Returns when what it has drawn will change by itself.
    fn draw(&mut self, now: Duration) -> Result<Option<Duration>> {
        let mut canvas = Canvas::new(
            self.client.status().screen(),
            self.client.status().is_character,
        );
        let mut due = self.showing_ends_at();
        let notice = |number: usize, words: &str| {
            plain_card([self.pages.actions[number].label.clone(), words.to_owned()])
        };
        match &self.showing {
            Showing::Menu(menu) => menu.draw(&mut canvas),
            Showing::Running(number) => notice(*number, "running...").draw(&mut canvas, false),
            Showing::Ended(number, words, _) => notice(*number, words).draw(&mut canvas, false),
            Showing::Pages => {
                self.draw_page(&mut canvas, now);
                let scrolling = scroll_time(canvas.overhang()).min(LONGEST_PAGE);
                due = self
                    .pages
                    .page_time
                    .and_then(|time| self.page_order.due(time.max(scrolling)));
                if due.is_some_and(|due| now >= due) {
                    self.page_order.turn(now);
                    return self.draw(now);
                }
            }
        }
        self.client.show(Request::Text {
            page: canvas.page(),
            placement: Placement::back("dashboard", 0),
        })?;
        Ok(due)
    }

    fn draw_page(&mut self, canvas: &mut Canvas, now: Duration) {
        let machine = &self.collector.machine;
        let outputs = &self.collector.outputs;
        let usual = self
            .pages
            .contents
            .iter()
            .enumerate()
            .flat_map(|(number, content)| match content {
                Content::BuiltIn(builder) => builder(machine, canvas),
                Content::Rows(rows) => vec![plain_card(rows.iter().map(|row| row.fill(machine)))],
                Content::Output(command, _) => {
                    vec![output_card(
                        command,
                        outputs.get(&number),
                        canvas.size.height,
                    )]
                }
            });
        let usual: Vec<Card<'_>> = usual.collect();
        let trouble: Vec<Card<'_>> = builtin::trouble(machine, canvas);
        self.page_order.set_counts(
            Counts {
                usual: usual.len(),
                trouble: trouble.len(),
            },
            now,
        );
        let has_dark_dots =
            Model::named(&self.client.status().model).is_some_and(|model| model.has_dark_dots);
        if let Some(card) = usual.iter().chain(&trouble).nth(self.page_order.index()) {
            card.draw(canvas, has_dark_dots);
        }
    }
}
