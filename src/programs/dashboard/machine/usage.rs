//! How much of something is used.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub used: u64,
    pub free: u64,
}

impl Usage {
    /// `None` if there is no room at all.
    pub fn of(used: u64, free: u64) -> Option<Self> {
        Some(Self { used, free }).filter(|usage| usage.total() > 0)
    }

    pub fn total(self) -> u64 {
        self.used.saturating_add(self.free)
    }

    pub fn share(self) -> f64 {
        self.used as f64 / self.total() as f64
    }

    /// Rounded up, as `df` has it.
    pub fn percent(self) -> u8 {
        (u128::from(self.used) * 100).div_ceil(self.total().into()) as u8
    }
}
