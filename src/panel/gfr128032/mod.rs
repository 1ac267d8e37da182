//! GFR128032CA: 128x32 dots behind a text terminal's commands, at 19200 baud.
//!
//! Drawing a column of 8 dots costs 10 bytes. Printing a user character puts 48 dots down for 1 byte,
//! and they stay when the character is redefined, so most of a picture is drawn that way. We call it stamping.

mod actions;
mod plan;
mod slots;
mod tile;
mod urgency;

use self::plan::{Move, PanelState, TilePlanner};
use self::slots::Slots;
use self::tile::{PLACES, Place, Tile};
use self::urgency::{Load, Places, Urgency, places_where};
use super::identity::is_reply_with_keys;
use super::{
    Choice, DisplaySettings, Effect, ExpectedReply, Identity, Options, Panel, Position, Refusal,
    Relative, Step, Turn, dots_of, framed,
};
use crate::action::PanelAction;
use crate::frame::font::twin;
use crate::frame::{Frame, Size};
use crate::wire::{Op, Ops};

pub const SIZE: Size = Size::new(128, 32);

/// Whether the picture may be stamped with user characters.
pub const STAMPS: Choice<bool> = Choice {
    name: "encoding",
    placeholder: "HOW",
    help: "gfr128032: stamp (default), or draw-byte if redefined characters change on screen",
    values: &[("stamp", true), ("draw-byte", false)],
};

/// With this many places to draw, a frame takes long enough for its order to matter.
const MANY: u32 = 24;

const SCROLL_ON: u8 = 0x51;
const SCROLL_OFF: u8 = 0x52;
const INVERSE_ON: u8 = 0x66;
const INVERSE_OFF: u8 = 0x67;
const SET_CONTRAST: u8 = 0x68;

pub struct Gfr128032 {
    stamps: bool,
    /// Whether the frame is text, for which the module's own letters are used.
    is_text: bool,
    target: [Tile; PLACES],
    /// What the screen was last told to show.
    shadow: [Tile; PLACES],
    /// Where the shadow can be believed.
    trusted: [bool; PLACES],
    slots: Slots,
    cursor: Option<Place>,
    inverse: bool,
    planner: TilePlanner,
    /// The moves left, last first. Void while `outdated`.
    moves: Vec<(Place, Move)>,
    outdated: bool,
    urgency: Urgency,
    /// Whether `moves` are for the urgent places alone.
    is_urgent: bool,
    /// Where ordinary work was cut short. It goes on from there, so that no part of the screen starves.
    resume: Option<Place>,
    /// Whether every place has been drawn once, so that the shadow is probably right even where it is not trusted.
    has_completed: bool,
}

impl Gfr128032 {
    pub fn new(options: &Options) -> Self {
        Self {
            stamps: options.get(&STAMPS),
            is_text: false,
            target: [Tile::BLANK; PLACES],
            shadow: [Tile::BLANK; PLACES],
            trusted: [false; PLACES],
            slots: Slots::default(),
            cursor: None,
            inverse: false,
            planner: TilePlanner::new(),
            moves: Vec::with_capacity(PLACES),
            outdated: true,
            urgency: Urgency::new(),
            is_urgent: false,
            resume: None,
            has_completed: false,
        }
    }

    fn urgent_places(&self) -> Places {
        if !self.has_completed {
            return 0;
        }

        let wrong = places_where(|place| self.shadow[place] != self.target[place]);
        // Letters take a byte each, so any number of them is soon sent.
        let is_drawn =
            |tile: Tile| tile.letter().is_none() && !(self.is_text && tile == Tile::BLANK);
        let slow = wrong & places_where(|place| is_drawn(self.target[place]));
        let load = if self.trusted.contains(&false) {
            Load::Repaint
        } else if slow.count_ones() >= MANY || self.resume.is_some() {
            Load::Busy
        } else {
            Load::Light
        };
        self.urgency.choose(wrong, load)
    }

    fn plan(&mut self) {
        let urgent = self.urgent_places();
        self.is_urgent = urgent != 0;
        // An urgent plan is made as if every other place were right already.
        let is_put_off = |place: usize| self.is_urgent && (urgent >> place) & 1 == 0;
        let now = PanelState {
            target: &self.target,
            shadow: &std::array::from_fn(|place| {
                if is_put_off(place) {
                    self.target[place]
                } else {
                    self.shadow[place]
                }
            }),
            trusted: if self.is_urgent {
                &[true; PLACES]
            } else {
                &self.trusted
            },
            slots: self.stamps.then_some(&self.slots),
            prints: self.stamps || self.is_text,
            first: self
                .resume
                .filter(|_| !self.is_urgent)
                .or(self.cursor)
                .unwrap_or(Place::HOME),
            cursor: self.cursor,
            inverse: self.inverse,
        };
        let cost = self.planner.plan(now, &mut self.moves);
        // Starting at the cursor saves one move, but may break a long run of letters in two.
        let from_home = PanelState {
            first: Place::HOME,
            ..now
        };
        let has_choice = self.is_text && self.resume.is_none() && now.first != Place::HOME;
        if has_choice && self.planner.cost(from_home) < cost {
            self.planner.plan(from_home, &mut self.moves);
        }
        self.outdated = false;
    }

    fn stamp(&mut self, place: Place, glyph: Tile, out: &mut Ops) {
        let is_loaded = self.slots.loaded().any(|loaded| loaded == glyph);
        let upcoming = self.moves.iter().rev().filter_map(|(_, next)| next.glyph());
        let slot = self.slots.claim(glyph, upcoming);
        if !is_loaded {
            framed::define_glyph(out, slot, &glyph.columns());
        }
        self.print(place, slot, out);
    }

