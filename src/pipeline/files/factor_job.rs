//! Factors the candidates of a chunk. Words go together, and each longer number has its own clock.

use super::coverage::{self, Coverage, Emit};
use super::feed::{Feed, candidates};
use super::partial_factors::{self, PartialResults};
use crate::arith::integer::natural::Natural;
use crate::candidate::Candidate;
use crate::expression::Cause;
use crate::factor::{Factorisation, Schedule, Step, algebraic};
use crate::input::{Chunk, Item, Kind, Message, Note, Number, Severity};
use crate::methods::factoring;
use crate::output::factors::{FactorPrinter, Factored};
use crate::pipeline::answers::Answers;
use crate::pipeline::batch_prover::{BatchProver, Secrecy};
use crate::pipeline::checkpoint::Position;
use crate::pipeline::runner::{Candidates, LineJob};
use crate::pipeline::scheduler::Work;
use crate::pipeline::shard::Shard;
use crate::pipeline::tally::Tally;
use crate::pipeline::tester::Tester;
use crate::runtime::control::{Control, Stop};
use crate::runtime::text::excerpt;
use crate::runtime::{deadline, parallel};
use crate::tuning::{self, MOST_HELD_CHUNK_RESULTS, MOST_WORKERS, NOTICEABLE_SECONDS};
use crate::verdict::{Evidence, Method, Verdict};
use anyhow::Result;
use num_bigint::BigUint;
use std::io::BufRead;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const PROBABLE_NOTICE: &str = "factors above 3.3 * 10^24 are probable primes (Baillie-PSW); --format jsonl marks \
                               them, and --prove proves them";

const ENDLESS_NOTICE: &str = "a composite of over 100 digits is too long for the quadratic sieve, so the search may never \
                              end; if it finds no factor, use CADO-NFS or YAFU, which have a number field sieve";
const TOO_LONG_NOTICE: &str = "--method qs takes composites of up to 100 digits; for longer ones use CADO-NFS or YAFU, which have a number field sieve";
/// Most searches end before they reach a step that is this long by the model, and those need no notice.
const QUIET_STEP_SECONDS: f64 = 0.2;

/// A notice that a run gives only once.
#[derive(Default)]
struct SingleNotice(AtomicBool);

impl SingleNotice {
    fn give_if(&self, is_due: bool, text: &str, control: &Control) {
        if is_due && !self.0.swap(true, Relaxed) {
            control.notify(text);
        }
    }
}

pub struct FactorJob {
    schedule: Schedule,
    prover: Option<Arc<BatchProver>>,
    printer: FactorPrinter,
    shard: Option<Shard>,
    needs_digests: bool,
    has_said_probable: AtomicBool,
    notice_of_size: Arc<SingleNotice>,
    unfinished: PartialResults,
}

impl Work for FactorJob {
    type Source = Feed;
    type Result = Answers;

    fn most_workers(&self) -> usize {
        parallel::threads().min(MOST_WORKERS)
    }

    fn most_held_results(&self) -> usize {
        MOST_HELD_CHUNK_RESULTS
    }

    fn run(&self, (chunk, first_index): (Chunk, u64), tester: &Tester, emit: Emit) -> Option<()> {
        coverage::between_messages(chunk, emit, |chunk, emit| self.factor_chunk(chunk, first_index, tester, emit))
    }

    fn answers(&self, mut answers: Answers, _: &Position) -> Answers {
        answers
            .messages
            .retain(|message| message.text != PROBABLE_NOTICE || !self.has_said_probable.swap(true, Relaxed));
        answers
    }
}

impl LineJob for FactorJob {
    type Input = Feed;

    fn candidates(feed: &mut Feed) -> Option<&mut dyn Candidates> {
        Some(feed)
    }

    fn header(&self, _: &mut Feed, _: &mut dyn BufRead) -> Result<Answers> {
        Ok(Answers { output: self.printer.header().into(), ..Answers::default() })
    }

    fn source(self: &Arc<Self>, feed: Feed, _: &Position) -> Result<Feed> {
        Ok(feed)
    }
}

