//! For the `gfr128032`: Draw Byte alone, a greedy planner, and exhaustive search.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use lcdbridge::frame::{Bitmap, Size};
use lcdbridge::wire::bytes_of;

use super::{driver_showing, update};
use crate::support::model;

type Tile = [u8; 6];

fn tile(dots: &Bitmap, cell: usize) -> Tile {
    std::array::from_fn(|x| dots.column(cell % 21 * 6 + x, cell / 21))
}

fn mend(old: &[u8], new: &[u8]) -> usize {
    old.iter()
        .zip(new)
        .map(|(old, new)| {
            (5 * (old ^ new).count_ones() as usize).min(if *new == 0xfd { 15 } else { 10 })
        })
        .sum()
}

fn sendable(tile: Tile) -> Tile {
    tile.map(|column| if column == 0xfd { 0xfc } else { column })
}

fn go_to(cell: usize) -> usize {
    if cell == 0 { 3 } else { 5 }
}

pub fn draw_byte(frames: &[Bitmap]) -> usize {
    let changed = |pair: &[Bitmap]| {
        (0..512)
            .filter(|at| pair[0].column(at % 128, at / 128) != pair[1].column(at % 128, at / 128))
            .count()
    };
    10 * frames.windows(2).map(changed).sum::<usize>()
}

/// Takes each changed cell in turn and patches or stamps it, whichever is cheaper there and then. It has
/// line wrap, spaces, and a cache that drops the least recently used glyph.
pub fn greedy(frames: &[Bitmap]) -> usize {
    let mut cache = Vec::<Tile>::new();
    let mut cursor = None;
    let mut total = 0;
    let blank = Bitmap::new(frames[0].size());
    for (index, (old, new)) in std::iter::once(&blank)
        .chain(frames)
        .zip(frames)
        .enumerate()
    {
        let mut cost: usize = (0..8)
            .map(|at| {
                mend(
                    &[old.column(126 + at % 2, at / 2)],
                    &[new.column(126 + at % 2, at / 2)],
                )
            })
            .sum();
        for cell in 0..84 {
            let wanted = tile(new, cell);
            let glyph = sendable(tile(new, cell));
            let patch = mend(&tile(old, cell), &wanted);
            let define = if glyph == [0; 6] || cache.contains(&glyph) {
                0
            } else {
                10
            };
            let stamp = if cursor == Some(cell) { 0 } else { go_to(cell) }
                + define
                + 1
                + mend(&glyph, &wanted);
            cost += patch.min(stamp);
            if stamp <= patch {
                cursor = Some(cell + 1);
                if glyph != [0; 6] {
                    cache.retain(|held| *held != glyph);
                    cache.insert(0, glyph);
                    cache.truncate(16);
                }
            }
        }
        total += if index > 0 { cost } else { 0 };
    }
    total
}

/// The slots, cursor and inverse mode that `bytes` leave behind.
fn state_after(mut bytes: &[u8]) -> (Vec<Tile>, Option<usize>, bool) {
    let mut slots = [None; 17];
    let mut cursor = None;
    let mut inverse = false;
    while let Some(&first) = bytes.first() {
        let length = if first == 0xfe {
            bytes.iter().position(|&byte| byte == 0xfd).unwrap() + 1
        } else {
            1
        };
        match bytes[..length] {
            [_] => cursor = cursor.map(|cell| cell + 1),
            [_, b'H' | b'X', _] => cursor = Some(0),
            [_, b'G', column, row, _] => cursor = Some(usize::from(row * 21 + column)),
            [_, mode @ (b'f' | b'g'), _] => inverse = mode == b'f',
            [_, b'N', slot, ref glyph @ .., _] => slots[usize::from(slot)] = glyph.try_into().ok(),
            _ => {}
        }
        bytes = &bytes[length..];
    }
    (slots.into_iter().flatten().collect(), cursor, inverse)
}

const CELLS: usize = 5;

