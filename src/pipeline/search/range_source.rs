//! The tasks of an ordinary search, which sieves its ranges piece by piece.
//!
//! The pieces and their sieving depths depend only on the family, so every run prints the same output.

use super::easy_rows::EasyRows;
use super::job::{SearchJob, Survival};
use super::open_columns::{self, OpenColumns};
use super::task::{self, SievedPiece, Task};
use crate::family::forecast::Forecast;
use crate::family::members::step_on;
use crate::family::obstruction::Obstruction;
use crate::family::piece::Piece;
use crate::family::piece_sieve::PieceSieve;
use crate::input::{Message, Severity};
use crate::pipeline::checkpoint::{Cursor, SearchPosition};
use crate::pipeline::scheduler::Source;
use crate::pipeline::tester::Tester;
use crate::runtime::control::Stoppable;
use crate::runtime::parallel;
use crate::runtime::text::rough_time;
use crate::tuning::{LONG_SECONDS, MOST_PIECE_MEMBERS};
use std::sync::Arc;

/// With `--first`, rows that are no longer than this are still sieved together.
const SHORT_ROW: u64 = 64;

pub struct RangeSource {
    job: Arc<SearchJob>,
    cursor: Cursor,
    /// The piece at the cursor, and the place of its next survivor.
    sieved: Option<(Arc<SievedPiece>, usize)>,
    /// Notices that go with the next task.
    messages: Vec<Message>,
    /// After resuming: values finished within the current piece, which must count as open when it is sieved again.
    finished_in_piece: Vec<u64>,
    open_columns: OpenColumns,
    easy_rows: EasyRows,
    forecast: Forecast,
    has_forecast: bool,
    is_finished: bool,
}

impl Source for RangeSource {
    type Task = Task;

    /// The finds so far may decide the next piece, or that there is none.
    fn needs_earlier_results(&self) -> bool {
        (self.job.first.is_some() || self.job.most_finds.is_some()) && self.sieved.is_none()
    }

    fn next_task(&mut self, tester: &Tester) -> Option<Task> {
        while self.sieved.is_none() {
            self.is_finished |= !self.job.family.settle(&mut self.cursor.piece_start);
            if self.is_finished {
                return None;
            }
            // Only the end of the run stops a sieve.
            if let Some(task) = self.begin_piece(tester).ok()? {
                return Some(task);
            }
        }
        Some(self.next_in_piece())
    }

    fn is_finished(&self) -> bool {
        self.is_finished
    }
}

impl RangeSource {
    pub fn new(job: Arc<SearchJob>, position: SearchPosition) -> Self {
        Self {
            forecast: Forecast::new(&job.family),
            job,
            cursor: position.cursor,
            sieved: None,
            messages: Vec::new(),
            finished_in_piece: position.finished_in_piece,
            open_columns: OpenColumns::default(),
            easy_rows: EasyRows::default(),
            has_forecast: false,
            is_finished: false,
        }
    }

    /// Sieves the piece at the cursor, or else moves the cursor on. That may give a task with nothing to test.
    fn begin_piece(&mut self, tester: &Tester) -> Stoppable<Option<Task>> {
        let job = &self.job.clone();
        let (family, last) = (&job.family, job.last());
        if let Some(variable) = self.finished_variable().filter(|_| self.cursor.done == 0) {
            self.skip_value(variable);
            return Ok(None);
        } else if let Some(task) = self.take_easy_rows(tester)? {
            return Ok(Some(task));
        }
        let Some((mut piece, mut members)) = self.next_piece() else {
            self.is_finished = true;
            return Ok(None);
        };
        if let Some(obstruction) = self.obstruction(&piece) {
            if obstruction.holds_from(family, &piece.start) {
                if let Some(notice) = job.rule_out_row(&piece.positions(0), &obstruction) {
                    self.notice(notice);
                }
                self.cursor.piece_start[last].position = family.variables[last].count();
                self.cursor.done = 0;
                return Ok(Some(self.task_at(&piece.positions(0))));
            }
            // Only the first few candidates can be too small for the obstruction to hold.
            let count = piece.start[last].position.clamp(4, piece.count().max(4) as u64);
            piece = Piece::new(family, &piece.start, count, false);
            members = job.members_of(&piece);
        }
        if self.cursor.done > piece.span() {
            self.skip_piece(&piece);
            return Ok(None);
        }

        let mut sieve = PieceSieve::new(piece, members);
        let survivors = tester.sieving(|control| sieve.sift_while_it_pays(tester.timeout, control))?;
        let piece = sieve.into_piece();
        self.forecast.learn(&piece, &survivors);
        if !survivors.indices.is_empty() {
            self.warn_if_long(&piece);
        }
        let first = survivors.indices.partition_point(|&index| piece.offset(index as usize) < self.cursor.done);
        // A notice does not wait for the first tests.
        let notice = (!self.messages.is_empty()).then(|| self.task_at(&piece.positions(0)));
        self.sieved = Some((Arc::new(SievedPiece { piece, survivors, cancelled: Arc::default() }), first));
        Ok(notice)
    }

    /// The piece at the cursor, and which of its indices are to be sieved. `None` if no member needs a test.
    fn next_piece(&mut self) -> Option<(Piece, Vec<bool>)> {
        let job = &*self.job;
        let (family, last, Cursor { piece_start, level, .. }) = (&job.family, job.last(), &self.cursor);
        if job.first == Some(last) && last > 0 {
            // No worker is testing now, so it is safe to remove these finished values for a moment.
            let mut finished = job.finished();
            self.finished_in_piece.iter().for_each(|position| _ = finished.remove(position));
            let piece = self.open_columns.next_piece(job, &self.cursor, &finished)?;
            let mut members = job.members_of(&piece);
            open_columns::mask(&piece, &finished, &mut members);
            finished.extend(self.finished_in_piece.drain(..));
            return Some((piece, members));
        }
        // A sieve file comes this way only from a checkpoint of version 1 or 2.
        let piece = if matches!(job.survival, Survival::Row(_)) {
            Piece::new(family, piece_start, MOST_PIECE_MEMBERS, true)
        } else {
            let may_have_rows = job.first.is_none_or(|it| it + 1 == last && self.has_short_rows());
            Piece::of_level(family, piece_start, *level, job.first.is_some() || job.most_finds.is_some(), may_have_rows)
        };
        let members = job.members_of(&piece);
        Some((piece, members))
    }

