//! Dots behind a T6963C on an 8-bit bus. The GFE128128A has an RA6963, which is a copy of it.

mod actions;
mod plan;

use self::plan::{SHORTEST_BURST, Walk, WalkPlanner};
use super::{Choice, DisplaySettings, Effect, Options, Panel, Refusal, Step, dots_of};
use crate::action::PanelAction;
use crate::frame::{Frame, Size};
use crate::wire::{Op, Ops};

pub const GFE128128: Size = Size::new(128, 128);
pub const SIZE: Choice<Size> = Choice {
    name: "size",
    placeholder: "SIZE",
    help: "t6963c: 240x128 (default), 240x64, 160x128, 128x128 or 128x64",
    values: &[
        ("240x128", Size::new(240, 128)),
        ("240x64", Size::new(240, 64)),
        ("160x128", Size::new(160, 128)),
        ("128x128", Size::new(128, 128)),
        ("128x64", Size::new(128, 64)),
    ],
};
/// The chip's FS pin chooses this.
pub const DOTS_PER_BYTE: Choice<usize> = Choice {
    name: "dots-per-byte",
    placeholder: "DOTS",
    help: "gfe128128 and t6963c: 8 (default, FS low) or 6 (FS high)",
    values: &[("8", 8), ("6", 6)],
};
/// A burst is handed over in pieces of this size, each from the newest frame.
const PIECE: usize = 64;

const SET_POINTER: u8 = 0x24;
const SET_GRAPHIC_HOME: u8 = 0x42;
const SET_GRAPHIC_AREA: u8 = 0x43;
const MODE_OR: u8 = 0x80;
const DISPLAY_OFF: u8 = 0x90;
const DISPLAY_GRAPHICS: u8 = 0x98;
const DISPLAY_TEXT_AND_ATTRIBUTES: u8 = 0x9c;
const AUTO_WRITE: u8 = 0xb0;
const AUTO_RESET: u8 = 0xb2;
const WRITE_AND_ADVANCE: u8 = 0xc0;
const WRITE_AND_RETREAT: u8 = 0xc2;
const WRITE_AND_STAY: u8 = 0xc4;
const RESET_BIT: u8 = 0xf0;
const SET_BIT: u8 = 0xf8;

pub struct T6963c {
    size: Size,
    dots_per_byte: usize,
    target: Vec<u8>,
    shadow: Vec<u8>,
    is_trusted: bool,
    pointer: Option<usize>,
    planner: WalkPlanner,
    /// What is left of the plan, last first. A plan runs to its end, so that nothing starves.
    walks: Vec<Walk>,
    is_bursting: bool,
    /// The display stays off until its memory holds a picture.
    is_painted: bool,
    is_on: bool,
    /// Whether the chip has been told where the picture is.
    is_selected: bool,
    /// The chip's text page has been cleared and switched on since the last refresh.
    has_text_page: bool,
    /// Nobody knows how long Bit Set and Bit Reset take, so they need the status.
    may_set_bits: bool,
}

impl T6963c {
    pub fn new(size: Size, options: &Options) -> Self {
        let dots_per_byte = options.get(&DOTS_PER_BYTE);
        let length = size.width.div_ceil(dots_per_byte) * size.height;
        Self {
            size,
            dots_per_byte,
            target: vec![0; length],
            shadow: vec![0; length],
            is_trusted: false,
            pointer: None,
            planner: WalkPlanner::new(length),
            walks: Vec::with_capacity(length / 2),
            is_bursting: false,
            is_painted: true,
            is_on: true,
            is_selected: false,
            has_text_page: false,
            may_set_bits: true,
        }
    }

    fn row_bytes(&self) -> usize {
        self.target.len() / self.size.height
    }

    fn end_burst(&mut self, out: &mut Ops) {
        if self.is_bursting {
            self.is_bursting = false;
            out.push(Op::AutoCommand(AUTO_RESET));
        }
    }

    fn select_picture(&mut self, out: &mut Ops) {
        self.is_selected = true;
        send(out, SET_GRAPHIC_HOME, 0);
        send(out, SET_GRAPHIC_AREA, self.row_bytes());
        out.push(Op::Command(MODE_OR));
    }

    fn switch_display(&self, out: &mut Ops) {
        let shown = if self.has_text_page {
            DISPLAY_TEXT_AND_ATTRIBUTES
        } else {
            DISPLAY_GRAPHICS
        };
        out.push(Op::Command(if self.is_on { shown } else { DISPLAY_OFF }));
    }

