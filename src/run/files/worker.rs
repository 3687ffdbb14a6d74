//! Tests the candidates of a chunk, and hands on each answer before any long work that follows it.

use super::answer_writer::AnswerWriter;
use super::job::Job;
use super::wave::{Content, Row, Waves};
use super::word_filter;
use crate::input::{Chunk, Condition, Item, Kind};
use crate::methods::Plan;
use crate::run::answers::Answers;
use crate::run::tester::{Report, Tester};
use crate::runtime::text::excerpt;
use crate::tuning::NOTICEABLE_SECONDS;
use crate::verdict::Finding;

/// Stops early, with `None`, if `emit` does.
pub fn run(
    job: &Job,
    tester: &Tester,
    chunk: &Chunk,
    first_index: u64,
    emit: &mut dyn FnMut(Answers) -> Option<()>,
) -> Option<()> {
    let mut worker = Worker { job, tester, chunk, writer: AnswerWriter::new(job, chunk, first_index), emit };
    let has_timeout = tester.timeout.is_some();
    if !has_timeout && let Some(survivors) = word_filter::survivors(job, chunk) {
        worker.writer.count_composites(chunk.items.len() - survivors.len());
        worker.test_together(&Plan { is_sieved: true, ..job.plan.clone() }, &survivors)?;
        return worker.emit_before(chunk.items.len());
    }
    let mut waves = Waves::new(job, chunk, first_index, has_timeout);
    loop {
        let wave = waves.next_wave();
        if wave.has_slow_row || has_timeout {
            worker.test_with_own_clocks(&wave.rows)?;
        } else {
            worker.test_together(&job.plan, &wave.rows)?;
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
            self.record(row, row.number().map(|number| findings.next_for(number)))?;
        }
        Some(())
    }

    fn test_with_own_clocks(&mut self, rows: &[Row]) -> Option<()> {
        let &mut Self { job, tester, chunk, .. } = self;
        let (places, numbers): (Vec<usize>, Vec<_>) =
            rows.iter().enumerate().filter_map(|(place, row)| Some((place, row.number()?))).unzip();
        let mut recorded = 0;
        let label = |index: usize| excerpt(chunk.text(&chunk.items[rows[places[index]].item]));
        tester.each(&job.plan, &numbers, label, |index, report| {
            let place = places[index];
            rows[recorded..place].iter().try_for_each(|row| self.record(row, None))?;
            recorded = place;
            let Report::Found(finding) = report else { return self.emit_before(rows[place].item) };
            recorded += 1;
            self.record(&rows[place], Some(&finding))
        })?;
        rows[recorded..].iter().try_for_each(|row| self.record(row, None))
    }

    fn emit_before(&mut self, item: usize) -> Option<()> {
        (self.emit)(self.writer.take_answers(item))
    }

    /// A row has a finding exactly if it holds a number.
    #[inline(always)]
    fn record(&mut self, row: &Row, finding: Option<&Finding>) -> Option<()> {
        // Its group may have reached its limit since the wave was made.
        if self.job.limits.exclude(self.chunk, &self.chunk.items[row.item]) {
            return Some(());
        }
        if self.chunk.items.get(row.item + 1).is_some_and(Item::is_follower) {
            return self.record_with_followers(row, finding);
        }
        self.write(row, finding);
        Some(())
    }

    #[inline(always)]
    fn write(&mut self, row: &Row, finding: Option<&Finding>) {
        match &row.content {
            Content::Number(number) => self.writer.record(row.item, number, finding.expect("it was tested")),
            Content::Composite => self.writer.count_composites(1),
            Content::Invalid(cause) => self.writer.refuse(row.item, cause),
        }
    }

    /// Few candidates pass, so their followers can go one at a time. They are recorded together,
    /// since a checkpoint cannot fall between them.
    #[inline(never)]
    fn record_with_followers(&mut self, leader: &Row, finding: Option<&Finding>) -> Option<()> {
        let (plan, chunk) = (&self.job.plan, self.chunk);
        let passed = |finding: Option<&Finding>| finding.is_some_and(|finding| finding.verdict().passed());
        let mut followers = Vec::new();
        let mut last_passed = passed(finding);
        let mut any_passed = last_passed;
        for (index, item) in chunk.items.iter().enumerate().skip(leader.item + 1) {
            match item.kind {
                Kind::Follower(Condition::LastPassed) if last_passed => {}
                Kind::Follower(Condition::AnyPassed) if any_passed => {}
                Kind::Follower(Condition::Always) => {}
                _ => break,
            }
            let row = Row::new(plan, index, chunk.number(item));
            if row.seconds(plan) > NOTICEABLE_SECONDS {
                self.emit_before(leader.item)?;
            }
            let finding = row.number().map(|number| self.tester.alone(plan, number, || excerpt(chunk.text(item))));
            last_passed = passed(finding.as_ref());
            any_passed |= last_passed;
            followers.push((row, finding));
        }
        self.write(leader, finding);
        followers.iter().for_each(|(row, finding)| self.write(row, finding.as_ref()));
        Some(())
    }
}
