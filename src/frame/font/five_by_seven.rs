//! The 5x7 letters that character displays have in common.
//! Each number is five columns from the left, a byte each, with the top dot in bit 0.

use unicode_normalization::UnicodeNormalization;

use super::Glyph;

/// From space to tilde.
const ASCII: [u64; 95] = [
    0x0000000000,
    0x00004f0000,
    0x0007000700,
    0x147f147f14,
    0x242a7f2a12,
    0x2313086462,
    0x3649552250,
    0x0005030000,
    0x001c224100,
    0x0041221c00,
    0x14083e0814,
    0x08083e0808,
    0x0050300000,
    0x0808080808,
    0x0060600000,
    0x2010080402,
    0x3e5149453e,
    0x00427f4000,
    0x4261514946,
    0x2141454b31,
    0x1814127f10,
    0x2745454539,
    0x3c4a494930,
    0x0171090503,
    0x3649494936,
    0x064949291e,
    0x0036360000,
    0x0056360000,
    0x0814224100,
    0x1414141414,
    0x0041221408,
    0x0201510906,
    0x324979413e,
    0x7e1111117e,
    0x7f49494936,
    0x3e41414122,
    0x7f4141221c,
    0x7f49494941,
    0x7f09090901,
    0x3e4149497a,
    0x7f0808087f,
    0x00417f4100,
    0x2040413f01,
    0x7f08142241,
    0x7f40404040,
    0x7f020c027f,
    0x7f0408107f,
    0x3e4141413e,
    0x7f09090906,
    0x3e4151215e,
    0x7f09192946,
    0x4649494931,
    0x01017f0101,
    0x3f4040403f,
    0x1f2040201f,
    0x3f4038403f,
    0x6314081463,
    0x0708700807,
    0x6151494543,
    0x007f414100,
    0x0204081020,
    0x0041417f00,
    0x0402010204,
    0x4040404040,
    0x0001020400,
    0x2054545478,
    0x7f48444438,
    0x3844444420,
    0x384444487f,
    0x3854545418,
    0x087e090102,
    0x0c5252523e,
    0x7f08040478,
    0x00447d4000,
    0x2040443d00,
    0x7f10284400,
    0x00417f4000,
    0x7c04180478,
    0x7c08040478,
    0x3844444438,
    0x7c14141408,
    0x081414187c,
    0x7c08040408,
    0x4854545420,
    0x043f444020,
    0x3c4040207c,
    0x1c2040201c,
    0x3c4030403c,
    0x4428102844,
    0x0c5050503c,
    0x4464544c44,
    0x0008364100,
    0x00007f0000,
    0x0041360800,
    0x0804081008,
];

/// The half-width forms, from U+FF61.
const KATAKANA: [u64; 63] = [
    0x7050700000,
    0x00000f0101,
    0x4040780000,
    0x1020400000,
    0x0018180000,
    0x0a0a4a2a1e,
    0x044434140c,
    0x2010780400,
    0x18084c4838,
    0x4848784848,
    0x4828187c08,
    0x087c082818,
    0x4048487840,
    0x5454547c00,
    0x1800584038,
    0x0808080808,
    0x01413d0907,
    0x10087c0201,
    0x0e0243221e,
    0x42427e4242,
    0x22120a7f02,
    0x423f02423e,
    0x0a0a7f0a0a,
    0x084642221e,
    0x0403423e02,
    0x424242427e,
    0x024f221f02,
    0x4a4a40201c,
    0x4222122a46,
    0x023f424a46,
    0x064840201e,
    0x08464a321e,
    0x0a4a3e0908,
    0x0e004e201e,
    0x04453d0504,
    0x007f081000,
    0x44241f0404,
    0x4042424240,
    0x422a122a06,
    0x22127b1622,
    0x0040201f00,
    0x7800020478,
    0x3f44444444,
    0x024242221e,
    0x0402040830,
    0x32027f0232,
    0x021222520e,
    0x002a2a2a40,
    0x3824222070,
    0x4028102806,
    0x0a3e4a4a4a,
    0x047f04140c,
    0x4042427e40,
    0x4a4a4a4a7e,
    0x040545251c,
    0x0f40201f00,
    0x7c007e4030,
    0x7e40201008,
    0x7e4242427e,
    0x0e0242221e,
    0x4242402018,
    0x0204010200,
    0x0705070000,
];

