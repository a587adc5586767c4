//! Splits a long run among processes.

/// Every `count`th piece of work, starting with the one at `index`.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

impl Shard {
    /// `which` counts from one. A shard that is not among them has nothing to do.
    pub fn new(which: u64, count: u64) -> Self {
        Self { index: which.wrapping_sub(1), count }
    }

    pub fn has(self, index: usize) -> bool {
        (index as u64).checked_rem(self.count) == Some(self.index)
    }
}