    fn write(&mut self, address: usize, command: u8, out: &mut Ops) {
        out.extend([Op::Data(self.target[address]), Op::Command(command)]);
        self.shadow[address] = self.target[address];
    }

    /// Does a walk or a piece of one, and returns what is left of it.
    fn walk(&mut self, walk: Walk, out: &mut Ops) -> Option<Walk> {
        let Walk { from, to } = walk;
        if self.pointer == Some(from + 1) && from < to {
            self.write(from + 1, WRITE_AND_RETREAT, out);
        } else if self.pointer != Some(from) {
            send(out, SET_POINTER, from);
        }
        if self.is_bursting || to + 1 >= from + SHORTEST_BURST {
            return self.burst(walk, out);
        }
        for address in from..to {
            self.write(address, WRITE_AND_ADVANCE, out);
        }
        for address in (to + 1..=from).rev() {
            self.write(address, WRITE_AND_RETREAT, out);
        }
        let difference = self.shadow[to] ^ self.target[to];
        if self.may_set_bits && self.is_trusted && difference.is_power_of_two() {
            let command = if self.target[to] & difference == 0 {
                RESET_BIT
            } else {
                SET_BIT
            };
            out.push(Op::Command(command | difference.ilog2() as u8));
            self.shadow[to] = self.target[to];
        } else {
            self.write(to, WRITE_AND_STAY, out);
        }
        self.pointer = Some(to);
        None
    }

    fn burst(&mut self, Walk { from, to }: Walk, out: &mut Ops) -> Option<Walk> {
        if !self.is_bursting {
            self.is_bursting = true;
            out.push(Op::Command(AUTO_WRITE));
        }
        let end = (to + 1).min(from + PIECE);
        out.extend(self.target[from..end].iter().copied().map(Op::AutoData));
        self.shadow[from..end].copy_from_slice(&self.target[from..end]);
        self.pointer = Some(end);
        if end <= to {
            return Some(Walk { from: end, to });
        }
        self.end_burst(out);
        None
    }
}

/// Operands go first, low byte first.
fn send(out: &mut Ops, command: u8, operand: usize) {
    out.extend([
        Op::Data(operand as u8),
        Op::Data((operand >> 8) as u8),
        Op::Command(command),
    ]);
}

impl Panel for T6963c {
    fn resync(&mut self, out: &mut Ops) {
        out.push(Op::BlindCommand(AUTO_RESET));
        self.is_bursting = false;
        self.pointer = None;
    }

    fn set_status_readable(&mut self, is_readable: bool) {
        self.may_set_bits = is_readable;
    }

    fn start(&mut self, out: &mut Ops) {
        let pause = Op::Wait { milliseconds: 2 };
        out.extend([Op::Reset(true), pause, Op::Reset(false), pause]);
        self.is_painted = false;
    }

    fn refresh(&mut self, out: &mut Ops) {
        self.end_burst(out);
        self.select_picture(out);
        self.is_trusted = false;
        self.has_text_page = false;
        self.pointer = None;
        self.walks.clear();
        self.walks.push(Walk {
            from: 0,
            to: self.target.len() - 1,
        });
    }

    fn apply_settings(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        out.extend(settings.backlight.map(Op::Backlight));
        if let Some(on) = settings.display_on {
            self.is_on = on;
            if self.is_painted {
                self.end_burst(out);
                // With no picture there has been no refresh, and the registers may be undefined.
                if !self.is_selected && !self.has_text_page {
                    self.select_picture(out);
                }
                self.switch_display(out);
            }
        }
    }

    fn show(&mut self, frame: Frame<'_>) {
        let dots = dots_of(frame, self.size);
        let width = self.dots_per_byte;
        let row_bytes = self.row_bytes();
        for (y, row) in self.target.chunks_exact_mut(row_bytes).enumerate() {
            for (index, byte) in row.iter_mut().enumerate() {
                *byte = dots.span(index * width, y) >> (8 - width);
            }
        }
    }

    fn step(&mut self, out: &mut Ops) -> Step {
        if self.walks.is_empty() && self.shadow != self.target {
            self.planner.plan(
                &self.shadow,
                &self.target,
                self.pointer,
                self.may_set_bits,
                &mut self.walks,
            );
        }
        let Some(walk) = self.walks.pop() else {
            return Step::Complete;
        };
        if let Some(rest) = self.walk(walk, out) {
            self.walks.push(rest);
        }
        if self.walks.is_empty() {
            self.is_trusted = true;
            if !self.is_painted {
                self.is_painted = true;
                self.switch_display(out);
            }
        }
        Step::Drew
    }

    fn perform(&mut self, action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
        self.carry_out(action, out)
    }
}
