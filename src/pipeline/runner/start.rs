//! Decides whether a job starts afresh, resumes, or has nothing left to do, and prepares its files for that.
//!
//! No file is changed until every check has passed.

use super::claim::{JobDescription, Runner};
use super::finished::FinishedJob;
use crate::input::Message;
use crate::pipeline::checkpoint::{Checkpoint, INPUT_CHANGED, Identity, Position};
use crate::pipeline::output_file::OutputFile;
use crate::pipeline::resumable_writer::{ResumableWriter, count_lines};
use crate::pipeline::saved_file::{LineCounts, Role, SavedFile, Tail};
use anyhow::{Result, anyhow};

/// The candidates of `test` and `factor`. A stream can be compared with that of an earlier run only by reading it.
pub trait Candidates {
    /// Skips so many candidates and gives their digest, or `None` if there are fewer.
    fn skip(&mut self, count: u64) -> Option<u64>;
    /// Which of these positions is at the end of this very input. If none is, nothing has been taken from it.
    fn ends_at(&mut self, positions: &[&Position], leaves_work: &dyn Fn(&Position) -> bool) -> Result<Option<usize>>;
    /// The messages of an input that has errors and not one candidate.
    fn refusal(&mut self) -> Option<Vec<Message>>;
}

/// A search has no candidates to read.
type Input<'a, 'b> = &'a mut Option<&'b mut dyn Candidates>;

pub enum Start {
    /// With an earlier run of the same job, if its results must not come twice.
    Afresh(Option<Checkpoint>),
    Resume(Checkpoint),
    Finished(FinishedJob),
    /// No candidate could be read, so the files keep their results.
    Refused(Vec<Message>),
}

/// What a run takes over from one file.
pub struct Kept {
    pub length: u64,
    /// The earlier lines end here, and the lines of this job begin.
    pub job_start: u64,
    appended_at: u64,
    written_ahead: LineCounts,
}

impl Kept {
    fn first(length: u64) -> Self {
        Self { length, job_start: length, appended_at: length, written_ahead: LineCounts::new() }
    }

    /// The job's own lines lie between these offsets. Someone else has appended to them, so they cannot be cut off.
    fn all(file: &OutputFile, own: std::ops::Range<u64>, saved: &SavedFile) -> Result<Self> {
        let mut written_ahead = saved.written_ahead.clone();
        count_lines(file, own.clone(), &mut written_ahead)?;
        Ok(Self { job_start: own.start, written_ahead, ..Self::first(file.length().unwrap_or(0)) })
    }

    pub fn into_writer(self, file: OutputFile) -> Result<ResumableWriter> {
        ResumableWriter::at(file, self.length, self.appended_at, self.written_ahead)
    }
}

impl Checkpoint {
    /// `None` if the checkpoint does not know the file, or if the file has been changed.
    fn tail_of(&self, role: Role, file: &OutputFile) -> Result<Option<(&SavedFile, Tail)>> {
        let Some(saved) = self.position.files.get(&role) else { return Ok(None) };
        Ok(saved.tail_of(file, self.latest_writes.get(&role).copied())?.map(|tail| (saved, tail)))
    }
}

impl Runner {
    pub(super) fn choose_start(&self, input: Input) -> Result<Start> {
        let (Some(identity), Some(results)) = (&self.identity, self.files.get(&Role::Results)) else {
            return Ok(Start::Afresh(None));
        };
        let unfinished = Checkpoint::load(&results.beside().checkpoint(), input.is_none());
        if !self.job.resumes {
            let is_same_job = |checkpoint: &Checkpoint| identity.matches(&checkpoint.identity);
            return Ok(self.afresh(unfinished.ok().flatten().filter(is_same_job), input));
        }
        let finished = finished_job(&self.job, identity, results, input)?;
        let mut missing = Vec::new();
        if let Some(job) = &finished {
            for (&role, file) in self.files.iter().filter(|(role, _)| **role != Role::Results) {
                missing.extend((!job.has_written(role, file)?).then_some(role));
            }
            // A number may be decided now, if it has saved its state or if there may be new factors.
            let may_have_new_factors = job.identity.factors.is_none() && self.job.factor_file.is_some();
            let may_get_further = results.beside().progress().exists() || may_have_new_factors;
            if self.job.leaves_work(&job.position.tally) && may_get_further {
                missing.push(Role::Results);
            } else if missing.is_empty() {
                return Ok(Start::Finished(job.clone()));
            }
        }
        results.check_room_for_checkpoints()?;
        let at_end = finished.map(|job| Checkpoint::at(job.identity, job.position));
        match (unfinished?, at_end) {
            (Some(checkpoint), _) => self.resume_from(checkpoint, identity, input),
            (None, Some(end)) if missing == [Role::Remaining] && end.position.search.is_some() => {
                Ok(Start::Resume(end))
            }
            (None, end) => Ok(self.afresh(end, input)),
        }
    }

