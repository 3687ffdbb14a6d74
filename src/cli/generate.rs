//! `primality generate`.

use super::condition_flags::{ClassFlags, scarcity};
use super::console::{Task, complain, with_progress};
use super::prime_lines::{LineFlags, PrimeLines};
use super::results::OutputFlags;
use super::status::Status;
use super::typed::{Typed, TypedParser};
use super::values::{self, Threads};
use crate::expression::MAX_BITS;
use crate::output::groups::{GroupFormat, LEAST_BITS, SSHD_BITS};
use crate::primes::class::Class;
use crate::primes::conditions::Conditions;
use crate::primes::generate::{Generator, Length, rounds_for};
use crate::primes::walk::Goal;
use anyhow::{Context, Result, bail};

const EXAMPLES: &str = "\
The arithmetic is not constant-time. With --output, the file is readable by its owner only.

Examples:
  primality generate --bits 2048
  primality generate --bits 1024 --coprime-to 65537 --count 2
  primality generate --digits 100 --mod 4 --residue 3
  primality generate --bits 1024 --safe --hex -o group.txt
  primality generate --bits 2048 --safe --format dhparam -o dh.pem";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The exact size of each prime
    #[arg(short, long, value_name = "B", value_parser = values::word, required_unless_present = "digits")]
    bits: Option<u64>,
    /// Its exact length in decimal
    #[arg(long, value_name = "D", value_parser = values::positive, conflicts_with_all = ["bits", "format"])]
    digits: Option<u64>,
    /// How many primes
    #[arg(short, long, value_name = "K", default_value = "1", value_parser = values::positive)]
    count: u64,
    #[command(flatten)]
    lines: LineFlags,
    /// Write a Diffie-Hellman group for OpenSSL or OpenSSH; implies --safe
    #[arg(long, value_enum, conflicts_with_all = ["hex", "primitive_root"])]
    format: Option<GroupFormat>,
    /// Make the result repeatable, and so no secret
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    class: ClassFlags,
    /// Take only p for which p - 1 shares no factor with E, as RSA needs of its public exponent
    #[arg(long, value_name = "E", value_parser = TypedParser, help_heading = "Conditions")]
    coprime_to: Option<Typed>,
}

impl Arguments {
    fn conditions(&self) -> Result<Conditions> {
        let mut request = self.class.request()?;
        request.coprime_to = self.coprime_to.as_ref().map(Typed::natural).transpose()?;
        if request.coprime_to.as_ref().is_some_and(|other| other.bits() == 0) {
            bail!("--coprime-to must be at least 1");
        }
        if let Some(residue) = self.format.map(GroupFormat::prime_modulo_8) {
            let class = request.class.within(&Class::of_words(8, residue.into()));
            request.class = class.with_context(|| format!("this --format needs a prime that is {residue} modulo 8"))?;
            request.safe = true;
        }
        Ok(Conditions::new(request))
    }

    fn length(&self, safe: bool) -> Result<Length> {
        let length = self.digits.map_or_else(|| Length::Bits(self.bits.unwrap_or(0)), Length::Digits);
        match length.most_bits() {
            ..LEAST_BITS if self.format.is_some() => {
                bail!("OpenSSL and OpenSSH take no group of fewer than {LEAST_BITS} bits")
            }
            0 | 1 => bail!("no prime has fewer than 2 bits"),
            2 if safe => bail!("there is no safe prime of 2 bits; the least is 5, with 3"),
            bits if bits > MAX_BITS => bail!("too large: a number may have 2^28 bits"),
            _ => Ok(length),
        }
    }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let conditions = arguments.conditions()?;
    let length = arguments.length(conditions.request.safe)?;
    let (Arguments { count, format, seed, .. }, bits) = (&arguments, length.most_bits());
    if seed.is_some() {
        complain("with --seed the result is no secret: anyone who guesses the seed has the primes");
    }
    if *format == Some(GroupFormat::Moduli) && !SSHD_BITS.contains(&bits) {
        let (least, most) = SSHD_BITS.into_inner();
        complain(&format!("sshd will not use a group of {bits} bits; it takes those of {least} to {most}"));
    }
    let mut generator = Generator::new(length, &conditions, values::key(*seed)?);
    let mut lines = PrimeLines::new(arguments.lines, &conditions, arguments.output.open_private()?);
    let goal = Goal { bits, wanted: *count as f64, conditions: &conditions };
    let task = Task { draws: !lines.results.on_terminal || *count == 1, ..Task::new("the search", goal.seconds()) };
    with_progress(task, |control| {
        control.begin("testing candidates", goal.tests() as u64);
        (0..*count).try_for_each(|_| {
            let Some(found) = generator.draw(control)? else {
                bail!("no prime of this length meets these conditions{}", scarcity(&conditions));
            };
            let found = [found];
            let Some(format) = format else { return lines.write(&found, control) };
            lines.results.note_certainty(&found);
            lines.results.write(format.write(&found[0].value, rounds_for(bits - 1)))
        })
    })?;
    lines.finish()
}
