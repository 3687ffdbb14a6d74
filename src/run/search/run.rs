//! The course of a search. The pieces, their depths and so the output depend on the family alone.

use super::display::Display;
use super::job::{SearchJob, Survival};
use super::members::{MemberTester, Outcome};
use crate::family::forecast::Forecast;
use crate::family::members::{Place, step_on};
use crate::family::obstruction::Obstruction;
use crate::family::piece::Piece;
use crate::family::survivors::{self, Survivors};
use crate::input::Message;
use crate::run::answers::Answers;
use crate::run::checkpoint::SearchPosition;
use crate::run::pipeline::{Ending, Listener};
use crate::run::sink::Sink;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::runtime::text::{excerpt, rough_time};
use crate::tuning::{LONG_SECONDS, MOST_PIECE_MEMBERS, MOST_TASK_MEMBERS, SEARCH_TASK_SECONDS};
use anyhow::{Result, bail};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// More rows than this are ruled out without a word.
const MOST_REASONS_GIVEN: u32 = 5;
/// With `--first`, rows that are no longer than this are still sieved together.
const SHORT_ROW: u64 = 64;
/// Among many rows, a shorter one is sieved sooner than a reason to skip it is found.
const LONG_ROW: u64 = 1000;
/// Results wait in memory for those before them, so only so many tasks are handed out at a time.
const TASKS_AT_A_TIME: usize = 256;

/// What the output starts with.
pub fn start(job: &SearchJob, header: String) -> Answers {
    let piece_start = vec![Place::default(); job.family.variables.len()];
    let search = Some(SearchPosition { piece_start, ..SearchPosition::default() });
    Answers { output: header.into(), search, ..Answers::default() }
}

pub fn run(job: &SearchJob, sink: Sink, listener: impl Listener) -> Result<Ending> {
    let position = sink.position().search.clone().filter(|it| it.piece_start.len() == job.family.variables.len());
    let Some(position) = position else { bail!("cannot resume: the checkpoint belongs to another search") };
    Display::during(listener, |display| {
        let forecast = Forecast::new(&job.family);
        let mut search =
            Search { job, sink, display, position, forecast, reasons_given: 0, has_forecast: false, is_read: true };
        search.run()?;
        let cut_short = !search.is_read;
        let position = search.sink.finish()?;
        Ok(Ending {
            tally: position.tally,
            candidates: position.candidates,
            had_errors: position.tally.invalid > 0,
            cut_short,
        })
    })
}

struct Search<'a, L> {
    job: &'a SearchJob,
    sink: Sink,
    display: &'a Display<L>,
    position: SearchPosition,
    forecast: Forecast,
    reasons_given: u32,
    has_forecast: bool,
    /// False once the reader of the output has gone.
    is_read: bool,
}

impl<'a, L: Listener> Search<'a, L> {
    fn run(&mut self) -> Result<()> {
        let family = &self.job.family;
        let last = family.variables.len() - 1;
        while !self.is_over() && family.settle(&mut self.position.piece_start) {
            if let Some(variable) = self.finished_variable().filter(|_| self.position.done == 0) {
                step_on(&mut self.position.piece_start, variable);
                self.position.level = 0;
                continue;
            }
            let mut piece = self.next_piece();
            if let Some(obstruction) = self.obstruction(&piece) {
                if obstruction.holds_from(family, &piece.start) {
                    self.give_reason(&piece, &obstruction);
                    self.position.piece_start[last].position = family.variables[last].count();
                    continue;
                }
                // Only the first few members can be too small for it.
                piece = Piece::new(
                    family,
                    &piece.start,
                    piece.start[last].position.clamp(4, piece.count().max(4) as u64),
                    false,
                );
            }
            self.work_on(&piece)?;
        }
        if self.sink.position().tally.total() == 0
            && self.reasons_given == 0
            && self.job.shard.is_none()
            && self.is_read
        {
            self.notice(
                "no member needs a test: each has a small or an algebraic factor, or is no integer above 1".into(),
            );
        }
        Ok(())
    }

    fn obstruction(&self, piece: &Piece) -> Option<Obstruction> {
        let variables = &self.job.family.variables;
        let is_worth_a_look = variables.len() == 1 || variables[variables.len() - 1].count() > LONG_ROW;
        (piece.rows == 1 && is_worth_a_look).then(|| Obstruction::of_row(&self.job.family, &piece.start))?
    }

