//! Turns a chunk of text into pieces of output: evaluate, test, print.

use super::feed::{candidates, digest};
use super::job::Job;
use super::tally::Tally;
use crate::arith::dispatch::Dispatch;
use crate::candidate::Candidate;
use crate::input::expression::Cause;
use crate::input::{Chunk, Item, Message, Number};
use crate::output::Record;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::runtime::text::excerpt;
use crate::tuning::{SLOW_SECONDS, WAVE_BITS, WAVE_SECONDS};
use crate::verdict::{Evidence, Finding, Method};

/// The results of consecutive candidates.
#[derive(Default)]
pub struct Piece {
    pub output: Vec<u8>,
    pub messages: Vec<Message>,
    pub tally: Tally,
    /// These include the candidates of other shards.
    pub candidates: u64,
    pub digest: u64,
    pub share_done: Option<f64>,
}

struct Row<'a> {
    /// The item, then its followers.
    items: &'a [Item],
    number: Result<Number, Box<Cause>>,
}

pub struct Worker<'a> {
    pub job: &'a Job,
    pub chunk: &'a Chunk,
}

impl<'a> Worker<'a> {
    /// Stops early if `emit` returns false.
    pub fn run(&self, first_index: u64, mut emit: impl FnMut(Piece) -> bool) {
        let (job, chunk) = (self.job, self.chunk);
        let words_are_plain = job.plan.is_quick_on_words();
        let mut rest = candidates(&chunk.items).zip(first_index..).peekable();
        let mut items_done = 0;
        loop {
            let mut piece = Piece::default();
            let mut rows = Vec::with_capacity(chunk.items.len() - items_done);
            let (mut seconds, mut bits) = (0.0, 0);
            for (items, index) in rest.by_ref() {
                (piece.candidates, items_done) = (piece.candidates + 1, items_done + items.len());
                if job.digests {
                    piece.digest = piece.digest.wrapping_add(digest(chunk, items, index));
                }
                if job.shard.is_some_and(|shard| index % shard.count != shard.offset) {
                    continue;
                }
                if let Some(word) = chunk.word(&items[0]).filter(|_| words_are_plain) {
                    rows.push(Row { items, number: Ok(Number::Word(Candidate::new(word))) });
                    continue;
                }
                let row = self.row(items);
                let size = row.number.as_ref().map_or(0, Number::bits);
                (seconds, bits) = (seconds + job.plan.seconds(size).min(WAVE_SECONDS), bits + size);
                rows.push(row);
                if (seconds >= WAVE_SECONDS && seconds >= WAVE_SECONDS * parallel::threads() as f64)
                    || bits >= WAVE_BITS
                {
                    break;
                }
            }
            self.finish(&rows, &mut piece);
            let share = items_done as f64 / chunk.items.len().max(1) as f64;
            piece.share_done = chunk.share.as_ref().map(|range| range.start + share * (range.end - range.start));
            if !emit(piece) || rest.peek().is_none() {
                return;
            }
        }
    }

