//! `primality explain`.

use super::console::{Task, with_progress};
use super::method_flags::MethodFlags;
use super::results::{OutputFlags, finding_line};
use super::status::Status;
use super::values::{self, Threads, Typed, TypedParser};
use super::{factors, sources};
use crate::study::abridged::short;
use crate::study::explain::explain;
use crate::verdict::Verdict;
use anyhow::{Result, bail};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  primality explain 341 --method mr --bases 2
  primality explain 23 --method lucas
  primality explain 2^127-1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A number or an expression
    #[arg(value_name = "N", value_parser = TypedParser)]
    number: Typed,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
    /// The time allowed, such as 30s; after it the number is undecided
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
    #[command(flatten)]
    method: MethodFlags,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let plan = arguments.method.plan()?;
    let n = arguments.number.candidate();
    let label = arguments.number.label();
    if let Some(cause) = plan.refusal(&n) {
        bail!("`{label}`: {cause}");
    }
    sources::check_factors_apart(arguments.method.factors.as_deref(), arguments.output.path())?;
    let mut results = arguments.output.open()?;
    let task = Task { timeout: arguments.timeout, ..Task::new(&label, plan.seconds_for(&n)) };
    let explanation = with_progress(task, |control| explain(&plan, &n, control));
    factors::warn_of_unused(&plan.factors);
    if explanation.steps.is_empty() {
        results.write("No test has to run.\n")?;
    } else {
        results.write(format!("n = {}\n{}", short(&n), explanation.steps))?;
    }
    results.write(finding_line(&label, &explanation.finding, results.on_terminal))?;
    results.write(explanation.guarantee + "\n")?;
    results.finish()?;
    Ok(if explanation.finding.verdict() == Verdict::Undecided { Status::Undecided } else { Status::Answered })
}
