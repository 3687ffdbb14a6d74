//! Runs a job whose results come as lines: `test`, `factor` or `search`.

use super::claim::Runner;
use super::finished::FinishedJob;
use super::start::{Candidates, Start};
use crate::input::Message;
use crate::pipeline::answers::Answers;
use crate::pipeline::checkpoint::{Checkpoint, Position};
use crate::pipeline::output_file::{FileWriter, OutputFile, Writing};
use crate::pipeline::saved_file::{Role, SavedFile};
use crate::pipeline::scheduler::{self, End, Listener, Work};
use crate::pipeline::sink::Sink;
use crate::pipeline::tally::Tally;
use crate::pipeline::tester::Tester;
use crate::runtime::stored;
use crate::runtime::text::path_name;
use crate::tuning::CHECKPOINT_INTERVAL;
use anyhow::{Result, anyhow};
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::sync::Arc;

/// Work that can start from any saved position.
pub trait LineJob: Work {
    /// What the source of tasks is made from.
    type Input;

    /// A search has none.
    fn candidates(input: &mut Self::Input) -> Option<&mut dyn Candidates>;
    /// What the job writes first. `earlier` reads the lines that the job is appended to.
    fn header(&self, input: &mut Self::Input, earlier: &mut dyn BufRead) -> Result<Answers>;
    fn source(self: &Arc<Self>, input: Self::Input, position: &Position) -> Result<Self::Source>;

    /// The content of the file of remaining values, and the notices that go with it.
    fn remaining(&self, _end: &Position) -> Option<(Vec<u8>, Vec<Message>)> {
        None
    }

    /// A job that only sieves leaves its numbers undecided on purpose.
    fn tests_numbers(&self) -> bool {
        true
    }
}

/// How far one run has taken its job.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// An earlier run had finished the job, or its input was refused.
    NotStarted,
    /// The reader of the results went away.
    CutShort,
    Completed,
}

pub struct Ending {
    pub progress: Progress,
    pub tally: Tally,
    /// The part of the tally that earlier runs did.
    pub done_before: u64,
    /// The candidates of all shards.
    pub candidates: u64,
    pub had_errors: bool,
}

impl Ending {
    fn at(position: &Position, had_errors: bool, progress: Progress) -> Self {
        let had_errors = had_errors || position.tally.invalid > 0 || position.has_failed_check;
        Self { progress, tally: position.tally, done_before: 0, candidates: position.candidates, had_errors }
    }
}

impl Runner {
    pub fn run<J: LineJob>(mut self, job: Arc<J>, mut input: J::Input, mut listener: impl Listener) -> Result<Ending> {
        let number_checkpoints = self.number_checkpoints()?;
        let sink = match self.choose_start(&mut J::candidates(&mut input))? {
            Start::Finished(FinishedJob { position, had_errors, .. }) => {
                self.say_finished();
                return Ok(Ending::at(&position, had_errors, Progress::NotStarted));
            }
            Start::Refused(messages) => {
                listener.messages(&messages);
                return Ok(Ending::at(&Position::default(), true, Progress::NotStarted));
            }
            Start::Resume(checkpoint) => self.resume(checkpoint)?,
            Start::Afresh(earlier) => self.begin(earlier, &mut |lines| job.header(&mut input, lines))?,
        };
        let done_before = sink.position().tally.total();
        let mut tester = Tester::new(self.job.timeout, number_checkpoints.clone(), listener.slow_work(), self.notify);
        if listener.wants_notices() {
            tester = tester.with_notices(self.notify);
        }
        let source = job.source(input, sink.position())?;
        let End { mut sink, had_errors, has_lost_reader } =
            scheduler::run(source, job.clone(), tester, sink, listener)?;

        let ending = if has_lost_reader {
            Ending::at(sink.position(), self.report_incomplete_files() || had_errors, Progress::CutShort)
        } else {
            let remaining = job.remaining(sink.position());
            self.finish(&mut sink, remaining, had_errors)?;
            Ending::at(sink.position(), had_errors, Progress::Completed)
        };
        if let Some(checkpoints) = number_checkpoints {
            checkpoints.close(!(job.tests_numbers() && self.job.leaves_work(&ending.tally)))?;
        }
        Ok(Ending { done_before, ..ending })
    }

