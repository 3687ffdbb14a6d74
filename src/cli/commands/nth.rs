//! `primality nth`.

use crate::cli::console::{Task, with_progress};
use crate::cli::flags::values::{self, Threads};
use crate::cli::results::OutputFlags;
use crate::cli::status::Status;
use crate::primes::count::{self, WORD_PRIMES};
use crate::runtime::parallel;
use anyhow::Result;

const EXAMPLES: &str = "\
Examples:
  primality nth 1
  primality nth 1e12";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Position of the prime, counting from 1 (the first prime is 2)
    #[arg(value_name = "K", value_parser = index)]
    index: u64,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

fn index(text: &str) -> Result<u64, String> {
    let index = values::natural(text)?.try_into().ok().filter(|index| (1..=WORD_PRIMES).contains(index));
    index.ok_or_else(|| format!("the position must be from 1 to {WORD_PRIMES}, the number of primes below 2^64"))
}

pub fn run(Arguments { index, output, threads }: Arguments) -> Result<Status> {
    threads.apply();
    let mut results = output.open()?;
    let task = Task::new("the count", count::seconds_for_nth(index) / parallel::threads() as f64);
    let prime = with_progress(task, |control| count::nth_prime(index, control))?;
    results.write(format!("{prime}\n"))?;
    results.finish()
}
