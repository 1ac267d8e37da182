//! One client's screen: its options and its widgets.

use std::collections::HashMap;

use super::limits;
use super::widget::{Widget, WidgetKind};
use super::words::{ErrorReply, number, one_of};
use crate::frame::Size;

const UNKNOWN_WIDGET: ErrorReply = "Unknown widget id";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Hidden,
    Background,
    Info,
    Foreground,
    Alert,
    Input,
}

impl Priority {
    fn named(word: &str) -> Result<Self, ErrorReply> {
        let names = [
            ("hidden", Self::Hidden),
            ("background", Self::Background),
            ("info", Self::Info),
            ("foreground", Self::Foreground),
            ("alert", Self::Alert),
            ("input", Self::Input),
        ];
        match number(word) {
            1..=64 => Ok(Self::Foreground),
            65..=191 => Ok(Self::Info),
            192.. => Ok(Self::Background),
            _ => one_of(word, &names, "Invalid priority"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BacklightMode {
    /// `None` leaves the choice to the screen, or to the server.
    pub is_on: Option<bool>,
    pub blink: Option<Blink>,
}

/// The backlight is inverted for the last `ticks` of each `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blink {
    ticks: u64,
    period: u64,
}

impl Blink {
    pub fn is_inverted(self, tick: u64) -> bool {
        tick % self.period >= self.period - self.ticks
    }

    pub fn next_change(self, tick: u64) -> u64 {
        let period_end = tick - tick % self.period + self.period;
        if self.is_inverted(tick) {
            period_end
        } else {
            period_end - self.ticks
        }
    }
}

impl BacklightMode {
    pub fn changed_by(self, word: &str) -> Result<Self, ErrorReply> {
        let steady = |is_on: Option<bool>| Self { is_on, blink: None };
        let blinking = |ticks: u64, period: u64| Self {
            is_on: self.is_on.or(Some(true)),
            blink: Some(Blink { ticks, period }),
        };
        let choices = [
            ("open", steady(None)),
            ("on", steady(Some(true))),
            ("off", steady(Some(false))),
            ("toggle", steady(self.is_on.map(|is_on| !is_on))),
            ("blink", blinking(2, 16)),
            ("flash", blinking(1, 8)),
        ];
        one_of(word, &choices, "Unknown backlight mode")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cursor {
    Off,
    Underline,
    Block,
}

pub struct Placed {
    /// The numbers of its frames from the outermost, and then its own. Widgets are drawn in this order.
    pub path: Vec<u64>,
    pub widget: Widget,
}

pub struct Screen {
    pub client: u64,
    pub id: String,
    pub priority: Priority,
    /// In ticks.
    pub duration: u64,
    /// The ticks for which it may still be shown.
    pub timeout: Option<u64>,
    pub has_heartbeat: bool,
    pub backlight: BacklightMode,
    pub cursor: Cursor,
    /// From 0.
    pub cursor_column: usize,
    pub cursor_row: usize,
    /// In rows. It scrolls if that is more than the panel has.
    pub height: i32,
    pub widgets: HashMap<String, Placed>,
    next_number: u64,
    /// Roughly its bytes of memory.
    pub memory_use: usize,
}

impl Screen {
    pub fn new(client: u64, id: &str) -> Self {
        Self {
            client,
            id: id.to_owned(),
            priority: Priority::Info,
            duration: 32,
            timeout: None,
            has_heartbeat: true,
            backlight: BacklightMode::default(),
            cursor: Cursor::Off,
            cursor_column: 0,
            cursor_row: 0,
            height: 0,
            widgets: HashMap::new(),
            next_number: 0,
            memory_use: size_of::<Self>() + id.len(),
        }
    }

    /// Whether `name` is an option, and so is followed by a value.
    pub fn has_option(name: &str) -> bool {
        [
            "name",
            "wid",
            "hgt",
            "priority",
            "duration",
            "timeout",
            "heartbeat",
            "backlight",
            "cursor",
            "cursor_x",
            "cursor_y",
        ]
        .contains(&name)
    }

    pub fn set_option(&mut self, name: &str, value: &str, panel: Size) -> Result<(), ErrorReply> {
        let positive = u64::try_from(number(value))
            .ok()
            .filter(|&amount| amount > 0);
        let place = |most: usize| {
            positive
                .filter(|&place| place <= most as u64)
                .map(|place| place as usize - 1)
                .ok_or("Cursor position outside screen")
        };
        match name {
            "priority" => self.priority = Priority::named(value)?,
            "duration" => self.duration = positive.unwrap_or(self.duration),
            "timeout" => self.timeout = positive.or(self.timeout),
            "heartbeat" => {
                self.has_heartbeat =
                    one_of(value, &[("on", true), ("open", true), ("off", false)], "")
                        .unwrap_or(self.has_heartbeat);
            }
            "backlight" => self.backlight = self.backlight.changed_by(value)?,
            "cursor" => {
                let shapes = [
                    ("off", Cursor::Off),
                    ("on", Cursor::Underline),
                    ("under", Cursor::Underline),
                    ("block", Cursor::Block),
                ];
                self.cursor = one_of(value, &shapes, "").unwrap_or(self.cursor);
            }
            "cursor_x" => self.cursor_column = place(panel.width)?,
            "cursor_y" => self.cursor_row = place(panel.height)?,
            "hgt" if positive.is_some() => self.height = number(value),
            _ => {}
        }
        Ok(())
    }

    /// An id that is there already keeps its widget, as it does in LCDd.
    pub fn add_widget(
        &mut self,
        id: &str,
        kind: WidgetKind,
        frame: Option<&str>,
    ) -> Result<(), ErrorReply> {
        let frame = frame
            .map(|frame| {
                self.widgets
                    .get(frame)
                    .filter(|frame| frame.widget.kind == WidgetKind::Frame)
                    .ok_or("Unknown frame id")
            })
            .transpose()?;
        let mut path = frame.map(|frame| frame.path.clone()).unwrap_or_default();
        if path.len() > limits::NESTING {
            return Err("Frames are nested too deeply");
        }
        if !self.widgets.contains_key(id) {
            self.next_number += 1;
            path.push(self.next_number);
            let placed = Placed {
                path,
                widget: Widget::of(kind),
            };
            self.memory_use += id.len() + placed.widget.memory_use();
            self.widgets.insert(id.to_owned(), placed);
        }
        Ok(())
    }

    /// `room` is how many more bytes of memory the screen may take.
    pub fn set_widget(&mut self, id: &str, values: &[&str], room: usize) -> Result<(), ErrorReply> {
        let old = &mut self.widgets.get_mut(id).ok_or(UNKNOWN_WIDGET)?.widget;
        let new = old.with(values)?;
        if new.memory_use() > old.memory_use() + room {
            return Err(limits::OUT_OF_ROOM);
        }
        self.memory_use = self.memory_use + new.memory_use() - old.memory_use();
        *old = new;
        Ok(())
    }

    /// A frame goes with all that is in it.
    pub fn delete_widget(&mut self, id: &str) -> Result<(), ErrorReply> {
        let (id, gone) = self.widgets.remove_entry(id).ok_or(UNKNOWN_WIDGET)?;
        self.memory_use -= id.len() + gone.widget.memory_use();
        if gone.widget.kind == WidgetKind::Frame {
            for (id, placed) in self
                .widgets
                .extract_if(|_, placed| placed.path.starts_with(&gone.path))
            {
                self.memory_use -= id.len() + placed.widget.memory_use();
            }
        }
        Ok(())
    }
}
