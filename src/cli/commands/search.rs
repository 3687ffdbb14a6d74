//! `primality search`.

use crate::cli::console::{Console, complain};
use crate::cli::flags::family::{FamilyFlags, Members};
use crate::cli::flags::long_run::{self, LongRunFlags};
use crate::cli::flags::method::MethodFlags;
use crate::cli::flags::proving::status_after_proofs;
use crate::cli::flags::sieve::SieveFlags;
use crate::cli::flags::{offered_factors, values};
use crate::cli::results::unless_standard_output;
use crate::cli::status::Status;
use crate::pipeline::search::{Column, SearchJob, Survival};
use crate::pipeline::{Ending, JobDescription, Pace, Progress, Role, Tally};
use crate::runtime::text::{excerpt, plural};
use anyhow::{Context, Result, bail};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Exit status:
  0  the search finished
  2  bad usage or an I/O error
  3  a candidate is undecided

Examples:
  primality search \"3*2^n+1\" --for n=1.. --count 20 --print index,n
  primality search \"k*2^2000+1\" \"k*2^2000-1\" --for k=3..600003:6
  primality search \"k*5^n+1\" --for k=2..100:2 --for n=1..5000 --first k --remaining left.txt
  primality search 'n!+1' --for n=1..3000 --sieve-only -o left.abc";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    family: FamilyFlags,
    /// Find only the first prime for each value of the variable V. Without V, stop at the first prime
    #[arg(long, value_name = "V")]
    first: Option<Option<char>>,
    /// Stop after this many results
    #[arg(long, value_name = "K", value_parser = values::positive)]
    count: Option<u64>,
    /// Print only these columns. Each is a variable, such as n, or one of the words value, index and verdict
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "format")]
    print: Vec<String>,
    /// With --first V, write the values of V for which no prime was found
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "shard"])]
    remaining: Option<PathBuf>,
    /// Write each candidate that fails its test, with its residue, as a jsonl record
    #[arg(long, value_name = "FILE")]
    composites: Option<PathBuf>,
    #[command(flatten)]
    sieve: SieveFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    run: LongRunFlags,
}

impl Arguments {
    fn first_variable(&self, members: &Members) -> Result<Option<usize>> {
        let first = match self.first {
            Some(Some(name)) => Some(members.variable_named(name).with_context(|| {
                format!("--first {name}: the search has no such variable; name one of its variables")
            })?),
            Some(None) if self.sieve.sieve_only => {
                bail!("with --sieve-only, --first needs a variable, as in --first k")
            }
            _ => members.first,
        };
        if self.remaining.is_some() && (first.is_none() || self.most_finds().is_some()) {
            bail!("--remaining needs --first with a variable, as in --first k");
        } else if first.is_some() && self.sieve.sieve_only && members.family.forms.len() > 1 && members.first != first {
            bail!(
                "a sieve file with several expressions cannot store --first, because it would stop at the first \
                 prime of any one expression; leave out --first here, and give it to the search that tests the file"
            );
        }
        Ok(first)
    }

    /// An endless range must come first, or directly after the variable of `--first`.
    fn check_endless_ranges(&self, members: &Members, first: Option<usize>) -> Result<()> {
        for &variable in &members.endless {
            let name = members.names[variable];
            if self.sieve.are_given() {
                bail!("the sieve flags need a range of {name} that has an end, as in --for {name}=1..1000");
            } else if variable > 0 && first != Some(variable - 1) {
                bail!(
                    "the range of {name} has no end, so {0} would never reach its next value; put --for {name} \
                     first, or give --first {0}",
                    members.names[variable - 1]
                );
            }
        }
        Ok(())
    }

    fn columns(&self, members: &Members) -> Result<Vec<Column>> {
        let column = |name: &String| match name.trim() {
            "value" => Ok(Column::Value),
            "index" => Ok(Column::Index),
            "verdict" => Ok(Column::Verdict),
            name => {
                let variable = name.parse().ok().and_then(|letter| members.variable_named(letter));
                let cause = || format!("--print {}: expected a variable, `value`, `index` or `verdict`", excerpt(name));
                variable.map(Column::Variable).with_context(cause)
            }
        };
        self.print.iter().map(column).collect()
    }

    fn status(&self, ending: &Ending) -> Status {
        if ending.had_errors {
            Status::Failed
        } else if ending.tally.undecided > 0 && !self.sieve.sieve_only {
            Status::Undecided
        } else {
            Status::Answered
        }
    }

