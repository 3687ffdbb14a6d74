//! The settings of one search, and what its threads share.

use super::columns::Column;
use crate::family::abc_layout::AbcLayout;
use crate::family::members::Family;
use crate::family::notation::Notation;
use crate::family::piece::Piece;
use crate::methods::Plan;
use crate::output::Printer;
use crate::pipeline::batch_prover::BatchProver;
use crate::pipeline::checkpoint::{Position, SearchPosition};
use crate::pipeline::pace::Pace;
use crate::pipeline::shard::Shard;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex, MutexGuard};

/// In a search of many rows, a row up to this length is quicker to sieve than to check for an obstruction.
pub const LONG_ROW: u64 = 1000;

/// What becomes of a member that survives the sieve.
pub enum Survival {
    Test(Plan),
    /// It is a row of an ABC file.
    Row(AbcLayout),
}

pub struct SearchJob {
    pub family: Arc<Family>,
    /// Of each form, and of each variable.
    pub notations: Vec<Notation>,
    pub names: Vec<char>,
    pub survival: Survival,
    pub prover: Option<Arc<BatchProver>>,
    pub printer: Printer,
    /// The columns of `--print`. If there are any, a result is printed as only these columns.
    pub columns: Vec<Column>,
    pub keeps_composites: bool,
    pub keeps_remaining: bool,
    /// Whether some range has no end, so that nothing can be said of the work that is left.
    pub is_endless: bool,
    pub shard: Option<Shard>,
    /// Each task runs on one thread.
    pub pace: Pace,
    /// The search ends after so many finds.
    pub most_finds: Option<u64>,
    /// The variable each of whose values needs only one find.
    pub first: Option<usize>,
    /// The positions of the `first` variable for which a result has been written.
    pub finished: Mutex<BTreeSet<u64>>,
    /// The rows that were skipped because they can have no find.
    pub rows_ruled_out: AtomicU32,
}

impl SearchJob {
    /// Restores the finished values from an earlier run, and returns the position to resume from.
    pub fn resume(&self, position: &Position) -> Result<SearchPosition> {
        let position = position.search.clone().filter(|it| it.cursor.piece_start.len() == self.family.variables.len());
        let mut position = position.context("cannot resume: the checkpoint belongs to another search")?;
        *self.finished() = std::mem::take(&mut position.finished);
        Ok(position)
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