impl FactorJob {
    pub fn new(
        schedule: Schedule,
        prover: Option<Arc<BatchProver>>,
        printer: FactorPrinter,
        shard: Option<Shard>,
        needs_digests: bool,
    ) -> Self {
        Self {
            schedule,
            prover,
            printer,
            shard,
            needs_digests,
            has_said_probable: false.into(),
            notice_of_size: Arc::default(),
            unfinished: PartialResults::default(),
        }
    }

    /// The records of the numbers that are being factored, as far as they have come.
    pub fn partial_results(&self) -> Vec<u8> {
        let mut records = Vec::new();
        for result in self.unfinished.all() {
            let factored = Factored {
                bits: Some(result.bits),
                found: Some(result.found()),
                stop: Some(Stop::Cancelled),
                certificates: Vec::new(),
            };
            self.printer.print(&result.input, &factored, &mut records);
        }
        records
    }

    fn factor_chunk(&self, chunk: &Chunk, first_index: u64, tester: &Tester, emit: Emit) -> Option<()> {
        // Each item of this shard, with the index at which its candidate starts.
        let mut items: Vec<(usize, &Item)> = Vec::new();
        let mut start = 0;
        for (candidate, index) in candidates(&chunk.items).zip(first_index..) {
            if self.shard.is_none_or(|shard| index % shard.count == shard.offset) {
                items.extend(candidate.iter().filter(|item| item.kind != Kind::EmptyRow).map(|item| (start, item)));
            }
            start += candidate.len();
        }
        let word_of = |item: &Item| {
            chunk.word(item).filter(|&word| word > 0 && self.schedule == Schedule::Auto && chunk.note(item).is_none())
        };
        let words: Vec<u64> = items.iter().filter_map(|(_, item)| word_of(item)).collect();
        let others: Vec<&Item> = items.iter().map(|&(_, item)| item).filter(|item| word_of(item).is_none()).collect();
        let mut of_words = factoring::of_words(&words).into_iter().zip(words);

        let mut coverage = Coverage::new(chunk, first_index, self.needs_digests);
        let mut answers = Answers::default();
        parallel::stream(
            &others,
            |item| self.factor_item(chunk, item, tester),
            |of_others| {
                for &(start, item) in &items {
                    let outcome = if word_of(item).is_some() {
                        of_words.next().map(|(found, word)| {
                            Ok(Factored {
                                bits: Some(word.bits()),
                                found: Some(found),
                                stop: None,
                                certificates: Vec::new(),
                            })
                        })
                    } else {
                        // What is ready does not wait for it. A checkpoint cannot fall within a candidate.
                        if !item.is_follower() {
                            emit(coverage.up_to(start, std::mem::take(&mut answers)))?;
                        }
                        of_others.next()
                    };
                    self.record(chunk, item, outcome?, &mut answers);
                }
                Some(())
            },
        )?;
        emit(coverage.up_to(chunk.items.len(), answers))
    }

    fn factor_item(&self, chunk: &Chunk, item: &Item, tester: &Tester) -> Result<Factored, Cause> {
        if chunk.note(item) == Some(Note::Secret) {
            return Err("this number is part of a private key, and printing its factors would reveal it".into());
        }
        let subject = chunk.subject(item)?;
        match tester.with_own_clock(&subject, excerpt(chunk.text(item)), |number, control| {
            self.factor_number(chunk.text(item), number, control)
        }) {
            Err(Cause::Stopped(stop)) => {
                Ok(Factored { bits: None, found: None, stop: Some(stop), certificates: Vec::new() })
            }
            outcome => outcome?,
        }
    }