    fn has_short_rows(&self) -> bool {
        self.job.family.variables[self.job.last()].count() <= SHORT_ROW
    }

    /// The next survivors, or else the step to the next piece.
    fn next_in_piece(&mut self) -> Task {
        let (sieved, first) = self.sieved.take().expect("there is a piece");
        let SievedPiece { piece, survivors, .. } = &*sieved;
        let has_find = piece.is_within_one_row() && self.finished_variable().is_some();
        if first < survivors.indices.len() && !has_find {
            let end = first + task::length(piece, &survivors.indices[first..], &self.job.pace);
            let last_index = survivors.indices[end - 1] as usize;
            self.cursor.done = piece.offset(last_index) + 1;
            self.sieved = Some((sieved.clone(), end));
            let task = self.task_at(&piece.positions(last_index));
            return Task { untested: Some((sieved, first..end)), ..task };
        }
        let (end, last) = (piece.end(), self.job.last());
        let ends_row = piece.is_within_one_row() && end[last].position == self.job.family.variables[last].count();
        let starts_afresh = ends_row && self.job.first.is_some_and(|it| it < last) && !self.has_short_rows();
        self.cursor =
            Cursor { piece_start: end, level: if starts_afresh { 0 } else { self.cursor.level + 1 }, done: 0 };
        self.task_at(&piece.positions(piece.count() - 1))
    }

    /// The rows from the cursor on that were settled by their first few members.
    fn take_easy_rows(&mut self, tester: &Tester) -> Stoppable<Option<Task>> {
        let (job, start) = (&self.job.clone(), &self.cursor.piece_start);
        let starts_row = start[job.last()].position == 0 && self.cursor.done == 0;
        if job.first != Some(0) || job.last() != 1 || self.has_short_rows() || !starts_row {
            return Ok(None);
        }
        let row = start[0];
        let Some(mut outcomes) = self.easy_rows.take(job, tester, row)? else { return Ok(None) };
        self.skip_value(0);
        while job.family.settle(&mut self.cursor.piece_start)
            && let Some(more) = self.easy_rows.take_if_ready(self.cursor.piece_start[0])
        {
            outcomes.extend(more);
            self.skip_value(0);
        }
        Ok(Some(Task { outcomes, ..self.task_at(&[row.position, 0]) }))
    }

    /// For a checkpoint of version 1, which may lie beyond this piece in a larger one.
    fn skip_piece(&mut self, piece: &Piece) {
        let (family, last) = (&self.job.family, self.job.last());
        let mut start = piece.end();
        let mut done = self.cursor.done - piece.span();
        if last > 0 {
            // `done` also counted the rows that the family excludes, such as composites in a range of primes.
            let columns = family.variables[last].count();
            let next_row = start[last - 1].position + u64::from(start[last].position == columns);
            family.settle(&mut start);
            let skipped_rows = start[last - 1].position.checked_sub(next_row);
            done = skipped_rows.map_or(0, |rows| done.saturating_sub(rows.saturating_mul(columns)));
        }
        self.cursor = Cursor { piece_start: start, level: self.cursor.level, done };
    }

    fn skip_value(&mut self, variable: usize) {
        step_on(&mut self.cursor.piece_start, variable);
        self.cursor.level = 0;
    }

    /// The variable of `--first`, if it is not the last and its present value has its find.
    fn finished_variable(&self) -> Option<usize> {
        let has_find = |&it: &usize| self.job.finished().contains(&self.cursor.piece_start[it].position);
        self.job.first.filter(|&it| it < self.job.last()).filter(has_find)
    }

    /// A task with nothing to test, which ends at the cursor.
    fn task_at(&mut self, positions: &[u64]) -> Task {
        let share = self.job.family.share_before(positions);
        Task {
            messages: std::mem::take(&mut self.messages),
            cursor: self.cursor.clone(),
            share_done: (!self.job.is_endless).then(|| self.forecast.share_of_work(share)),
            expected_finds: (!self.job.is_endless).then(|| self.forecast.finds_after(share)),
            ..Task::default()
        }
    }

    fn obstruction(&self, piece: &Piece) -> Option<Obstruction> {
        let is_worth_a_look = piece.is_within_one_row() && self.job.looks_for_obstructions();
        is_worth_a_look.then(|| Obstruction::of_row(&self.job.family, &piece.start))?
    }

    fn notice(&mut self, text: String) {
        self.messages.push(Message { text, severity: Severity::Notice });
    }

    fn warn_if_long(&mut self, piece: &Piece) {
        let SearchJob { family, first, most_finds, survival, .. } = &*self.job;
        if std::mem::replace(&mut self.has_forecast, true) || self.job.is_endless {
            return;
        }
        let share = family.share_before(&piece.positions(0));
        let seconds = self.forecast.seconds_after(share) / parallel::threads() as f64;
        if seconds > LONG_SECONDS && first.is_none() && most_finds.is_none() && matches!(survival, Survival::Test(_)) {
            let (time, finds) = (rough_time(seconds), self.forecast.finds_after(share));
            self.notice(format!("this search may take {time}, and is expected to find about {finds:.1} primes"));
        }
    }
}
