//! GFR128064OB: 128x64 dots at 115200 baud, drawn a whole frame at a time.

use super::identity::is_reply_with_keys;
use super::refusal::{self, Refusal};
use super::{
    Check, Choice, DisplaySettings, Effect, ExpectedReply, Identity, Options, Panel, Position,
    Step, Turn, dots_of,
};
use crate::action::{AtRowEnd, CursorShape, PanelAction};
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
/// The level for the full backlight. The datasheet says 7, but the compatible EZIO-G500 takes 255.
pub const BRIGHTNESS_SCALE: Choice<u8> = Choice {
    name: "brightness-scale",
    placeholder: "LEVEL",
    help: "gfr128064: 7 (default), or 255 if the backlight is always very dim",
    values: &[("7", 7), ("255", 255)],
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
const BRIGHTEST: u8 = 7;
/// Drivers for the compatible module leave this between commands other than frames.
const GAP: Op = Op::Wait { milliseconds: 1 };
const SLOW_COMMAND: Op = Op::Wait { milliseconds: 110 };
/// Follows each frame. Should bytes of the frame be lost, the module takes these in their place, and not the
/// start of the next frame, whose picture it would then read as commands.
const GUARD: [u8; 2] = [HOME; 2];

pub struct Gfr128064 {
    halves: bool,
    brightness_scale: u8,
    target: [u8; FRAME_BYTES],
    shadow: Option<[u8; FRAME_BYTES]>,
    /// No frame has been sent since the last resync.
    is_resynced: bool,
}

impl Gfr128064 {
    pub fn new(options: &Options) -> Self {
        Self {
            halves: options.get(&HALVES),
            brightness_scale: options.get(&BRIGHTNESS_SCALE),
            target: [0; FRAME_BYTES],
            shadow: None,
            is_resynced: false,
        }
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

fn send(out: &mut Ops, command: &[u8]) {
    if !matches!(out.last(), Some(Op::Wait { .. })) {
        out.push(GAP);
    }
    push_data(out, command);
    out.push(GAP);
}

fn send_frame(out: &mut Ops, frame: &[u8; FRAME_BYTES]) {
    push_data(out, &[ESC, b'G']);
    push_data(out, frame);
    push_data(out, &GUARD);
}

fn go_to(column: u8, row: u8, out: &mut Ops) -> Result<(), Refusal> {
    let Position { column, row } = refusal::cell(column, row, CELLS)?;
    send(out, &[ESC, 0x6c, column, row]);
    Ok(())
}

impl Panel for Gfr128064 {
    fn resync(&mut self, out: &mut Ops) {
        // Enough to fill any frame that was cut short. It opens with the long form of home, because a
        // waiting `ESC S` would take the short form for a picture number.
        send(out, &[ESC, b'[', b'H']);
        send(out, &[HOME; FRAME_BYTES - 3]);
        self.is_resynced = true;
    }

    fn refresh(&mut self, out: &mut Ops) {
        send(out, &[ESC, b'_', 0]);
        send(out, &[ESC, b'r', 0]);
        self.shadow = None;
    }

    fn apply_settings(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        let level = match settings.backlight {
            Some(false) => Some(0),
            Some(true) => settings.brightness.or(Some(BRIGHTEST)),
            None => settings.brightness,
        };
        if let Some(level) = level {
            send(
                out,
                &[
                    ESC,
                    b'B',
                    (u16::from(level) * u16::from(self.brightness_scale) / u16::from(BRIGHTEST))
                        as u8,
                ],
            );
        }
    }

    fn show(&mut self, frame: Frame<'_>) {
        let dots = dots_of(frame, SIZE);
        self.target = std::array::from_fn(|at| {
            if self.halves {
                dots.column(at / 512 * 64 + at % 64, at % 512 / 64)
            } else {
                dots.column(at % 128, at / 128)
            }
        });
    }

    fn step(&mut self, out: &mut Ops) -> Step {
        if self.shadow == Some(self.target) {
            return Step::Complete;
        }
        if !self.is_resynced && contains_risky_command(&self.target) {
            self.resync(out);
        }
        send_frame(out, &self.target);
        self.shadow = Some(self.target);
        self.is_resynced = false;
        Step::Drew
    }

    fn ping(&self, out: &mut Ops) -> Option<ExpectedReply> {
        send(out, b"\x1bTEST");
        Some(ExpectedReply::Exactly(b"OK"))
    }

    fn identity(&self, baud: u32) -> Option<Identity> {
        let mut query = Ops::new();
        self.ping(&mut query);
        Some(Identity {
            // At this rate the query's S tells an APC UPS that is on its battery to shut down. So the UPS is first
            // given the other queries, one of which it answers.
            turn: if baud == 2400 {
                Turn::Last
            } else {
                Turn::First
            },
            query,
            is_reply: |heard| is_reply_with_keys(heard, b"OK"),
            // The first is only text, and the second hides the cursor.
            checks: vec![
                Check::unanswered(b"TEST".map(Op::Data).to_vec()),
                Check::unanswered(b"\x1b_\0".map(Op::Data).to_vec()),
            ],
            relative: |_| None,
        })
    }

    fn perform(&mut self, action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
        // The datasheet's "01 to 10" may be hex or decimal; these are valid either way.
        let layer = |number: u8| Refusal::unless_within("picture", number, 1..=10);
        match *action {
            PanelAction::Firmware => {
                send(out, b"\x1bVER");
                return Ok(Effect::Queried(ExpectedReply::Bytes(2)));
            }
            PanelAction::Baud { rate } => {
                send(
                    out,
                    &[&[ESC, b'R'][..], refusal::baud_code(rate, &BAUD_CODES)?].concat(),
                );
                out.extend([SLOW_COMMAND, Op::Baud(rate)]);
                return Ok(Effect::None);
            }
            PanelAction::Reset => {
                send(out, &[ESC, b'@']);
                out.push(SLOW_COMMAND);
            }
            PanelAction::Clear => send_frame(out, &[0; FRAME_BYTES]),
            PanelAction::PictureSave { number } | PanelAction::PictureShow { number } => {
                send(
                    out,
                    &[
                        ESC,
                        if action.is_store() { b'S' } else { b'P' },
                        layer(number)?,
                    ],
                );
                out.push(SLOW_COMMAND);
            }
            PanelAction::Text {
                column,
                row,
                ref text,
                reverse,
                blink: false,
                overflow,
            } => {
                send(
                    out,
                    &[
                        ESC,
                        if overflow == AtRowEnd::Stay {
                            0x13
                        } else {
                            0x12
                        },
                    ],
                );
                send(out, &[ESC, b'r', reverse.into()]);
                go_to(column, row, out)?;
                send(out, &refusal::text(text, refusal::ascii)?);
            }
            PanelAction::Cursor {
                shape: shape @ (CursorShape::Off | CursorShape::Underline),
                column,
                row,
            } => {
                go_to(column, row, out)?;
                send(out, &[ESC, b'_', (shape != CursorShape::Off).into()]);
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
