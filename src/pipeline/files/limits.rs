//! The counts behind an ABC file's `{number_primes,...}` and `{number_comps,...}`.

use crate::input::{Chunk, Item, Limit, Note};
use crate::pipeline::checkpoint::Counts;
use crate::verdict::Verdict;
use std::sync::{Mutex, MutexGuard};

#[derive(Default)]
pub struct Limits(Mutex<Counts>);

impl Limits {
    pub fn resume(&self, counts: &Counts) {
        self.counts().clone_from(counts);
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().expect("no holder panics")
    }

    #[inline(always)]
    pub fn exclude(&self, chunk: &Chunk, item: &Item) -> bool {
        matches!(chunk.note(item), Some(Note::Limit(limit)) if self.is_reached(limit))
    }

    fn is_reached(&self, limit: Limit) -> bool {
        self.counts().get(&limit.group).is_some_and(|&count| count >= limit.most)
    }

    /// Says whether the verdict counted.
    pub fn count(&self, limit: Limit, verdict: Verdict) -> bool {
        let counts = if limit.counts_primes { verdict.passed() } else { verdict == Verdict::Composite };
        if counts {
            *self.counts().entry(limit.group).or_default() += 1;
        }
        counts
    }
}