    fn afresh(&self, earlier: Option<Checkpoint>, input: Input) -> Start {
        let has_much_to_lose = self.files[&Role::Results].has_results() && !self.job.appends;
        let refusal = input.as_mut().filter(|_| has_much_to_lose).and_then(|input| input.refusal());
        refusal.map_or(Start::Afresh(earlier), Start::Refused)
    }

    /// Checks that the checkpoint belongs to this job and these files, and skips the input that it covers.
    fn resume_from(&self, checkpoint: Checkpoint, identity: &Identity, input: Input) -> Result<Start> {
        let (results, position) = (&self.files[&Role::Results], &checkpoint.position);
        let refusal =
            |cause: &str| anyhow!("cannot resume {}: {cause}; to start again, leave out --resume", results.name());
        if let Some(change) = identity.change_from(&checkpoint.identity) {
            return Err(refusal(&change));
        } else if results.length().is_none() {
            return Ok(Start::Afresh(Some(checkpoint)));
        }
        for (&role, file) in self.files.iter().filter(|(role, _)| **role != Role::Remaining) {
            if let Some(saved) = position.files.get(&role)
                && !saved.extent.is_start_of(file)?
            {
                let name = if role == Role::Results { "the results so far have".into() } else { file.name() + " has" };
                return Err(refusal(&format!("{name} been changed")));
            }
        }
        if input.as_mut().is_some_and(|input| input.skip(position.candidates) != Some(position.candidates_digest.0)) {
            return Err(refusal(INPUT_CHANGED));
        }
        Ok(Start::Resume(checkpoint))
    }

    /// Prepares a file for a job that resumes. Only bytes that the job wrote itself are cut off without a copy.
    pub(super) fn keep_for_resuming(&self, role: Role, file: &mut OutputFile, checkpoint: &Checkpoint) -> Result<Kept> {
        let Some((saved, tail)) = checkpoint.tail_of(role, file)? else {
            return self.keep_for_fresh_start(role, file, None, true);
        };
        match tail {
            Tail::Own => {}
            Tail::ForeignFrom(own_end) if self.job.appends => {
                return Kept::all(file, saved.extent.bytes..own_end, saved);
            }
            Tail::ForeignFrom(own_end) | Tail::UnknownFrom(own_end) => file.save_bytes_from(own_end)?,
        }
        let SavedFile { extent, appended_at, written_ahead } = saved.clone();
        Ok(Kept { length: extent.bytes, job_start: appended_at, appended_at, written_ahead })
    }

    /// Sets aside whatever a job that starts afresh would otherwise destroy.
    pub(super) fn keep_for_fresh_start(
        &self,
        role: Role,
        file: &mut OutputFile,
        earlier: Option<&Checkpoint>,
        has_unfinished_job: bool,
    ) -> Result<Kept> {
        let kept = if self.job.appends { self.keep_for_appending(role, file, earlier)? } else { Kept::first(0) };
        match role {
            Role::Results if !self.job.resumes => file.set_aside_unfinished_job(kept.length)?,
            // The saved states of a job's own numbers stay, so that those numbers get further.
            Role::Results if earlier.is_some() && !has_unfinished_job => file.set_aside_results(false, kept.length)?,
            _ if self.job.appends => file.set_aside_results(false, kept.length)?,
            _ if self.job.resumes || has_unfinished_job => file.set_aside_results(true, 0)?,
            _ => file.set_aside_unfinished_job(0)?,
        }
        Ok(kept)
    }

    /// The lines that an earlier run of the same job has appended must not come twice.
    fn keep_for_appending(&self, role: Role, file: &OutputFile, earlier: Option<&Checkpoint>) -> Result<Kept> {
        // Without `--resume`, nothing shows that a stream has the same candidates as before.
        let is_surely_same = self.job.resumes || !self.identity.as_ref().is_some_and(Identity::has_stream);
        match earlier.map(|earlier| earlier.tail_of(role, file)).transpose()?.flatten() {
            Some((saved, Tail::Own | Tail::UnknownFrom(_))) => Ok(Kept::first(saved.appended_at)),
            Some((saved, Tail::ForeignFrom(end))) if is_surely_same => Kept::all(file, saved.appended_at..end, saved),
            _ => Ok(Kept::first(file.length().unwrap_or(0))),
        }
    }
}

/// This job, if an earlier run came to its end.
fn finished_job(
    job: &JobDescription,
    identity: &Identity,
    results: &OutputFile,
    input: Input,
) -> Result<Option<FinishedJob>> {
    let mut jobs = FinishedJob::all_in(results, identity)?;
    let Some(input) = input.as_mut().filter(|_| identity.has_stream() && !jobs.is_empty()) else {
        return Ok(jobs.into_iter().next());
    };
    let ends: Vec<&Position> = jobs.iter().map(|finished| &finished.position).collect();
    let index = input.ends_at(&ends, &|end| job.leaves_work(&end.tally))?;
    Ok(index.map(|index| jobs.swap_remove(index)))
}
