//! A widget, and the values that `widget_set` gives it. Coordinates count cells from 1, and 0 hides the widget.

use super::words::{self, ErrorReply, WRONG_COUNT, coordinate, number, one_of};
use crate::frame::Cell;
use crate::frame::lines::{self, Line};

const ICONS: [(&str, &str); 22] = [
    ("BLOCK_FILLED", "█"),
    ("HEART_OPEN", "♡"),
    ("HEART_FILLED", "♥"),
    ("ARROW_UP", "↑"),
    ("ARROW_DOWN", "↓"),
    ("ARROW_LEFT", "←"),
    ("ARROW_RIGHT", "→"),
    ("CHECKBOX_OFF", "☐"),
    ("CHECKBOX_ON", "■"),
    ("CHECKBOX_GRAY", "▣"),
    ("SELECTOR_AT_LEFT", "▶"),
    ("SELECTOR_AT_RIGHT", "◀"),
    ("ELLIPSIS", "…"),
    ("STOP", "⏹"),
    ("PAUSE", "⏸"),
    ("PLAY", "▶"),
    ("PLAYR", "◀"),
    ("FF", "▶▶"),
    ("FR", "◀◀"),
    ("NEXT", "⏭"),
    ("PREV", "⏮"),
    ("REC", "●"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WidgetKind {
    #[default]
    String,
    Title,
    Hbar,
    Vbar,
    Icon,
    Num,
    Scroller,
    Frame,
}

impl WidgetKind {
    pub fn named(word: &str) -> Result<Self, ErrorReply> {
        let kinds = [
            ("string", Self::String),
            ("title", Self::Title),
            ("hbar", Self::Hbar),
            ("vbar", Self::Vbar),
            ("icon", Self::Icon),
            ("num", Self::Num),
            ("scroller", Self::Scroller),
            ("frame", Self::Frame),
        ];
        one_of(word, &kinds, "Invalid widget type")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ScrollDirection {
    #[default]
    Horizontal,
    Vertical,
    Marquee,
}

#[derive(Clone, Debug, Default)]
pub struct Widget {
    pub kind: WidgetKind,
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
    /// A bar's dots, a digit, or the rows of a frame's contents.
    pub amount: i32,
    pub direction: ScrollDirection,
    /// Ticks for each step or, if it is negative, steps for each tick.
    pub speed: i32,
    pub text: Line,
}

/// A control character takes a cell, as every byte does in LCDd, and shows as a blank.
fn cells_of(word: &str) -> Line {
    let mut cells = lines::plain(&words::text(word).replace(char::is_control, " "));
    cells.shrink_to_fit();
    cells
}

fn direction(word: &str, allowed: &str) -> Result<ScrollDirection, ErrorReply> {
    let letter = word
        .get(..1)
        .filter(|letter| allowed.contains(letter))
        .unwrap_or_default();
    one_of(
        letter,
        &[
            ("h", ScrollDirection::Horizontal),
            ("v", ScrollDirection::Vertical),
            ("m", ScrollDirection::Marquee),
        ],
        "Invalid direction",
    )
}

impl Widget {
    pub fn of(kind: WidgetKind) -> Self {
        Self {
            kind,
            ..Self::default()
        }
    }

    /// Roughly its bytes of memory.
    pub fn memory_use(&self) -> usize {
        size_of::<Self>() + self.text.len() * size_of::<Cell>()
    }

    /// The same kind of widget with these values.
    pub fn with(&self, values: &[&str]) -> Result<Self, ErrorReply> {
        let at = |x: &str, y: &str| {
            Ok::<Self, ErrorReply>(Self {
                left: coordinate(x)?,
                top: coordinate(y)?,
                ..Self::of(self.kind)
            })
        };
        let within = |[left, top, right, bottom]: [&str; 4]| {
            Ok::<Self, ErrorReply>(Self {
                right: coordinate(right)?,
                bottom: coordinate(bottom)?,
                ..at(left, top)?
            })
        };
        Ok(match (self.kind, values) {
            (WidgetKind::String, &[x, y, text]) => Self {
                text: cells_of(text),
                ..at(x, y)?
            },
            (WidgetKind::Title, &[text]) => Self {
                text: cells_of(text),
                ..at("1", "1")?
            },
            (WidgetKind::Hbar | WidgetKind::Vbar, &[x, y, dots]) => Self {
                amount: number(dots),
                ..at(x, y)?
            },
            (WidgetKind::Icon, &[x, y, name]) => Self {
                text: lines::plain(one_of(&name.to_uppercase(), &ICONS, "Invalid icon name")?),
                ..at(x, y)?
            },
            (WidgetKind::Num, &[x, digit]) => Self {
                amount: coordinate(digit).or(Err("Invalid number"))?,
                ..at(x, "1")?
            },
            (WidgetKind::Scroller, &[left, top, right, bottom, way, speed, text]) => Self {
                direction: direction(way, "hvm")?,
                speed: number(speed),
                text: cells_of(text),
                ..within([left, top, right, bottom])?
            },
            (WidgetKind::Frame, &[left, top, right, bottom, width, height, way, speed]) => {
                let _ = coordinate(width)?;
                let amount = coordinate(height)?;
                Self {
                    amount,
                    direction: direction(way, "hv")?,
                    speed: number(speed),
                    ..within([left, top, right, bottom])?
                }
            }
            _ => return Err(WRONG_COUNT),
        })
    }
}
