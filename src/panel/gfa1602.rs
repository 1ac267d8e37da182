//! GFA1602B: 16x2 characters behind an ST7032i on I2C.

use super::character::{CharacterPlanner, CommandSet, Rom};
use super::refusal::{self, Refusal};
use super::{Choice, DisplaySettings, Effect, Options, Panel, Position, Step};
use crate::action::{AtRowEnd, CursorShape, Direction, PanelAction, Switch};
use crate::frame::{Frame, Size};
use crate::wire::{Op, Ops, push_data};

pub const SIZE: Size = Size::new(80, 16);
pub const ADDRESS: u16 = 0x3e;

static ROM: Rom = Rom {
    runs: &[
        (0x10, "™†§¶ΓΔΘΛΞΠΣΥΦΨΩα"),
        (0x80, "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜñÑªº¿"),
        (0xe0, "áíóú¢£¥₧ƒ¡ÃãÕõØø"),
        (0xf5, "½¼×÷≤≥«»≠√‾"),
    ],
};

const CLEAR: u8 = 0x01;
/// Also undoes a shifted display.
const RETURN_HOME: u8 = 0x02;
const ADVANCE_RIGHTWARDS: u8 = 0x06;
const DISPLAY_OFF: u8 = 0x08;
const DISPLAY_ON: u8 = 0x0c;
const UNDERLINE_CURSOR: u8 = 0x02;
const BLOCK_CURSOR: u8 = 0x01;
const BIAS_AND_CLOCK: u8 = 0x14;
/// Eight bits and two rows. User characters can only be reached from this table.
const NORMAL_TABLE: u8 = 0x38;
const ONE_TALL_ROW: u8 = 0x34;
const SHIFT_LEFT: u8 = 0x18;
const SHIFT_RIGHT: u8 = 0x1c;
const EXTENDED_TABLE: u8 = 0x39;
const SET_GLYPH_ADDRESS: u8 = 0x40;
const POWER_AND_HIGH_CONTRAST: u8 = 0x50;
const BOOSTER: u8 = 0x04;
const LOW_CONTRAST: u8 = 0x70;
const SET_CELL_ADDRESS: u8 = 0x80;
const SLOW_COMMAND: Op = Op::Wait { milliseconds: 2 };

/// The booster doubles the supply, which at 5 V is more than the chip can stand.
#[derive(Clone, Copy, Debug)]
pub struct Supply {
    booster: u8,
    follower: u8,
    contrast: u8,
}

const THREE_VOLTS: Supply = Supply {
    booster: BOOSTER,
    follower: 0x6c,
    contrast: 32,
};
const FIVE_VOLTS: Supply = Supply {
    booster: 0,
    follower: 0x69,
    contrast: 36,
};

pub const SUPPLY: Choice<Supply> = Choice {
    name: "supply",
    placeholder: "VOLTS",
    help: "gfa1602: 5 (default, safe at either) or 3.3, which turns the booster on",
    values: &[("5", FIVE_VOLTS), ("3.3", THREE_VOLTS)],
};

impl Supply {
    pub fn is_five_volts(self) -> bool {
        self.booster == 0
    }
}

pub struct Gfa1602 {
    supply: Supply,
    contrast: u8,
    planner: CharacterPlanner,
}

impl Gfa1602 {
    pub fn new(options: &Options) -> Self {
        let supply = options.get(&SUPPLY);
        Self {
            contrast: supply.contrast,
            supply,
            planner: CharacterPlanner::new(SIZE, &ROM, 0),
        }
    }

    fn contrast_commands(&self) -> [Op; 2] {
        [
            LOW_CONTRAST | self.contrast & 0x0f,
            POWER_AND_HIGH_CONTRAST | self.supply.booster | (self.contrast >> 4),
        ]
        .map(Op::Command)
    }
}

impl CommandSet for Gfa1602 {
    const WRAPS: bool = false;

    fn seek_cost(_cell: usize) -> usize {
        1
    }

    fn seek(Position { column, row }: Position, out: &mut Ops) {
        out.push(Op::Command(SET_CELL_ADDRESS | (row << 6) | column));
    }

    fn define(slot: u8, rows: [u8; 8], out: &mut Ops) {
        out.push(Op::Command(SET_GLYPH_ADDRESS | (slot << 3)));
        push_data(out, &rows);
    }
}

