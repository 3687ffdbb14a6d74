//! `primality compare`.

use super::console::{Task, complain, with_progress};
use super::results::OutputFlags;
use super::status::Status;
use super::typed::{Typed, TypedParser};
use super::values;
use crate::candidate::Candidate;
use crate::methods::DEFAULT_ROUNDS;
use crate::methods::{Bases, Plan};
use crate::output::records::{Value, csv_header, write_csv, write_json};
use crate::output::verdict_field;
use crate::runtime::control::Control;
use crate::runtime::text::{excerpt, table};
use crate::study::compare::{self, Outcome, Series, Subject, in_units};
use crate::study::plot;
use crate::verdict::Method;
use anyhow::Result;
use clap::ValueEnum;
use num_bigint::BigUint;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

const DEFAULT_BUDGET: Duration = Duration::from_millis(200);

const EXAMPLES: &str = "\
Examples:
  primality compare --plot times.svg
  primality compare 1000000007 \"2^127-1\" --method trial,mr,aks";

const DEFAULT_EXPONENTS: RangeInclusive<u32> = 6..=400;
/// Text shows only these of the default numbers.
const SHOWN_EXPONENTS: [u32; 7] = [6, 12, 25, 50, 100, 200, 400];
const FIELDS: [&str; 8] = ["input", "bits", "method", "status", "seconds", "verdict", "certainty", "complexity"];

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Jsonl,
    Csv,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Numbers or expressions [default: the first primes after 10^6, 10^7 and so on to 10^400]
    #[arg(value_name = "N", value_parser = TypedParser)]
    numbers: Vec<Typed>,
    /// The methods, as `test` names them [default: all that apply]
    #[arg(
        short,
        long,
        value_name = "LIST",
        value_parser = super::method_names::parser(),
        value_delimiter = ',',
        ignore_case = true,
        hide_possible_values = true
    )]
    method: Vec<Method>,
    /// Random bases for gcd, fermat, ss and mr
    #[arg(short, long, value_name = "K", value_parser = values::positive, default_value_t = DEFAULT_ROUNDS)]
    rounds: u64,
    /// Make the random choices repeatable
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    /// The time allowed for each number; a method that needs more is skipped from there on [default: 200ms]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
    /// The form of the results
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: Format,
    /// Draw time against size, as SVG
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Output")]
    output: OutputFlags,
}

impl Arguments {
    fn budget(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_BUDGET)
    }

    /// `None` if a number took longer to evaluate than an explicit `--timeout`.
    fn subjects(&self) -> Result<Option<Vec<Subject>>> {
        let mut subjects = Vec::new();
        for typed in &self.numbers {
            let Ok(n) = typed.candidate_within(&Control::new(self.timeout, None))? else {
                complain(&format!("`{}`: its evaluation timed out", typed.label()));
                return Ok(None);
            };
            subjects.push(Subject { n, label: typed.text.clone() });
        }
        subjects.sort_by(|a, b| a.n.value().cmp(b.n.value()));
        subjects.extend(DEFAULT_EXPONENTS.filter(|_| self.numbers.is_empty()).map(prime_after_power_of_ten));
        Ok(Some(subjects))
    }

    fn plans(&self, subjects: &[Subject]) -> Result<Vec<Plan>> {
        let key = values::key(self.seed)?;
        let plan = |method: Method| {
            let bases = if method.needs_bases() { Bases::Random { count: self.rounds, key } } else { Bases::None };
            Plan { bases, curve_key: key, ..Plan::of(method) }
        };
        let applies = |plan: &Plan| subjects.iter().any(|subject| plan.refusal(&subject.n).is_none());
        let all = super::method_names::all().map(plan).filter(applies);
        Ok(if self.method.is_empty() { all.collect() } else { self.method.iter().copied().map(plan).collect() })
    }
}

