//! Tests the survivors of a task, and decides in order which of their outcomes count.

use super::course::Course;
use super::job::SearchJob;
use super::members::MemberTester;
use super::task::Task;
use crate::input::Message;
use crate::run::answers::Answers;
use crate::run::checkpoint::{Position, SearchProgress};
use crate::run::pipeline::Work;
use crate::run::tester::Tester;
use crate::runtime::parallel;
use crate::tuning::MOST_HELD_SEARCH_RESULTS;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

impl Work for SearchJob {
    type Source = Course;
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
            share_done: Some(task.share_done),
            expected_finds: Some(task.expected_finds),
            ..Answers::default()
        };
        let (mut finds, mut finished) = (0, BTreeSet::new());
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
            answers.messages.extend(outcome.error.map(|text| Message { text, is_error: true }));
        }
        if let Some((sieved, _)) = &task.untested
            && !finished.is_empty()
            && sieved.piece.is_within_one_row()
            && self.first != Some(self.last())
        {
            sieved.cancelled.store(true, Relaxed);
        }
        let first_needed = if self.first == Some(0) { task.cursor.piece_start[0].position } else { 0 };
        let progress = SearchProgress { cursor: task.cursor, finds, finished: Vec::from_iter(finished), first_needed };
        progress.update(&mut self.finished());
        Answers { search: Some(progress), ..answers }
    }

    fn is_over(&self, position: &Position) -> bool {
        let Some(search) = &position.search else { return false };
        self.first.is_some_and(|it| search.finished.len() as u64 == self.family.variables[it].count())
            || self.most_finds.is_some_and(|most| search.finds >= most)
    }
}
