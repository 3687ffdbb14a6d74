//! `primality factor`.

use super::{dry_run, test};
use crate::cli::console::{Console, complain};
use crate::cli::flags::input::InputFlags;
use crate::cli::flags::long_run::{self, LongRunFlags};
use crate::cli::flags::proving::status_after_proofs;
use crate::cli::flags::sources;
use crate::cli::flags::values::{self, name_of};
use crate::cli::interrupt;
use crate::cli::results::Results;
use crate::cli::status::Status;
use crate::factor::{Bounds, Schedule};
use crate::input::{Options, Reader};
use crate::output::Format;
use crate::output::factors::FactorPrinter;
use crate::pipeline::files::{FactorJob, Feed};
use crate::pipeline::{Ending, Progress};
use anyhow::{Result, bail};
use clap::ArgMatches;
use std::sync::Arc;
use std::time::Instant;

const EXAMPLES: &str = "\
If --timeout or Ctrl-C stops the work, the unfactored part is printed last, in square brackets.

Exit status:
  0  every number was fully factored
  2  bad usage, bad input or an I/O error
  3  a number was not fully factored

Examples:
  primality factor 360 \"2^67-1\"
  primality factor --exponents \"10^72-1\"
  primality factor --timeout 10m -f composites.txt --format jsonl
  primality factor -m p-1 --b1 1200 --b2 1400 \"2^86275669-1\"";

const USUAL_B1: u64 = 50_000;
const USUAL_CURVES: u64 = 300;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// Algebraic factors, trial division, P-1 and ECM with growing bounds, and then the quadratic sieve
    Auto,
    /// Only Pollard's P-1 method
    #[value(name = "p-1")]
    PMinusOne,
    /// Only the elliptic curve method (ECM)
    Ecm,
    /// Only the quadratic sieve, for composites of up to 100 digits
    Qs,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    input: InputFlags,
    /// Factoring method
    #[arg(short, long, value_enum, ignore_case = true, default_value = "auto", help_heading = "Method")]
    method: Method,
    /// Stage 1 bound, for p-1 and ecm [default: 50000]
    #[arg(long, value_name = "B", value_parser = values::word, help_heading = "Method")]
    b1: Option<u64>,
    /// Stage 2 bound, for p-1 and ecm [default: chosen to suit --b1]
    #[arg(long, value_name = "B", value_parser = values::word, help_heading = "Method")]
    b2: Option<u64>,
    /// Maximum number of curves for each composite, for ecm [default: 300]
    #[arg(long, value_name = "K", value_parser = values::positive, help_heading = "Method")]
    curves: Option<u64>,
    /// Print a repeated factor once, as p^e
    #[arg(long, help_heading = "Output")]
    exponents: bool,
    #[command(flatten)]
    run: LongRunFlags,
}

impl Arguments {
    fn schedule(&self) -> Result<Schedule> {
        let has_no_bounds = matches!(self.method, Method::Auto | Method::Qs);
        let unusable = [
            ("--b1", self.b1.is_some() && has_no_bounds),
            ("--b2", self.b2.is_some() && has_no_bounds),
            ("--curves", self.curves.is_some() && self.method != Method::Ecm),
        ];
        if let Some((flag, _)) = unusable.into_iter().find(|&(_, is_unusable)| is_unusable) {
            bail!(
                "--method {} cannot use {flag}; --b1 and --b2 need --method p-1 or ecm, and --curves needs --method \
                 ecm",
                name_of(&self.method)
            );
        }
        let (b1, curves) = (self.b1.unwrap_or(USUAL_B1), self.curves.unwrap_or(USUAL_CURVES));
        if !(Bounds::LEAST_B1..=Bounds::MOST_B1).contains(&b1) {
            bail!("--b1 must be from 3 to 10^8");
        } else if self.b2.is_some_and(|b2| !(b1..=Bounds::MOST_B2).contains(&b2)) {
            bail!("--b2 must be from {b1} (the value of --b1) to 10^10");
        } else if curves > u32::MAX.into() {
            bail!("--curves must be below 2^32");
        }
        let bounds = |usual: Bounds| Bounds { b1, b2: self.b2.unwrap_or(usual.b2) };
        Ok(match self.method {
            Method::Auto => Schedule::Auto,
            Method::Qs => Schedule::QuadraticSieve,
            Method::PMinusOne => Schedule::PMinusOne(bounds(Bounds::for_p_minus_one(b1))),
            Method::Ecm => Schedule::Ecm { bounds: bounds(Bounds::for_ecm(b1)), curves },
        })
    }

    fn printer(&self) -> Result<FactorPrinter> {
        let format = self.run.printer().format;
        if format == Format::Bit {
            bail!("--format bit cannot show factors; use text, jsonl or csv");
        }
        Ok(FactorPrinter { format, has_exponents: self.exponents })
    }

    /// The flags that shape the output, where they are not at their defaults.
    fn settings(&self) -> impl Iterator<Item = (&'static str, Option<String>)> {
        let own = [
            ("command", Some("factor".into())),
            ("method", (self.method != Method::Auto).then(|| name_of(&self.method))),
            ("b1", self.b1.map(|bound| bound.to_string())),
            ("b2", self.b2.map(|bound| bound.to_string())),
            ("curves", self.curves.map(|count| count.to_string())),
            ("exponents", self.exponents.then(|| "on".into())),
        ];
        own.into_iter().chain(self.input.settings())
    }
}

fn status(ending: &Ending) -> Status {
    if ending.had_errors {
        Status::Failed
    } else if ending.tally.undecided > 0 {
        Status::Undecided
    } else {
        Status::Answered
    }
}

/// A file must stay as its checkpoint has it, so then the partial results go to standard error.
fn print_partial_results(job: &FactorJob, has_output_file: bool) {
    let records = job.partial_results();
    if has_output_file {
        String::from_utf8_lossy(&records).lines().for_each(|record| complain(&format!("not finished: {record}")));
    } else {
        let _ = Results::standard_output().write(records);
    }
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<Status> {
    let started = Instant::now();
    arguments.run.threads.apply();
    let (schedule, printer) = (arguments.schedule()?, arguments.printer()?);
    let sources = arguments.input.sources(matches)?;
    let options = Options { warns_of_spaced_groups: true, hides_dumped_primes: true, ..arguments.input.options()? };
    if arguments.input.dry_run {
        return dry_run::run(sources, options, printer.format);
    }
    let runner = long_run::claim(arguments.run.job(sources.clone(), arguments.settings()))?;
    let has_output_file = arguments.run.output.path().is_some();
    let prover = arguments.run.proofs.prover(false)?;
    let job = Arc::new(FactorJob::new(schedule, prover.clone(), printer, arguments.run.shard, has_output_file));
    // A handler takes a thread, which would slow down the start for a few short numbers.
    if !sources::are_words(&sources) {
        let job = job.clone();
        interrupt::print_before_ending(move || print_partial_results(&job, has_output_file));
    }
    let advice = if arguments.run.timeout.is_none() {
        "; use --timeout to stop early and print the factors found so far"
    } else {
        ""
    };
    let console = Console::new(false, advice, !sources::are_typed(&sources));
    let ending = runner.run(job, Feed::new(Reader::new(sources, options)), console)?;
    if ending.progress == Progress::Completed && arguments.run.summary {
        complain(&test::summary(&ending, started.elapsed()));
    }
    Ok(status_after_proofs(status(&ending), prover.as_deref(), false))
}
