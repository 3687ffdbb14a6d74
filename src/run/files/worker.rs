//! Tests the candidates of a chunk, and hands on each answer before any long work that follows it.

use super::answer_writer::AnswerWriter;
use super::job::Job;
use super::wave::{Row, Wave, Waves};
use super::word_filter;
use crate::candidate::Candidate;
use crate::input::{Chunk, Condition, Item, Kind, Number};
use crate::methods::Plan;
use crate::run::answers::Answers;
use crate::runtime::control::{Control, Meter};
use crate::runtime::parallel;
use crate::runtime::text::excerpt;
use crate::tuning::{NOTICEABLE_SECONDS, SLOW_SECONDS};
use crate::verdict::{Evidence, Finding, Method, Stop};
use std::sync::Arc;

static BELOW_TWO: Finding = Finding { method: Method::Trial, evidence: Evidence::BelowTwo };

/// Stops early, with `None`, if `emit` does.
pub fn run(job: &Job, chunk: &Chunk, first_index: u64, emit: &mut dyn FnMut(Answers) -> Option<()>) -> Option<()> {
    let mut worker = Worker { job, chunk, writer: AnswerWriter::new(job, chunk, first_index), emit };
    if let Some(survivors) = word_filter::survivors(job, chunk) {
        worker.writer.count_composites(chunk.items.len() - survivors.len());
        worker.test_together(&Plan { is_sieved: true, ..job.plan.clone() }, &survivors)?;
        return (worker.emit)(worker.writer.take_answers(chunk.items.len()));
    }
    let mut waves = Waves::new(job, chunk, first_index);
    loop {
        let wave = waves.next_wave();
        if wave.has_slow_row || job.timeout.is_some() {
            worker.test_with_own_clocks(&wave)?;
        } else {
            worker.test_together(&job.plan, &wave.rows)?;
        }
        (worker.emit)(worker.writer.take_answers(wave.end))?;
        if wave.end == chunk.items.len() {
            return Some(());
        }
    }
}

struct Worker<'a> {
    job: &'a Job,
    chunk: &'a Chunk,
    writer: AnswerWriter<'a>,
    emit: &'a mut dyn FnMut(Answers) -> Option<()>,
}

impl Worker<'_> {
    fn test_together(&mut self, plan: &Plan, rows: &[Row]) -> Option<()> {
        let mut findings = Findings::of(self.job, plan, rows.iter());
        for row in rows {
            self.record(row, findings.next_for(row))?;
        }
        Some(())
    }

    /// The quick numbers share one allowance of time. Slow ones, and any that it did not cover,
    /// get their own.
    fn test_with_own_clocks(&mut self, wave: &Wave) -> Option<()> {
        let (job, chunk) = (self.job, self.chunk);
        let is_quick = |row: &&Row| !wave.has_slow_row || row.seconds(job) <= SLOW_SECONDS;
        let had_own_clock = wave.rows.iter().filter(is_quick).count() == 1;
        let mut of_quick = Findings::of(job, &job.plan, wave.rows.iter().filter(is_quick));
        let settled = |row: &Row| {
            let finding = is_quick(&row).then(|| of_quick.next_for(row))?;
            (finding.evidence != Evidence::Stopped(Stop::TimedOut) || had_own_clock).then(|| finding.clone())
        };
        let so_far: Vec<Option<Finding>> = wave.rows.iter().map(settled).collect();
        let open: Vec<&Row> =
            wave.rows.iter().zip(&so_far).filter(|(_, it)| it.is_none()).map(|(row, _)| row).collect();

        let test = |row: &&Row| test_alone(job, chunk, row);
        parallel::stream(&open, test, |of_open| {
            for (row, finding) in wave.rows.iter().zip(so_far) {
                if finding.is_none() {
                    self.emit_before(row)?;
                }
                self.record(row, &finding.or_else(|| of_open.next())?)?;
            }
            Some(())
        })
    }

    fn emit_before(&mut self, row: &Row) -> Option<()> {
        let position = (row.items.as_ptr().addr() - self.chunk.items.as_ptr().addr()) / size_of::<Item>();
        (self.emit)(self.writer.take_answers(position))
    }

    #[inline(always)]
    fn record(&mut self, row: &Row, finding: &Finding) -> Option<()> {
        // Its group may have reached its limit since the wave was made.
        if self.job.limits.exclude(self.chunk, &row.items[0]) {
            return Some(());
        }
        if row.items.len() > 1 {
            return self.record_with_followers(row, finding);
        }
        self.writer.record(row, finding);
        Some(())
    }

    /// Few candidates pass, so their followers can go one at a time. They are recorded together,
    /// since a checkpoint cannot fall between them.
    #[inline(never)]
    fn record_with_followers(&mut self, leader: &Row, finding: &Finding) -> Option<()> {
        let mut followers = Vec::new();
        let mut last_passed = passed(leader, finding);
        let mut any_passed = last_passed;
        for position in 1..leader.items.len() {
            let items = &leader.items[position..];
            match items[0].kind {
                Kind::Follower(Condition::LastPassed) if !last_passed => break,
                Kind::Follower(Condition::AnyPassed) if !any_passed => break,
                _ => {}
            }
            let row = Row::new(self.job, items, self.chunk.number(&items[0]));
            if row.seconds(self.job) > NOTICEABLE_SECONDS {
                self.emit_before(leader)?;
            }
            let finding = test_alone(self.job, self.chunk, &row);
            last_passed = passed(&row, &finding);
            any_passed |= last_passed;
            followers.push((row, finding));
        }
        self.writer.record(leader, finding);
        followers.iter().for_each(|(row, finding)| self.writer.record(row, finding));
        Some(())
    }
}

