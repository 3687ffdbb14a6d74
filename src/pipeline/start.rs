//! Whether a job that writes to a file starts afresh, carries on, or has nothing left to do.
//!
//! Nothing is changed until every check has passed.

use super::answers::Answers;
use super::checkpoint::{Checkpoint, INPUT_CHANGED, Identity, Position};
use super::output_file::{FinishedJob, OutputFile};
use super::sink::{Ending, Sink};
use crate::input::Message;
use crate::runtime::stored;
use anyhow::{Result, anyhow};
use std::io::Read;
use xxhash_rust::xxh3::Xxh3Default;

/// The candidates of `test`. A stream can be compared with that of an earlier run only by reading it.
pub trait Input {
    /// Skips so many candidates and gives their digest, or `None` if there are fewer.
    fn skip(&mut self, count: u64) -> Option<u64>;
    /// Which of these positions is at the end of this very input. If none is, nothing has been taken from it.
    fn ends_at(&mut self, positions: &[&Position]) -> Result<Option<usize>>;
    /// The messages of an input that has errors and not one candidate.
    fn refusal(&mut self) -> Option<Vec<Message>>;
}

pub struct Opening<'a> {
    pub identity: Identity,
    pub header: Answers,
    /// Whether the header names columns, and so stands only at the top of a file.
    pub has_one_header: bool,
    pub resumes: bool,
    pub appends: bool,
    /// A search has none.
    pub input: Option<&'a mut dyn Input>,
}

pub enum Start {
    Run(Box<Sink>),
    /// An earlier run has finished the job.
    Finished(Ending),
    /// No candidate could be read, so the file keeps its results.
    Refused(Vec<Message>),
}

impl Opening<'_> {
    pub fn start(mut self, mut output: OutputFile) -> Result<Start> {
        let earlier = if self.resumes { self.finished_job(&output)? } else { None };
        // A number that ran out of time and saved its state gets another turn.
        let has_unfinished_number =
            |job: &FinishedJob| job.position.tally.undecided > 0 && output.beside().progress().exists();
        if let Some(job) = earlier.as_ref().filter(|job| !has_unfinished_number(job)) {
            return Ok(Start::Finished(Ending::at(&job.position, job.had_errors, false)));
        }
        let has_room = output.check_room_for_checkpoints();
        let keeps_checkpoint = has_room.is_ok();
        if self.resumes {
            has_room?;
            if let Some((position, hasher)) = self.unfinished_job(&output)? {
                return Ok(Start::Run(Sink::of_file(output, position, hasher, Some(self.identity))?.into()));
            }
        }
        let has_much_to_lose = output.has_results() && !self.appends;
        if let Some(messages) = self.input.as_mut().filter(|_| has_much_to_lose).and_then(|input| input.refusal()) {
            return Ok(Start::Refused(messages));
        }
        self.make_way(&mut output, earlier)?;
        self.afresh(output, keeps_checkpoint).map(|sink| Start::Run(sink.into()))
    }

    /// This job, if an earlier run came to its end.
    fn finished_job(&mut self, output: &OutputFile) -> Result<Option<FinishedJob>> {
        let mut jobs = output.finished_jobs(&self.identity)?;
        let Some(input) = self.input.as_mut().filter(|_| self.identity.inputs.contains(&None) && !jobs.is_empty())
        else {
            return Ok(jobs.into_iter().next());
        };
        let index = input.ends_at(&jobs.iter().map(|job| &job.position).collect::<Vec<_>>())?;
        Ok(index.map(|index| jobs.swap_remove(index)))
    }

    /// Where an interrupted run of this job had come to. The input is skipped to there.
    fn unfinished_job(&mut self, output: &OutputFile) -> Result<Option<(Position, Xxh3Default)>> {
        let saved = Checkpoint::load(&output.beside().checkpoint(), self.input.is_none())?;
        let Some(Checkpoint { identity, position }) = saved else { return Ok(None) };
        let refusal =
            |cause: &str| anyhow!("cannot resume {}: {cause}; to start again, leave out --resume", output.name());
        if let Some(change) = self.identity.change_from(&identity) {
            return Err(refusal(&change));
        } else if output.length().is_none() {
            return Ok(None);
        }
        let hasher = output.hasher_at(&position)?.ok_or_else(|| refusal("the results so far have been changed"))?;
        if self
            .input
            .as_mut()
            .is_some_and(|input| input.skip(position.candidates) != Some(position.candidates_digest.0))
        {
            return Err(refusal(INPUT_CHANGED));
        }
        Ok(Some((position, hasher)))
    }

    /// Sets aside whatever this run would otherwise destroy. `earlier` is a run of the same job.
    fn make_way(&self, output: &mut OutputFile, earlier: Option<FinishedJob>) -> Result<()> {
        let length = output.length().unwrap_or(0);
        if !self.resumes {
            // What an unfinished job had appended would come twice.
            let unfinished = Checkpoint::load(&output.beside().checkpoint(), self.input.is_none()).ok().flatten();
            let before_it = unfinished.filter(|it| it.identity == self.identity).map(|it| it.position.appended_at);
            return output.set_aside_unfinished_job(if self.appends {
                before_it.unwrap_or(length).min(length)
            } else {
                0
            });
        }
        match earlier {
            Some(job) if self.appends && job.position.output_bytes == length => {
                output.set_aside_results(false, job.position.appended_at)
            }
            _ if self.appends => Ok(()),
            earlier => output.set_aside_results(earlier.is_none(), 0),
        }
    }

    fn afresh(mut self, output: OutputFile, keeps_checkpoint: bool) -> Result<Sink> {
        let mut hasher = Xxh3Default::new();
        let kept_bytes = stored::hash_all(output.read(if self.appends { u64::MAX } else { 0 })?, &mut hasher)?;
        if kept_bytes > 0 && self.has_one_header {
            let mut top = Vec::new();
            output.read(self.header.output.len() as u64)?.read_to_end(&mut top)?;
            if top == self.header.output {
                self.header.output.clear();
            }
        }
        if kept_bytes > 0 && output.ends_within_line() {
            self.header.output.insert(0, b'\n');
        }
        let position = Position { output_bytes: kept_bytes, appended_at: kept_bytes, ..Position::default() };
        let mut sink = Sink::of_file(output, position, hasher, keeps_checkpoint.then_some(self.identity))?;
        sink.write(&self.header)?;
        sink.save()?;
        Ok(sink)
    }
}
