//! Tests the survivors of a task, and decides in order which of their outcomes count.

use super::job::{SearchJob, Survival};
use super::members::MemberTester;
use super::range_source::RangeSource;
use super::table_source::{Sieving, TableSource};
use super::task::Task;
use super::{columns, remaining};
use crate::family::members::Place;
use crate::input::Message;
use crate::pipeline::answers::Answers;
use crate::pipeline::checkpoint::{Cursor, Position, SearchProgress, SievePosition};
use crate::pipeline::runner::{Candidates, LineJob};
use crate::pipeline::saved_file::Role;
use crate::pipeline::scheduler::{Source, Work};
use crate::pipeline::tester::Tester;
use crate::runtime::parallel;
use crate::tuning::MOST_HELD_SEARCH_RESULTS;
use anyhow::Result;
use std::collections::BTreeSet;
use std::io::BufRead;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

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
            let started = Instant::now();
            task.outcomes = members.test(&sieved.survivors.indices[places.clone()]);
            self.pace.record(places.len(), started.elapsed());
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
            let index = before.earlier_finds.saturating_add(before.finds + finds);
            answers.output.extend(outcome.cells.into_iter().flat_map(|cells| cells.line(index).into_bytes()));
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
            earlier_finds: 0,
            finished: Vec::from_iter(finished),
            first_needed,
            keeps_remaining: self.keeps_remaining,
            sieve: task.sieve,
        };
        progress.update(&mut self.finished());
        let side_outputs = vec![(Role::Composites, composites), (Role::Factors, task.factors)];
        Answers { search: Some(progress), side_outputs, ..answers }
    }

    fn is_over(&self, position: &Position) -> bool {
        let Some(search) = &position.search else { return false };
        self.first.is_some_and(|it| search.finished.len() as u64 == self.family.variables[it].count())
            || self.most_finds.is_some_and(|most| search.finds >= most)
    }
}

impl LineJob for SearchJob {
    type Input = Sieving;

    fn candidates(_: &mut Sieving) -> Option<&mut dyn Candidates> {
        None
    }

    fn header(&self, sieving: &mut Sieving, earlier: &mut dyn BufRead) -> Result<Answers> {
        let search = Some(SearchProgress {
            cursor: Cursor { piece_start: vec![Place::default(); self.family.variables.len()], ..Cursor::default() },
            earlier_finds: columns::last_index(&self.columns, self.family.forms.len(), earlier)?,
            sieve: sieving.has_fixed_depth.then(SievePosition::default),
            ..SearchProgress::default()
        });
        Ok(Answers { output: self.printer.header(&[]).into(), search, ..Answers::default() })
    }

    /// Chooses the source by the saved position, so that a resumed run keeps its kind.
    fn source(self: &Arc<Self>, sieving: Sieving, position: &Position) -> Result<Self::Source> {
        let position = self.resume(position)?;
        Ok(match position.sieve {
            Some(_) => Box::new(TableSource::new(self.clone(), sieving, position)),
            None => Box::new(RangeSource::new(self.clone(), position)),
        })
    }

    fn remaining(&self, end: &Position) -> Option<(Vec<u8>, Vec<Message>)> {
        let variable = self.first.filter(|_| self.keeps_remaining)?;
        Some(remaining::values(&self.family, variable, self.names[variable], end.search.as_ref()?))
    }

    fn tests_numbers(&self) -> bool {
        matches!(self.survival, Survival::Test(_))
    }
}
