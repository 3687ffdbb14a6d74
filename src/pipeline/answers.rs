//! What the pipeline writes.

use super::checkpoint::SearchProgress;
use super::saved_file::Role;
use super::tally::Tally;
use crate::input::Message;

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
