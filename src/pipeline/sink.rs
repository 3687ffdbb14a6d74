//! Takes the answers to the job's outputs. A checkpoint never claims more than the disk holds.

use super::answers::Answers;
use super::checkpoint::{Checkpoint, Identity, Position, WriteLog};
use super::output_file::{OutputFile, Stream};
use super::resumable_writer::ResumableWriter;
use super::saved_file::Role;
use crate::runtime::files::is_closed_pipe;
use anyhow::{Result, anyhow};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

pub struct Sink {
    pub(super) position: Position,
    files: BTreeMap<Role, ResumableWriter>,
    streams: BTreeMap<Role, Stream>,
    checkpointer: Option<Checkpointer>,
}

struct Checkpointer {
    identity: Identity,
    interval: Duration,
    saved_at: Instant,
    saved_candidates: u64,
    /// `None` while no checkpoint is in place.
    write_log: Option<WriteLog>,
}

impl Sink {
    pub fn new(position: Position, files: BTreeMap<Role, ResumableWriter>, streams: BTreeMap<Role, Stream>) -> Self {
        Self { position, files, streams, checkpointer: None }
    }

    /// Saves the first checkpoint beside the file of results.
    pub fn keep_checkpoint(&mut self, identity: Identity, interval: Duration) -> Result<()> {
        let saved_at = Instant::now();
        self.checkpointer = Some(Checkpointer { identity, interval, saved_at, saved_candidates: 0, write_log: None });
        self.save()
    }

    pub fn position(&self) -> &Position {
        &self.position
    }

    /// Returns false if the reader of the results has closed the pipe.
    pub fn write(&mut self, answers: &Answers) -> Result<bool> {
        answers.add_to(&mut self.position);
        for (role, bytes) in &answers.side_outputs {
            // The cause is kept only as text, because a closed pipe would count as a quiet end.
            self.write_to(*role, bytes).map_err(|error| anyhow!("{error:#}"))?;
        }
        match self.write_to(Role::Results, &answers.output) {
            Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    fn write_to(&mut self, role: Role, bytes: &[u8]) -> Result<()> {
        if let Some(file) = self.files.get_mut(&role) {
            let mut log = self.checkpointer.as_mut().and_then(|checkpointer| checkpointer.write_log.as_mut());
            return file.write(bytes, &mut |write| log.as_mut().map_or(Ok(()), |log| log.record(role, write)));
        }
        self.streams.get_mut(&role).map_or(Ok(()), |stream| stream.write(bytes))
    }

    pub fn save_if_due(&mut self) -> Result<()> {
        let is_due = |checkpointer: &Checkpointer| {
            checkpointer.saved_candidates < self.position.candidates
                && checkpointer.saved_at.elapsed() >= checkpointer.interval
        };
        if self.checkpointer.as_ref().is_some_and(is_due) { self.save() } else { Ok(()) }
    }

    /// Brings the files to the disk, and returns the state of the job. `None` if the job keeps no checkpoint.
    pub fn sync(&mut self) -> Result<Option<(Checkpoint, &OutputFile)>> {
        let Some(checkpointer) = &mut self.checkpointer else { return Ok(None) };
        // Windows cannot always replace or delete a file that is open.
        checkpointer.write_log = None;
        for (&role, file) in &self.files {
            self.position.files.insert(role, file.sync()?);
        }
        let checkpoint = Checkpoint::at(checkpointer.identity.clone(), self.position.clone());
        Ok(Some((checkpoint, self.files[&Role::Results].output())))
    }

    fn save(&mut self) -> Result<()> {
        let Some((checkpoint, results)) = self.sync()? else { return Ok(()) };
        let write_log = Some(checkpoint.save(&results.beside().checkpoint())?);
        let (saved_at, saved_candidates) = (Instant::now(), self.position.candidates);
        self.checkpointer =
            self.checkpointer.take().map(|old| Checkpointer { saved_at, saved_candidates, write_log, ..old });
        Ok(())
    }
}
