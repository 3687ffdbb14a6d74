//! The file beside the output that says how far a run has come.

use super::tally::Tally;
use crate::family::members::Place;
use crate::input::Source;
use crate::runtime::stored::{self, Digest};
use crate::runtime::text::path_name;
use anyhow::{Context, Result};
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use xxhash_rust::xxh3::Xxh3Default;

/// What must be the same for a run to carry on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The flags that shape the output and are not at their defaults.
    pub options: BTreeMap<String, String>,
    /// One digest for each run of arguments and each file; `None` for a stream, which can be
    /// checked only as far as it was read.
    pub inputs: Vec<Option<Digest>>,
}

impl Identity {
    pub fn new(options: BTreeMap<String, String>, sources: &[Source]) -> Result<Self> {
        let is_argument = |source: &Source| matches!(source, Source::Argument { .. });
        let digest = |run: &[Source]| -> Result<Option<Digest>> {
            let mut hasher = Xxh3Default::new();
            for source in run {
                match source {
                    Source::Argument { text, .. } => hasher.update(format!("{text}\0").as_bytes()),
                    Source::File(path) if source.size().is_some() => {
                        File::open(path)
                            .and_then(|file| stored::hash_all(file, &mut hasher))
                            .with_context(|| path_name(path))?;
                    }
                    _ => return Ok(None),
                }
            }
            Ok(Some(Digest(hasher.digest())))
        };
        let inputs = sources.chunk_by(|a, b| is_argument(a) && is_argument(b)).map(digest).collect::<Result<_>>()?;
        Ok(Self { options, inputs })
    }

    /// What differs from an earlier run, in words.
    pub fn change_from(&self, earlier: &Self) -> Option<String> {
        let differs = |flag: &&String| self.options.get(*flag) != earlier.options.get(*flag);
        let option = self.options.keys().chain(earlier.options.keys()).find(differs).map(|flag| {
            let before =
                earlier.options.get(flag).map_or("at its default".into(), |value| crate::runtime::text::excerpt(value));
            format!("the options have changed: --{} was {before}", crate::runtime::text::excerpt(flag))
        });
        option.or_else(|| (self.inputs != earlier.inputs).then(|| INPUT_CHANGED.into()))
    }
}

/// For each group of candidates, the verdicts that have counted toward its limit.
pub type Counts = BTreeMap<u64, u64>;

pub const INPUT_CHANGED: &str = "the input has changed";

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Position {
    pub candidates: u64,
    pub candidates_digest: Digest,
    pub output_bytes: u64,
    pub output_digest: Digest,
    pub tally: Tally,
    /// Version 1 has none.
    #[serde(default)]
    pub limit_counts: Counts,
    /// The digest of the first candidate alone, which tells most other streams from this one. From version 3.
    #[serde(default)]
    pub first_digest: Option<Digest>,
    /// The bytes that the file held before this job appended to it. From version 3, and 2 of a search.
    #[serde(default)]
    pub appended_at: u64,
    /// Whether a strict double-check has failed so far. From version 3.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_failed_check: bool,
    /// Only a search has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchPosition>,
    /// The further files that a search writes as it goes. From its version 3.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub side_files: BTreeMap<Side, Extent>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Composites,
    Factors,
}

/// What a file holds so far.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Extent {
    pub bytes: u64,
    pub digest: Digest,
}

/// How far the sieve of a table has come. The table follows from the cursor, so a resumed search gathers it again.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct SievePosition {
    /// The pieces of the table whose small factors have been written.
    pub pieces: u64,
    /// The primes up to here have been tried on the whole table. It is 0 until the table is complete.
    pub reached: u64,
    /// Where the sieve chooses again whether to go on.
    pub goal: u64,
    /// A bit for each row that is left, from the lowest up.
    #[serde(with = "stored::hex")]
    pub open_rows: BigUint,
    /// Where the sieve of the first table ended. Later tables go as far.
    pub last_prime: Option<u64>,
    /// Version 3 has no such field. Its table has a few rows that a sieve now strikes, so that table is gathered
    /// as it was then.
    #[serde(default = "always")]
    pub is_from_version_3: bool,
}

