//! Where results go. A file gets a checkpoint, which never claims more than the disk holds.

use super::answers::Answers;
use super::checkpoint::{Checkpoint, INPUT_CHANGED, Identity, Position, SearchCheckpoint};
use crate::runtime::stored::{self, Digest};
use crate::runtime::text::path_name;
use crate::tuning::CHECKPOINT_INTERVAL;
use anyhow::{Context, Result, anyhow, bail};
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use xxhash_rust::xxh3::Xxh3Default;

/// Skips so many candidates of the input and gives their digest, or `None` if there are fewer.
pub type Skip<'a> = &'a mut dyn FnMut(u64) -> Option<u64>;

pub struct Sink {
    name: String,
    writer: Box<dyn Write + Send>,
    position: Position,
    checkpointer: Option<Checkpointer>,
}

/// What checkpoints need.
struct Checkpointer {
    path: PathBuf,
    output: File,
    output_hasher: Xxh3Default,
    identity: Identity,
    saved_at: Instant,
    saved_candidates: u64,
    interval: Duration,
}

/// Opens the output without changing it, and keeps other runs away from it.
fn open_alone(path: &Path, create: bool) -> Result<File> {
    let file = OpenOptions::new().read(true).write(true).create(create).truncate(false).open(path);
    let file = file.with_context(|| format!("cannot open {}", path_name(path)))?;
    // Some network file systems have no locks, which is no reason to stop.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        bail!("another run is writing {}", path_name(path));
    }
    Ok(file)
}

impl Sink {
    pub fn checkpoint_path(output: &Path) -> PathBuf {
        stored::with_suffix(output, ".checkpoint")
    }

    pub fn stream(name: String, writer: Box<dyn Write + Send>, header: &Answers) -> Result<Self> {
        let mut sink = Self { name, writer, position: Position::default(), checkpointer: None };
        sink.write(header)?;
        Ok(sink)
    }

    fn of_file(
        path: &Path,
        output: File,
        output_hasher: Xxh3Default,
        identity: Identity,
        position: Position,
    ) -> Result<Self> {
        let (name, writer) = (path_name(path), Box::new(output.try_clone()?));
        output.set_len(position.output_bytes).with_context(|| format!("cannot write {name}"))?;
        let (path, saved_candidates) = (Self::checkpoint_path(path), position.candidates);
        let checkpointer = Checkpointer {
            path,
            output,
            output_hasher,
            identity,
            saved_at: Instant::now(),
            saved_candidates,
            interval: CHECKPOINT_INTERVAL,
        };
        Ok(Self { name, writer, position, checkpointer: Some(checkpointer) })
    }

    /// Starts a regular file afresh. Unless `must_keep`, it can do without a checkpoint.
    pub fn create(path: &Path, identity: Identity, header: &Answers, must_keep: bool) -> Result<Self> {
        let output = open_alone(path, true)?;
        // An old checkpoint goes before the output that it describes.
        let removed = stored::remove(&Self::checkpoint_path(path));
        let mut sink = Self::of_file(path, output, Xxh3Default::new(), identity, Position::default())?;
        sink.write(header)?;
        match removed.and_then(|()| sink.save()) {
            Err(error) if must_keep => return Err(error),
            Err(_) => sink.checkpointer = None,
            Ok(()) => {}
        }
        Ok(sink)
    }

    /// Carries on from the checkpoint, if there is one, and skips the input that is done. A search has
    /// none to skip. Nothing is changed until every check has passed.
    pub fn resume(path: &Path, identity: &Identity, skip: Option<Skip>) -> Result<Option<Self>> {
        let checkpoint_path = Self::checkpoint_path(path);
        let saved = match skip {
            Some(_) => stored::load(&checkpoint_path)?,
            None => stored::load(&checkpoint_path)?.map(|SearchCheckpoint(checkpoint)| checkpoint),
        };
        let Some(Checkpoint { identity: earlier, position }) = saved else { return Ok(None) };
        let refusal =
            |cause: &str| anyhow!("cannot resume {}: {cause}; to start afresh, leave out --resume", path_name(path));
        if let Some(change) = identity.change_from(&earlier) {
            return Err(refusal(&change));
        }
        if !path.exists() {
            return Ok(None);
        }
        let output = open_alone(path, false)?;
        let mut hasher = Xxh3Default::new();
        let length = stored::hash_all((&output).take(position.output_bytes), &mut hasher)?;
        if length != position.output_bytes || hasher.digest() != position.output_digest.0 {
            return Err(refusal("the results so far have been changed"));
        }
        if skip.is_some_and(|skip| skip(position.candidates) != Some(position.candidates_digest.0)) {
            return Err(refusal(INPUT_CHANGED));
        }
        Self::of_file(path, output, hasher, earlier, position).map(Some)
    }

    pub fn with_interval(mut self, interval: Option<Duration>) -> Self {
        if let Some((checkpointer, interval)) = self.checkpointer.as_mut().zip(interval) {
            checkpointer.interval = interval;
        }
        self
    }

    pub fn position(&self) -> &Position {
        &self.position
    }

    /// Returns false if the reader has closed the pipe.
    pub fn write(&mut self, answers: &Answers) -> Result<bool> {
        self.position.tally.add(&answers.tally);
        self.position.candidates += answers.candidates;
        self.position.candidates_digest.0 = self.position.candidates_digest.0.wrapping_add(answers.digest);
        for &group in &answers.counted_groups {
            *self.position.limit_counts.entry(group).or_default() += 1;
        }
        if let Some(progress) = &answers.search {
            self.position.search.get_or_insert_default().add(progress);
        }
        self.position.output_bytes += answers.output.len() as u64;
        if let Some(checkpointer) = &mut self.checkpointer {
            checkpointer.output_hasher.update(&answers.output);
        }
        match self.writer.write_all(&answers.output).and_then(|()| self.writer.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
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

    fn save(&mut self) -> Result<()> {
        let Some(checkpointer) = &mut self.checkpointer else { return Ok(()) };
        checkpointer.output.sync_data().with_context(|| format!("cannot write {}", self.name))?;
        self.position.output_digest = Digest(checkpointer.output_hasher.digest());
        let checkpoint = Checkpoint { identity: checkpointer.identity.clone(), position: self.position.clone() };
        match self.position.search {
            Some(_) => stored::save(&checkpointer.path, &SearchCheckpoint(checkpoint))?,
            None => stored::save(&checkpointer.path, &checkpoint)?,
        }
        (checkpointer.saved_at, checkpointer.saved_candidates) = (Instant::now(), self.position.candidates);
        Ok(())
    }

    pub fn finish(self) -> Result<Position> {
        if let Some(checkpointer) = &self.checkpointer {
            checkpointer.output.sync_data().with_context(|| format!("cannot write {}", self.name))?;
            stored::remove(&checkpointer.path)?;
        }
        Ok(self.position)
    }
}
