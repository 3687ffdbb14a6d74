//! `primality next` and `primality prev`.

use crate::cli::console::{Task, with_progress};
use crate::cli::flags::conditions::{ConditionFlags, scarcity};
use crate::cli::flags::proving::ProofFlags;
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values::{self, Threads};
use crate::cli::prime_lines::{LineFlags, PrimeLines};
use crate::cli::results::OutputFlags;
use crate::cli::status::Status;
use crate::primes::nearest;
use crate::runtime::text::plural;
use anyhow::{Result, bail};

pub const NEXT_EXAMPLES: &str = "\
Examples:
  primality next \"10^100\"
  primality next \"2^64\" --count 5
  primality next \"2^255\" --safe --hex";

pub const PREV_EXAMPLES: &str = "\
Examples:
  primality prev \"2^256\"
  primality prev 1000 --count 5
  primality prev \"2^62\" --mod \"2^32\" --primitive-root";

#[derive(clap::Args)]
pub struct Arguments {
    /// The number to start from, which may be an expression
    #[arg(value_name = "N", value_parser = TypedParser)]
    start: Typed,
    /// Number of primes to print, nearest first
    #[arg(short, long, value_name = "K", default_value = "1", value_parser = values::positive)]
    count: u64,
    #[command(flatten)]
    lines: LineFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    conditions: ConditionFlags,
    #[command(flatten)]
    proofs: ProofFlags,
}

pub fn run(arguments: Arguments, descending: bool) -> Result<Status> {
    arguments.threads.apply();
    let n = arguments.start.natural()?;
    let label = arguments.start.label();
    if descending && n <= 2u32.into() {
        bail!("there is no prime below {label}");
    }
    let (conditions, count) = (arguments.conditions.conditions()?, arguments.count);
    let prover = arguments.proofs.prover(false)?;
    let mut lines =
        PrimeLines::new(arguments.lines, &conditions, arguments.output.open_for_lines()?).with_prover(prover);
    let task = Task::new("the search", nearest::goal(&n, count, &conditions).seconds());
    let found = with_progress(Task { draws: !lines.results.on_terminal || count == 1, ..task }, |control| {
        nearest::visit(&n, descending, count, &conditions, control, |found| lines.write(found, control))
    })?;
    let (side, cause) = (if descending { "below" } else { "above" }, scarcity(&conditions));
    if found == 0 {
        bail!("no prime {side} {label} meets these conditions{cause}");
    }
    let status = lines.finish()?;
    if found < count {
        let primes = plural(found, if conditions.are_none() { "prime" } else { "such prime" });
        bail!("{side} {label} there {} only {primes}{cause}", if found == 1 { "is" } else { "are" });
    }
    Ok(status)
}