    fn factor_number(&self, input: &str, number: &Number, control: &Control) -> Result<Factored, Cause> {
        let n = number.to_candidate().ok_or("a negative number has no prime factorisation")?;
        if n.bits() == 0 {
            return Ok(Factored {
                bits: Some(0),
                found: Some(Factorisation::new(&1u32.into())),
                stop: None,
                certificates: Vec::new(),
            });
        }
        let partial = self.unfinished.add(input, &n);
        let whole = n;
        let (n, schedule, shared) = (Candidate::clone(&whole), self.schedule, partial.clone());
        let notice = self.notice_of_size.clone();
        let is_long = tuning::powering_seconds(n.bits()) > NOTICEABLE_SECONDS;
        let work = move |control: &Control| {
            let watcher = |found: &Factorisation, step: Option<Step>| {
                shared.update(found);
                let is_open_ended = schedule == Schedule::Auto && !matches!(step, Some(Step::QuadraticSieve));
                control.describe(|| partial_factors::note(found, step.and_then(Step::digits_sought), is_open_ended));
                let is_slow = |step: Step| step.whole_seconds(found.cofactor.bits()) > QUIET_STEP_SECONDS;
                if is_open_ended && step.is_some_and(is_slow) && control.time_left().is_none() {
                    notice.give_if(found.has_part_beyond_sieve(), ENDLESS_NOTICE, control);
                }
            };
            let (found, outcome) = factoring::watched(&n, schedule, f64::INFINITY, &watcher, control);
            notice.give_if(
                schedule == Schedule::QuadraticSieve && found.has_part_beyond_sieve(),
                TOO_LONG_NOTICE,
                control,
            );
            (found, outcome)
        };
        // Only a long number has single operations that could overrun the deadline.
        let outcome = if is_long { deadline::keep(control, work) } else { Ok(work(control)) };
        self.unfinished.remove(&partial);
        let (mut found, outcome) = outcome.unwrap_or_else(|stop| (partial.found(), Err(stop)));
        let certificates = self.prover.as_ref().map(|prover| prove_factors(prover, &whole, &mut found, control));
        Ok(Factored {
            bits: Some(partial.bits),
            found: Some(found),
            stop: outcome.err(),
            certificates: certificates.unwrap_or_default(),
        })
    }

    fn record(&self, chunk: &Chunk, item: &Item, outcome: Result<Factored, Cause>, answers: &mut Answers) {
        let mut counts = [0; 6];
        // With `--prove`, a number is not finished while one of its factors is only a probable prime.
        let lacks_proof =
            |it: &Factored| self.prover.is_some() && it.found.as_ref().is_some_and(|found| !found.probable.is_empty());
        let verdict_of = |it: &Factored| if lacks_proof(it) { Verdict::Undecided } else { it.verdict() };
        counts[Tally::place_of(outcome.as_ref().ok().map(verdict_of))] = 1;
        answers.tally.add(&Tally::from_counts(counts));
        match outcome {
            Ok(factored) => {
                self.printer.print(chunk.text(item), &factored, &mut answers.output);
                if lacks_proof(&factored) {
                    let text =
                        chunk.about(item, "the proof of a factor was not finished, so it is only a probable prime");
                    answers.messages.push(Message { text, severity: Severity::Notice });
                } else if factored.found.is_some_and(|found| !found.probable.is_empty())
                    && self.printer.hides_verdicts()
                {
                    answers.messages.push(Message { text: PROBABLE_NOTICE.into(), severity: Severity::Notice });
                }
            }
            Err(cause) => {
                self.printer.print_invalid(chunk.text(item), &cause.to_string(), &mut answers.output);
                answers.messages.extend(chunk.error_about(item, cause, self.shard.is_some()));
            }
        }
    }
}

/// Proves the probable primes among the factors, and returns the path of each certificate.
fn prove_factors(
    prover: &Arc<BatchProver>,
    whole: &Candidate,
    found: &mut Factorisation,
    control: &Control,
) -> Vec<(BigUint, String)> {
    let mut certificates = Vec::new();
    for prime in found.powers.keys() {
        let evidence = if found.probable.contains(prime) { Evidence::PASSED } else { Evidence::Proof };
        let passed = evidence.by(Method::BailliePsw);
        if !prover.has_work(prime.bits(), passed.verdict(), Secrecy::Public) {
            continue;
        }
        let finding = prover.prove(&algebraic::with_form_of(whole, prime), passed, Secrecy::Public, control);
        if finding.verdict() == Verdict::Prime {
            found.probable.retain(|other| other != prime);
        }
        if let Evidence::Certified(certified) = finding.evidence {
            certificates.push((prime.clone(), certified.path));
        }
    }
    certificates
}
