//! `primality compare`.

use crate::candidate::Candidate;
use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::method_names::{self, MethodParser};
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values;
use crate::cli::results::OutputFlags;
use crate::cli::results::unless_standard_output;
use crate::cli::status::Status;
use crate::methods::aks::Variant;
use crate::methods::{Bases, DEFAULT_ROUNDS, Plan};
use crate::output::records::{Value, csv_header, write_csv, write_json};
use crate::output::verdict_field;
use crate::pipeline::output_file::check_apart;
use crate::runtime::control::Control;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::{excerpt, path_name, table};
use crate::study::compare::{self, Series, Subject, Timing, in_units};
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

const CLASSIC_METHODS: [Method; 8] = [
    Method::Trial,
    Method::Sieve,
    Method::Fermat,
    Method::SolovayStrassen,
    Method::MillerRabin,
    Method::BailliePsw,
    Method::Aks,
    Method::Ecpp,
];
/// By default, the numbers are the first primes after these powers of 10. CSV and JSONL output includes them all.
const RECORDED_EXPONENTS: RangeInclusive<u32> = 6..=400;
/// These are spread evenly on a logarithmic scale. The table shows every third.
const PLOTTED_EXPONENTS: [u32; 19] = [6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256, 320, 400];
const TABLE_COLUMNS: usize = 7;
const LEGEND: &str = "\
A time in brackets means that a simpler check decided the number before the method itself ran.
In the costs, b is the number of bits, K the number of rounds, and M the time of one modular multiplication.
";
const FIELDS: [&str; 8] = ["input", "bits", "method", "status", "seconds", "verdict", "certainty", "complexity"];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Jsonl,
    Csv,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The numbers to test [default: primes of 7 to 401 digits]
    #[arg(value_name = "N", value_parser = TypedParser)]
    numbers: Vec<Typed>,
    /// The methods to compare, named as in `test` [default: trial,sieve,fermat,ss,mr,bpsw,aks,ecpp]
    ///
    /// With --format csv or jsonl, the default is every method that applies.
    #[arg(short, long, value_name = "LIST", value_parser = MethodParser, value_delimiter = ',', hide_possible_values = true)]
    method: Vec<Method>,
    /// How many random bases gcd, fermat, ss and mr try
    #[arg(short, long, value_name = "K", value_parser = values::positive, default_value_t = DEFAULT_ROUNDS)]
    rounds: u64,
    /// Try these bases instead, such as 2,3,5
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::natural, conflicts_with = "rounds")]
    bases: Vec<BigUint>,
    /// Which version of the AKS test to run
    #[arg(long, value_enum, value_name = "VARIANT", default_value = "bernstein")]
    aks_variant: Variant,
    /// Seed the random generator, so that each run tries the same bases
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    /// The time limit for one test. A method that keeps exceeding it is skipped for larger numbers [default: 200ms]
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
    /// The format of the results
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: Format,
    /// Also draw the times against the sizes, in an SVG file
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
                complain(&format!("`{}`: timed out while evaluating this expression", typed.label()));
                return Ok(None);
            };
            subjects.push(Subject { n, label: typed.text.clone() });
        }
        subjects.shared_sort_by(|a, b| a.n.value().cmp(b.n.value()));
        if self.numbers.is_empty() {
            let is_wanted = |exponent: &u32| self.format != Format::Text || PLOTTED_EXPONENTS.contains(exponent);
            subjects.extend(RECORDED_EXPONENTS.filter(is_wanted).map(prime_after_power_of_ten));
        }
        Ok(Some(subjects))
    }

    fn plans(&self, subjects: &[Subject]) -> Result<Vec<Plan>> {
        let key = values::key(self.seed)?;
        let plan = |method: Method| {
            let bases = match method.needs_bases() {
                true if self.bases.is_empty() => Bases::Random { count: self.rounds, key },
                true => Bases::Given(self.bases.clone()),
                false => Bases::None,
            };
            Plan { bases, curve_key: key, aks_variant: self.aks_variant, ..Plan::of(method) }
        };
        let applies = |plan: &Plan| subjects.iter().any(|subject| plan.refusal(&subject.n).is_none());
        Ok(match self.format {
            _ if !self.method.is_empty() => self.method.iter().copied().map(plan).collect(),
            Format::Text => CLASSIC_METHODS.map(plan).into(),
            Format::Jsonl | Format::Csv => method_names::all().map(plan).filter(applies).collect(),
        })
    }

    /// The plot has the same methods and sizes whatever the format of the results.
    fn plot(&self, subjects: &[Subject], all_series: &[Series]) -> Result<String> {
        let has_every_size = self.numbers.is_empty() && self.format != Format::Text;
        let drawn: Vec<usize> = match has_every_size {
            true => PLOTTED_EXPONENTS.map(|exponent| (exponent - RECORDED_EXPONENTS.start()) as usize).into(),
            false => (0..subjects.len()).collect(),
        };
        let is_drawn = |series: &&Series| !self.method.is_empty() || CLASSIC_METHODS.contains(&series.method);
        let at_drawn_sizes = |series: &Series| Series {
            outcomes: drawn.iter().map(|&index| series.outcomes[index]).collect(),
            ..series.clone()
        };
        let all_series: Vec<Series> = all_series.iter().filter(is_drawn).map(at_drawn_sizes).collect();
        let subjects: Vec<Subject> = drawn.iter().map(|&index| subjects[index].clone()).collect();
        let given = subjects.iter().map(|subject| &*subject.label).collect::<Vec<_>>().join(", ");
        plot::draw(
            &format!("Time to test {}", if self.numbers.is_empty() { "a prime" } else { &given }),
            &subjects,
            &all_series,
        )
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
    let plot_path = arguments.plot.as_deref().map(unless_standard_output);
    check_apart(&[], &[arguments.output.path()].into_iter().chain(plot_path).collect::<Vec<_>>())?;
    let mut results = arguments.output.open()?;
    let picture =
        arguments.plot.clone().map(|path| OutputFlags { output: Some(path), append: false }.open()).transpose()?;
    if let Some(path) =
        arguments.plot.as_deref().filter(|path| !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg")))
    {
        complain(&format!("the plot is always SVG, but its name {} does not end in .svg", path_name(path)));
    }
    let Some(subjects) = arguments.subjects()? else { return Ok(Status::Undecided) };
    let plans = arguments.plans(&subjects)?;
    let all_series: Vec<Series> = with_progress(Task::new("the comparison", 1.0), |control| {
        control.begin("timing", (plans.len() * subjects.len()) as u64);
        plans.iter().map(|plan| compare::series(plan, &subjects, arguments.budget(), control)).collect()
    });
    if let Some(mut picture) = picture {
        picture.write(arguments.plot(&subjects, &all_series)?)?;
        picture.finish()?;
    }
    let mut lines = Vec::new();
    match arguments.format {
        Format::Text => lines = tables(&arguments, &subjects, &all_series).into_bytes(),
        Format::Jsonl => records(&subjects, &all_series).for_each(|values| write_json(&FIELDS, &values, &mut lines)),
        Format::Csv => {
            results.write_header(&csv_header(&FIELDS))?;
            records(&subjects, &all_series).for_each(|values| write_csv(&values, &mut lines));
        }
    }
    results.write(lines)?;
    results.finish()
}

fn status(outcome: Timing) -> &'static str {
    match outcome {
        Timing::Timed { .. } => "timed",
        Timing::OverBudget => "over_budget",
        Timing::Skipped => "skipped",
        Timing::NotApplicable => "not_applicable",
    }
}

