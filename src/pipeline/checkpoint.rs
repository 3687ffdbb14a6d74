//! The file beside the output that says how far a run has come.

use super::saved_file::{LatestWrite, Role, SavedFile};
use super::tally::Tally;
use crate::family::members::Place;
use crate::input::Source;
use crate::methods::factored::OfferedFactor;
use crate::runtime::stored::{self, Digest};
use crate::runtime::text::path_name;
use anyhow::{Context, Result};
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::Xxh3Default;

/// What must be the same for a run to resume.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Identity {
    /// The flags that shape the output and are not at their defaults.
    pub options: BTreeMap<String, String>,
    /// One digest for each run of arguments and each file; `None` for a stream, which can be
    /// checked only as far as it was read.
    pub inputs: Vec<Option<Digest>>,
    /// The digest of the numbers in the `--factors` file. Earlier releases did not store it.
    #[serde(default)]
    pub factors: Option<Digest>,
}

impl Identity {
    pub fn new(options: BTreeMap<String, String>, sources: &[Source], factors: &[OfferedFactor]) -> Result<Self> {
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
        let mut hasher = Xxh3Default::new();
        factors.iter().for_each(|factor| stored::hash_number(&factor.value, &mut hasher));
        Ok(Self { options, inputs, factors: Some(Digest(hasher.digest())) })
    }

    /// What differs from an earlier run, in words.
    pub fn change_from(&self, earlier: &Self) -> Option<String> {
        let differs = |flag: &&String| self.options.get(*flag) != earlier.options.get(*flag);
        let option = self.options.keys().chain(earlier.options.keys()).find(differs).map(|flag| {
            let before =
                earlier.options.get(flag).map_or("at its default".into(), |value| crate::runtime::text::excerpt(value));
            format!("the options have changed: --{} was {before}", crate::runtime::text::excerpt(flag))
        });
        let has_other_factors = earlier.factors.is_some() && earlier.factors != self.factors;
        option
            .or_else(|| (self.inputs != earlier.inputs).then(|| INPUT_CHANGED.into()))
            .or_else(|| has_other_factors.then(|| "the file of --factors has changed".into()))
    }

    pub fn matches(&self, earlier: &Self) -> bool {
        self.change_from(earlier).is_none()
    }

    pub fn has_stream(&self) -> bool {
        self.inputs.contains(&None)
    }
}

/// For each group of candidates, the verdicts that have counted toward its limit.
pub type Counts = BTreeMap<u64, u64>;

pub const INPUT_CHANGED: &str = "the input has changed";

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Position {
    pub candidates: u64,
    pub candidates_digest: Digest,
    pub files: BTreeMap<Role, SavedFile>,
    pub tally: Tally,
    /// Version 1 has none.
    #[serde(default)]
    pub limit_counts: Counts,
    /// The digest of the first candidate alone, which tells most other streams from this one. From version 3.
    #[serde(default)]
    pub first_digest: Option<Digest>,
    /// Whether a strict double-check has failed so far. From version 3.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_failed_check: bool,
    /// Only a search has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchPosition>,
}

/// Rewrites a stored position that has separate fields for the results and for the other files.
pub fn migrate_position(position: &mut Value) {
    let mut files = position["side_files"].as_object().cloned().unwrap_or_default();
    for file in files.values_mut() {
        // These formats do not say where the job began to append.
        file["appended_at"] = file["bytes"].clone();
    }
    let appended_at = position["appended_at"].as_u64().unwrap_or(0);
    let (bytes, digest) = (&position["output_bytes"], &position["output_digest"]);
    files.insert("results".into(), json!({"bytes": bytes, "digest": digest, "appended_at": appended_at}));
    if let Some(position) = position.as_object_mut() {
        position.insert("files".into(), files.into());
    }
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
    /// The last index that the output held before this search appended to it. From version 5.
    #[serde(default)]
    pub earlier_finds: u64,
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
    pub earlier_finds: u64,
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
        self.earlier_finds += progress.earlier_finds;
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

pub type LatestWrites = BTreeMap<Role, LatestWrite>;

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    pub identity: Identity,
    pub position: Position,
    /// The third line of the file, which is overwritten before each write of the job.
    #[serde(skip)]
    pub latest_writes: LatestWrites,
}

impl stored::Format for Checkpoint {
    const NAME: &str = "primality test checkpoint";
    const VERSION: u32 = 4;

    fn migrate(version: u32, content: &mut Value) {
        if let Some(position) = content.get_mut("position").filter(|_| version == 3) {
            migrate_position(position);
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct SearchCheckpoint(Checkpoint);

impl stored::Format for SearchCheckpoint {
    const NAME: &str = "primality search checkpoint";
    const VERSION: u32 = 5;

    fn migrate(version: u32, content: &mut Value) {
        if let Some(position) = content.get_mut("position").filter(|_| version == 4) {
            migrate_position(position);
        }
    }
}

impl Checkpoint {
    /// For a moment at which the job has written nothing after the position.
    pub fn at(identity: Identity, position: Position) -> Self {
        let no_write =
            |(&role, file): (&Role, &SavedFile)| (role, LatestWrite { before: file.extent, after: file.extent });
        Self { latest_writes: position.files.iter().map(no_write).collect(), identity, position }
    }

    pub fn load(path: &Path, is_search: bool) -> Result<Option<Self>> {
        let checkpoint = if is_search {
            stored::load(path)?.map(|SearchCheckpoint(checkpoint)| checkpoint)
        } else {
            stored::load(path)?
        };
        // The third line needs no digest of its own, because it counts only where it matches the job's files.
        let third_line = || serde_json::from_str(std::fs::read_to_string(path).ok()?.lines().nth(2)?).ok();
        Ok(checkpoint.map(|checkpoint| Self { latest_writes: third_line().unwrap_or_default(), ..checkpoint }))
    }

    pub fn save(self, path: &Path) -> Result<WriteLog> {
        let latest_writes = self.latest_writes.clone();
        let text = if self.position.search.is_some() {
            stored::to_text(&SearchCheckpoint(self))?
        } else {
            stored::to_text(&self)?
        };
        let offset = text.len() as u64;
        stored::replace(path, (text + &WriteLog::line(&latest_writes)?).as_bytes())?;
        Ok(WriteLog { path: path.into(), file: None, offset, latest_writes })
    }
}

/// Keeps the third line of a checkpoint up to date. A resumed job tells its own bytes from those of others by it.
pub struct WriteLog {
    path: PathBuf,
    file: Option<File>,
    offset: u64,
    latest_writes: LatestWrites,
}

impl WriteLog {
    fn line(latest_writes: &LatestWrites) -> Result<String> {
        Ok(serde_json::to_string(latest_writes)? + "\n")
    }

    pub fn record(&mut self, role: Role, write: LatestWrite) -> Result<()> {
        self.latest_writes.insert(role, write);
        let line = Self::line(&self.latest_writes)?;
        self.overwrite(line.as_bytes()).with_context(|| format!("cannot write {}", path_name(&self.path)))
    }

    fn overwrite(&mut self, line: &[u8]) -> io::Result<()> {
        let file = self.file.take().map_or_else(|| File::options().write(true).open(&self.path), Ok)?;
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(self.offset))?;
        file.write_all(line)
    }
}
