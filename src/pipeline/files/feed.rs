//! Numbers the candidates as they are read, and skips those that an earlier run has done.

use crate::input::{Chunk, Item, Message, Reader};
use crate::pipeline::checkpoint::Position;
use crate::pipeline::runner::Candidates;
use crate::pipeline::scheduler::Source;
use crate::pipeline::tester::Tester;
use anyhow::{Result, bail};
use std::collections::VecDeque;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// While a stream is compared with that of a finished job, so many chunks of it are held: a gigabyte at most.
const MOST_HELD_CHUNKS: usize = 1500;

pub struct Feed {
    reader: Reader,
    /// Chunks that were read ahead, or the rest of the one in which skipping stopped.
    held: VecDeque<Chunk>,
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
        Self { reader, held: VecDeque::new(), next_index: 0, had_limits: false }
    }

    /// The first chunk that has an item. It and those before it are held.
    fn first_with_items(&mut self) -> Option<&Chunk> {
        while self.held.iter().all(|chunk| chunk.items.is_empty()) {
            self.held.push_back(self.reader.next_chunk()?);
        }
        self.held.iter().find(|chunk| !chunk.items.is_empty())
    }

    /// The names of the input's own columns, which may mean waiting for its first row.
    pub fn columns(&mut self) -> Vec<String> {
        self.first_with_items().map_or(Vec::new(), |chunk| chunk.columns.clone())
    }

    fn next_chunk(&mut self) -> Option<Chunk> {
        self.held.pop_front().or_else(|| self.reader.next_chunk())
    }
}

impl Candidates for Feed {
    /// The readers' messages are kept, since their errors count toward the exit status again.
    fn skip(&mut self, count: u64) -> Option<u64> {
        let mut sum = 0u64;
        let mut messages = Vec::new();
        while self.next_index < count {
            let mut chunk = self.next_chunk()?;
            let mut items = 0;
            for candidate in candidates(&chunk.items).take((count - self.next_index).try_into().unwrap_or(usize::MAX)) {
                sum = sum.wrapping_add(digest(&chunk, candidate, self.next_index));
                (self.next_index, items) = (self.next_index + 1, items + candidate.len());
            }
            messages.append(&mut chunk.messages);
            if self.next_index == count {
                if let Some(share) = &mut chunk.share {
                    share.start += (share.end - share.start) * items as f64 / chunk.items.len().max(1) as f64;
                }
                chunk.items.drain(..items);
                chunk.messages = std::mem::take(&mut messages);
                self.held.push_front(chunk);
            }
        }
        Some(sum)
    }

    fn ends_at(&mut self, positions: &[&Position], leaves_work: &dyn Fn(&Position) -> bool) -> Result<Option<usize>> {
        let (mut count, mut sum, mut first) = (0, 0u64, None);
        let may_match = |position: &Position, count: u64, first: Option<u64>| {
            count <= position.candidates
                && first.is_none_or(|first| position.first_digest.is_some_and(|it| it.0 == first))
        };
        let mut holds_all = true;
        let mut read_ahead = std::mem::take(&mut self.held);
        while positions.iter().any(|position| may_match(position, count, first)) {
            let Some(chunk) = read_ahead.pop_front().or_else(|| self.reader.next_chunk()) else {
                let is_here =
                    |position: &&Position| position.candidates == count && position.candidates_digest.0 == sum;
                match positions.iter().position(is_here) {
                    // Its numbers may need another turn.
                    Some(index) if holds_all || !leaves_work(positions[index]) => return Ok(Some(index)),
                    _ => break,
                }
            };
            for candidate in candidates(&chunk.items) {
                sum = sum.wrapping_add(digest(&chunk, candidate, count));
                (count, first) = (count + 1, first.or(Some(sum)));
            }
            holds_all &= self.held.len() < MOST_HELD_CHUNKS;
            self.held.extend(holds_all.then_some(chunk));
        }
        self.held.append(&mut read_ahead);
        if !holds_all {
            bail!(
                "this input starts like that of a job that was completed earlier, and is too long to be read again; \
                 write to another file"
            );
        }
        Ok(None)
    }

    fn refusal(&mut self) -> Option<Vec<Message>> {
        if self.first_with_items().is_some() {
            return None;
        }
        let messages: Vec<Message> = self.held.iter().flat_map(|chunk| chunk.messages.clone()).collect();
        messages.iter().any(|message| message.is_error()).then_some(messages)
    }
}

impl Source for Feed {
    /// A chunk, with the index of its first candidate.
    type Task = (Chunk, u64);

    fn needs_earlier_results(&self) -> bool {
        self.had_limits
    }

    fn next_task(&mut self, _: &Tester) -> Option<Self::Task> {
        let chunk = self.next_chunk()?;
        let first_index = self.next_index;
        self.next_index += chunk.items.iter().filter(|item| !item.is_follower()).count() as u64;
        self.had_limits = chunk.has_limits();
        Some((chunk, first_index))
    }

    fn is_finished(&self) -> bool {
        self.held.is_empty() && self.reader.is_finished()
    }
}
