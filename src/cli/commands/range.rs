//! `primality list` and `primality count`.

use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::conditions::{ConditionFlags, scarcity};
use crate::cli::flags::typed::Bounds;
use crate::cli::flags::values::Threads;
use crate::cli::prime_lines::{LineFlags, PrimeLines};
use crate::cli::results::OutputFlags;
use crate::cli::status::Status;
use crate::primes::conditions::Conditions;
use crate::primes::count;
use crate::primes::range::{Range, Run};
use crate::runtime::control::Control;
use crate::tuning;
use anyhow::Result;

pub const LIST_EXAMPLES: &str = "\
Examples:
  primality list 100
  primality list \"10^40\" \"10^40+10^4\"
  primality list 1e9 --tuple 0,2,6,8
  primality list 1e6 --mod 1024 --primitive-root";

pub const COUNT_EXAMPLES: &str = "\
Examples:
  primality count 1e15
  primality count 1e18 1e18+1e9
  primality count 1e10 --tuple 0,2";

#[derive(clap::Args)]
struct Arguments {
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    conditions: ConditionFlags,
}

#[derive(clap::Args)]
pub struct ListArguments {
    #[command(flatten)]
    range: Arguments,
    #[command(flatten)]
    lines: LineFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CountMethod {
    /// Use a counting formula or the sieve, whichever is faster
    Auto,
    /// Always use the sieve of Eratosthenes
    #[value(aliases = ["e", "eratosthenes"])]
    Sieve,
}

#[derive(clap::Args)]
pub struct CountArguments {
    #[command(flatten)]
    range: Arguments,
    /// How to count primes below 2^64. With --mod or --tuple, a sieve is always used
    #[arg(short, long, value_enum, ignore_case = true, default_value = "auto")]
    method: CountMethod,
}

impl Arguments {
    fn conditions(&self) -> Result<Conditions> {
        self.threads.apply();
        let conditions = self.conditions.conditions()?;
        if conditions.class_to_sieve().is_none() {
            complain(&format!("almost no prime can meet these conditions{}", scarcity(&conditions)));
        }
        Ok(conditions)
    }

    fn range<'a>(&self, conditions: &'a Conditions) -> Result<Range<'a>> {
        self.bounds.naturals().map(|(from, to)| Range::new(from, to, conditions))
    }
}

pub fn list(ListArguments { range: arguments, lines: flags }: ListArguments) -> Result<Status> {
    let conditions = arguments.conditions()?;
    let range = arguments.range(&conditions)?;
    let mut lines = PrimeLines::new(flags, &conditions, arguments.output.open_for_lines()?);
    let task = Task::new("the list", range.seconds(tuning::sieve_seconds));
    with_progress(Task { draws: !lines.results.on_terminal, ..task }, |control| {
        let write = |run: Run<Vec<u8>>| match run {
            Run::Words(text) => lines.results.write(text),
            Run::Found(found) => lines.write(found, control),
        };
        range.for_each(control, |primes, text| flags.word_lines(primes, text), write)
    })?;
    lines.finish()
}

pub fn count(CountArguments { range: arguments, method }: CountArguments) -> Result<Status> {
    let (count_words, seconds): (fn(_, _, &Control) -> _, fn(_, _) -> _) = match method {
        CountMethod::Auto => (count::between, count::seconds_between),
        CountMethod::Sieve => (count::by_sieve, tuning::sieve_seconds),
    };
    let conditions = arguments.conditions()?;
    let range = arguments.range(&conditions)?;
    let mut results = arguments.output.open()?;
    let count = with_progress(Task::new("the count", range.seconds(seconds)), |control| {
        range.count(count_words, control, |found| results.note_certainty(found, ""))
    })?;
    results.write(format!("{count}\n"))?;
    results.finish()
}
