//! For the RA6963: exhaustive search, and models of four other drivers' strategies.

use lcdbridge::frame::Bitmap;

pub const WINDOW: usize = 7;
/// Each byte of the window is right, one bit wrong or two bits wrong.
pub const CASES: usize = 3_usize.pow(WINDOW as u32);

pub fn wrong_bits(case: usize, address: usize) -> usize {
    case / 3_usize.pow(address as u32) % 3
}

/// For each case and place of the pointer (`WINDOW` is anywhere else), the fewest writes, over every sequence
/// of commands.
pub fn fewest_writes() -> Vec<[usize; WINDOW + 1]> {
    // The last index says whether auto write is on.
    let mut best = vec![[[usize::MAX / 2; 2]; WINDOW + 1]; CASES];
    for modes in &mut best[0] {
        modes[0] = 0;
    }
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        for (case, pointer) in
            (0..CASES).flat_map(|case| (0..=WINDOW).map(move |pointer| (case, pointer)))
        {
            let mut normal = best[case]
                .iter()
                .map(|modes| modes[0] + 3)
                .min()
                .unwrap()
                .min(best[case][pointer][1] + 1);
            let mut auto = best[case][pointer][0] + 1;
            if pointer < WINDOW {
                let unit = 3_usize.pow(pointer as u32);
                let written = case - wrong_bits(case, pointer) * unit;
                let moves = [
                    pointer + 1,
                    pointer,
                    pointer.checked_sub(1).unwrap_or(WINDOW),
                ];
                normal = moves
                    .iter()
                    .map(|&next| best[written][next][0] + 2)
                    .fold(normal, usize::min);
                normal = if written < case {
                    normal.min(best[case - unit][pointer][0] + 1)
                } else {
                    normal
                };
                auto = auto.min(best[written][pointer + 1][1] + 1);
            }
            let old = best[case][pointer];
            best[case][pointer] = [old[0].min(normal), old[1].min(auto)];
            has_improved |= best[case][pointer] != old;
        }
    }
    best.into_iter()
        .map(|pointers| pointers.map(|modes| modes[0]))
        .collect()
}

/// The best of u8g2, LCDproc's glcd, lcd4linux and graphlcd. A run costs 5 and its bytes, or 5 if it is one
/// byte, which flatters those that would burst it.
pub fn best_peer(old: &Bitmap, new: &Bitmap) -> usize {
    let changed: Vec<usize> = (0..2048)
        .filter(|at| old.span(at % 16 * 8, at / 16) != new.span(at % 16 * 8, at / 16))
        .collect();
    let cost = |joins: fn(usize, usize) -> bool| -> usize {
        let lengths = changed
            .chunk_by(|&left, &right| joins(left, right))
            .map(|run| run[run.len() - 1] - run[0] + 1);
        lengths
            .map(|length| if length == 1 { 5 } else { 5 + length })
            .sum()
    };
    let u8g2 = 128 * (5 + 16);
    let glcd = cost(|left, right| left / 16 == right / 16);
    let lcd4linux = cost(|left, right| left / 16 == right / 16 && right - left <= 5);
    let graphlcd = cost(|left, right| right - left == 1);
    u8g2.min(glcd).min(lcd4linux).min(graphlcd)
}
