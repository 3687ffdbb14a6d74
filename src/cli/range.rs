//! `primality list` and `primality count`.

use super::console::{Task, with_progress};
use super::results::{OutputFlag, Results, word_lines};
use super::status::Status;
use super::values::{Bounds, Threads};
use crate::arith::integer::natural::Natural;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::search::big::{Goal, Walk};
use crate::search::word_range::WordRange;
use crate::search::{Found, past_words};
use crate::tuning;
use anyhow::Result;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

pub const LIST_EXAMPLES: &str = "\
Examples:
  primality list 100
  primality list 10^40 10^40+10^4";

pub const COUNT_EXAMPLES: &str = "\
Examples:
  primality count 1e10
  primality count 1e18 1e18+1e9";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    output: OutputFlag,
    #[command(flatten)]
    threads: Threads,
}

/// A range, split at 2^64.
struct Parts {
    words: Option<WordRange>,
    beyond: Option<(BigUint, BigUint, Goal)>,
    seconds: f64,
}

impl Parts {
    fn new(arguments: &Arguments) -> Result<Self> {
        arguments.threads.apply();
        let (from, to) = arguments.bounds.naturals()?;
        let word_bounds = from.to_word().map(|from| (from, to.to_word().unwrap_or(u64::MAX)));
        let beyond = (to.bits() > 64).then(|| {
            let (from, bits) = (from.max(past_words()), to.bits());
            let wanted = ((&to - &from).to_f64().unwrap_or(f64::MAX) + 1.0) / (bits as f64 * std::f64::consts::LN_2);
            (from, to, Goal { bits, wanted, safe: false, modulo_8: None })
        });
        let sieving =
            word_bounds.map_or(0.0, |(from, to)| tuning::sieve_seconds(from, to) / parallel::threads() as f64);
        let seconds = sieving + beyond.as_ref().map_or(0.0, |(.., goal)| goal.seconds());
        Ok(Self { words: word_bounds.map(|(from, to)| WordRange::new(from, to)), beyond, seconds })
    }

    fn for_each_beyond(&self, control: &Control, mut take: impl FnMut(&[Found]) -> Result<()>) -> Result<()> {
        let Some((from, to, goal)) = &self.beyond else { return Ok(()) };
        control.begin("tests", goal.tests() as u64);
        Walk::new(*goal, &goal.sieving_primes(), from, Some(to.clone()), false, control)
            .try_for_each(|found| take(&found))
    }
}

pub fn list(arguments: Arguments) -> Result<Status> {
    let (parts, mut results): (_, Results) = (Parts::new(&arguments)?, arguments.output.open()?);
    with_progress(Task { draws: !results.on_terminal, ..Task::new("the list", parts.seconds) }, |control| {
        if let Some(words) = &parts.words {
            words.for_each(control, word_lines, |lines| results.write(lines))?;
        }
        parts.for_each_beyond(control, |found| results.write_found(found))
    })?;
    Ok(Status::Answered)
}

pub fn count(arguments: Arguments) -> Result<Status> {
    let parts = Parts::new(&arguments)?;
    let mut results = arguments.output.open()?;
    let count = with_progress(Task::new("the count", parts.seconds), |control| -> Result<u64> {
        let mut count = parts.words.as_ref().map_or(0, |words| words.count(control).expect("there is no deadline"));
        parts.for_each_beyond(control, |found| {
            results.note_certainty(found);
            count += found.len() as u64;
            Ok(())
        })?;
        Ok(count)
    })?;
    results.write(format!("{count}\n"))?;
    Ok(Status::Answered)
}