    fn row(&self, items: &'a [Item]) -> Row<'a> {
        let number = self.chunk.number(&items[0]).and_then(|number| {
            let refusal = match &number {
                Number::Word(word) => self.job.plan.refusal(word),
                Number::Big(value) => self.job.plan.refusal(&**value),
                Number::Negative(_) => None,
            };
            refusal.map_or(Ok(number), Err)
        });
        Row { items, number: number.map_err(Box::new) }
    }

    fn finish(&self, rows: &[Row<'a>], piece: &mut Piece) {
        let (mut findings, mut counts) = (self.decide(rows), [0; 6]);
        let mut record = |row: &Row, finding: &Finding| {
            let verdict = row.number.is_ok().then(|| finding.verdict());
            counts[Tally::place_of(verdict)] += 1;
            if verdict.is_none() || self.job.printer.shows(verdict) {
                self.report(row, finding, piece);
            }
            verdict.is_some_and(|verdict| verdict.passed())
        };
        for row in rows {
            let mut passed = record(row, findings.next_for(row));
            // Few candidates pass, so their followers can go one at a time.
            for position in 1..row.items.len() {
                if passed {
                    let follower = [self.row(&row.items[position..])];
                    passed = record(&follower[0], self.decide(&follower).next_for(&follower[0]));
                }
            }
        }
        piece.tally = Tally::from_counts(counts);
    }

    #[inline(never)]
    fn report(&self, row: &Row, finding: &Finding, piece: &mut Piece) {
        let input = self.chunk.text(&row.items[0]);
        if let Err(cause) = &row.number {
            let text = format!("{}: `{}`: {cause}", self.chunk.place(row.items[0].line), excerpt(input));
            piece.messages.push(Message { text, is_error: true });
        }
        if row.number.is_ok() || self.job.printer.shows(None) {
            let outcome = row.number.as_ref().map(|number| (number, finding)).map_err(|cause| cause.as_str());
            self.job.printer.print(&Record { input, outcome }, &mut piece.output);
        }
    }

    fn decide(&self, rows: &[Row]) -> Findings {
        let (mut words, mut big) = (Vec::with_capacity(rows.len()), Vec::new());
        for row in rows {
            match &row.number {
                Ok(Number::Word(word)) => words.push(word),
                Ok(Number::Big(value)) => big.push(&**value),
                _ => {}
            }
        }
        let label = |is_it: &dyn Fn(&Number) -> bool| {
            let row = rows.iter().find(|row| row.number.as_ref().is_ok_and(is_it));
            row.map(|row| excerpt(self.chunk.text(&row.items[0]))).unwrap_or_default()
        };
        Findings {
            of_words: self.decide_all(&words, &|n| label(&|number| *number == Number::Word(n.clone()))),
            of_big: self.decide_all(&big, &|n: &Candidate| {
                label(&|number| matches!(number, Number::Big(value) if **value == *n))
            }),
            taken: [0; 2],
        }
    }

    fn decide_all<N: Dispatch>(
        &self,
        numbers: &[&Candidate<N>],
        label: &(dyn Fn(&Candidate<N>) -> String + Sync),
    ) -> Vec<Finding> {
        let Job { plan, timeout, slow_work, checkpoints, warn, .. } = self.job;
        let control = |meter| Control::new(*timeout, meter).with_warnings(*warn);
        let Some(most_bits) = numbers.iter().map(|n| n.bits()).max() else { return Vec::new() };
        let is_slow = |n: &Candidate<N>| plan.seconds_for(n) > SLOW_SECONDS;
        if plan.seconds(most_bits) <= SLOW_SECONDS && timeout.is_none() {
            return plan.decide_candidates(numbers, &control(None));
        }

        // The quick numbers share one allowance of time. Any that it did not cover get their own.
        let quick: Vec<&Candidate<N>> = numbers.iter().copied().filter(|n| !is_slow(n)).collect();
        let mut of_quick = plan.decide_candidates(&quick, &control(None)).into_iter();
        let settled = |finding: &Finding| finding.evidence != Evidence::TimedOut || quick.len() == 1;
        let so_far: Vec<_> =
            numbers.iter().map(|&n| (n, if is_slow(n) { None } else { of_quick.next().filter(settled) })).collect();
        let open: Vec<&Candidate<N>> =
            so_far.iter().filter(|(_, finding)| finding.is_none()).map(|&(n, _)| n).collect();
        let mut of_open = parallel::map(&open, |&n| {
            let alone = |control| plan.decide_candidates(&[n], &control).swap_remove(0);
            if is_slow(n) {
                slow_work.during(label(n), plan.seconds_for(n), |meter| {
                    alone(control(Some(meter)).with_checkpoints(checkpoints.clone()))
                })
            } else {
                alone(control(None))
            }
        })
        .into_iter();
        so_far.into_iter().filter_map(|(_, finding)| finding.or_else(|| of_open.next())).collect()
    }
}

/// The findings for some rows, handed out in the rows' order.
struct Findings {
    of_words: Vec<Finding>,
    of_big: Vec<Finding>,
    taken: [usize; 2],
}

static BELOW_TWO: Finding = Finding { method: Method::Trial, evidence: Evidence::BelowTwo };

impl Findings {
    /// For a row that is no number, the finding means nothing.
    #[inline(always)]
    fn next_for(&mut self, row: &Row) -> &Finding {
        let (findings, taken) = match row.number {
            Ok(Number::Word(_)) => (&self.of_words, &mut self.taken[0]),
            Ok(Number::Big(_)) => (&self.of_big, &mut self.taken[1]),
            _ => return &BELOW_TWO,
        };
        *taken += 1;
        &findings[*taken - 1]
    }
}