/// In the order of [`FIELDS`].
fn records<'a>(subjects: &'a [Subject], all_series: &'a [Series]) -> impl Iterator<Item = [Value<'a>; 8]> {
    let text = |text: &'a str| Value::Text(text.into());
    all_series.iter().flat_map(move |series| {
        subjects.iter().zip(&series.outcomes).map(move |(subject, &outcome)| {
            let (seconds, verdict) = match outcome {
                Timing::Timed { seconds, verdict, .. } => (Value::Real(seconds), text(verdict_field(verdict))),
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
    let shown: Vec<usize> = (0..subjects.len()).step_by(if arguments.numbers.is_empty() { 3 } else { 1 }).collect();
    let cell = |series: &Series, index: usize| match series.outcomes[index] {
        Timing::Timed { seconds, is_shortcut: true, .. } => format!("({})", in_units(seconds)),
        Timing::Timed { seconds, .. } => in_units(seconds),
        Timing::OverBudget => "too slow".into(),
        Timing::Skipped => "skipped".into(),
        Timing::NotApplicable => "-".into(),
    };
    let mut text = String::new();
    for columns in shown.chunks(TABLE_COLUMNS) {
        let row = |name: &str, cell: &dyn Fn(usize) -> String| -> Vec<String> {
            [name.into()].into_iter().chain(columns.iter().map(|&index| cell(index))).collect()
        };
        let mut rows = vec![row("method", &|index| excerpt(&subjects[index].label))];
        rows.extend(all_series.iter().map(|series| row(series.method.name(), &|index| cell(series, index))));
        text += &(table(&rows, |column| column > 0) + "\n");
    }
    let mut rows = vec![["method", "test", "a pass means", "cost"].map(String::from).to_vec()];
    for series in all_series {
        rows.push(vec![
            series.method.name().into(),
            series.label.clone(),
            series.certainty.clone(),
            series.complexity.into(),
        ]);
    }
    let budget = humantime::format_duration(arguments.budget());
    text + &table(&rows, |_| false)
        + &format!("\nEach test runs on one thread, with a time limit of {budget}.\n{LEGEND}")
}