    fn most_finds(&self) -> Option<u64> {
        self.count.or((self.first == Some(None)).then_some(1))
    }

    fn settings(&self, members: &Members) -> Vec<(&'static str, Option<String>)> {
        let own = [
            ("first", self.first.flatten().map(String::from)),
            ("count", self.most_finds().map(|count| count.to_string())),
            ("print", (!self.print.is_empty()).then(|| self.print.join(","))),
            ("remaining", self.remaining.as_ref().map(|_| "on".into())),
            ("composites", self.composites.as_ref().map(|_| "on".into())),
        ];
        let of_others = self.method.settings().into_iter().chain(self.family.settings(members));
        of_others.chain(self.sieve.settings()).chain(own).collect()
    }

    fn job(&self, members: &Members) -> JobDescription {
        let inputs = self.family.sources().into_iter().chain(self.sieve.sources()).collect();
        let mut job = self.run.job(inputs, self.settings(members));
        let others = [
            (Role::Composites, &self.composites),
            (Role::Factors, &self.sieve.write_factors),
            (Role::Remaining, &self.remaining),
        ];
        for (role, path) in others {
            job.outputs.extend(path.as_deref().map(|path| (role, unless_standard_output(path).map(Into::into))));
        }
        JobDescription { factor_file: self.method.factors.clone(), ..job }
    }
}

pub fn run(mut arguments: Arguments) -> Result<Status> {
    let (started, sieve_only) = (Instant::now(), arguments.sieve.sieve_only);
    arguments.run.threads.apply();
    let members = arguments.family.members(arguments.first.flatten(), arguments.run.timeout)?;
    if arguments.first == Some(Some('k')) && members.is_one_sequence && members.variable_named('k').is_none() {
        // In a sequence such as 2^n-1, the only k is 1.
        arguments.first = (!sieve_only).then_some(None);
    }
    let flags = &arguments.run;
    let (first, columns) = (arguments.first_variable(&members)?, arguments.columns(&members)?);
    arguments.check_endless_ranges(&members, first)?;
    if sieve_only && flags.proofs.are_given() {
        bail!("--sieve-only tests nothing, so it cannot use --prove or --certificates");
    }
    let plan = arguments.method.plan()?;
    let factors = plan.factors.clone();
    let description = JobDescription { factors: factors.clone(), ..arguments.job(&members) };
    let Members { family, typed_forms, notations, names, layout, endless, table, depth, .. } = members;
    let sieving = arguments.sieve.sieving(table, depth, first, typed_forms)?;
    let runner = long_run::claim(description)?;
    arguments.method.make_folder_for_proofs()?;

    let prover = flags.proofs.prover(false)?;
    let status = |ending: &Ending| {
        status_after_proofs(arguments.status(ending), prover.as_deref(), ending.tally.probable_prime > 0)
    };
    let job = Arc::new(SearchJob {
        prover: prover.clone(),
        first: first.filter(|_| !sieve_only),
        most_finds: arguments.most_finds(),
        family: family.into(),
        notations,
        names,
        pace: Pace::new(plan.method, 1),
        survival: if sieve_only { Survival::Row(layout) } else { Survival::Test(plan) },
        printer: flags.printer(),
        columns,
        keeps_composites: arguments.composites.is_some(),
        keeps_remaining: arguments.remaining.is_some(),
        is_endless: !endless.is_empty(),
        shard: flags.shard,
        finished: Default::default(),
        rows_ruled_out: Default::default(),
    });
    let ending = runner.run(job.clone(), sieving, Console::new(false, "", true))?;
    if ending.progress != Progress::Completed {
        return Ok(status(&ending));
    }

    if job.family.is_empty() {
        complain("the file has no values, so there is nothing to search");
    } else if ending.tally.total() == 0 && job.rows_ruled_out.load(Relaxed) == 0 && job.shard.is_none() {
        complain("no primes found: every candidate has a small or algebraic factor, or is not an integer above 1");
    }
    offered_factors::warn_of_unused(&factors);
    if flags.summary {
        complain(&summary(&ending.tally, sieve_only, started.elapsed()));
    }
    Ok(status(&ending))
}

fn summary(tally: &Tally, sieve_only: bool, elapsed: Duration) -> String {
    let counts = tally.named().into_iter().filter(|&(_, count)| count > 0 && !sieve_only);
    let counts: String = counts.map(|(name, count)| format!(", {count} {name}")).collect();
    format!("{} left by the sieve{counts}; {:.3} s", plural(tally.total(), "candidate"), elapsed.as_secs_f64())
}