    /// Takes out the files that are written line by line.
    fn take_line_files(&mut self) -> Vec<(Role, OutputFile)> {
        self.files.extract_if(.., |role, _| *role != Role::Remaining).collect()
    }

    fn resume(&mut self, checkpoint: Checkpoint) -> Result<Sink> {
        let mut writers = BTreeMap::new();
        for (role, mut file) in self.take_line_files() {
            writers.insert(role, self.keep_for_resuming(role, &mut file, &checkpoint)?.into_writer(file)?);
        }
        let mut sink = Sink::new(checkpoint.position, writers, BTreeMap::new());
        self.start_saving(&mut sink)?;
        Ok(sink)
    }

    fn begin(
        &mut self,
        earlier: Option<Checkpoint>,
        header_after: &mut dyn FnMut(&mut dyn BufRead) -> Result<Answers>,
    ) -> Result<Sink> {
        let results = self.files.get(&Role::Results);
        let has_unfinished_job = results.is_some_and(|file| file.beside().checkpoint().exists());
        let has_room_for_checkpoint = results.is_some_and(|file| file.check_room_for_checkpoints().is_ok());
        let (mut writers, mut header) = (BTreeMap::new(), None);
        for (role, mut file) in self.take_line_files() {
            let kept = self.keep_for_fresh_start(role, &mut file, earlier.as_ref(), has_unfinished_job)?;
            if role == Role::Results {
                let header = header.insert(header_after(&mut BufReader::new(file.read(kept.job_start)?))?);
                if self.job.has_one_header && kept.job_start > 0 && file.starts_with(&header.output)? {
                    header.output.clear();
                }
            }
            writers.insert(role, kept.into_writer(file)?);
        }
        let streams = self.streams.extract_if(.., |role, _| *role != Role::Remaining).collect();
        let mut sink = Sink::new(Position::default(), writers, streams);
        sink.write(&header.map_or_else(|| header_after(&mut io::empty()), Ok)?)?;
        if has_room_for_checkpoint {
            self.start_saving(&mut sink)?;
        }
        Ok(sink)
    }

    fn start_saving(&mut self, sink: &mut Sink) -> Result<()> {
        let interval = self.job.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL);
        self.identity.take().map_or(Ok(()), |identity| sink.keep_checkpoint(identity, interval))
    }

    /// Names the other outputs of a run that was cut short. Returns whether one of them would mislead its reader.
    fn report_incomplete_files(&self) -> bool {
        let others = || {
            self.job
                .outputs
                .iter()
                .filter_map(|(role, path)| Some((*role, path.as_deref()?)))
                .filter(|(role, _)| *role != Role::Results)
        };
        for (role, path) in others() {
            let state = if role == Role::Remaining { "was not written" } else { "is incomplete" };
            (self.notify)(&format!("the output was closed before the search ended, so {} {state}", path_name(path)));
        }
        others().any(|(role, _)| role != Role::Composites)
    }

    fn finish(&mut self, sink: &mut Sink, remaining: Option<(Vec<u8>, Vec<Message>)>, had_errors: bool) -> Result<()> {
        if let Some((values, notices)) = remaining {
            self.write_remaining(&values)?;
            sink.position.files.insert(Role::Remaining, SavedFile::whole(&values));
            notices.iter().for_each(|notice| (self.notify)(&notice.text));
        }
        let Some((Checkpoint { identity, position, .. }, results)) = sink.sync()? else { return Ok(()) };
        FinishedJob { identity, position, had_errors, verdict_line: None }.add_to(results)?;
        stored::remove(&results.beside().checkpoint())
    }

    fn write_remaining(&mut self, values: &[u8]) -> Result<()> {
        if let Some(stream) = self.streams.get_mut(&Role::Remaining) {
            // The cause is kept only as text, because a closed pipe would count as a quiet end.
            return stream.write(values).map_err(|error| anyhow!("{error:#}"));
        }
        let Some(mut file) = self.files.remove(&Role::Remaining) else { return Ok(()) };
        let is_unchanged = file.length() == Some(values.len() as u64) && file.starts_with(values)?;
        if self.job.resumes && !is_unchanged {
            file.set_aside_results(true, 0)?;
        } else {
            file.set_aside_unfinished_job(0)?;
        }
        let mut writer = FileWriter::new(file, Writing::Whole);
        writer.write(values)?;
        writer.finish().map(drop)
    }
}
