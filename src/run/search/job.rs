//! The settings of one search, and what its threads share.

use crate::family::members::{Family, Place};
use crate::family::notation::Notation;
use crate::family::piece::Piece;
use crate::methods::Plan;
use crate::output::Printer;
use crate::run::answers::Answers;
use crate::run::checkpoint::{Cursor, SearchProgress};
use crate::run::shard::Shard;
use std::collections::BTreeSet;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex, MutexGuard};

/// Among many rows, a shorter one is sieved sooner than a reason to skip it is found.
pub const LONG_ROW: u64 = 1000;

/// What becomes of a member that survives the sieve.
pub enum Survival {
    Test(Plan),
    /// It is a row of an ABC file, with the values of the variables in this order.
    Row(Vec<usize>),
}

pub struct SearchJob {
    pub family: Arc<Family>,
    /// Of each form, and of each variable.
    pub notations: Vec<Notation>,
    pub names: Vec<char>,
    pub survival: Survival,
    pub printer: Printer,
    pub shard: Option<Shard>,
    /// The search ends after so many finds.
    pub most_finds: Option<u64>,
    /// The variable each of whose values needs only one find.
    pub first: Option<usize>,
    /// Its positions whose find has been written.
    pub finished: Mutex<BTreeSet<u64>>,
    /// The rows that were skipped because they can have no find.
    pub rows_ruled_out: AtomicU32,
}

impl SearchJob {
    /// What the output starts with.
    pub fn start(&self, header: String) -> Answers {
        let cursor = Cursor { piece_start: vec![Place::default(); self.family.variables.len()], ..Cursor::default() };
        let search = Some(SearchProgress { cursor, ..SearchProgress::default() });
        Answers { output: header.into(), search, ..Answers::default() }
    }

    pub fn finished(&self) -> MutexGuard<'_, BTreeSet<u64>> {
        self.finished.lock().expect("no holder panics")
    }

    /// The index of the variable that changes fastest.
    pub fn last(&self) -> usize {
        self.family.variables.len() - 1
    }

    /// For each index of the piece, whether it is a member of this shard.
    pub fn members_of(&self, piece: &Piece) -> Vec<bool> {
        self.shard.map_or_else(|| piece.members(0, 1), |shard| piece.members(shard.offset, shard.count))
    }
}