    fn is_over(&self) -> bool {
        let SearchJob { family, first, most_finds, .. } = self.job;
        let all_have_one = first.is_some_and(|it| self.position.finished.len() as u64 == family.variables[it].count());
        !self.is_read || all_have_one || most_finds.is_some_and(|most| self.position.finds >= most)
    }

    /// The variable of `--first`, if it is not the last and its present value has its find.
    fn finished_variable(&self) -> Option<usize> {
        let SearchPosition { piece_start, finished, .. } = &self.position;
        self.job.first.filter(|&it| it + 1 < piece_start.len() && finished.contains(&piece_start[it].position))
    }

    fn next_piece(&self) -> Piece<'a> {
        let SearchJob { family, first, most_finds, survival, .. } = self.job;
        let SearchPosition { piece_start, level, .. } = &self.position;
        if matches!(survival, Survival::Row(_)) {
            return Piece::new(family, piece_start, MOST_PIECE_MEMBERS, true);
        }
        let last = piece_start.len() - 1;
        let may_have_rows =
            first.is_none_or(|it| it == last || (it + 1 == last && family.variables[last].count() <= SHORT_ROW));
        Piece::of_level(family, piece_start, *level, first.is_some() || most_finds.is_some(), may_have_rows)
    }

    fn notice(&self, text: String) {
        self.display.shown().listener.messages(&[Message { text, is_error: false }]);
    }

    fn give_reason(&mut self, piece: &Piece, obstruction: &Obstruction) {
        self.reasons_given += 1;
        if self.reasons_given > MOST_REASONS_GIVEN {
            return;
        }
        let values = self.job.family.values_at(&piece.positions(0));
        let mut settings: Vec<String> = self
            .job
            .names
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name}={}", excerpt(&value.to_string())))
            .collect();
        let from = settings.pop().expect("there is a variable");
        let row = if settings.is_empty() { String::new() } else { format!("with {}, ", settings.join(" and ")) };
        let subject = if self.job.family.forms.len() == 1 { "every member is" } else { "one of the forms is always" };
        let ending =
            if self.reasons_given == MOST_REASONS_GIVEN { "; further such rows are skipped in silence" } else { "" };
        self.notice(format!("{row}there is nothing to find from {from} on: {subject} {}{ending}", obstruction.reason));
    }

    fn work_on(&mut self, piece: &Piece) -> Result<()> {
        let job = self.job;
        let members = job.shard.map_or_else(|| piece.members(0, 1), |shard| piece.members(shard.offset, shard.count));
        let survivors = job.slow_work.during("the next members".into(), 0.0, |meter| {
            survivors::of(piece, &members, &Control::new(None, Some(meter)).with_warnings(job.warn))
                .expect("there is no deadline")
        });
        self.forecast.learn(piece, &survivors);
        self.warn_if_long(piece, &survivors);

        let open: Vec<usize> = survivors
            .indices
            .iter()
            .map(|&index| index as usize)
            .filter(|&index| index >= self.position.done)
            .collect();
        for tasks in tasks(piece, &open).chunks(TASKS_AT_A_TIME * parallel::threads()) {
            if !self.is_done_with(piece) {
                self.test(piece, &survivors.depths, tasks)?;
            }
        }
        if self.is_over() {
            return Ok(());
        }
        let end = piece.end();
        let ends_row = piece.rows == 1 && end[end.len() - 1].position == job.family.variables[end.len() - 1].count();
        let starts_afresh =
            ends_row && job.first.is_some_and(|it| it + 1 < end.len()) && piece.columns as u64 > SHORT_ROW;
        self.position.level = if starts_afresh { 0 } else { self.position.level + 1 };
        if job.first == Some(0) {
            self.position.finished.retain(|&position| position >= end[0].position);
        }
        self.position.piece_start = end;
        self.position.done = 0;
        self.write(Answers::default(), job.family.share_before(&piece.positions(piece.count() - 1)))
    }

    fn is_done_with(&self, piece: &Piece) -> bool {
        self.is_over() || (piece.rows == 1 && self.finished_variable().is_some())
    }

    fn warn_if_long(&mut self, piece: &Piece, survivors: &Survivors) {
        let SearchJob { family, first, most_finds, survival, .. } = self.job;
        if survivors.indices.is_empty() || std::mem::replace(&mut self.has_forecast, true) {
            return;
        }
        let share = family.share_before(&piece.positions(0));
        let seconds = self.forecast.seconds_after(share) / parallel::threads() as f64;
        if seconds > LONG_SECONDS && first.is_none() && most_finds.is_none() && matches!(survival, Survival::Test(_)) {
            let finds = self.forecast.finds_after(share);
            self.notice(format!(
                "this search may take {}, and should make about {finds:.1} finds",
                rough_time(seconds)
            ));
        }
    }

    fn test(&mut self, piece: &Piece, depths: &[u64], tasks: &[&[usize]]) -> Result<()> {
        let job = self.job;
        let cancelled = Arc::new(AtomicBool::new(false));
        let tester = MemberTester { job, piece, depths, cancelled: cancelled.clone() };
        let group_of = |index: usize| job.first.map(|variable| piece.positions(index)[variable]);
        // A copy for the threads, which spares them tests whose outcomes would be dropped.
        let finished = Mutex::new(self.position.finished.clone());
        let test = |task: &&[usize]| {
            let is_wanted = |&index: &usize| {
                !cancelled.load(Relaxed)
                    && group_of(index).is_none_or(|it| !finished.lock().expect("no holder panics").contains(&it))
            };
            tester.test(&task.iter().copied().filter(is_wanted).collect::<Vec<_>>())
        };
        parallel::stream(tasks, test, |results| {
            let mut written = Ok(());
            for task in tasks {
                let mut output = Answers::default();
                for outcome in results.next().expect("each task has a result") {
                    if let Some(group) = self.record(outcome, group_of, &mut output) {
                        finished.lock().expect("no holder panics").insert(group);
                    }
                }
                self.position.done = task[task.len() - 1] + 1;
                written = self.write(output, job.family.share_before(&piece.positions(self.position.done - 1)));
                if written.is_err() || self.is_done_with(piece) {
                    break;
                }
            }
            cancelled.store(true, Relaxed);
            written
        })
    }

    /// Returns the position of the variable of `--first`, if that has just had its find.
    fn record(
        &mut self,
        outcome: Outcome,
        group_of: impl Fn(usize) -> Option<u64>,
        output: &mut Answers,
    ) -> Option<u64> {
        let group = group_of(outcome.index);
        if self.is_over() || group.is_some_and(|group| self.position.finished.contains(&group)) {
            return None;
        }
        let is_find = outcome.is_find();
        output.tally.add(&outcome.tally);
        output.output.extend(outcome.output);
        output.messages.extend(outcome.error.map(|text| Message { text, is_error: true }));
        self.position.finds += u64::from(is_find);
        self.position.finished.extend(group.filter(|_| is_find));
        group.filter(|_| is_find)
    }

    fn write(&mut self, output: Answers, share: f64) -> Result<()> {
        let output = Answers { candidates: 1, search: Some(self.position.clone()), ..output };
        let mut shown = self.display.shown();
        shown.listener.messages(&output.messages);
        let mut write = || self.sink.write(&output);
        self.is_read = if output.output.is_empty() { write()? } else { shown.listener.aside(write)? };
        shown.tally = self.sink.position().tally;
        shown.share_done = Some(self.forecast.share_of_work(share));
        shown.listener.expect(self.forecast.finds_after(share));
        self.sink.save_if_due()
    }
}

/// Runs of survivors that fill the lanes, and are each a short while of work.
fn tasks<'a>(piece: &Piece, mut open: &'a [usize]) -> Vec<&'a [usize]> {
    let mut tasks = Vec::new();
    while let Some(&first) = open.first() {
        let wanted = (SEARCH_TASK_SECONDS / piece.family.seconds_at(&piece.positions(first))) as usize;
        let count = if wanted >= 3 { wanted.next_multiple_of(8) } else { 1 };
        let task;
        (task, open) = open.split_at(count.min(MOST_TASK_MEMBERS).min(open.len()));
        tasks.push(task);
    }
    tasks
}
