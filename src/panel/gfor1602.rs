//! GFOR1602A: a character OLED on a serial line.

use super::character::rom::A00;
use super::character::{CharacterPlanner, CommandSet};
use super::framed::{self, send, store};
use super::refusal::{self, Refusal};
use super::{
    Check, Choice, DisplaySettings, Effect, ExpectedReply, Identity, Options, Panel, Position,
    Step, Turn,
};
use crate::action::{AtRowEnd, BarShape, CursorShape, PanelAction};
use crate::frame::{Frame, Size};
use crate::wire::{Op, Ops, push_data};

/// One of the sizes that the module is made in.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub dots: Size,
    /// The command that selects it.
    opcode: u8,
}

const fn variant(columns: usize, rows: usize, opcode: u8) -> Variant {
    Variant {
        dots: Size::new(columns * 5, rows * 8),
        opcode,
    }
}

pub const SIZE: Choice<Variant> = Choice {
    name: "size",
    placeholder: "SIZE",
    help: "gfor1602: 16x2 (default), 20x2, 12x2, 8x2 or 20x4",
    values: &[
        ("16x2", variant(16, 2, 0x34)),
        ("20x2", variant(20, 2, 0x35)),
        ("12x2", variant(12, 2, 0x36)),
        ("8x2", variant(8, 2, 0x37)),
        ("20x4", variant(20, 4, 0x38)),
    ],
};

/// The code that prints user character 1. The datasheet can be read either way.
pub const FIRST_GLYPH: Choice<u8> = Choice {
    name: "first-glyph",
    placeholder: "CODE",
    help: "gfor1602: 1 (default), or 0 if the test pattern's corners are wrong",
    values: &[("1", 1), ("0", 0)],
};

const BAUD_CODES: [(u32, u8); 7] = [
    (115200, 0),
    (57600, 1),
    (38400, 2),
    (19200, 3),
    (9600, 4),
    (4800, 5),
    (2400, 6),
];

const SAVE_STARTUP_TEXT: u8 = 0x40;
const BLOCK_CURSOR_ON: u8 = 0x59;
const BLOCK_CURSOR_OFF: u8 = 0x5a;
const LEVEL_BARS: u8 = 0x68;

pub struct Gfor1602 {
    /// `None` for the size that the module has from the factory.
    select_size: Option<u8>,
    first_glyph: u8,
    planner: CharacterPlanner,
}

impl Gfor1602 {
    pub fn new(options: &Options) -> Self {
        let Variant { dots: size, opcode } = options.get(&SIZE);
        let factory_size = Options::default().get(&SIZE).dots;
        let select_size = (size != factory_size).then_some(opcode);
        let first_glyph = options.get(&FIRST_GLYPH);
        Self {
            select_size,
            first_glyph,
            planner: CharacterPlanner::new(size, &A00, first_glyph),
        }
    }

    /// The text is stored in blocks of 8 characters, and only the first two rows have any.
    fn save_startup_text(&self, lines: &[String], out: &mut Ops) -> Result<(), Refusal> {
        let columns = self.planner.grid().width;
        if lines.len() > 2 || lines.iter().any(|line| line.chars().count() > columns) {
            return Err(Refusal::Value(format!(
                "the text does not fit; give at most 2 rows of {columns} characters"
            )));
        }
        let mut codes = vec![b' '; 2 * columns];
        for (row, line) in codes.chunks_mut(columns).zip(lines) {
            for (code, character) in row.iter_mut().zip(line.chars()) {
                *code = A00.nearest(character);
            }
        }
        for (block, codes) in (0..).zip(codes.chunks(8)) {
            store(out, SAVE_STARTUP_TEXT, &[&[block], codes].concat());
        }
        Ok(())
    }
}

struct Commands;

impl CommandSet for Commands {
    fn run_length(&self) -> usize {
        usize::MAX
    }

    fn seek_cost(&self, cell: usize) -> usize {
        framed::go_to_cost(cell)
    }

    fn seek(&self, cell: Position, out: &mut Ops) {
        framed::go_to(out, cell);
    }

    fn define(&self, slot: u8, rows: [u8; 8], out: &mut Ops) {
        framed::define_glyph(out, slot + 1, &rows);
    }
}

impl Panel for Gfor1602 {
    fn resync(&mut self, out: &mut Ops) {
        Commands.define(0, self.planner.first_slot(), out);
        self.planner.invalidate_cursor();
    }

    /// A resync would redefine a character that may be on the screen. The session sends one if a ping fails.
    fn attach(&mut self, _settings: &DisplaySettings, _out: &mut Ops) {}

    fn set_up_once(&mut self, out: &mut Ops) {
        if let Some(opcode) = self.select_size {
            store(out, opcode, &[]);
        }
    }

    fn refresh(&mut self, out: &mut Ops) {
        for mode in [framed::WRAP_ON, framed::UNDERLINE_OFF, BLOCK_CURSOR_OFF] {
            send(out, mode, &[]);
        }
        self.planner.invalidate();
    }

    fn apply_settings(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        if let Some(on) = settings.display_on {
            send(
                out,
                if on {
                    framed::LIGHT_ON
                } else {
                    framed::LIGHT_OFF
                },
                &[],
            );
        }
        if let Some(level) = settings.contrast {
            send(out, framed::SET_LEVEL, &[level]);
        }
        framed::hold_keys(out, settings.key_hold);
    }

    fn show(&mut self, frame: Frame<'_>) {
        self.planner.show(frame);
    }

    fn is_only_repainting(&self) -> bool {
        self.planner.is_only_repainting()
    }

