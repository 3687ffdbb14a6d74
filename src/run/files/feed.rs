//! Numbers the candidates as they are read, and skips those that an earlier run has done.

use crate::input::{Chunk, Item, Reader};
use crate::run::pipeline::Source;
use crate::run::tester::Tester;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub struct Feed {
    reader: Reader,
    /// The rest of the chunk in which skipping stopped.
    held: Option<Chunk>,
    next_index: u64,
    /// Whether the last chunk had limits, whose counts the next one needs.
    had_limits: bool,
}

/// Each candidate of a run of items: an item with its followers.
pub fn candidates(items: &[Item]) -> impl Iterator<Item = &[Item]> {
    items.chunk_by(|_, next| next.is_follower())
}

/// These add up to the digest of the input, in which order matters but chunks do not.
pub fn digest(chunk: &Chunk, candidate: &[Item], index: u64) -> u64 {
    candidate.iter().fold(index, |seed, item| xxh3_64_with_seed(chunk.bytes(item), seed))
}

impl Feed {
    pub fn new(reader: Reader) -> Self {
        Self { reader, held: None, next_index: 0, had_limits: false }
    }

    /// Skips the first `count` candidates and returns their digest, or `None` if there are fewer.
    /// The readers' messages are kept, since their errors count toward the exit status again.
    pub fn skip(&mut self, count: u64) -> Option<u64> {
        let mut sum = 0u64;
        while self.next_index < count {
            let mut chunk = self.reader.next_chunk()?;
            let mut items = 0;
            for candidate in candidates(&chunk.items).take((count - self.next_index).try_into().unwrap_or(usize::MAX)) {
                sum = sum.wrapping_add(digest(&chunk, candidate, self.next_index));
                (self.next_index, items) = (self.next_index + 1, items + candidate.len());
            }
            if let Some(share) = &mut chunk.share {
                share.start += (share.end - share.start) * items as f64 / chunk.items.len().max(1) as f64;
            }
            chunk.items.drain(..items);
            chunk.messages.splice(..0, self.held.take().map(|held| held.messages).unwrap_or_default());
            self.held = Some(chunk);
        }
        Some(sum)
    }
}

impl Source for Feed {
    /// A chunk, with the index of its first candidate.
    type Task = (Chunk, u64);

    fn needs_earlier_results(&self) -> bool {
        self.had_limits
    }

    fn next_task(&mut self, _: &Tester) -> Option<Self::Task> {
        let chunk = self.held.take().or_else(|| self.reader.next_chunk())?;
        let first_index = self.next_index;
        self.next_index += chunk.items.iter().filter(|item| !item.is_follower()).count() as u64;
        self.had_limits = chunk.has_limits();
        Some((chunk, first_index))
    }

    fn is_finished(&self) -> bool {
        self.held.is_none() && self.reader.is_finished()
    }
}