impl Panel for Gfa1602 {
    /// Each I2C transfer stands alone, so there is no parser to resynchronise; but the chip may have lost power.
    fn resync(&mut self, out: &mut Ops) {
        out.extend([NORMAL_TABLE, EXTENDED_TABLE, BIAS_AND_CLOCK].map(Op::Command));
        out.extend(self.contrast_commands());
        out.extend([
            Op::Command(self.supply.follower),
            Op::Wait { milliseconds: 200 },
            Op::Command(NORMAL_TABLE),
        ]);
    }

    fn attach(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        self.contrast = settings.contrast.unwrap_or(self.contrast);
        self.resync(out);
        out.push(Op::Command(ADVANCE_RIGHTWARDS));
    }

    fn start(&mut self, out: &mut Ops) {
        out.extend([
            Op::Reset(true),
            SLOW_COMMAND,
            Op::Reset(false),
            Op::Wait { milliseconds: 40 },
        ]);
    }

    fn refresh(&mut self, out: &mut Ops) {
        out.extend([
            Op::Command(RETURN_HOME),
            SLOW_COMMAND,
            Op::Command(ADVANCE_RIGHTWARDS),
        ]);
        self.planner.invalidate();
    }

    fn apply_settings(&mut self, settings: &DisplaySettings, out: &mut Ops) {
        out.extend(settings.backlight.map(Op::Backlight));
        if let Some(level) = settings.contrast {
            self.contrast = level;
            out.push(Op::Command(EXTENDED_TABLE));
            out.extend(self.contrast_commands());
            out.push(Op::Command(NORMAL_TABLE));
        }
        out.extend(
            settings
                .display_on
                .map(|on| Op::Command(if on { DISPLAY_ON } else { DISPLAY_OFF })),
        );
    }

    fn show(&mut self, frame: Frame<'_>) {
        self.planner.show(frame);
    }

    fn substitutes(&self) -> Vec<(usize, char)> {
        self.planner.substitutes()
    }

    fn step(&mut self, out: &mut Ops) -> Step {
        self.planner.step::<Self>(out)
    }

    fn perform(&mut self, action: &PanelAction, out: &mut Ops) -> Result<Effect, Refusal> {
        let grid = self.planner.grid();
        match *action {
            PanelAction::Reset => return Ok(Effect::Restarted),
            PanelAction::Clear => out.extend([Op::Command(CLEAR), SLOW_COMMAND]),
            PanelAction::Text {
                column,
                row,
                ref text,
                reverse: false,
                blink: false,
                overflow: AtRowEnd::Wrap,
            } => {
                let Position {
                    mut column,
                    row: first_row,
                } = refusal::cell(column, row, grid)?;
                let mut codes = refusal::text(text, |character| ROM.code(character))?.into_iter();
                for row in first_row..grid.height as u8 {
                    Self::seek(Position { column, row }, out);
                    out.extend(
                        codes
                            .by_ref()
                            .take(grid.width - usize::from(column))
                            .map(Op::Data),
                    );
                    column = 0;
                }
                out.push(Op::Command(DISPLAY_ON));
            }
            PanelAction::DoubleHeight { state } => out.push(Op::Command(if state == Switch::On {
                ONE_TALL_ROW
            } else {
                NORMAL_TABLE
            })),
            PanelAction::Shift { direction, columns } => {
                let command = if direction == Direction::Left {
                    SHIFT_LEFT
                } else {
                    SHIFT_RIGHT
                };
                out.extend(std::iter::repeat_n(
                    Op::Command(command),
                    Refusal::unless_within("columns", columns, 1..=39)?.into(),
                ));
            }
            PanelAction::Cursor { shape, column, row } => {
                Self::seek(refusal::cell(column, row, grid)?, out);
                out.push(Op::Command(match shape {
                    CursorShape::Off => DISPLAY_ON,
                    CursorShape::Underline => DISPLAY_ON | UNDERLINE_CURSOR,
                    CursorShape::Block => DISPLAY_ON | BLOCK_CURSOR,
                }));
            }
            _ => return Err(Refusal::Unsupported),
        }
        Ok(Effect::Drew)
    }
}
