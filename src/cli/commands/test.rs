//! `primality test`.

use super::dry_run;
use crate::cli::console::{Console, complain};
use crate::cli::flags::input::InputFlags;
use crate::cli::flags::long_run::{self, LongRunFlags};
use crate::cli::flags::method::MethodFlags;
use crate::cli::flags::proving::status_after_proofs;
use crate::cli::flags::values::name_of;
use crate::cli::flags::{offered_factors, sources};
use crate::cli::status::Status;
use crate::input::{self, Reader};
use crate::output::{Format, Only, Printer};
use crate::pipeline::files::{Feed, Job, Limits};
use crate::pipeline::{Ending, JobDescription, Progress};
use crate::runtime::text::plural;
use crate::verdict::Method;
use anyhow::{Result, bail};
use clap::ArgMatches;
use std::sync::Arc;
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Examples:
  primality test 1000000007 --method mr --rounds 10
  seq 1000000 | primality test --only prime
  primality test candidates.txt -o results.csv --format csv";

const EXIT_STATUSES: &str = "\
Exit status:
  0  Every number got an answer
  1  With --check or --quiet, some number is not prime
  2  The command line or the input was bad, or a file could not be read or written
  3  Some number is undecided, or --prove has left it a probable prime";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, after_long_help = format!("{EXIT_STATUSES}\n\n{EXAMPLES}"))]
pub struct Arguments {
    #[command(flatten)]
    method: MethodFlags,

    #[command(flatten)]
    input: InputFlags,

    /// In a sieve file, stop testing each value of the variable V once it has given a prime
    #[arg(long, value_name = "V", help_heading = "Input", hide_short_help = true)]
    first: Option<char>,

    /// Print only the prime or the composite numbers
    ///
    /// The value `prime` includes probable primes. In the format text, each number is printed without its verdict.
    #[arg(long, value_enum, value_name = "VERDICT", help_heading = "Output", hide_possible_values = true)]
    only: Option<Only>,
    /// Exit with status 1 if a number is not prime
    ///
    /// A probable prime counts as prime.
    #[arg(long, help_heading = "Output")]
    check: bool,
    /// Print no results, and set the exit status as --check does
    #[arg(short, long, help_heading = "Output", hide_short_help = true)]
    quiet: bool,
    /// Print the file name and line number before each result
    #[arg(short = 'H', long, help_heading = "Output", hide_short_help = true)]
    with_filename: bool,
    /// With --format csv, keep the input's own columns in front of ours. With --only, print each whole input line
    #[arg(long, help_heading = "Output", hide_short_help = true)]
    keep_columns: bool,
    #[command(flatten)]
    run: LongRunFlags,
}

impl Arguments {
    fn input_options(&self, method: Method) -> Result<input::Options> {
        // Another method may pass a composite, and each shard would repeat the whole sieve.
        let may_sieve = self.only == Some(Only::Prime) && method == Method::Auto && self.run.shard.is_none();
        let keeps_rows = self.keep_columns && !self.input.dry_run;
        Ok(input::Options {
            may_sieve: may_sieve && !self.input.dry_run,
            needs_numbers: self.check || self.quiet,
            keeps_rows,
            first: self.first,
            keeps_table: keeps_rows && self.run.printer().format == Format::Csv,
            ..self.input.options()?
        })
    }

    fn printer(&self) -> Result<Printer> {
        let silent = self.quiet && self.run.output.path().is_none();
        let printer = Printer { only: self.only, silent, has_places: self.with_filename, ..self.run.printer() };
        if self.with_filename && printer.format == Format::Bit {
            bail!("--format bit cannot use --with-filename");
        }
        let prints_rows = printer.format == Format::Csv || printer.format == Format::Text && self.only.is_some();
        if self.keep_columns && !prints_rows {
            bail!("--keep-columns needs --format csv, or --only in text");
        }
        Ok(printer)
    }

    /// The flags that shape the output, where they are not at their defaults.
    fn settings(&self) -> impl Iterator<Item = (&'static str, Option<String>)> {
        let own = [
            ("with-filename", self.with_filename.then(|| "on".into())),
            ("keep-columns", self.keep_columns.then(|| "on".into())),
            ("first", self.first.map(String::from)),
            ("only", self.only.as_ref().map(name_of)),
        ];
        self.method.settings().into_iter().chain(self.input.settings()).chain(own)
    }

    fn status(&self, ending: &Ending) -> Status {
        let (tally, check) = (&ending.tally, self.check || self.quiet);
        let is_cut_short = ending.progress == Progress::CutShort;
        if ending.had_errors {
            Status::Failed
        } else if check && ending.candidates == 0 && !is_cut_short {
            complain("there is no number to check");
            Status::Failed
        } else if check && tally.composite + tally.not_prime > 0 {
            Status::NotPrime
        } else if tally.undecided > 0 || (check && is_cut_short) {
            Status::Undecided
        } else {
            Status::Answered
        }
    }
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Result<Status> {
    let started = Instant::now();
    arguments.run.threads.apply();
    let plan = arguments.method.plan()?;
    let printer = arguments.printer()?;
    let sources = arguments.input.sources(matches)?;
    let options = arguments.input_options(plan.method)?;
    if arguments.input.dry_run {
        return dry_run::run(sources, options, printer.format);
    }
    let (factor_file, factors) = (arguments.method.factors.clone(), plan.factors.clone());
    let description = arguments.run.job(sources.clone(), arguments.settings());
    let runner = long_run::claim(JobDescription { factor_file, factors: factors.clone(), ..description })?;
    arguments.method.make_folder_for_proofs()?;

    let advice = if matches!(plan.method, Method::Auto | Method::Prp | Method::NMinusOne | Method::NPlusOne)
        || plan.method.form_needed().is_some()
    {
        ""
    } else {
        "; --method auto is quicker"
    };
    let prover = arguments.run.proofs.prover(false)?;
    let job = Job {
        is_brief: plan.is_quick_up_to(64) && sources::are_words(&sources),
        plan,
        prover: prover.clone(),
        printer,
        shard: arguments.run.shard,
        digests: arguments.run.output.path().is_some(),
        keeps_table: options.keeps_table,
        limits: Limits::default(),
        pace: Default::default(),
    };
    let console = Console::new(arguments.quiet, advice, !sources::are_typed(&sources));
    let ending = runner.run(Arc::new(job), Feed::new(Reader::new(sources, options)), console)?;

    if ending.progress == Progress::Completed && !arguments.quiet && ending.done_before == 0 {
        offered_factors::warn_of_unused(&factors);
    }
    if ending.progress == Progress::Completed && arguments.run.summary {
        complain(&summary(&ending, started.elapsed()));
    }
    Ok(status_after_proofs(arguments.status(&ending), prover.as_deref(), ending.tally.probable_prime > 0))
}

pub fn summary(ending: &Ending, elapsed: Duration) -> String {
    let (total, seconds) = (ending.tally.total(), elapsed.as_secs_f64());
    let counts = ending
        .tally
        .named()
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(name, count)| format!(", {count} {name}"));
    let rate = (total - ending.done_before) as f64 / seconds;
    format!("{}{}; {seconds:.3} s, {rate:.0} a second", plural(total, "candidate"), counts.collect::<String>())
}
