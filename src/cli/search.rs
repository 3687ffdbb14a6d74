//! `primality search`.

use super::console::{Console, complain};
use super::factors;
use super::long_run::LongRunFlags;
use super::method_flags::MethodFlags;
use super::sources;
use super::status::Status;
use super::values;
use crate::expression::Expression;
use crate::family::members::{Family, MOST_VARIABLES};
use crate::family::notation::{self, Notation};
use crate::family::values::Values;
use crate::input::Source;
use crate::run::search::{Course, SearchJob, Survival};
use crate::run::{self, Ending, Start, Tally};
use crate::runtime::text::{excerpt, plural};
use anyhow::{Result, anyhow, bail};
use num_traits::Signed;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Exit status: 0 the search is done; 2 bad usage or an I/O error; 3 a member is undecided.

Examples:
  primality search '3*2^n+1' --for n=1..10000
  primality search 'k*2^2000+1' 'k*2^2000-1' --for k=3..600003:6
  primality search 'k*5^n+1' --for k=2..100:2 --for n=1..5000 --first k
  primality search 'n!+1' --for n=1..3000 --sieve-only -o left.abc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Expressions with one-letter variables. A find needs all of them to be prime
    #[arg(value_name = "FORM", required = true)]
    forms: Vec<String>,
    /// The values of a variable: A..B, A..B:STEP, primes:A..B or a list. The last changes fastest
    #[arg(long = "for", value_name = "V=RANGE", required = true)]
    ranges: Vec<String>,
    /// Stop each value of this variable at its first find; with no variable, stop at the first of all
    #[arg(long, value_name = "V")]
    first: Option<Option<char>>,
    /// Stop after this many finds
    #[arg(long, value_name = "K", value_parser = values::positive)]
    count: Option<u64>,
    /// Write the survivors of the sieve as an ABC file, and test none
    #[arg(long, conflicts_with_all = ["first", "count", "format", "timeout", "method", "rounds", "bases", "seed", "factors"])]
    sieve_only: bool,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    run: LongRunFlags,
}

fn variable(text: &str) -> Result<(char, Values)> {
    let refusal = |cause: &str| anyhow!("--for {}: {cause}", excerpt(text));
    let (name, range) =
        text.split_once('=').ok_or_else(|| refusal("expected a variable and its range, as in n=1..100"))?;
    let name = name
        .trim()
        .parse()
        .ok()
        .filter(char::is_ascii_alphabetic)
        .ok_or_else(|| refusal("a variable is one letter"))?;
    Ok((name, Values::parse(range).map_err(|cause| refusal(&cause.to_string()))?))
}

impl Arguments {
    fn family(&self) -> Result<(Family, Vec<Notation>, Vec<char>)> {
        if self.ranges.len() > MOST_VARIABLES {
            bail!("a search may have {MOST_VARIABLES} variables");
        }
        let (names, variables): (Vec<char>, Vec<Values>) =
            self.ranges.iter().map(|text| variable(text)).collect::<Result<_>>()?;
        let parse = |text: &String| {
            notation::parse(text, &names).map_err(|cause| anyhow!("`{}`: {cause}", excerpt(text.trim())))
        };
        let (forms, notations): (Vec<Expression>, Vec<Notation>) =
            self.forms.iter().map(parse).collect::<Result<_>>()?;
        for (index, name) in names.iter().enumerate() {
            if names[..index].contains(name) {
                bail!("`{name}` has two ranges");
            } else if !notations.iter().flat_map(Notation::variables).any(|variable| variable == index) {
                bail!("`{name}` has a range, but is in no form");
            }
        }
        if let Some((text, _)) = self.forms.iter().zip(&forms).find(|(_, form)| !form.has_variable()) {
            bail!("`{}` has no variable; if it is part of a form, put the whole form in quotes", excerpt(text.trim()));
        }
        let family = Family { forms, variables };
        if let Some((values, form, cause)) = family.oversized_corner() {
            bail!("`{}`: {cause}", excerpt(&notations[form].text(&values)));
        }
        Ok((family, notations, names))
    }

    fn first_variable(&self, names: &[char]) -> Result<Option<usize>> {
        let Some(Some(name)) = self.first else { return Ok(None) };
        names
            .iter()
            .position(|&known| known == name)
            .map(Some)
            .ok_or_else(|| anyhow!("--first {name}: there is no such variable"))
    }

