//! What the pipeline writes.

use super::checkpoint::{Position, SearchProgress};
use super::saved_file::Role;
use super::tally::Tally;
use crate::input::Message;
use crate::runtime::stored::Digest;

/// The results of consecutive candidates.
#[derive(Default)]
pub struct Answers {
    pub output: Vec<u8>,
    /// For the further files of a search.
    pub side_outputs: Vec<(Role, Vec<u8>)>,
    pub messages: Vec<Message>,
    pub tally: Tally,
    /// These include the candidates of other shards.
    pub candidates: u64,
    pub digest: u64,
    /// If these start the input, the digest of its first candidate.
    pub first_digest: Option<u64>,
    /// The group of each verdict that counted toward a limit.
    pub counted_groups: Vec<u64>,
    /// Whether a log disagrees with one of them, in a strict reading.
    pub has_failed_check: bool,
    pub share_done: Option<f64>,
    pub expected_finds: Option<f64>,
    /// Where a search stands after them.
    pub search: Option<SearchProgress>,
}

impl Answers {
    pub fn add_to(&self, position: &mut Position) {
        position.tally.add(&self.tally);
        position.candidates += self.candidates;
        position.candidates_digest.0 = position.candidates_digest.0.wrapping_add(self.digest);
        position.first_digest = position.first_digest.or(self.first_digest.map(Digest));
        position.has_failed_check |= self.has_failed_check;
        for &group in &self.counted_groups {
            *position.limit_counts.entry(group).or_default() += 1;
        }
        if let Some(progress) = &self.search {
            position.search.get_or_insert_default().add(progress);
        }
    }
}
