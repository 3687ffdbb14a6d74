//! `primality explain`.

use crate::candidate::Candidate;
use crate::cli::console::{Task, with_progress};
use crate::cli::flags::method::MethodFlags;
use crate::cli::flags::offered_factors;
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values::{self, Threads};
use crate::cli::results::{OutputFlags, finding_line};
use crate::cli::status::Status;
use crate::input::Source;
use crate::methods::Plan;
use crate::pipeline::output_file::check_apart;
use crate::runtime::control::Control;
use crate::runtime::deadline;
use crate::study::abridged::short;
use crate::study::explain::{Explanation, explain};
use crate::verdict::{Evidence, Verdict};
use anyhow::{Result, bail};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  primality explain 341 --method mr --bases 2
  primality explain 23 --method lucas
  primality explain \"2^127-1\"";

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
    /// Give up after this time, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
    #[command(flatten)]
    method: MethodFlags,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let plan = arguments.method.plan()?;
    let label = arguments.number.label();
    check_apart(arguments.method.factors.clone().map(Source::File).as_slice(), &[arguments.output.path()])?;
    let clock = Control::new(arguments.timeout, None);
    let n = arguments.number.candidate_within(&clock)?;
    if let Some(cause) = n.as_ref().ok().and_then(|n| plan.refusal(n)) {
        bail!("`{label}`: {cause}");
    }
    arguments.method.make_folder_for_proofs()?;
    let mut results = arguments.output.open()?;
    let (own_plan, own_label) = (plan.clone(), label.clone());
    let explained = n.and_then(|n| deadline::keep(&clock, move |clock| with_heading(&own_plan, &n, &own_label, clock)));
    let explanation = explained.unwrap_or_else(|stop| Explanation::of_nothing(Evidence::Stopped(stop).by(plan.method)));
    offered_factors::warn_of_unused(&plan.factors);
    results.write(explanation.steps)?;
    results.write(finding_line(&label, &explanation.finding, results.on_terminal))?;
    results.write(explanation.guarantee + "\n")?;
    results.finish()?;
    Ok(if explanation.finding.verdict() == Verdict::Undecided { Status::Undecided } else { Status::Answered })
}

fn with_heading(plan: &Plan, n: &Candidate, label: &str, clock: &Control) -> Explanation {
    let seconds = plan.seconds_for(n);
    let explanation = with_progress(Task { timeout: clock.time_left(), ..Task::new(label, seconds) }, |control| {
        explain(plan, n, control)
    });
    let steps = match explanation.finding.evidence {
        _ if !explanation.steps.is_empty() => format!("n = {}\n{}", short(n), explanation.steps),
        Evidence::Stopped(_) => String::new(),
        _ => "This number is decided without running a test.\n".into(),
    };
    Explanation { steps, ..explanation }
}
