//! Which way to step through a list.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
    Forward,
    Back,
}

impl Heading {
    /// The index beside `index` in a ring of `length` items.
    pub fn wrapping_step(self, index: usize, length: usize) -> usize {
        let length = length.max(1);
        match self {
            Self::Forward => (index + 1) % length,
            Self::Back => (index + length - 1) % length,
        }
    }
}
