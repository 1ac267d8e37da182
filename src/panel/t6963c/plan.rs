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

#[derive(Clone, Copy, Default)]
struct Solution {
    cost: i32,
    /// The walk that ends it. `None` if the last byte is right already.
    last_walk: Option<Walk>,
}

/// Where a burst could begin. A lesser one is better wherever the burst ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BurstStart {
    cost_less_address: i32,
    address: usize,
}

impl BurstStart {
    fn new(cost: i32, address: usize) -> Self {
        Self {
            cost_less_address: cost - address as i32,
            address,
        }
    }
}

/// Working memory, kept so that planning does not allocate.
pub(super) struct WalkPlanner {
    /// For each address, the cheapest way to put right all below it.
    best: Vec<Solution>,
}

impl WalkPlanner {
    pub(super) fn new(length: usize) -> Self {
        Self {
            best: vec![Solution::default(); length + 1],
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
        let mut burst = BurstStart::new(i32::MAX / 2, 0);
        for at in 0..target.len() {
            let best = &self.best;
            burst = burst.min(BurstStart::new(best[at].cost + entry(at), at));
            if pointer == Some(at) && at > 0 {
                burst = burst.min(BurstStart::new(best[at - 1].cost + BYTE, at - 1));
            }

            let is_right = shadow[at] == target[at];
            let mut choice = Solution {
                cost: if is_right { best[at].cost } else { i32::MAX },
                last_walk: None,
            };
            let mut offer = |cost: i32, from: usize, to: usize| {
                if cost < choice.cost {
                    choice = Solution {
                        cost,
                        last_walk: Some(Walk { from, to }),
                    };
                }
            };

            // One byte, two forwards, a few backwards, or a burst.
            offer(best[at].cost + entry(at) + last_write(at), at, at);
            if at > 0 {
                offer(
                    best[at - 1].cost + entry(at - 1) + BYTE + last_write(at),
                    at - 1,
                    at,
                );
            }
            let reach = if pointer == Some(at) {
                LONGEST_RETREAT
            } else {
                2
            };
            for (to, below) in best[..at].iter().enumerate().rev().take(reach - 1) {
                offer(
                    below.cost + entry(at) + BYTE * (at - to) as i32 + last_write(to),
                    at,
                    to,
                );
            }
            offer(
                burst.cost_less_address + at as i32 + 1 + BURST,
                burst.address,
                at,
            );

            self.best[at + 1] = choice;
        }

        walks.clear();
        let mut end = target.len();
        while end > 0 {
            match self.best[end].last_walk {
                Some(walk) => {
                    walks.push(walk);
                    end = walk.from.min(walk.to);
                }
                None => end -= 1,
            }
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
