//! Where results go. A file gets a checkpoint, which never claims more than the disk holds.

use super::answers::Answers;
use super::checkpoint::{Checkpoint, Identity, Position, Side};
use super::output_file::{FinishedJob, OutputFile};
use super::side_file::SideFile;
use super::tally::Tally;
use crate::runtime::files::is_closed_pipe;
use crate::runtime::stored::{self, Digest};
use crate::tuning::CHECKPOINT_INTERVAL;
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};
use xxhash_rust::xxh3::Xxh3Default;

pub struct Ending {
    pub tally: Tally,
    /// The candidates of all shards.
    pub candidates: u64,
    pub had_errors: bool,
    /// Whether the reader of the output went away.
    pub cut_short: bool,
    /// Other runs stay away until the saved states beside the file have been dealt with too.
    _output: Option<OutputFile>,
}

impl Ending {
    pub fn at(position: &Position, had_errors: bool, cut_short: bool) -> Self {
        let had_errors = had_errors || position.tally.invalid > 0 || position.has_failed_check;
        Self { tally: position.tally, candidates: position.candidates, had_errors, cut_short, _output: None }
    }
}

pub struct Sink {
    name: String,
    writer: Box<dyn Write + Send>,
    position: Position,
    /// `None` for a stream.
    output: Option<OutputFile>,
    checkpointer: Option<Checkpointer>,
    side_files: BTreeMap<Side, SideFile>,
}

/// What checkpoints need.
struct Checkpointer {
    file: File,
    output_hasher: Xxh3Default,
    identity: Identity,
    saved_at: Instant,
    saved_candidates: u64,
    interval: Duration,
}

impl Sink {
    pub fn stream(name: String, writer: Box<dyn Write + Send>, header: &Answers) -> Result<Self> {
        let mut sink = Self {
            name,
            writer,
            position: Position::default(),
            output: None,
            checkpointer: None,
            side_files: BTreeMap::new(),
        };
        sink.write(header)?;
        Ok(sink)
    }

    /// Cuts the file at the position, up to which the hasher has read it. With no identity, nothing is saved.
    pub(super) fn of_file(
        mut output: OutputFile,
        position: Position,
        output_hasher: Xxh3Default,
        identity: Option<Identity>,
    ) -> Result<Self> {
        let file = output.open_at(position.output_bytes)?;
        let writer = Box::new(file.try_clone()?);
        let checkpointer = identity.map(|identity| Checkpointer {
            file,
            output_hasher,
            identity,
            saved_at: Instant::now(),
            saved_candidates: position.candidates,
            interval: CHECKPOINT_INTERVAL,
        });
        Ok(Self {
            name: output.name(),
            writer,
            position,
            output: Some(output),
            checkpointer,
            side_files: BTreeMap::new(),
        })
    }

    pub fn with_interval(mut self, interval: Option<Duration>) -> Self {
        if let Some((checkpointer, interval)) = self.checkpointer.as_mut().zip(interval) {
            checkpointer.interval = interval;
        }
        self
    }

    /// For the files that the checkpoint is to answer for too.
    pub fn with_side_files(mut self, side_files: BTreeMap<Side, SideFile>) -> Result<Self> {
        self.side_files = side_files;
        if !self.side_files.is_empty() {
            self.save()?;
        }
        Ok(self)
    }

    pub fn position(&self) -> &Position {
        &self.position
    }

    /// Returns false if the reader has closed the pipe.
    pub fn write(&mut self, answers: &Answers) -> Result<bool> {
        self.position.tally.add(&answers.tally);
        self.position.candidates += answers.candidates;
        self.position.candidates_digest.0 = self.position.candidates_digest.0.wrapping_add(answers.digest);
        self.position.first_digest = self.position.first_digest.or(answers.first_digest.map(Digest));
        self.position.has_failed_check |= answers.has_failed_check;
        for &group in &answers.counted_groups {
            *self.position.limit_counts.entry(group).or_default() += 1;
        }
        if let Some(progress) = &answers.search {
            self.position.search.get_or_insert_default().add(progress);
        }
        for (side, bytes) in answers.side_outputs.iter().filter(|(_, bytes)| !bytes.is_empty()) {
            self.side_files.get_mut(side).map_or(Ok(()), |file| file.write(bytes))?;
        }
        self.position.output_bytes += answers.output.len() as u64;
        if let Some(checkpointer) = &mut self.checkpointer {
            checkpointer.output_hasher.update(&answers.output);
        }
        match self.writer.write_all(&answers.output).and_then(|()| self.writer.flush()) {
            Err(error) if is_closed_pipe(&error) => Ok(false),
            outcome => outcome.map(|()| true).with_context(|| format!("cannot write {}", self.name)),
        }
    }

    pub fn save_if_due(&mut self) -> Result<()> {
        let is_due = |checkpointer: &Checkpointer| {
            checkpointer.saved_candidates < self.position.candidates
                && checkpointer.saved_at.elapsed() >= checkpointer.interval
        };
        if self.checkpointer.as_ref().is_some_and(is_due) { self.save() } else { Ok(()) }
    }

    /// Brings the results to the disk. `None` if the run keeps no checkpoint.
    fn sync(&mut self) -> Result<Option<(&OutputFile, Identity, Position)>> {
        let (Some(checkpointer), Some(output)) = (&mut self.checkpointer, &self.output) else { return Ok(None) };
        checkpointer.file.sync_data().with_context(|| format!("cannot write {}", self.name))?;
        for (&side, file) in &self.side_files {
            self.position.side_files.insert(side, file.sync()?);
        }
        self.position.output_digest = Digest(checkpointer.output_hasher.digest());
        Ok(Some((output, checkpointer.identity.clone(), self.position.clone())))
    }

    pub(super) fn save(&mut self) -> Result<()> {
        if let Some((output, identity, position)) = self.sync()? {
            Checkpoint { identity, position }.save(&output.beside().checkpoint())?;
        }
        if let Some(checkpointer) = &mut self.checkpointer {
            (checkpointer.saved_at, checkpointer.saved_candidates) = (Instant::now(), self.position.candidates);
        }
        Ok(())
    }

    pub fn finish(mut self, had_errors: bool, cut_short: bool) -> Result<Ending> {
        if let Some((output, identity, position)) = self.sync()? {
            let position =
                Position { search: None, limit_counts: BTreeMap::new(), side_files: BTreeMap::new(), ..position };
            output.add_finished_job(FinishedJob { identity, position, had_errors, verdict_line: None })?;
            stored::remove(&output.beside().checkpoint())?;
        }
        Ok(Ending { _output: self.output, ..Ending::at(&self.position, had_errors, cut_short) })
    }
}