const SYMBOL_NAMES: &str = "→←↑↓°¥ßµıΩπ√∞≤≥≠±×÷•…€✓▶◀▲▼■●○◆♥™†ƒ₧⏸⏩⏪⏭⏮⏯⏏☐▣♡⚠♪";
const SYMBOLS: [u64; 48] = [
    0x08082a1c08,
    0x081c2a0808,
    0x04027f0204,
    0x10207f2010,
    0x0705070000,
    0x15167c1615,
    0x7e01494e30,
    0xfc2020103c,
    0x00447c4000,
    0x5c6202625c,
    0x447c047c44,
    0x20403e0202,
    0x1824182418,
    0x00444a5140,
    0x00514a4400,
    0x14341c1614,
    0x44445f4444,
    0x2214081422,
    0x08082a0808,
    0x001c1c1c00,
    0x4000400040,
    0x143e555541,
    0x1020100804,
    0x7f3e1c0800,
    0x00081c3e7f,
    0x30383c3830,
    0x0c1c3c1c0c,
    0x3e3e3e3e3e,
    0x1c3e3e3e1c,
    0x1c2222221c,
    0x081c3e1c08,
    0x0c1e3c1e0c,
    0x0107010607,
    0x04047f0404,
    0x40483e0901,
    0x7f05227850,
    0x3e3e003e3e,
    0x3e1c3e1c08,
    0x081c3e1c3e,
    0x7f3e1c087f,
    0x7f081c3e7f,
    0x3e1c3e003e,
    0x282c2e2c28,
    0x3e2222223e,
    0x3e222a223e,
    0x0c1224120c,
    0x787e537e78,
    0x20703f0204,
];

/// Combining marks that fit in the two rows above a short letter.
const ACCENTS: [(char, u64); 7] = [
    ('\u{300}', 0x0001020000),
    ('\u{301}', 0x0000020100),
    ('\u{302}', 0x0002010200),
    ('\u{303}', 0x0201020100),
    ('\u{307}', 0x0000010000),
    ('\u{308}', 0x0001000100),
    ('\u{30c}', 0x0001020100),
];
const TOP_TWO_ROWS: u64 = 0x0303030303;

/// A dot panel has an eighth row to spare, without which `g` looks like `9` and `p` like `P`.
/// A character module's own letters do not use it.
const WITH_DESCENDERS: [(char, u64); 5] = [
    ('g', 0x18a4a4a47c),
    ('j', 0x4080847d00),
    ('p', 0xfc24242418),
    ('q', 0x18242424fc),
    ('y', 0x1ca0a0a07c),
];

pub(super) fn glyph(character: char) -> Option<Glyph> {
    listed(character)
        .or_else(|| accented(character, listed))
        .map(rows_of)
}

/// `None` for a letter that has none.
pub(super) fn glyph_with_descender(character: char) -> Option<Glyph> {
    descending(character)
        .or_else(|| accented(character, descending))
        .map(rows_of)
}

fn descending(character: char) -> Option<u64> {
    WITH_DESCENDERS
        .iter()
        .find(|(name, _)| *name == character)
        .map(|&(_, columns)| columns)
}

fn rows_of(columns: u64) -> Glyph {
    let columns = columns.to_be_bytes();
    std::array::from_fn(|y| (0..5).fold(0, |row, x| row | (((columns[3 + x] >> y) & 1) << (7 - x))))
}

fn listed(character: char) -> Option<u64> {
    match character {
        ' '..='~' => Some(ASCII[character as usize - ' ' as usize]),
        '｡'..='ﾟ' => Some(KATAKANA[character as usize - '｡' as usize]),
        _ => SYMBOL_NAMES
            .chars()
            .zip(SYMBOLS)
            .find(|&(name, _)| name == character)
            .map(|(_, columns)| columns),
    }
}

/// `plain` gives the letter without its accent.
fn accented(character: char, plain: fn(char) -> Option<u64>) -> Option<u64> {
    if character.is_ascii() {
        return None;
    }
    let mut parts = character.nfd();
    let letter = parts.next()?;
    let mark = parts.next()?;
    let letter = plain(if letter == 'i' { 'ı' } else { letter })
        .filter(|columns| columns & TOP_TWO_ROWS == 0)?;
    ACCENTS
        .iter()
        .find(|&&(name, _)| name == mark)
        .map(|(_, accent)| letter | accent)
}