    fn status(&self, ending: &Ending) -> Status {
        if ending.had_errors {
            Status::Failed
        } else if ending.tally.undecided > 0 && !self.sieve_only {
            Status::Undecided
        } else {
            Status::Answered
        }
    }

    fn most_finds(&self) -> Option<u64> {
        self.count.or((self.first == Some(None)).then_some(1))
    }

    fn settings(&self) -> impl Iterator<Item = (&'static str, Option<String>)> {
        let own = [
            ("for", Some(self.ranges.join(" "))),
            ("first", self.first.flatten().map(String::from)),
            ("count", self.most_finds().map(|count| count.to_string())),
            ("sieve-only", self.sieve_only.then(|| "on".into())),
        ];
        self.method.settings().into_iter().chain(own)
    }
}

/// The header of an ABC file, and the order of its columns. LLR wants them as they first appear.
fn abc_header(family: &Family, notations: &[Notation]) -> (String, Vec<usize>) {
    let mut order: Vec<usize> = Vec::new();
    for variable in notations.iter().flat_map(Notation::variables) {
        if !order.contains(&variable) {
            order.push(variable);
        }
    }
    let mut names = vec![String::new(); order.len()];
    for (&variable, letter) in order.iter().zip('a'..) {
        let values = &family.variables[variable];
        // The values are put in as text.
        let has_negative = values.extremes(0..values.count())[0].is_negative();
        names[variable] = if has_negative { format!("(${letter})") } else { format!("${letter}") };
    }
    let forms: Vec<String> = family.forms.iter().map(|form| form.to_pfgw(&names)).collect();
    (format!("ABC {}\n", forms.join(" & ")), order)
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let started = Instant::now();
    let flags = &arguments.run;
    flags.threads.apply();
    let (family, notations, names) = arguments.family()?;
    let plan = arguments.method.plan()?;
    let offered = plan.factors.clone();
    sources::check_factors_apart(arguments.method.factors.as_deref(), flags.output.path())?;
    let printer = flags.printer();
    let (header, survival) = match arguments.sieve_only.then(|| abc_header(&family, &notations)) {
        Some((header, order)) => (header, Survival::Row(order)),
        None => (printer.header(&[]), Survival::Test(plan)),
    };
    let job = Arc::new(SearchJob {
        first: arguments.first_variable(&names)?,
        most_finds: arguments.most_finds(),
        family: family.into(),
        notations,
        names,
        survival,
        printer,
        shard: flags.shard,
        finished: Default::default(),
        rows_ruled_out: Default::default(),
    });
    let sources: Vec<Source> = arguments
        .forms
        .iter()
        .zip(1..)
        .map(|(text, position)| Source::Argument { text: text.clone(), position })
        .collect();
    let (start, tester) = flags.begin(&sources, flags.settings(arguments.settings()), job.start(header), None)?;
    let tester = tester.with_notices(complain);
    let sink = match start {
        Start::Run(sink) => *sink,
        Start::Finished(ending) => return Ok(arguments.status(&ending)),
        Start::Refused(_) => unreachable!("a search reads no input"),
    };
    let console = Console::new(tester.slow_work.clone(), false, "", true);
    let course = Course::new(job.clone(), sink.position())?;
    let ending = run::run(course, job.clone(), tester.clone(), sink.with_interval(flags.checkpoint_interval), console)?;
    if ending.tally.total() == 0 && job.rows_ruled_out.load(Relaxed) == 0 && job.shard.is_none() && !ending.cut_short {
        complain("no member needs a test: each has a small or an algebraic factor, or is no integer above 1");
    }

    let is_decided = ending.tally.undecided == 0 || arguments.sieve_only;
    tester.checkpoints.map_or(Ok(()), |checkpoints| checkpoints.close(is_decided))?;
    if !ending.cut_short {
        factors::warn_of_unused(&offered);
    }
    if flags.summary && !ending.cut_short {
        complain(&summary(&ending.tally, arguments.sieve_only, started.elapsed()));
    }
    Ok(arguments.status(&ending))
}

fn summary(tally: &Tally, sieve_only: bool, elapsed: Duration) -> String {
    let counts = tally.named().into_iter().filter(|&(_, count)| count > 0 && !sieve_only);
    let counts: String = counts.map(|(name, count)| format!(", {count} {name}")).collect();
    format!("{} left by the sieve{counts}; {:.3} s", plural(tally.total(), "member"), elapsed.as_secs_f64())
}
