//! `primality next` and `primality prev`.

use super::console::{Task, with_progress};
use super::results::OutputFlags;
use super::status::Status;
use super::typed::{Typed, TypedParser};
use super::values::{self, Threads};
use crate::primes::nearest;
use crate::runtime::text::plural;
use anyhow::{Result, bail};

pub const NEXT_EXAMPLES: &str = "\
Examples:
  primality next 10^100
  primality next 2^64 --count 5";

pub const PREV_EXAMPLES: &str = "\
Examples:
  primality prev 2^256
  primality prev 1000 --count 5";

#[derive(clap::Args)]
pub struct Arguments {
    /// A number or an expression
    #[arg(value_name = "N", value_parser = TypedParser)]
    start: Typed,
    /// How many primes, nearest first
    #[arg(short, long, value_name = "K", default_value = "1", value_parser = values::positive)]
    count: u64,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: Arguments, descending: bool) -> Result<Status> {
    arguments.threads.apply();
    let n = arguments.start.natural()?;
    let label = arguments.start.label();
    if descending && n <= 2u32.into() {
        bail!("there is no prime below {label}");
    }
    let mut results = arguments.output.open_for_lines()?;
    let task = Task::new("the search", nearest::goal(&n, arguments.count).seconds());
    let found = with_progress(Task { draws: !results.on_terminal || arguments.count == 1, ..task }, |control| {
        nearest::visit(&n, descending, arguments.count, control, |found| results.write_found(found))
    })?;
    let status = results.finish()?;
    if found < arguments.count {
        bail!("below {label} there {} only {}", if found == 1 { "is" } else { "are" }, plural(found, "prime"));
    }
    Ok(status)
}