/// Dijkstra's search over every order of moving, defining, printing and mending. The glyphs that it may
/// define are the wanted tiles and the majority vote of any three.
fn cheapest(
    first: usize,
    old: [Tile; CELLS],
    new: [Tile; CELLS],
    (cached, cursor, inverse): (Vec<Tile>, Option<usize>, bool),
) -> usize {
    let triples = new
        .into_iter()
        .flat_map(|a| new.into_iter().flat_map(move |b| new.map(|c| (a, b, c))));
    let votes: HashSet<Tile> = triples
        .map(|(a, b, c)| {
            sendable(std::array::from_fn(|x| {
                a[x] & b[x] | a[x] & c[x] | b[x] & c[x]
            }))
        })
        .collect();
    let glyphs: Vec<Tile> = votes.into_iter().collect();
    let at = cursor
        .and_then(|cursor| cursor.checked_sub(first))
        .unwrap_or(CELLS)
        .min(CELLS);
    let mut queue = BinaryHeap::from([Reverse((0, 0_u32, at, inverse, 0_u32))]);
    let mut seen = HashSet::new();
    while let Some(Reverse((cost, done, at, inverse, defined))) = queue.pop() {
        if done.count_ones() as usize == CELLS {
            return cost;
        }
        if !seen.insert((done, at, inverse, defined)) {
            continue;
        }
        queue.push(Reverse((cost + 3, done, at, !inverse, defined)));
        for cell in 0..CELLS {
            queue.push(Reverse((
                cost + go_to(first + cell),
                done,
                cell,
                inverse,
                defined,
            )));
            queue.push(Reverse((
                cost + mend(&old[cell], &new[cell]),
                done | (1 << cell),
                at,
                inverse,
                defined,
            )));
        }
        if at < CELLS {
            let free = cached
                .iter()
                .copied()
                .chain([[if inverse { 0xff } else { 0 }; 6]])
                .map(|glyph| (glyph, 0, 0));
            let own = glyphs.iter().enumerate().map(|(index, &glyph)| {
                (
                    glyph,
                    1 << index,
                    if (defined >> index) & 1 == 1 { 0 } else { 10 },
                )
            });
            for (glyph, bit, define) in free.chain(own) {
                queue.push(Reverse((
                    cost + define + 1 + mend(&glyph, &new[at]),
                    done | (1 << at),
                    at + 1,
                    inverse,
                    defined | bit,
                )));
            }
        }
    }
    unreachable!("patching every cell is always possible")
}

/// Our bytes and the fewest possible, summed over `count` random cases of five cells.
pub fn against_exhaustive_search(count: u64) -> (usize, usize) {
    let solve = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let pool: Vec<Tile> = [[0; 6], [0xff; 6]]
            .into_iter()
            .chain((0..4).map(|_| std::array::from_fn(|_| random.u8(..))))
            .collect();
        let first = [0, 7, 18][random.usize(..3)];
        let mut pick = |like: Option<Tile>| {
            let mut tile = like
                .filter(|_| random.bool())
                .unwrap_or(pool[random.usize(..pool.len())]);
            for _ in 0..[0, 0, 1, 2][random.usize(..4)] {
                tile[random.usize(..6)] ^= 1 << random.u8(..8);
            }
            tile
        };
        let old: [Tile; CELLS] = std::array::from_fn(|_| pick(None));
        let new = old.map(|tile| pick(Some(tile)));
        // One dot stands still elsewhere, which rules Clear out.
        let picture = |tiles: [Tile; CELLS]| {
            let mut dots = Bitmap::from_fn(Size::new(128, 32), |x, y| (x, y) == (127, 31));
            for (cell, tile) in (first..).zip(tiles) {
                for (x, column) in tile.into_iter().enumerate() {
                    dots.set_column(cell % 21 * 6 + x, cell / 21, column);
                }
            }
            dots
        };
        let (mut panel, sent) = driver_showing(model("gfr128032"), &picture(old));
        (
            bytes_of(&update(&mut *panel, &picture(new))).len(),
            cheapest(first, old, new, state_after(&bytes_of(&sent))),
        )
    };
    (0..count).map(solve).fold((0, 0), |sum, (ours, best)| {
        assert!(
            ours >= best,
            "the search has missed something: {ours} against {best}"
        );
        (sum.0 + ours, sum.1 + best)
    })
}
