//! The sixteen user characters, kept as a cache.

use std::cmp::Reverse;

use super::tile::Tile;

const COUNT: usize = 16;
/// Popularity is halved after this many stamps, so that an old screen's glyphs make way.
const HALF_LIFE: u64 = 256;

pub(super) struct Slots {
    glyphs: [Option<Tile>; COUNT],
    last_used: [u64; COUNT],
    stamps: u64,
    /// How often each glyph was stamped lately, by hash. It outlasts eviction.
    popularity: [u8; 1024],
}

impl Default for Slots {
    fn default() -> Self {
        Self {
            glyphs: [None; COUNT],
            last_used: [0; COUNT],
            stamps: 0,
            popularity: [0; 1024],
        }
    }
}

impl Slots {
    pub(super) fn forget(&mut self) {
        self.glyphs.fill(None);
    }

    pub(super) fn loaded(&self) -> impl Iterator<Item = Tile> {
        self.glyphs.into_iter().flatten()
    }

    /// Gives `glyph` a slot, and returns the code that prints it. `upcoming` is what the rest of the
    /// frame will stamp, in order.
    pub(super) fn claim(
        &mut self,
        glyph: Tile,
        upcoming: impl Iterator<Item = Tile> + Clone,
    ) -> u8 {
        let found = self.glyphs.iter().position(|&held| held == Some(glyph));
        let slot = found.unwrap_or_else(|| self.victim(upcoming));
        self.stamps += 1;
        self.glyphs[slot] = Some(glyph);
        self.last_used[slot] = self.stamps;
        self.popularity[bucket(glyph)] = self.popularity[bucket(glyph)].saturating_add(1);
        if self.stamps.is_multiple_of(HALF_LIFE) {
            for count in &mut self.popularity {
                *count /= 2;
            }
        }
        slot as u8 + 1
    }

    /// An empty slot, else the one needed latest in this frame, else the least popular, else the stalest.
    fn victim(&self, upcoming: impl Iterator<Item = Tile> + Clone) -> usize {
        let worth = |&slot: &usize| {
            self.glyphs[slot].map(|held| {
                let next_use = upcoming
                    .clone()
                    .position(|glyph| glyph == held)
                    .unwrap_or(usize::MAX);
                (
                    Reverse(next_use),
                    self.popularity[bucket(held)],
                    self.last_used[slot],
                )
            })
        };
        (0..COUNT).min_by_key(worth).unwrap_or(0)
    }
}

fn bucket(glyph: Tile) -> usize {
    (glyph.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as usize
}
