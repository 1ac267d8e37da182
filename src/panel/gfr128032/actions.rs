//! The rest of the module's command set.

use super::{INVERSE_OFF, INVERSE_ON, SCROLL_OFF, SCROLL_ON, tile};
use crate::action::{AtRowEnd, BarShape, CursorShape, PanelAction};
use crate::frame::Size;
use crate::panel::framed::{self, send, store};
use crate::panel::refusal::{self, Refusal};
use crate::panel::{Effect, Position};
use crate::wire::{Ops, push_data};

const CELLS: Size = Size::new(21, 4);
const BAUD_CODES: [(u32, u8); 2] = [(19200, 0x0f), (9600, 0x20)];
const BLOCKS: u8 = 8;

const ERASE_LEVEL_BAR: u8 = 0x2b;
// The datasheet's summary swaps the decimals of these two; its hex and its text agree with this.
const SHOW_LOGO: u8 = 0x69;
const SAVE_LOGO: u8 = 0x6a;
const RESTORE_LOGO: u8 = 0x6b;

pub(super) fn perform(action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
    let slot_number = |slot: u8| Refusal::unless_within("slot", slot, 1..=16);
    match *action {
        PanelAction::LogoSave => store(out, SAVE_LOGO, &[]),
        PanelAction::LogoRestore => store(out, RESTORE_LOGO, &[]),
        PanelAction::Clear => clear(out),
        PanelAction::LogoShow => {
            send(out, SHOW_LOGO, &[]);
            out.push(framed::SLOW_COMMAND);
        }
        PanelAction::GlyphSave { slot, ref bytes } => {
            framed::define_glyph(out, slot_number(slot)?, framed::parameters(bytes, 6)?);
            store(out, framed::SAVE_GLYPH, &[slot]);
        }
        PanelAction::GlyphShow { slot, column, row } => {
            send(out, framed::LOAD_GLYPH, &[slot_number(slot)?]);
            framed::go_to(out, refusal::cell(column, row, CELLS)?);
            push_data(out, &[slot]);
        }
        PanelAction::BytesSave { block, ref bytes } => {
            let block = Refusal::unless_within("block", block, 1..=BLOCKS)?;
            store(
                out,
                framed::SAVE_BYTES,
                &[&[block], framed::parameters(bytes, 4)?, &[0, 0]].concat(),
            );
        }
        PanelAction::Text {
            column,
            row,
            ref text,
            reverse,
            blink: false,
            overflow,
        } => {
            let scrolling = if overflow == AtRowEnd::Scroll {
                SCROLL_ON
            } else {
                SCROLL_OFF
            };
            framed::set_wrapping(out, overflow);
            send(out, scrolling, &[]);
            send(out, if reverse { INVERSE_ON } else { INVERSE_OFF }, &[]);
            framed::go_to(out, refusal::cell(column, row, CELLS)?);
            push_data(out, &refusal::text(text, refusal::ascii)?);
        }
        PanelAction::Cursor {
            shape: CursorShape::Off,
            ..
        } => send(out, framed::UNDERLINE_OFF, &[]),
        PanelAction::Cursor {
            shape: CursorShape::Underline,
            column,
            row,
        } => {
            send(
                out,
                framed::UNDERLINE_ON,
                &refusal::cell(column, row, CELLS)?.to_bytes(),
            );
        }
        PanelAction::Bar {
            shape,
            column,
            length,
            row,
            erase,
        } => {
            let cell = refusal::cell(column, row, CELLS)?;
            let opcode = match (shape, erase) {
                (BarShape::Horizontal, false) => framed::DRAW_LEVEL_BAR,
                (BarShape::Horizontal, true) => ERASE_LEVEL_BAR,
                (_, false) => framed::DRAW_UPRIGHT_BAR,
                (_, true) => framed::ERASE_UPRIGHT_BAR,
            };
            bar(opcode, shape, cell, length, out)?;
        }
        _ => return framed::perform(action, &BAUD_CODES, BLOCKS, out),
    }
    Ok(if action.is_store() {
        Effect::None
    } else {
        Effect::Drew
    })
}

fn clear(out: &mut Ops) {
    for mode in [SCROLL_OFF, INVERSE_OFF] {
        send(out, mode, &[]);
    }
    framed::print_spaces(out, CELLS);
    // No character reaches the last two columns of dots.
    for row in 0..4 {
        for x in [126, 127] {
            tile::draw_byte(x, row, 0, out);
        }
    }
}

/// `opcode` draws or erases a bar of this shape.
fn bar(
    opcode: u8,
    shape: BarShape,
    cell: Position,
    length: u8,
    out: &mut Ops,
) -> Result<(), Refusal> {
    if shape == BarShape::Horizontal {
        let length = Refusal::unless_within("length", length, 0..=128)?;
        send(out, opcode, &[cell.column, cell.row, length]);
    } else {
        let length = Refusal::unless_within("length", length, 0..=32)?;
        framed::choose_upright_bars(out, shape);
        send(out, opcode, &[cell.column, length]);
    }
    Ok(())
}
