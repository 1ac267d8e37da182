//! Chooses what to do at each place.
//!
//! Given the glyphs that are free to print, the cheapest tour is a shortest path whose state is whether the
//! cursor has kept up and whether inverse is on. Which new glyphs to define for several cells to share is
//! found by trying each in and out.

use super::slots::Slots;
use super::tile::{DOT_COST, NEVER, PLACES, Place, Tile, patch_cost};
use crate::panel::framed::go_to_cost;

const PRINT_COST: u32 = 1;
const DEFINE_COST: u32 = 10;
/// Of switching inverse.
const MODE_COST: u32 = 3;

/// After any of these, the dots that are still wrong are patched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Patch,
    /// Prints one of the module's own letters, or a space.
    Letter {
        code: u8,
        inverse: bool,
    },
    Stamp(Tile),
}

impl Move {
    pub(super) fn glyph(self) -> Option<Tile> {
        if let Self::Stamp(glyph) = self {
            Some(glyph)
        } else {
            None
        }
    }

    /// What it puts in the cell.
    pub(super) fn leaves(self) -> Option<Tile> {
        match self {
            Self::Letter {
                code: b' ',
                inverse,
            } => Some(if inverse { Tile::SOLID } else { Tile::BLANK }),
            Self::Letter { code, inverse } => Some(Tile::of_letter(code, inverse)),
            _ => self.glyph(),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct PanelState<'a> {
    pub(super) target: &'a [Tile; PLACES],
    pub(super) shadow: &'a [Tile; PLACES],
    pub(super) trusted: &'a [bool; PLACES],
    /// `None` forbids stamping.
    pub(super) slots: Option<&'a Slots>,
    /// Whether letters and spaces may be printed.
    pub(super) prints: bool,
    /// Where the tour starts and ends.
    pub(super) first: Place,
    pub(super) cursor: Option<Place>,
    pub(super) inverse: bool,
}

impl PanelState<'_> {
    fn place(&self, turn: usize) -> Place {
        Place((self.first.0 + turn) % PLACES)
    }
}

/// Bit 0: the cursor is at the next cell. Bit 1: inverse is on.
type PathState = usize;
const AT_CELL: PathState = 1;
const INVERSE: PathState = 2;

#[derive(Clone, Copy)]
struct PricedStamp {
    cost: u32,
    glyph: Tile,
}

impl PricedStamp {
    /// The first of the cheapest among this and the `free` glyphs, which need no definition.
    fn or_cheaper(mut self, free: impl Iterator<Item = Tile>, wanted: Tile) -> Self {
        for glyph in free {
            let cost = stamp_cost(glyph, wanted);
            if cost < self.cost {
                self = Self { cost, glyph };
            }
        }
        self
    }
}

/// A new glyph that more than one cell could use.
struct SharedGlyph {
    glyph: Tile,
    is_chosen: bool,
}

/// The cheapest way through every place.
struct Tour {
    /// With the definitions of the shared glyphs.
    cost: u32,
    end: PathState,
}

/// Working memory, kept so that planning does not allocate.
pub(super) struct TilePlanner {
    patch: [u32; PLACES],
    /// The cheapest stamp that needs no shared glyph, with its definition and patching.
    stamp: [PricedStamp; PLACES],
    shared: Vec<SharedGlyph>,
    /// For each turn and state after it: the state before it, and the move.
    trail: [[(PathState, Move); 4]; PLACES],
}

impl TilePlanner {
    pub(super) fn new() -> Self {
        Self {
            patch: [0; PLACES],
            stamp: [PricedStamp {
                cost: NEVER,
                glyph: Tile::BLANK,
            }; PLACES],
            shared: Vec::with_capacity(PLACES),
            trail: [[(0, Move::Patch); 4]; PLACES],
        }
    }

    /// The bytes that `plan` would take.
    pub(super) fn cost(&mut self, now: PanelState<'_>) -> u32 {
        self.search(now).cost
    }

    fn search(&mut self, now: PanelState<'_>) -> Tour {
        self.price_places(now);
        self.choose_shared(now);
        self.shortest_path(now)
    }

    /// Fills `moves`, last first, and returns the bytes that they take.
    pub(super) fn plan(&mut self, now: PanelState<'_>, moves: &mut Vec<(Place, Move)>) -> u32 {
        let Tour {
            cost,
            end: mut state,
        } = self.search(now);
        moves.clear();
        for turn in (0..PLACES).rev() {
            let place = now.place(turn);
            let (before, chosen) = self.trail[turn][state];
            if chosen != Move::Patch || self.patch[place.0] > 0 {
                moves.push((place, chosen));
            }
            state = before;
        }
        cost
    }

