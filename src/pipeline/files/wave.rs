//! Cuts a chunk into waves: runs of candidates that are evaluated, and then tested together.

use super::feed::candidates;
use super::job::Job;
use super::line_plan::settings_of_line;
use crate::candidate::Candidate;
use crate::expression::Cause;
use crate::input::{Chunk, Item, Kind, Number, PrpSettings, Subject};
use crate::methods::{Plan, sieve};
use crate::pipeline::tester::{self, Tester};
use crate::runtime::parallel;
use crate::runtime::text::excerpt;
use crate::tuning::{NOTICEABLE_SECONDS, SLOW_SECONDS, WAVE_BITS, WAVE_SECONDS};
use crate::verdict::Method;

/// One candidate of this shard.
pub struct Row {
    /// The index of its item in the chunk. Its followers come after that.
    pub item: usize,
    pub content: Content,
}

pub enum Content {
    Subject(Subject),
    /// A sieve has found that, and it is only counted.
    Composite,
    Invalid(Box<Cause>),
    EmptyRow,
}

impl Row {
    /// A number is refused if the method cannot take it.
    pub fn new(plan: &Plan, tester: &Tester, chunk: &Chunk, item: usize, subject: Result<Subject, Cause>) -> Self {
        let label = || excerpt(chunk.text(&chunk.items[item]));
        let subject = subject.and_then(|subject| match tester.prepare(subject, label)? {
            Subject::Number(number) => tester::accepted(plan, number).map(Subject::Number),
            unevaluated => Ok(unevaluated),
        });
        Self { item, content: subject.map_or_else(|cause| Content::Invalid(cause.into()), Content::Subject) }
    }

    #[inline(always)]
    pub fn of_number(item: usize, number: Number) -> Self {
        Self { item, content: Content::Subject(Subject::Number(number)) }
    }

    #[inline(always)]
    pub fn subject(&self) -> Option<&Subject> {
        if let Content::Subject(subject) = &self.content { Some(subject) } else { None }
    }

    #[inline(always)]
    pub fn number(&self) -> Option<&Number> {
        self.subject()?.number()
    }

    /// The time that it may take.
    pub fn seconds(&self, plan: &Plan) -> f64 {
        match self.subject() {
            Some(Subject::Number(number)) => tester::seconds(plan, number),
            Some(Subject::Unevaluated(_)) => f64::INFINITY,
            None => 0.0,
        }
    }
}

#[derive(Default)]
pub struct Wave {
    pub rows: Vec<Row>,
    /// The items of the chunk that are done once this wave is, those of other shards included.
    pub end: usize,
    pub has_slow_row: bool,
    /// Those of all its rows.
    pub settings: PrpSettings,
    /// The rows that count toward the limit of the job's pace.
    pub paced_rows: usize,
    seconds: f64,
    bits: u64,
}

impl Wave {
    /// Whether answers that would soon be ready would have to wait for so much more work.
    /// Those behind a slow number wait for that anyway, and slow numbers share the threads.
    fn would_be_held_up(&self, seconds: f64) -> bool {
        seconds > NOTICEABLE_SECONDS.max(4.0 * self.seconds) && !self.rows.is_empty() && !self.has_slow_row
    }

    fn is_full(&self) -> bool {
        // Asking for the number of threads takes time, so it comes last.
        self.bits >= WAVE_BITS
            || (self.seconds >= WAVE_SECONDS && self.seconds >= WAVE_SECONDS * parallel::threads() as f64)
    }
}

pub struct Waves<'a> {
    job: &'a Job,
    chunk: &'a Chunk,
    next_item: usize,
    /// The index of the next candidate in the whole input.
    next_index: u64,
    tester: &'a Tester,
}

impl<'a> Waves<'a> {
    pub fn new(job: &'a Job, chunk: &'a Chunk, first_index: u64, tester: &'a Tester) -> Self {
        Self { job, chunk, next_item: 0, next_index: first_index, tester }
    }

    /// Past the end of the chunk, a wave is empty.
    pub fn next_wave(&mut self) -> Wave {
        let (job, chunk) = (self.job, self.chunk);
        // Only `admit` heeds the settings of a line.
        let words_are_plain = job.plan.is_quick_up_to(64) && !(job.plan.method == Method::Prp && chunk.has_notes());
        let two_words_are_plain = words_are_plain && job.plan.is_quick_up_to(128);
        let rest = &chunk.items[self.next_item..];
        let mut wave = Wave { rows: Vec::with_capacity(rest.len()), ..Wave::default() };
        for items in candidates(rest) {
            if job.shard.is_some_and(|shard| self.next_index % shard.count != shard.offset)
                || job.limits.exclude(chunk, &items[0])
            {
                // It belongs to another shard, or its group is done.
            } else if let Some(word) = chunk.word(&items[0]).filter(|_| words_are_plain) {
                wave.rows.push(Row::of_number(self.next_item, Number::Word(Candidate::new(word))));
            } else if let Some(value) = two_words_are_plain.then(|| chunk.two_words(&items[0])).flatten() {
                wave.rows.push(Row::of_number(self.next_item, Number::two_words(value)));
            } else if items[0].kind == Kind::Composite {
                wave.rows.push(Row { item: self.next_item, content: Content::Composite });
            } else if items[0].kind == Kind::EmptyRow {
                wave.rows.push(Row { item: self.next_item, content: Content::EmptyRow });
            } else if !self.admit(&items[0], &mut wave) {
                break;
            }
            self.next_item += items.len();
            self.next_index += 1;
        }
        wave.end = self.next_item;
        wave
    }

    /// Such a row takes almost no time of its own.
    fn shares_sieve_window(&self, row: &Row, wave: &Wave) -> bool {
        match (self.job.plan.method, row.number(), wave.rows.last().and_then(Row::number)) {
            (Method::Sieve, Some(Number::Word(this)), Some(Number::Word(last))) => {
                this.abs_diff(*last.value()) < sieve::window_width(*last.value())
            }
            _ => false,
        }
    }

    /// Adds the candidate to the wave, unless it should start the next one.
    #[inline(never)]
    fn admit(&self, item: &Item, wave: &mut Wave) -> bool {
        let settings = settings_of_line(&self.job.plan, self.chunk.note(item));
        if wave.is_full() || settings != wave.settings && !wave.rows.is_empty() {
            return false;
        }
        wave.settings = settings;
        let subject = self.chunk.subject(item);
        if matches!(subject, Ok(Subject::Unevaluated(_))) && wave.would_be_held_up(f64::INFINITY) {
            return false;
        }
        let row = Row::new(&self.job.plan, self.tester, self.chunk, self.next_item, subject);
        let seconds = row.seconds(&self.job.plan);
        let is_paced = !wave.has_slow_row && !self.shares_sieve_window(&row, wave);
        let is_over_limit = is_paced && wave.paced_rows >= self.job.pace().limit();
        if is_over_limit || wave.would_be_held_up(seconds) {
            return false;
        }
        wave.paced_rows += usize::from(is_paced);
        wave.seconds += seconds.min(WAVE_SECONDS);
        wave.bits += row.number().map_or(0, Number::bits);
        wave.has_slow_row |= seconds > SLOW_SECONDS;
        wave.rows.push(row);
        true
    }
}
