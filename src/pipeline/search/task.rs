//! What a worker of a search takes, and what it delivers.

use super::members::TestedMember;
use crate::family::depth::Survivors;
use crate::family::piece::Piece;
use crate::input::Message;
use crate::pipeline::checkpoint::{Cursor, SievePosition};
use crate::pipeline::pace::Pace;
use crate::tuning::{MOST_SECONDS_IN_LANES, MOST_TASK_MEMBERS, SEARCH_TASK_SECONDS};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub struct SievedPiece {
    pub piece: Piece,
    pub survivors: Survivors,
    /// Raised once no more of its survivors are wanted.
    pub cancelled: Arc<AtomicBool>,
}

#[derive(Default)]
pub struct Task {
    /// Some survivors of a piece, by their places among all of them.
    pub untested: Option<(Arc<SievedPiece>, Range<usize>)>,
    pub outcomes: Vec<TestedMember>,
    pub messages: Vec<Message>,
    /// Where the search stands after it.
    pub cursor: Cursor,
    pub share_done: Option<f64>,
    pub expected_finds: Option<f64>,
    /// The header of a sieve file, which waits for its depth.
    pub header: String,
    /// The lines of a factor file.
    pub factors: Vec<u8>,
    pub sieve: Option<SievePosition>,
}

/// The length of a run of survivors that fills the lanes, and is a short while of work.
pub fn length(piece: &Piece, survivors: &[u32], pace: &Pace) -> usize {
    let seconds = |place: usize| piece.family.seconds_at(&piece.positions(survivors[place] as usize));
    let wanted = (SEARCH_TASK_SECONDS / seconds(0)) as usize;
    let mut length = if seconds(0) <= MOST_SECONDS_IN_LANES { wanted.max(1).next_multiple_of(8) } else { 1 };
    length = length.min(MOST_TASK_MEMBERS).min(survivors.len());
    // The later members may be far larger than the first.
    while length > 8 && seconds(length / 2).max(seconds(length - 1)) * length as f64 > 4.0 * SEARCH_TASK_SECONDS {
        length = (length / 2).next_multiple_of(8);
    }
    length.min(pace.limit())
}
