//! Prints findings, and counts them.

use super::coverage::Coverage;
use super::double_check::disagreement;
use super::job::Job;
use super::line_plan::with_settings;
use crate::expression::Cause;
use crate::input::{Chunk, Item, Message, Note, Number, PrpSettings, Row, Severity, Subject};
use crate::methods::Plan;
use crate::output::Record;
use crate::pipeline::answers::Answers;
use crate::pipeline::tally::Tally;
use crate::pipeline::tester::{self, Tester};
use crate::runtime::text::excerpt;
use crate::verdict::{Finding, Method, Verdict};
use std::mem::replace;

/// What became of one candidate.
#[derive(Clone, Copy)]
pub enum Answer<'a> {
    /// The number is missing if its evaluation ran out of time.
    Found(Option<&'a Number>, &'a Finding),
    /// By a sieve.
    Composite,
    Invalid(&'a Cause),
    EmptyRow,
}

impl Answer<'_> {
    pub fn passed(self) -> bool {
        matches!(self, Self::Found(_, finding) if finding.verdict().passed())
    }
}

pub struct AnswerWriter<'a> {
    job: &'a Job,
    tester: &'a Tester,
    chunk: &'a Chunk,
    /// The last line that was printed whole.
    printed_line: u64,
    answers: Answers,
    counts: [u64; 6],
    coverage: Coverage<'a>,
}

impl<'a> AnswerWriter<'a> {
    pub fn new(job: &'a Job, tester: &'a Tester, chunk: &'a Chunk, first_index: u64) -> Self {
        Self {
            job,
            tester,
            chunk,
            printed_line: 0,
            answers: Answers::default(),
            counts: [0; 6],
            coverage: Coverage::new(chunk, first_index, job.digests),
        }
    }

    #[inline(always)]
    pub fn record(&mut self, item: usize, outcome: Answer) {
        match outcome {
            Answer::Found(number, finding) => self.record_finding(item, number, finding),
            Answer::Composite => self.count_composites(1),
            Answer::Invalid(cause) => self.refuse(item, cause),
            Answer::EmptyRow => self.job.printer.print_empty_row(self.chunk.columns.len(), &mut self.answers.output),
        }
    }

    #[inline(always)]
    fn record_finding(&mut self, item: usize, number: Option<&Number>, finding: &Finding) {
        let (item, verdict) = (&self.chunk.items[item], Some(finding.verdict()));
        self.counts[Tally::place_of(verdict)] += 1;
        if self.job.printer.shows(verdict) {
            self.print(item, Ok((number, finding)));
        }
        if let Some(note) = self.chunk.note(item) {
            self.heed(note, item, number, finding);
        }
    }

    #[inline(never)]
    fn refuse(&mut self, item: usize, cause: &Cause) {
        let item = &self.chunk.items[item];
        self.counts[Tally::place_of(None)] += 1;
        self.answers.messages.extend(self.chunk.error_about(item, cause, self.job.shard.is_some()));
        if self.job.printer.shows(None) {
            self.print(item, Err(&cause.to_string()));
        }
    }

    /// For composites that are not printed.
    pub fn count_composites(&mut self, count: usize) {
        self.counts[Tally::place_of(Some(Verdict::Composite))] += count as u64;
    }

    #[inline(never)]
    fn heed(&mut self, note: Note, item: &Item, number: Option<&Number>, finding: &Finding) {
        match note {
            Note::Limit(limit) if self.job.limits.count(limit, finding.verdict()) => {
                self.answers.counted_groups.push(limit.group)
            }
            Note::Claim(claim) => {
                let run = |method: Method| {
                    let plan = with_settings(&Plan::of(method), claim.residue?.settings);
                    let subject = Subject::Number(tester::accepted(&plan, number?.clone()).ok()?);
                    Some(self.tester.alone(&plan, &subject, || excerpt(self.chunk.text(item))).ok()?.finding)
                };
                let Some(difference) = disagreement(claim, finding, run) else { return };
                let text = self.chunk.about(item, difference);
                let is_error = self.chunk.options.is_strict;
                self.answers.has_failed_check |= is_error;
                self.answers
                    .messages
                    .push(Message { text, severity: if is_error { Severity::Error } else { Severity::Notice } });
            }
            Note::Assignment(settings) if settings != PrpSettings::default() && self.job.plan.method != Method::Prp => {
                let text = self
                    .chunk
                    .about(item, "this line's base and residue type are ignored; use --method prp to apply them");
                self.answers.messages.push(Message { text, severity: Severity::Notice });
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn print(&mut self, item: &Item, outcome: Result<(Option<&Number>, &Finding), &str>) {
        let is_secret = self.chunk.note(item) == Some(Note::Secret);
        let (chunk, printer) = (self.chunk, &self.job.printer);
        let place = printer.has_places.then(|| (chunk.file_name(), item.line));
        let mut row = chunk.rows.get(&item.line).filter(|_| !is_secret);
        // In a strict reading a blank line of a table has a record, and no row.
        let empty_row;
        if chunk.options.keeps_table && row.is_none_or(|row| row.cells.len() != chunk.columns.len()) {
            empty_row = Row { text: String::new(), cells: vec![String::new(); chunk.columns.len()] };
            row = Some(&empty_row);
        } else if !chunk.options.keeps_table && row.is_some() && replace(&mut self.printed_line, item.line) == item.line
        {
            return;
        }
        printer.print(&Record { input: chunk.text(item), outcome, is_secret, place, row }, &mut self.answers.output);
    }

    /// Those before item `end`. All rows before that must have been recorded.
    pub fn take_answers(&mut self, end: usize) -> Answers {
        let answers = Answers {
            tally: Tally::from_counts(std::mem::take(&mut self.counts)),
            ..std::mem::take(&mut self.answers)
        };
        self.coverage.up_to(end, answers)
    }
}
