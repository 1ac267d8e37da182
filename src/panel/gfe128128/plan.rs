//! The fewest bus writes that turn one memory image into another.
//!
//! Setting the pointer costs 3 writes, a byte 2 (moving the pointer either way, or not), a bit 1, and an
//! auto-write burst 2 and its bytes. Any sequence of these is a set of walks, each over an interval, and all
//! but the first begin by setting the pointer. A walk over n bytes costs at least n + 2 if it has a burst and
//! 2n - 1 if it has none, which leaves few walks worth trying: a burst; one or two bytes in either direction;
//! and, from where the pointer already is, up to five bytes backwards or one step back before going forwards.
//! The cheapest set of those is a shortest path over the addresses.

const SET_POINTER: i32 = 3;
const BYTE: i32 = 2;
const BIT: i32 = 1;
const BURST: i32 = 2;
/// From this length a burst is as cheap as any other way forwards.
pub(super) const SHORTEST_BURST: usize = 3;
/// Beyond this, setting the pointer and bursting is cheaper than walking back.
const LONGEST_RETREAT: usize = 5;

/// Writes every byte from `from` to `to`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Walk {
    pub(super) from: usize,
    pub(super) to: usize,
}

impl Walk {
    pub(super) fn covers(self, address: usize) -> bool {
        (self.from.min(self.to)..=self.from.max(self.to)).contains(&address)
    }
}

/// Working memory, kept so that planning does not allocate.
pub(super) struct WalkPlanner {
    /// For each address: the cost of putting right all below it, and the walk that ends just there.
    best: Vec<(i32, Option<Walk>)>,
}

impl WalkPlanner {
    pub(super) fn new(length: usize) -> Self {
        Self {
            best: vec![(0, None); length + 1],
        }
    }

    /// Fills `walks`, last first.
    pub(super) fn plan(
        &mut self,
        shadow: &[u8],
        target: &[u8],
        pointer: Option<usize>,
        may_set_bits: bool,
        walks: &mut Vec<Walk>,
    ) {
        let entry = |address: usize| {
            if pointer == Some(address) {
                0
            } else {
                SET_POINTER
            }
        };
        let last_write = |address: usize| {
            if may_set_bits && (shadow[address] ^ target[address]).is_power_of_two() {
                BIT
            } else {
                BYTE
            }
        };
        // The best start for a burst so far: its cost less its address, and that address.
        let mut opening = (i32::MAX / 2, 0);

        for at in 0..target.len() {
            let best = &self.best;
            opening = opening.min((best[at].0 + entry(at) - at as i32, at));
            if pointer == Some(at) && at > 0 {
                opening = opening.min((best[at - 1].0 + BYTE - (at - 1) as i32, at - 1));
            }
            let is_right = shadow[at] == target[at];
            let mut choice = (if is_right { best[at].0 } else { i32::MAX }, None);
            let mut offer = |cost: i32, from: usize, to: usize| {
                if cost < choice.0 {
                    choice = (cost, Some(Walk { from, to }));
                }
            };
            offer(best[at].0 + entry(at) + last_write(at), at, at);
            if at > 0 {
                offer(
                    best[at - 1].0 + entry(at - 1) + BYTE + last_write(at),
                    at - 1,
                    at,
                );
            }
            let reach = if pointer == Some(at) {
                LONGEST_RETREAT
            } else {
                2
            };
            for (to, (below, _)) in best[..at].iter().enumerate().rev().take(reach - 1) {
                offer(
                    below + entry(at) + BYTE * (at - to) as i32 + last_write(to),
                    at,
                    to,
                );
            }
            offer(opening.0 + at as i32 + 1 + BURST, opening.1, at);
            self.best[at + 1] = choice;
        }

        walks.clear();
        let mut end = target.len();
        while end > 0 {
            walks.extend(self.best[end].1);
            end = self.best[end]
                .1
                .map_or(end - 1, |walk| walk.from.min(walk.to));
        }
        // The walk that counted on the pointer must go before anything moves it.
        if let Some(first) = walks
            .iter()
            .position(|walk| pointer.is_some_and(|address| walk.covers(address)))
        {
            walks[first..].rotate_left(1);
        }
    }
}