fn passed(row: &Row, finding: &Finding) -> bool {
    row.number.is_ok() && finding.verdict().passed()
}

fn control(job: &Job, meter: Option<Arc<Meter>>) -> Control {
    Control::new(job.timeout, meter).with_warnings(job.warn)
}

/// A slow number shows its progress and saves checkpoints.
fn test_alone(job: &Job, chunk: &Chunk, row: &Row) -> Finding {
    let test = |control: Control| match &row.number {
        Ok(Number::Word(word)) => job.plan.decide_candidates(&[word], &control).swap_remove(0),
        Ok(Number::Big(value)) => job.plan.decide_candidates(&[&**value], &control).swap_remove(0),
        _ => BELOW_TWO.clone(),
    };
    let seconds = row.seconds(job);
    if seconds <= SLOW_SECONDS {
        return test(control(job, None));
    }
    job.slow_work.during(excerpt(chunk.text(&row.items[0])), seconds, |meter| {
        test(control(job, Some(meter)).with_checkpoints(job.checkpoints.clone()))
    })
}

/// The findings for some rows, handed out in the rows' order.
struct Findings {
    of_words: Vec<Finding>,
    of_two_words: Vec<Finding>,
    of_big: Vec<Finding>,
    words_taken: usize,
    two_words_taken: usize,
    big_taken: usize,
}

impl Findings {
    /// Tests the rows together, so that they share the lanes.
    fn of<'a>(job: &Job, plan: &Plan, rows: impl Iterator<Item = &'a Row<'a>>) -> Self {
        let mut words = Vec::with_capacity(rows.size_hint().0);
        let mut two_words = Vec::new();
        let mut big: Vec<&Candidate> = Vec::new();
        for row in rows {
            match &row.number {
                Ok(Number::Word(word)) => words.push(word),
                Ok(Number::TwoWords(words)) => two_words.push(Candidate::new(Number::join(*words))),
                Ok(Number::Big(value)) => big.push(value),
                _ => {}
            }
        }
        let of_words = plan.decide_candidates(&words, &control(job, None));
        let of_big = plan.decide_candidates(&big, &control(job, None));
        let of_two_words = plan.decide_two_words(&two_words.iter().collect::<Vec<_>>(), &control(job, None));
        Self { of_words, of_two_words, of_big, words_taken: 0, two_words_taken: 0, big_taken: 0 }
    }

    /// For a row that is no number, the finding means nothing.
    #[inline(always)]
    fn next_for(&mut self, row: &Row) -> &Finding {
        let (findings, taken) = match row.number {
            Ok(Number::Word(_)) => (&self.of_words, &mut self.words_taken),
            Ok(Number::TwoWords(_)) => (&self.of_two_words, &mut self.two_words_taken),
            Ok(Number::Big(_)) => (&self.of_big, &mut self.big_taken),
            _ => return &BELOW_TWO,
        };
        *taken += 1;
        &findings[*taken - 1]
    }
}
