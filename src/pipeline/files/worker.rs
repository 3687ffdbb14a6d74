//! Tests the candidates of a chunk, and hands on each answer before any long work that follows it.

use super::answer_writer::{Answer, AnswerWriter};
use super::job::Job;
use super::line_plan::with_settings;
use super::wave::{Content, Row, Waves};
use super::word_filter;
use crate::arith::integer::word_factors::DECIDED_BELOW;
use crate::expression::Cause;
use crate::input::{Chunk, Condition, Item, Kind, Note, Number, Subject};
use crate::methods::Plan;
use crate::pipeline::answers::Answers;
use crate::pipeline::batch_prover::Secrecy;
use crate::pipeline::tester::{Proving, Report, Tested, Tester};
use crate::runtime::text::excerpt;
use crate::tuning::NOTICEABLE_SECONDS;
use std::time::Instant;

/// Stops early, with `None`, if `emit` does.
pub fn run(
    job: &Job,
    tester: &Tester,
    chunk: &Chunk,
    first_index: u64,
    emit: &mut dyn FnMut(Answers) -> Option<()>,
) -> Option<()> {
    let mut worker = Worker { job, tester, chunk, writer: AnswerWriter::new(job, tester, chunk, first_index), emit };
    let has_own_clocks = tester.timeout.is_some() || job.prover.is_some();
    if !has_own_clocks && let Some(survivors) = word_filter::survivors(job, chunk) {
        worker.writer.count_composites(chunk.items.len() - survivors.len());
        // A small survivor is divided again, because that proves it prime.
        let is_small = |row: &Row| matches!(row.number(), Some(Number::Word(word)) if *word.value() < DECIDED_BELOW);
        let is_sieved = !survivors.iter().any(is_small);
        worker.test_together(&Plan { is_sieved, ..job.plan.clone() }, &survivors)?;
        return worker.emit_before(chunk.items.len());
    }
    let mut waves = Waves::new(job, chunk, first_index, tester);
    loop {
        let (wave, started) = (waves.next_wave(), Instant::now());
        let plan = &with_settings(&job.plan, wave.settings);
        if wave.has_slow_row || has_own_clocks {
            worker.test_with_own_clocks(plan, &wave.rows)?;
        } else {
            worker.test_together(plan, &wave.rows)?;
        }
        if wave.paced_rows > 0 && !wave.has_slow_row {
            job.pace().record(wave.paced_rows, started.elapsed());
        }
        worker.emit_before(wave.end)?;
        if wave.end == chunk.items.len() {
            return Some(());
        }
    }
}

struct Worker<'a> {
    job: &'a Job,
    tester: &'a Tester,
    chunk: &'a Chunk,
    writer: AnswerWriter<'a>,
    emit: &'a mut dyn FnMut(Answers) -> Option<()>,
}

impl Worker<'_> {
    fn test_together(&mut self, plan: &Plan, rows: &[Row]) -> Option<()> {
        let mut findings = self.tester.together(plan, rows.iter().filter_map(Row::number));
        for row in rows {
            let outcome = match row.number() {
                Some(number) => Answer::Found(Some(number), findings.next_for(number)),
                None => outcome(row, None),
            };
            self.record(row.item, outcome)?;
        }
        Some(())
    }

    fn test_with_own_clocks(&mut self, plan: &Plan, rows: &[Row]) -> Option<()> {
        let &mut Self { job, tester, chunk, .. } = self;
        let (places, subjects): (Vec<usize>, Vec<_>) =
            rows.iter().enumerate().filter_map(|(place, row)| Some((place, row.subject()?))).unzip();
        let mut recorded = 0;
        let label = |index: usize| excerpt(chunk.text(&chunk.items[rows[places[index]].item]));
        let secrecy = &|index: usize| secrecy_of(chunk, &chunk.items[rows[places[index]].item]);
        let proving = job.prover.as_ref().map(|prover| Proving(prover, secrecy));
        tester.each(plan, &subjects, label, proving, |index, report| {
            let (place, row) = (places[index], &rows[places[index]]);
            rows[recorded..place].iter().try_for_each(|row| self.record(row.item, outcome(row, None)))?;
            recorded = place;
            let Report::Done(tested) = report else { return self.emit_before(row.item) };
            recorded += 1;
            self.record(row.item, outcome(row, Some(&tested)))
        })?;
        rows[recorded..].iter().try_for_each(|row| self.record(row.item, outcome(row, None)))
    }

    fn emit_before(&mut self, item: usize) -> Option<()> {
        (self.emit)(self.writer.take_answers(item))
    }

    #[inline(always)]
    fn record(&mut self, item: usize, outcome: Answer) -> Option<()> {
        // Its group may have reached its limit since the wave was made.
        if self.job.limits.exclude(self.chunk, &self.chunk.items[item]) {
            return Some(());
        }
        if self.chunk.items.get(item + 1).is_some_and(Item::is_follower) {
            return self.record_with_followers(item, outcome);
        }
        self.writer.record(item, outcome);
        Some(())
    }

    /// Few candidates pass, so their followers can go one at a time. They are recorded together,
    /// since a checkpoint cannot fall between them.
    #[inline(never)]
    fn record_with_followers(&mut self, leader: usize, of_leader: Answer) -> Option<()> {
        let (plan, tester, chunk) = (&self.job.plan, self.tester, self.chunk);
        let mut followers = Vec::new();
        let mut last_passed = of_leader.passed();
        let mut any_passed = last_passed;
        for (index, item) in chunk.items.iter().enumerate().skip(leader + 1) {
            match item.kind {
                Kind::Follower(Condition::LastPassed) if last_passed => {}
                Kind::Follower(Condition::AnyPassed) if any_passed => {}
                Kind::Follower(Condition::Always) => {}
                _ => break,
            }
            let row = Row::new(plan, tester, chunk, index, chunk.subject(item));
            if row.seconds(plan) > NOTICEABLE_SECONDS || self.job.prover.is_some() {
                self.emit_before(leader)?;
            }
            let test = |subject: &Subject| {
                let label = || excerpt(chunk.text(item));
                let Tested { evaluated, mut finding } = tester.alone(plan, subject, label)?;
                if let (Some(prover), Some(number)) = (&self.job.prover, subject.number().or(evaluated.as_ref())) {
                    finding = tester.proved(prover, number, finding, secrecy_of(chunk, item), label);
                }
                Ok(Tested { evaluated, finding })
            };
            let tested = row.subject().map(test);
            last_passed = outcome(&row, tested.as_ref()).passed();
            any_passed |= last_passed;
            followers.push((row, tested));
        }
        self.writer.record(leader, of_leader);
        followers.iter().for_each(|(row, tested)| self.writer.record(row.item, outcome(row, tested.as_ref())));
        Some(())
    }
}

fn secrecy_of(chunk: &Chunk, item: &Item) -> Secrecy {
    if matches!(chunk.note(item), Some(Note::Secret | Note::PrintedSecret)) { Secrecy::Secret } else { Secrecy::Public }
}

/// A row has been tested exactly if it has a subject.
fn outcome<'a>(row: &'a Row, tested: Option<&'a Result<Tested, Cause>>) -> Answer<'a> {
    match &row.content {
        Content::Composite => Answer::Composite,
        Content::EmptyRow => Answer::EmptyRow,
        Content::Invalid(cause) => Answer::Invalid(cause),
        Content::Subject(subject) => match tested.expect("it has a subject") {
            Ok(Tested { evaluated, finding }) => Answer::Found(subject.number().or(evaluated.as_ref()), finding),
            Err(cause) => Answer::Invalid(cause),
        },
    }
}
