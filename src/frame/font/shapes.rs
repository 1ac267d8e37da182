//! Box drawing and block elements, made to fill a cell of any size so that neighbours join.

use super::super::Size;
use super::Glyph;

/// The box characters that have each arm. Heavy, double and dashed lines are drawn plain.
const UP: &str = "│┃║┆┊└┗╚╘╙╰┘┛╝╛╜╯├┣╠╞╟┤┫╣╡╢┴┻╩╧╨┼╋╬╪╫╵";
const DOWN: &str = "│┃║┆┊┌┏╔╒╓╭┐┓╗╕╖╮├┣╠╞╟┤┫╣╡╢┬┳╦╤╥┼╋╬╪╫╷";
const LEFT: &str = "─━═┄┈┐┓╗╕╖╮┘┛╝╛╜╯┤┫╣╡╢┬┳╦╤╥┴┻╩╧╨┼╋╬╪╫╴";
const RIGHT: &str = "─━═┄┈┌┏╔╒╓╭└┗╚╘╙╰├┣╠╞╟┬┳╦╤╥┴┻╩╧╨┼╋╬╪╫╶";

/// For U+2596 onwards: upper left, upper right, lower left and lower right in bits 0 to 3.
const QUADRANTS: [u8; 10] = [4, 8, 1, 13, 9, 7, 11, 2, 6, 14];

/// Blocks made of three level bands, with the top one in bit 0.
const BANDS: [char; 8] = [' ', '🬂', '🬋', '🬎', '🬭', '🬰', '🬹', '█'];

/// The block that has these of its top, middle and bottom bands filled.
pub fn bands([top, middle, bottom]: [bool; 3]) -> char {
    BANDS[usize::from(top) | (usize::from(middle) << 1) | (usize::from(bottom) << 2)]
}

pub(super) fn glyph(character: char, cell: Size) -> Option<Glyph> {
    if !('─'..='▟').contains(&character) && !BANDS[1..].contains(&character) {
        return None;
    }
    let row = |y: usize| {
        (0..cell.width).fold(0, |row, x| {
            row | (u8::from(is_on(character, cell, x, y)) << (7 - x))
        })
    };
    let glyph: Glyph = std::array::from_fn(|y| if y < cell.height { row(y) } else { 0 });
    (glyph != Glyph::default()).then_some(glyph)
}

fn is_on(character: char, Size { width, height }: Size, x: usize, y: usize) -> bool {
    let eighths = |count: usize, of: usize| ((count * of + 4) / 8).max(1);
    let after = |first: char| character as usize - first as usize;
    let middle_x = (width - 1) / 2;
    let middle_y = (height - 1) / 2;
    match character {
        '▀' => y < height / 2,
        '▁'..='█' => height - y <= eighths(after('▀'), height),
        '▉'..='▏' => x < eighths(8 - after('█'), width),
        '▐' => x >= width / 2,
        '░' => y.is_multiple_of(2) && (x + y / 2).is_multiple_of(2),
        '▒' => (x + y).is_multiple_of(2),
        '▓' => !is_on('░', Size { width, height }, x, y),
        '🬂'..='🬹' => {
            (BANDS
                .iter()
                .position(|&block| block == character)
                .unwrap_or(0)
                >> ((3 * y + 1) / height).min(2))
                & 1
                == 1
        }
        '▔' => y == 0,
        '▕' => x == width - 1,
        '▖'..='▟' => {
            (QUADRANTS[after('▖')]
                >> (usize::from(x >= width / 2) + 2 * usize::from(y >= height / 2)))
                & 1
                == 1
        }
        _ => {
            let has = |arm: &str| arm.contains(character);
            (x == middle_x && ((y <= middle_y && has(UP)) || (y >= middle_y && has(DOWN))))
                || (y == middle_y
                    && ((x <= middle_x && has(LEFT)) || (x >= middle_x && has(RIGHT))))
        }
    }
}
