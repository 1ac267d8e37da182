//! GFR128064OB: 128x64 dots at 115200 baud, drawn a whole frame at a time.

use super::refusal::{self, Refusal};
use super::{Choice, DisplaySettings, Effect, ExpectedReply, Options, Panel, dots_of};
use crate::action::{CursorShape, Overflow, PanelAction};
use crate::frame::{Frame, Size};
use crate::wire::{Op, Ops, push_data};

pub const SIZE: Size = Size::new(128, 64);
/// Whether a frame is the left half of the screen and then the right, rather than pages of its whole width.
pub const HALVES: Choice<bool> = Choice {
    name: "layout",
    placeholder: "ORDER",
    help: "gfr128064: halves (default) or pages",
    values: &[("halves", true), ("pages", false)],
};
const CELLS: Size = Size::new(16, 8);
const FRAME_BYTES: usize = 1024;
const BAUD_CODES: [(u32, &[u8; 4]); 7] = [
    (115200, b"1152"),
    (57600, b"0576"),
    (38400, b"0384"),
    (19200, b"0192"),
    (9600, b"0096"),
    (4800, b"0048"),
    (2400, b"0024"),
];

const ESC: u8 = 0x1b;
/// Moves the hidden cursor: the one command of a single byte that shows nothing.
const HOME: u8 = 0x0b;
const CLEAR: u8 = 0x0c;
const BRIGHTEST: u8 = 7;
const SLOW_COMMAND: Op = Op::Wait { milliseconds: 110 };
/// Follows each frame. Should bytes of the frame be lost, the module takes these in their place, and not the
/// start of the next frame, whose picture it would then read as commands.
const GUARD: [u8; 2] = [HOME; 2];

pub struct Gfr128064 {
    halves: bool,
    target: [u8; FRAME_BYTES],
    shadow: Option<[u8; FRAME_BYTES]>,
    /// No frame has been sent since the last resync.
    is_at_rest: bool,
}

impl Gfr128064 {
    pub fn new(options: &Options) -> Self {
        Self { halves: options.get(&HALVES), target: [0; FRAME_BYTES], shadow: None, is_at_rest: false }
    }
}

/// Whether `picture`, if it were read as commands, would store a picture or change the baud rate.
fn contains_risky_command(picture: &[u8]) -> bool {
    (0..picture.len()).any(|at| match picture[at..] {
        [ESC, b'S'] | [ESC, b'S', 0x01..=0x10, ..] => true,
        [ESC, b'R', ref rest @ ..] => BAUD_CODES.iter().any(|(_, code)| rest.starts_with(*code)),
        _ => false,
    })
}

fn go_to(column: u8, row: u8, out: &mut Ops) -> Result<(), Refusal> {
    push_data(out, &[ESC, 0x6c]);
    push_data(out, &refusal::cell(column, row, CELLS)?);
    Ok(())
}

impl Panel for Gfr128064 {
    fn resync(&mut self, out: &mut Ops) {
        // Enough to fill any frame that was cut short. It opens with the long form of home, because a
        // waiting `ESC S` would take the short form for a picture number.
        push_data(out, &[ESC, b'[', b'H']);
        push_data(out, &[HOME; FRAME_BYTES - 3]);
        self.is_at_rest = true;
    }

    fn refresh(&mut self, out: &mut Ops) {
        push_data(out, &[ESC, b'_', 0]);
        self.shadow = None;
    }

    fn apply_settings(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        let level = match settings.backlight {
            Some(false) => Some(0),
            Some(true) => settings.brightness.or(Some(BRIGHTEST)),
            None => settings.brightness,
        };
        if let Some(level) = level {
            push_data(out, &[ESC, b'B', level]);
        }
    }

    fn show(&mut self, frame: Frame<'_>) {
        let dots = dots_of(frame, SIZE);
        self.target = std::array::from_fn(|at| match self.halves {
            true => dots.column(at / 512 * 64 + at % 64, at % 512 / 64),
            false => dots.column(at % 128, at / 128),
        });
    }

    fn step(&mut self, out: &mut Ops) -> bool {
        if self.shadow == Some(self.target) {
            return false;
        }
        if !self.is_at_rest && contains_risky_command(&self.target) {
            self.resync(out);
        }
        push_data(out, &[ESC, b'G']);
        push_data(out, &self.target);
        push_data(out, &GUARD);
        (self.shadow, self.is_at_rest) = (Some(self.target), false);
        true
    }

    fn ping(&self, out: &mut Ops) -> Option<ExpectedReply> {
        push_data(out, b"\x1bTEST");
        Some(ExpectedReply::Exactly(b"OK"))
    }

    fn perform(&mut self, action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
        // The datasheet's "01 to 10" may be hex or decimal; these are valid either way.
        let layer = |number: u8| Refusal::unless_within("picture", number, 1..=10);
        match *action {
            PanelAction::Firmware => {
                push_data(out, b"\x1bVER");
                return Ok(Effect::Queried(ExpectedReply::Bytes(2)));
            }
            PanelAction::Baud { rate } => {
                push_data(out, &[ESC, b'R']);
                push_data(out, refusal::baud_code(rate, &BAUD_CODES)?);
                out.extend([SLOW_COMMAND, Op::Baud(rate)]);
                return Ok(Effect::None);
            }
            PanelAction::Reset => out.extend([Op::Data(ESC), Op::Data(b'@'), SLOW_COMMAND]),
            PanelAction::Clear => out.extend([Op::Data(CLEAR), SLOW_COMMAND]),
            PanelAction::PictureSave { number } | PanelAction::PictureShow { number } => {
                push_data(out, &[ESC, if action.is_store() { b'S' } else { b'P' }, layer(number)?]);
                out.push(SLOW_COMMAND);
            }
            PanelAction::Text { column, row, ref text, reverse, overflow } => {
                push_data(
                    out,
                    &[ESC, if overflow == Overflow::Stay { 0x13 } else { 0x12 }, ESC, b'r', reverse.into()],
                );
                go_to(column, row, out)?;
                push_data(out, &refusal::text(text, refusal::ascii)?);
            }
            PanelAction::Cursor {
                shape: shape @ (CursorShape::Off | CursorShape::Underline),
                column,
                row,
            } => {
                go_to(column, row, out)?;
                push_data(out, &[ESC, b'_', (shape != CursorShape::Off).into()]);
            }
            _ => return Err(Refusal::Unsupported),
        }
        Ok(match action {
            PanelAction::Reset => Effect::Restarted,
            PanelAction::PictureSave { .. } => Effect::None,
            _ => Effect::Drew,
        })
    }
}
