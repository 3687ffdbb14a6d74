//! `primality generate`.

use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::conditions::{ClassFlags, scarcity};
use crate::cli::flags::proving::ProofFlags;
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values::{self, Threads};
use crate::cli::prime_lines::{LineFlags, PrimeLines};
use crate::cli::results::OutputFlags;
use crate::cli::status::Status;
use crate::expression::MAX_BITS;
use crate::output::groups::{GroupFormat, LEAST_BITS, SSHD_BITS};
use crate::primes::class::Class;
use crate::primes::conditions::Conditions;
use crate::primes::generate::{Generator, Length, rounds_for};
use crate::primes::walk::Goal;
use crate::runtime::text::plural;
use anyhow::{Context, Result, bail};

const EXAMPLES: &str = "\
The arithmetic is not constant-time. A file written with --output is readable only by its owner.

Examples:
  primality generate --bits 2048
  primality generate --bits 1024 --coprime-to 65537 --count 2
  primality generate --digits 100 --mod 4 --residue 3
  primality generate --bits 1024 --safe --hex -o group.txt
  primality generate --bits 2048 --safe --format dhparam -o dh.pem";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Exact size of each prime, in bits
    #[arg(short, long, value_name = "B", value_parser = values::word, required_unless_present = "digits")]
    bits: Option<u64>,
    /// Exact size of each prime, in decimal digits
    #[arg(long, value_name = "D", value_parser = values::positive, conflicts_with_all = ["bits", "format"])]
    digits: Option<u64>,
    /// Number of primes to generate
    #[arg(short, long, value_name = "K", default_value = "1", value_parser = values::positive)]
    count: u64,
    #[command(flatten)]
    lines: LineFlags,
    /// Write a Diffie-Hellman group for OpenSSL or OpenSSH; implies --safe
    #[arg(long, value_enum, conflicts_with_all = ["hex", "primitive_root"])]
    format: Option<GroupFormat>,
    /// Seed the random generator so that runs are repeatable. Do not use this for secret primes
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    class: ClassFlags,
    /// Only primes p for which p - 1 is coprime to E, as RSA requires for the public exponent E
    #[arg(long, value_name = "E", value_parser = TypedParser, help_heading = "Conditions")]
    coprime_to: Option<Typed>,
    #[command(flatten)]
    proofs: ProofFlags,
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
            request.class = class.with_context(|| {
                format!("this --format needs a prime that is {residue} modulo 8, which --mod and --residue rule out")
            })?;
            request.safe = true;
        }
        Ok(Conditions::new(request))
    }

    fn length(&self, safe: bool) -> Result<Length> {
        let length = self.digits.map_or_else(|| Length::Bits(self.bits.unwrap_or(0)), Length::Digits);
        match length.most_bits() {
            ..LEAST_BITS if self.format.is_some() => {
                bail!("OpenSSL and OpenSSH do not accept a group of fewer than {LEAST_BITS} bits; use a larger --bits")
            }
            0 | 1 => bail!("no prime has fewer than 2 bits"),
            2 if safe => bail!("there is no safe prime of 2 bits; the smallest safe prime is 5, which has 3 bits"),
            bits if bits > MAX_BITS => bail!("too large: a number may have at most 2^28 bits"),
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
        complain("primes made with --seed are not secret: anyone who guesses the seed can generate them again");
    }
    if *format == Some(GroupFormat::Moduli) && !SSHD_BITS.contains(&bits) {
        let (least, most) = SSHD_BITS.into_inner();
        complain(&format!("sshd will not use a group of {bits} bits; it accepts groups of {least} to {most} bits"));
    }
    let mut generator = Generator::new(length, &conditions, values::key(*seed)?);
    let prover = arguments.proofs.prover(true)?;
    let mut lines = PrimeLines::new(arguments.lines, &conditions, arguments.output.open_private()?).with_prover(prover);
    let goal = Goal { bits, wanted: *count as f64, conditions: &conditions };
    let task = Task { draws: !lines.results.on_terminal || *count == 1, ..Task::new("the search", goal.seconds()) };
    with_progress(task, |control| {
        control.begin("testing candidates", goal.tests() as u64);
        (0..*count).try_for_each(|drawn| {
            let Some(found) = generator.draw(control)? else {
                if drawn > 0 {
                    bail!(
                        "--count {count} is too many: this length and these conditions leave only {}",
                        plural(drawn, "prime")
                    );
                }
                bail!("no prime of this length meets these conditions{}", scarcity(&conditions));
            };
            let found = [found];
            let Some(format) = format else { return lines.write(&found, control) };
            lines.prove(&found, control)?;
            lines.results.write(format.write(&found[0].value, rounds_for(bits - 1)))
        })
    })?;
    lines.finish()
}