fn always() -> bool {
    true
}

/// A place in a family. A piece follows from its start and its level, so a resumed search sieves it again.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Cursor {
    pub piece_start: Vec<Place>,
    /// How often the pieces have grown.
    pub level: u32,
    /// The positions from the start of the piece that are done, in the family's order.
    pub done: u64,
}

/// How far a search has come.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct SearchPosition {
    #[serde(flatten)]
    pub cursor: Cursor,
    pub finds: u64,
    /// For `--first`, the positions of its variable that have their find.
    pub finished: BTreeSet<u64>,
    /// Those of them that were still open when the piece was sieved. Version 1 has none.
    #[serde(default)]
    pub finished_in_piece: Vec<u64>,
    /// For `--remaining`: where `finished` starts, and the positions before that with no find. From version 3.
    #[serde(default)]
    pub first_needed: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub without_find: Vec<Range<u64>>,
    /// Only a search that sieves tables has one. From version 3.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sieve: Option<SievePosition>,
}

/// What some answers add to a [`SearchPosition`].
#[derive(Default)]
pub struct SearchProgress {
    pub cursor: Cursor,
    pub finds: u64,
    pub finished: Vec<u64>,
    /// The search never comes back to a position of that variable below this.
    pub first_needed: u64,
    pub keeps_remaining: bool,
    /// If it has changed.
    pub sieve: Option<SievePosition>,
}

impl SearchPosition {
    pub fn add(&mut self, progress: &SearchProgress) {
        self.finds += progress.finds;
        self.finished_in_piece.extend(&progress.finished);
        if progress.cursor.done == 0 {
            self.finished_in_piece.clear();
        }
        self.cursor.clone_from(&progress.cursor);
        if progress.keeps_remaining && progress.first_needed > self.first_needed {
            self.finished.extend(&progress.finished);
            let passed: Vec<Range<u64>> = self.gaps_before(progress.first_needed).collect();
            self.without_find.extend(passed);
            self.first_needed = progress.first_needed;
        }
        progress.update(&mut self.finished);
        if progress.sieve.is_some() {
            self.sieve.clone_from(&progress.sieve);
        }
    }

    /// The runs of positions with no find, from the first that is needed to this one.
    fn gaps_before(&self, end: u64) -> impl Iterator<Item = Range<u64>> {
        let mut start = self.first_needed;
        let ends = self.finished.range(start..end).copied().chain([end]);
        ends.map(move |end| std::mem::replace(&mut start, end.saturating_add(1))..end).filter(|gap| !gap.is_empty())
    }

    /// All the positions with no find, of a variable that has so many.
    pub fn remaining(&self, count: u64) -> impl Iterator<Item = Range<u64>> {
        self.without_find.iter().cloned().chain(self.gaps_before(count))
    }
}

impl SearchProgress {
    pub fn update(&self, finished: &mut BTreeSet<u64>) {
        finished.extend(&self.finished);
        while finished.first().is_some_and(|&position| position < self.first_needed) {
            finished.pop_first();
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub identity: Identity,
    pub position: Position,
}

impl stored::Format for Checkpoint {
    const NAME: &str = "primality test checkpoint";
    const VERSION: u32 = 3;
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct SearchCheckpoint(Checkpoint);

impl stored::Format for SearchCheckpoint {
    const NAME: &str = "primality search checkpoint";
    const VERSION: u32 = 4;
}

impl Checkpoint {
    pub fn load(path: &Path, is_search: bool) -> Result<Option<Self>> {
        if is_search {
            Ok(stored::load(path)?.map(|SearchCheckpoint(checkpoint)| checkpoint))
        } else {
            stored::load(path)
        }
    }

    pub fn save(self, path: &Path) -> Result<()> {
        if self.position.search.is_some() {
            stored::save(path, &SearchCheckpoint(self))
        } else {
            stored::save(path, &self)
        }
    }
}
