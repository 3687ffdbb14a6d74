//! `primality generate`.

use super::console::{Task, complain, with_progress};
use super::results::OutputFlags;
use super::status::Status;
use super::values::{self, Threads};
use crate::arith::integer::decimal;
use crate::expression::MAX_BITS;
use crate::output::groups::{GroupFormat, LEAST_BITS};
use crate::primes::generate::{Generator, rounds_for};
use crate::primes::walk::Goal;
use anyhow::{Result, bail};

const EXAMPLES: &str = "\
The arithmetic is not constant-time. With --output, the file is readable by its owner only.

Examples:
  primality generate --bits 2048
  primality generate --bits 1024 --safe --hex -o group.txt
  primality generate --bits 2048 --safe --format dhparam -o dh.pem";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The exact size of each prime
    #[arg(short, long, value_name = "B", value_parser = values::word)]
    bits: u64,
    /// Make (p - 1)/2 prime too
    #[arg(long)]
    safe: bool,
    /// How many primes
    #[arg(short, long, value_name = "K", default_value = "1", value_parser = values::positive)]
    count: u64,
    /// Print hexadecimal, with 0x before it
    #[arg(long)]
    hex: bool,
    /// Write a Diffie-Hellman group for OpenSSL or OpenSSH; implies --safe
    #[arg(long, value_enum, conflicts_with = "hex")]
    format: Option<GroupFormat>,
    /// Make the result repeatable, and so no secret
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let Arguments { bits, safe, count, hex, format, seed, output, threads } = arguments;
    let safe = safe || format.is_some();
    match bits {
        ..LEAST_BITS if format.is_some() => bail!("OpenSSL and OpenSSH take no group of fewer than {LEAST_BITS} bits"),
        0 | 1 => bail!("no prime has fewer than 2 bits"),
        2 if safe => bail!("there is no safe prime of 2 bits; the least is 5, with 3"),
        _ if bits > MAX_BITS => bail!("too large: a number may have 2^28 bits"),
        _ => threads.apply(),
    }
    if seed.is_some() {
        complain("with --seed the result is no secret: anyone who guesses the seed has the primes");
    }
    let mut generator =
        Generator::new(bits, safe, values::key(seed)?).with_residue_modulo_8(format.map(GroupFormat::prime_modulo_8));
    let mut results = output.open_private()?;
    let goal = Goal { bits, wanted: count as f64, safe, modulo_8: None };
    with_progress(
        Task { draws: !results.on_terminal || count == 1, ..Task::new("the search", goal.seconds()) },
        |control| {
            control.begin("search", goal.tests() as u64);
            (0..count).try_for_each(|_| {
                let found = [generator.draw(control)?];
                results.note_certainty(&found);
                results.write(if let Some(format) = format {
                    format.write(&found[0].value, rounds_for(bits - 1))
                } else if hex {
                    format!("0x{:X}\n", found[0].value)
                } else {
                    decimal::print(&found[0].value) + "\n"
                })
            })
        },
    )?;
    results.finish()
}
