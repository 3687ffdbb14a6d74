//! Tests the survivors of a task, and decides in order which of their outcomes count.

use super::job::SearchJob;
use super::members::MemberTester;
use super::range_source::RangeSource;
use super::table_source::{Sieving, TableSource};
use super::task::Task;
use crate::input::Message;
use crate::pipeline::answers::Answers;
use crate::pipeline::checkpoint::{Position, SearchProgress, Side};
use crate::pipeline::scheduler::{Source, Work};
use crate::pipeline::tester::Tester;
use crate::runtime::parallel;
use crate::tuning::MOST_HELD_SEARCH_RESULTS;
use anyhow::Result;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

impl Work for SearchJob {
    type Source = Box<dyn Source<Task = Task>>;
    type Result = Task;

    fn most_workers(&self) -> usize {
        parallel::threads()
    }

    fn most_held_results(&self) -> usize {
        MOST_HELD_SEARCH_RESULTS * parallel::threads()
    }

    fn run(&self, mut task: Task, tester: &Tester, emit: &mut dyn FnMut(Task) -> Option<()>) -> Option<()> {
        if let Some((sieved, places)) = &task.untested {
            let tester = &tester.clone().with_cancellation(sieved.cancelled.clone()).with_busy_threads();
            let members = MemberTester { job: self, tester, piece: &sieved.piece, depths: &sieved.survivors.depths };
            task.outcomes = members.test(&sieved.survivors.indices[places.clone()]);
        }
        emit(task)
    }

    fn answers(&self, task: Task, position: &Position) -> Answers {
        let before = position.search.as_ref().expect("a search starts with a position");
        let mut answers = Answers {
            messages: task.messages,
            candidates: 1,
            output: task.header.into(),
            share_done: task.share_done,
            expected_finds: task.expected_finds,
            ..Answers::default()
        };
        let (mut finds, mut finished, mut composites) = (0, BTreeSet::new(), Vec::new());
        for outcome in task.outcomes {
            if self.most_finds.is_some_and(|most| before.finds + finds >= most) {
                break;
            } else if outcome.group.is_some_and(|group| before.finished.contains(&group) || finished.contains(&group)) {
                continue;
            } else if outcome.is_find() {
                finds += 1;
                finished.extend(outcome.group);
            }
            answers.tally.add(&outcome.tally);
            answers.output.extend(outcome.output);
            answers
                .output
                .extend(outcome.cells.into_iter().flat_map(|cells| cells.line(before.finds + finds).into_bytes()));
            answers.messages.extend(outcome.message);
            composites.extend(outcome.composite);
        }
        if let Some((sieved, _)) = &task.untested
            && !finished.is_empty()
            && sieved.piece.is_within_one_row()
            && self.first != Some(self.last())
        {
            sieved.cancelled.store(true, Relaxed);
        }
        let first_needed = if self.first == Some(0) { task.cursor.piece_start[0].position } else { 0 };
        let progress = SearchProgress {
            cursor: task.cursor,
            finds,
            finished: Vec::from_iter(finished),
            first_needed,
            keeps_remaining: self.remaining.is_some(),
            sieve: task.sieve,
        };
        progress.update(&mut self.finished());
        let side_outputs = vec![(Side::Composites, composites), (Side::Factors, task.factors)];
        Answers { search: Some(progress), side_outputs, ..answers }
    }

    fn is_over(&self, position: &Position) -> bool {
        let Some(search) = &position.search else { return false };
        self.first.is_some_and(|it| search.finished.len() as u64 == self.family.variables[it].count())
            || self.most_finds.is_some_and(|most| search.finds >= most)
    }

    fn conclude(&self, position: &Position) -> Result<Vec<Message>> {
        let search = position.search.as_ref().expect("a search starts with a position");
        let Some((file, variable)) = self.remaining.as_ref().zip(self.first) else { return Ok(Vec::new()) };
        file.write(&self.family, variable, self.names[variable], search)
    }
}

/// Chooses the source by the saved position, so that a resumed run keeps its kind. The position has a sieve if
/// [`SearchJob::start`] was called with `sieves_tables`.
pub fn source(job: &Arc<SearchJob>, sieving: Sieving, position: &Position) -> Result<Box<dyn Source<Task = Task>>> {
    let position = job.resume(position)?;
    Ok(match position.sieve {
        Some(_) => Box::new(TableSource::new(job.clone(), sieving, position)),
        None => Box::new(RangeSource::new(job.clone(), position)),
    })
}