    fn price_places(&mut self, now: PanelState<'_>) {
        for (index, &wanted) in now.target.iter().enumerate() {
            self.patch[index] = patch_cost(
                Place(index),
                now.trusted[index].then_some(now.shadow[index]),
                wanted,
            );
            let own = PricedStamp {
                cost: DEFINE_COST + stamp_cost(wanted.sendable(), wanted),
                glyph: wanted.sendable(),
            };
            let cached = now.slots.into_iter().flat_map(Slots::loaded);
            self.stamp[index] = own.or_cheaper(cached, wanted);
        }
    }

    fn choose_shared(&mut self, now: PanelState<'_>) {
        self.shared.clear();
        if now.slots.is_none() {
            return;
        }
        let cells = || {
            (0..PLACES)
                .filter(|&index| !Place(index).is_edge() && now.target[index].letter().is_none())
        };
        for glyph in cells()
            .filter(|&index| self.patch[index] > 0)
            .map(|index| now.target[index].sendable())
        {
            let gains =
                |&index: &usize| stamp_cost(glyph, now.target[index]) < self.stamp[index].cost;
            let is_listed = self.shared.iter().any(|shared| shared.glyph == glyph);
            if !is_listed && cells().filter(gains).nth(1).is_some() {
                self.shared.push(SharedGlyph {
                    glyph,
                    is_chosen: true,
                });
            }
        }

        let mut best = self.shortest_path(now).cost;
        loop {
            let before = best;
            for index in 0..self.shared.len() {
                let was_chosen = self.shared[index].is_chosen;
                self.shared[index].is_chosen = !was_chosen;
                let cost = self.shortest_path(now).cost;
                if cost < best {
                    best = cost;
                } else {
                    self.shared[index].is_chosen = was_chosen;
                }
            }
            if best == before {
                return;
            }
        }
    }

    fn shortest_path(&mut self, now: PanelState<'_>) -> Tour {
        let shared = || {
            self.shared
                .iter()
                .filter(|shared| shared.is_chosen)
                .map(|shared| shared.glyph)
        };
        let mut costs = [NEVER; 4];
        let at_cell = if now.cursor == Some(now.first) {
            AT_CELL
        } else {
            0
        };
        costs[at_cell | if now.inverse { INVERSE } else { 0 }] = 0;

        for (turn, trail) in self.trail.iter_mut().enumerate() {
            let place = now.place(turn);
            let wanted = now.target[place.0];
            let stamp = self.stamp[place.0].or_cheaper(shared(), wanted);
            let mut next = [NEVER; 4];
            for (state, &cost) in costs.iter().enumerate().filter(|(_, cost)| **cost < NEVER) {
                let mut offer = |after: PathState, cost: u32, chosen: Move| {
                    if cost < next[after] {
                        next[after] = cost;
                        trail[after] = (state, chosen);
                    }
                };
                offer(
                    if place.is_edge() {
                        state
                    } else {
                        state & INVERSE
                    },
                    cost + self.patch[place.0],
                    Move::Patch,
                );
                if place.is_edge() || !now.prints {
                    continue;
                }
                let is_there = state & AT_CELL != 0 && (place != Place::HOME || turn == 0);
                let cost = cost
                    + if is_there {
                        0
                    } else {
                        go_to_cost(place.0) as u32
                    };
                for inverse in [false, true] {
                    let mode = if inverse { INVERSE } else { 0 };
                    let cost = cost
                        + if state & INVERSE == mode {
                            0
                        } else {
                            MODE_COST
                        };
                    match wanted.letter() {
                        Some((code, wanted)) if wanted == inverse => offer(
                            AT_CELL | mode,
                            cost + PRINT_COST,
                            Move::Letter { code, inverse },
                        ),
                        Some(_) => {}
                        None => {
                            let space = if inverse { Tile::SOLID } else { Tile::BLANK };
                            offer(
                                AT_CELL | mode,
                                cost + stamp_cost(space, wanted),
                                Move::Letter {
                                    code: b' ',
                                    inverse,
                                },
                            );
                        }
                    }
                }
                if now.slots.is_some() && wanted.letter().is_none() {
                    offer(state | AT_CELL, cost + stamp.cost, Move::Stamp(stamp.glyph));
                }
            }
            costs = next;
        }
        let end = (0..4).min_by_key(|&state| costs[state]).unwrap_or(0);
        Tour {
            cost: costs[end] + DEFINE_COST * shared().count() as u32,
            end,
        }
    }
}

/// Printing `glyph` and patching the dots in which it is not `wanted`.
fn stamp_cost(glyph: Tile, wanted: Tile) -> u32 {
    PRINT_COST + DOT_COST * glyph.dots_apart(wanted)
}