    fn substitutes(&self) -> Vec<(usize, char)> {
        self.planner.substitutes()
    }

    fn step(&mut self, out: &mut Ops) -> Step {
        self.planner.step(&Commands, out)
    }

    fn ping(&self, out: &mut Ops) -> Option<ExpectedReply> {
        send(out, framed::READ_MODEL, &[]);
        Some(ExpectedReply::Bytes(2))
    }

    /// Nobody knows what its replies hold, so it is known by their lengths: two bytes, none, four, and two again.
    fn identity(&self, baud: u32) -> Option<Identity> {
        let mut read_model = Ops::new();
        self.ping(&mut read_model);
        let mut read_bytes = Ops::new();
        send(&mut read_bytes, framed::READ_BYTES, &[1]);
        let checks: Vec<Check> = vec![
            framed::silence_check(),
            Check {
                command: read_bytes,
                reply_length: 4,
            },
            Check {
                command: read_model.clone(),
                reply_length: 2,
            },
        ];
        let mut identity = Identity {
            turn: Turn::Third,
            query: read_model,
            // A module of 122x32 dots has the same commands.
            is_reply: |heard| heard.len() == 2 && heard != [122, 32],
            checks,
            relative: |_| None,
        };

        if baud == 2400 {
            // An EZIO would take the usual query for a change of its bus width. This one reads the four stored
            // bytes; to an EZIO it is a harmless address, and it has the pauses that an EZIO wants.
            // It is asked first here, so its spaces use up the parameters of a command that was cut short.
            let pause = Op::Wait { milliseconds: 40 };
            identity.turn = Turn::First;
            identity.query = vec![Op::Data(b' '); 10];
            identity.query.extend([
                Op::Data(0xfe),
                pause,
                Op::Data(framed::READ_BYTES),
                pause,
                Op::Data(1),
                Op::Data(framed::CLOSE),
            ]);
            identity.is_reply = |heard| heard.len() == 4;
        }
        Some(identity)
    }

    fn perform(&mut self, action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
        let grid = self.planner.grid();
        let slot_number = |slot: u8| Refusal::unless_within("slot", slot, 1..=8);
        match *action {
            PanelAction::StartupTextSave { ref lines } => self.save_startup_text(lines, out)?,
            PanelAction::Clear => framed::print_spaces(out, grid),
            PanelAction::GlyphSave { slot, ref bytes } => {
                if bytes.iter().any(|&row| row > 0x1f) {
                    return Err(Refusal::Value(
                        "a row has five dots; use 00 to 1f".to_owned(),
                    ));
                }
                framed::define_glyph(out, slot_number(slot)?, framed::parameters(bytes, 8)?);
                store(out, framed::SAVE_GLYPH, &[slot]);
                self.planner.invalidate();
            }
            PanelAction::GlyphShow { slot, column, row } => {
                send(out, framed::LOAD_GLYPH, &[slot_number(slot)?]);
                framed::go_to(out, refusal::cell(column, row, grid)?);
                push_data(out, &[slot - 1 + self.first_glyph]);
            }
            PanelAction::BytesSave { block, ref bytes } => {
                let block = Refusal::unless_within("block", block, 1..=1)?;
                store(
                    out,
                    framed::SAVE_BYTES,
                    &[&[block], framed::parameters(bytes, 4)?].concat(),
                );
            }
            PanelAction::Text {
                column,
                row,
                ref text,
                reverse: false,
                blink: false,
                overflow: overflow @ (AtRowEnd::Wrap | AtRowEnd::Stay),
            } => {
                framed::set_wrapping(out, overflow);
                framed::go_to(out, refusal::cell(column, row, grid)?);
                push_data(out, &refusal::text(text, |character| A00.code(character))?);
            }
            PanelAction::Cursor { shape, column, row } => {
                send(out, framed::UNDERLINE_OFF, &[]);
                send(out, BLOCK_CURSOR_OFF, &[]);
                if shape != CursorShape::Off {
                    let opcode = if shape == CursorShape::Block {
                        BLOCK_CURSOR_ON
                    } else {
                        framed::UNDERLINE_ON
                    };
                    send(out, opcode, &refusal::cell(column, row, grid)?.to_bytes());
                }
            }
            PanelAction::Bar {
                shape,
                column,
                length,
                row,
                erase,
            } => {
                let cell = refusal::cell(column, row, grid)?;
                if erase {
                    erase_bar(shape, cell, out)?;
                } else {
                    draw_bar(shape, cell, length, out)?;
                }
            }
            _ => return framed::perform(action, &BAUD_CODES, 1, out),
        }
        Ok(if action.is_store() {
            Effect::None
        } else {
            Effect::Drew
        })
    }
}

fn draw_bar(shape: BarShape, cell: Position, length: u8, out: &mut Ops) -> Result<(), Refusal> {
    if shape == BarShape::Horizontal {
        let length = Refusal::unless_within("length", length, 0..=122)?;
        send(out, LEVEL_BARS, &[]);
        send(
            out,
            framed::DRAW_LEVEL_BAR,
            &[cell.column, cell.row, length],
        );
    } else {
        let length = Refusal::unless_within("length", length, 0..=16)?;
        framed::choose_upright_bars(out, shape);
        send(out, framed::DRAW_UPRIGHT_BAR, &[cell.column, length]);
    }
    Ok(())
}

fn erase_bar(shape: BarShape, cell: Position, out: &mut Ops) -> Result<(), Refusal> {
    if shape == BarShape::Horizontal {
        return Err(Refusal::Unsupported);
    }
    send(out, framed::ERASE_UPRIGHT_BAR, &[cell.column]);
    Ok(())
}