fn prime_after_power_of_ten(exponent: u32) -> Subject {
    let power = BigUint::from(10u32).pow(exponent);
    let first_among = |start: u32| {
        let numbers: Vec<BigUint> = (start..start + 256).step_by(2).map(|offset| &power + offset).collect();
        let findings = Plan::of(Method::Auto).decide_any(&numbers.iter().collect::<Vec<_>>(), &Control::default());
        numbers.into_iter().zip(findings).find_map(|(n, finding)| finding.verdict().passed().then_some(n))
    };
    let n = (1..).step_by(256).find_map(first_among).expect("primes have no end");
    Subject { label: format!("10^{exponent}+{}", &n - &power), n: Candidate::new(n) }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let mut results = arguments.output.open()?;
    let picture =
        arguments.plot.clone().map(|path| OutputFlags { output: Some(path), append: false }.open()).transpose()?;
    let Some(subjects) = arguments.subjects()? else { return Ok(Status::Undecided) };
    let plans = arguments.plans(&subjects)?;
    let all_series: Vec<Series> = with_progress(Task::new("the comparison", 1.0), |control| {
        control.begin("timing", (plans.len() * subjects.len()) as u64);
        plans.iter().map(|plan| compare::series(plan, &subjects, arguments.budget(), control)).collect()
    });
    if let Some(mut picture) = picture {
        let given = subjects.iter().map(|subject| &*subject.label).collect::<Vec<_>>().join(", ");
        let title = if arguments.numbers.is_empty() { "the first primes after 10^6 to 10^400" } else { &given };
        let svg = plot::draw(&format!("Time to test {title}"), &subjects, &all_series)?;
        picture.write(svg)?;
        picture.finish()?;
    }
    let mut lines = Vec::new();
    match arguments.format {
        Format::Text => lines = tables(&arguments, &subjects, &all_series).into_bytes(),
        Format::Jsonl => records(&subjects, &all_series).for_each(|values| write_json(&FIELDS, &values, &mut lines)),
        Format::Csv => {
            lines = csv_header(&FIELDS).into_bytes();
            records(&subjects, &all_series).for_each(|values| write_csv(&values, &mut lines));
        }
    }
    results.write(lines)?;
    results.finish()
}

fn status(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Timed { .. } => "timed",
        Outcome::OverBudget => "over_budget",
        Outcome::Skipped => "skipped",
        Outcome::NotApplicable => "not_applicable",
    }
}

/// In the order of [`FIELDS`].
fn records<'a>(subjects: &'a [Subject], all_series: &'a [Series]) -> impl Iterator<Item = [Value<'a>; 8]> {
    let text = |text: &'a str| Value::Text(text.into());
    all_series.iter().flat_map(move |series| {
        subjects.iter().zip(&series.outcomes).map(move |(subject, &outcome)| {
            let (seconds, verdict) = match outcome {
                Outcome::Timed { seconds, verdict } => (Value::Real(seconds), text(verdict_field(verdict))),
                _ => (Value::Absent, Value::Absent),
            };
            [
                text(&subject.label),
                Value::Count(subject.n.bits().into()),
                text(series.method.name()),
                text(status(outcome)),
                seconds,
                verdict,
                text(&series.certainty),
                text(series.complexity),
            ]
        })
    })
}

fn tables(arguments: &Arguments, subjects: &[Subject], all_series: &[Series]) -> String {
    let shown: Vec<usize> = match arguments.numbers.len() {
        0 => SHOWN_EXPONENTS.map(|exponent| (exponent - DEFAULT_EXPONENTS.start()) as usize).to_vec(),
        count => (0..count).collect(),
    };
    let cell = |series: &Series, index: usize| match series.outcomes[index] {
        Outcome::Timed { seconds, .. } => in_units(seconds),
        Outcome::OverBudget => "too slow".into(),
        Outcome::Skipped => "skipped".into(),
        Outcome::NotApplicable => "-".into(),
    };
    let mut text = String::new();
    for columns in shown.chunks(SHOWN_EXPONENTS.len()) {
        let row = |name: &str, cell: &dyn Fn(usize) -> String| -> Vec<String> {
            [name.into()].into_iter().chain(columns.iter().map(|&index| cell(index))).collect()
        };
        let mut rows = vec![row("method", &|index| excerpt(&subjects[index].label))];
        rows.extend(all_series.iter().map(|series| row(series.method.name(), &|index| cell(series, index))));
        text += &(table(&rows, |column| column > 0) + "\n");
    }
    let mut rows = vec![["method", "certainty", "complexity", "over budget from"].map(String::from).to_vec()];
    for series in all_series {
        let over = series.outcomes.iter().position(|&outcome| outcome == Outcome::OverBudget);
        let from = over.map_or_else(String::new, |index| excerpt(&subjects[index].label));
        rows.push(vec![series.method.name().into(), series.certainty.clone(), series.complexity.into(), from]);
    }
    let rounds = arguments.rounds;
    let budget = humantime::format_duration(arguments.budget());
    text + &table(&rows, |_| false)
        + &format!(
            "\nn has b bits, a product modulo n costs M, and K is {rounds} rounds. The budget is {budget} a number.\n"
        )
}