    fn print(&mut self, place: Place, code: u8, out: &mut Ops) {
        if self.cursor != Some(place) {
            framed::go_to(out, place.cell());
        }
        out.push(Op::Data(code));
        self.cursor = place.next_cell();
    }

    fn print_letter(&mut self, place: Place, code: u8, inverse: bool, out: &mut Ops) {
        if self.inverse != inverse {
            self.inverse = inverse;
            framed::send(out, if inverse { INVERSE_ON } else { INVERSE_OFF }, &[]);
        }
        self.print(place, code, out);
    }
}

impl Panel for Gfr128032 {
    fn resync(&mut self, out: &mut Ops) {
        // Draw Byte would spoil one of the module's own letters.
        if self.stamps || self.shadow[0].letter().is_some() {
            // Should these be read as text, they are spaces.
            framed::define_glyph(out, 1, &[b' '; 6]);
            self.slots.forget();
        } else {
            // Draw Byte is just as long, and so serves as well.
            tile::draw_byte(0, 0, self.shadow[0].sendable().columns()[0], out);
        }
    }

    fn attach(&mut self, _settings: &DisplaySettings, out: &mut Ops) {
        // Draw Byte would change the screen. A user character that no picture uses does not.
        framed::define_glyph(out, 16, &[b' '; 6]);
        self.slots.forget();
    }

    fn start(&mut self, _out: &mut Ops) {
        self.shadow.fill(Tile::BLANK);
        self.resume = None;
        self.has_completed = false;
        self.outdated = true;
    }

    fn refresh(&mut self, out: &mut Ops) {
        for mode in [
            framed::WRAP_ON,
            SCROLL_OFF,
            INVERSE_OFF,
            framed::UNDERLINE_OFF,
        ] {
            framed::send(out, mode, &[]);
        }
        self.trusted.fill(false);
        self.slots.forget();
        self.cursor = None;
        self.inverse = false;
        self.outdated = true;
    }

    fn apply_settings(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        match (settings.backlight, settings.brightness) {
            (Some(false), _) => framed::send(out, framed::LIGHT_OFF, &[]),
            (_, Some(level)) => framed::send(out, framed::SET_LEVEL, &[level]),
            (Some(true), None) => framed::send(out, framed::LIGHT_ON, &[]),
            (None, None) => {}
        }
        if let Some(level) = settings.contrast {
            framed::send(out, SET_CONTRAST, &[level]);
        }
        framed::hold_keys(out, settings.key_hold);
    }

    fn show(&mut self, frame: Frame<'_>) {
        let dots = dots_of(frame, SIZE);
        self.is_text = matches!(frame, Frame::Text(_));
        let letter = |place: Place| {
            let Frame::Text(grid) = frame else {
                return None;
            };
            let Position { column, row } = place.cell();
            let cell = grid.bare_letter(column.into(), row.into())?;
            u8::try_from(twin(cell.character))
                .ok()
                .filter(u8::is_ascii_graphic)
                .map(|code| Tile::of_letter(code, cell.reverse))
        };
        let target = std::array::from_fn(|index| {
            letter(Place(index)).unwrap_or_else(|| Tile::cut(&dots, Place(index)))
        });
        let changed = places_where(|place| target[place] != self.target[place]);
        if changed != 0 {
            self.urgency.note_frame(changed);
            self.outdated = true;
        }
        self.target = target;
    }

    fn step(&mut self, out: &mut Ops) -> Step {
        if self.outdated {
            self.plan();
        }
        let Some((place, chosen)) = self.moves.pop() else {
            self.resume = None;
            self.urgency.note_idle();
            return Step::Complete;
        };
        match chosen {
            Move::Patch => {}
            Move::Letter { code, inverse } => self.print_letter(place, code, inverse, out),
            Move::Stamp(glyph) => self.stamp(place, glyph, out),
        }
        let is_believed = self.trusted[place.0] || self.is_urgent;
        let shown = chosen
            .leaves()
            .or(is_believed.then_some(self.shadow[place.0]));
        tile::patch(place, shown, self.target[place.0], out);
        self.shadow[place.0] = self.target[place.0];
        // Only what is drawn from nothing is known to be right.
        if chosen != Move::Patch || !is_believed {
            self.trusted[place.0] = true;
        }
        if !self.trusted.contains(&false) {
            self.has_completed = true;
        }

        let had_credit = self.urgency.has_credit();
        if self.is_urgent {
            self.urgency.note_urgent_move();
        } else {
            self.urgency.note_ordinary_move();
            self.resume = self.moves.last().map(|&(place, _)| place);
        }
        let is_urgent_plan_done = self.is_urgent && self.moves.is_empty();
        self.outdated = is_urgent_plan_done || had_credit != self.urgency.has_credit();
        Step::Drew
    }

    fn is_only_repainting(&self) -> bool {
        self.has_completed && self.shadow == self.target
    }

    fn ping(&self, out: &mut Ops) -> Option<ExpectedReply> {
        framed::send(out, framed::READ_MODEL, &[]);
        Some(ExpectedReply::Exactly(&[128, 32]))
    }

    fn identity(&self, _baud: u32) -> Option<Identity> {
        let mut query = Ops::new();
        self.ping(&mut query);
        Some(Identity {
            turn: Turn::Second,
            query,
            is_reply: |heard| is_reply_with_keys(heard, &[128, 32]),
            checks: vec![framed::silence_check()],
            relative: |heard| {
                (heard == [122, 32]).then(|| Relative {
                    description: "a module of 122x32 dots".to_owned(),
                    flags: "--model gfr128032 --replies off --screen-size 122x32 --fit crop"
                        .to_owned(),
                })
            },
        })
    }

    fn perform(&mut self, action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
        if let PanelAction::GlyphSave { .. } = action {
            self.slots.forget();
            self.outdated = true;
        }
        actions::perform(action, out)
    }
}
