//! One part of a job that is split.

/// Every `count`-th candidate, from the one at `offset`, which counts from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub offset: u64,
    pub count: u64,
}
