//! `primality list` and `primality count`.

use super::console::{Task, with_progress};
use super::results::{OutputFlags, Results, word_lines};
use super::status::Status;
use super::typed::Bounds;
use super::values::Threads;
use crate::arith::integer::natural::Natural;
use crate::primes::walk::{Goal, Walk};
use crate::primes::{Found, past_words};
use crate::primes::{count, word_range};
use crate::runtime::control::Control;
use crate::runtime::parallel;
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
  primality count 1e15
  primality count 1e18 1e18+1e9";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CountMethod {
    /// The quicker of the sieve and a formula that visits few of the primes
    Auto,
    /// Always the sieve of Eratosthenes
    #[value(aliases = ["e", "eratosthenes"])]
    Sieve,
}

#[derive(clap::Args)]
pub struct CountArguments {
    #[command(flatten)]
    range: Arguments,
    /// How to count below 2^64
    #[arg(short, long, value_enum, default_value = "auto")]
    method: CountMethod,
}

/// A range, split at 2^64.
struct Parts {
    words: Option<(u64, u64)>,
    beyond: Option<(BigUint, BigUint, Goal)>,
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
        Ok(Self { words: word_bounds, beyond })
    }

    /// Given the time that a range of words takes on one thread.
    fn seconds(&self, of_words: fn(u64, u64) -> f64) -> f64 {
        let below = self.words.map_or(0.0, |(from, to)| of_words(from, to) / parallel::threads() as f64);
        below + self.beyond.as_ref().map_or(0.0, |(.., goal)| goal.seconds())
    }

    fn for_each_beyond(&self, control: &Control, mut take: impl FnMut(&[Found]) -> Result<()>) -> Result<()> {
        let Some((from, to, goal)) = &self.beyond else { return Ok(()) };
        control.begin("tests", goal.tests() as u64);
        Walk::new(*goal, &goal.sieving_primes(), from, Some(to.clone()), false, control)
            .try_for_each(|found| take(&found))
    }
}

pub fn list(arguments: Arguments) -> Result<Status> {
    let (parts, mut results): (_, Results) = (Parts::new(&arguments)?, arguments.output.open_for_lines()?);
    with_progress(
        Task { draws: !results.on_terminal, ..Task::new("the list", parts.seconds(tuning::sieve_seconds)) },
        |control| {
            if let Some((from, to)) = parts.words {
                word_range::for_each_at_once(from, to, control, word_lines, |lines| results.write(lines))?;
            }
            parts.for_each_beyond(control, |found| results.write_found(found))
        },
    )?;
    results.finish()
}

pub fn count(CountArguments { range, method }: CountArguments) -> Result<Status> {
    let (count_words, seconds): (fn(_, _, &Control) -> _, fn(_, _) -> _) = match method {
        CountMethod::Auto => (count::between, count::seconds_between),
        CountMethod::Sieve => (count::by_sieve, tuning::sieve_seconds),
    };
    let parts = Parts::new(&range)?;
    let mut results = range.output.open()?;
    let count = with_progress(Task::new("the count", parts.seconds(seconds)), |control| -> Result<u64> {
        let mut count = parts.words.map_or(Ok(0), |(from, to)| count_words(from, to, control))?;
        parts.for_each_beyond(control, |found| {
            results.note_certainty(found);
            count += found.len() as u64;
            Ok(())
        })?;
        Ok(count)
    })?;
    results.write(format!("{count}\n"))?;
    results.finish()
}
