//! `primality liars`.

use crate::arith::integer::roots::log2;
use crate::cli::console::{Task, with_progress};
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values::{self, Threads};
use crate::cli::results::OutputFlags;
use crate::cli::status::Status;
use crate::methods::{Plan, verdict_of};
use crate::runtime::control::Control;
use crate::runtime::text::table;
use crate::study::abridged::short;
use crate::study::liars::{self, Census, LAST_WITNESS_TRIED, Liars, TESTS};
use crate::verdict::{Method, Verdict};
use anyhow::{Result, bail};
use num_bigint::BigUint;

const EXAMPLES: &str = "\
Examples:
  primality liars 561
  primality liars 91 --list
  primality liars 91 --list --method mr";

/// All Fermat liars are held in memory to be listed.
const MOST_LISTED_BITS: u64 = 1 << 28;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The composite number to examine, which may be an expression
    #[arg(value_name = "N", value_parser = TypedParser)]
    number: Typed,
    /// List the liars (the bases for which N passes a test) as well as counting them
    #[arg(long)]
    list: bool,
    /// With --list, print only the liars of this test (fermat, ss or mr), one per line
    #[arg(short, long, value_parser = crate::cli::flags::method_names::MethodParser, requires = "list", hide_possible_values = true)]
    method: Option<Method>,
    /// Seed the random sample of bases that is used when N cannot be factored
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    if let Some(method) = arguments.method.filter(|method| TESTS.iter().all(|(test, _)| test != method)) {
        bail!("--method {} has no liars to list; use fermat, ss or mr", method.name());
    }
    let n = arguments.number.natural()?;
    let label = arguments.number.label();
    let mut results = arguments.output.open()?;
    let task = Task::new(&label, 8.0 * Plan::of(Method::Auto).seconds(n.bits()));
    results.write(with_progress(task, |control| report(&arguments, &n, &label, control))?)?;
    results.finish()
}

fn report(arguments: &Arguments, n: &BigUint, label: &str, control: &Control) -> Result<String> {
    let plain_answer = match verdict_of(n, control) {
        Verdict::Prime => Some("is prime, so it passes for every base and has no liars"),
        Verdict::ProbablePrime => {
            Some("is a probable prime. If it is prime, it passes for every base and has no liars")
        }
        Verdict::NotPrime => Some("is below 2, so there are no bases to try"),
        _ => (!n.bit(0)).then_some("is even, so every test finds the factor 2 before it tries a base"),
    };
    if let Some(answer) = plain_answer {
        return Ok(if arguments.method.is_some() { String::new() } else { format!("{label} {answer}.\n") });
    }
    let liars = liars::survey(n, values::key(arguments.seed)?, control)?;
    let mut text = if arguments.method.is_some() { String::new() } else { summary(n, label, &liars) };
    if arguments.list {
        let mut bases = match &liars.census {
            Census::Sampled { .. } => bail!("cannot list the liars of {label}, which could not be factored"),
            Census::Exact { counts, .. } if &counts[0] * n.bits().max(256) > MOST_LISTED_BITS.into() => {
                bail!("{label} has {} Fermat liars, which are too many to list", short(&counts[0]))
            }
            Census::Exact { factors, .. } => liars::fermat_liars(n, factors, control)?,
        };
        for (method, name) in TESTS {
            bases = liars::passing(method, n, bases, control)?;
            let joined = |separator| bases.iter().map(BigUint::to_string).collect::<Vec<_>>().join(separator);
            match arguments.method {
                None => text += &format!("{name} liars: {}\n", joined(" ")),
                Some(chosen) if chosen == method => text += &(joined("\n") + "\n"),
                Some(_) => {}
            }
        }
    }
    Ok(text)
}

fn summary(n: &BigUint, label: &str, liars: &Liars) -> String {
    let (opening, cells): (String, [[String; 2]; 3]) = match &liars.census {
        Census::Exact { factors, counts, sharing_a_factor } => {
            let power = |(p, &exponent): (&BigUint, &u64)| {
                short(p) + &if exponent > 1 { format!("^{exponent}") } else { String::new() }
            };
            let product = factors.powers.iter().map(power).collect::<Vec<_>>().join(" * ");
            let caveat =
                if !factors.probable.is_empty() { ", where the large factors are probable primes" } else { "" };
            let (bases, shared) = (short(&(n - 1u32)), short(sharing_a_factor));
            let cells = counts.each_ref().map(|count| [short(count), percent_of_log2(log2(count) - log2(&(n - 1u32)))]);
            (format!("{label} = {product}{caveat}\nOf the bases 1 to {bases}, {shared} share a factor with it."), cells)
        }
        &Census::Sampled { bases, counts } => {
            let interval =
                |count| liars::interval(count, bases).map(|share| format!("{:.2}%", 100.0 * share)).join(" to ");
            let opening = format!(
                "{label} is composite, but could not be factored.\nThe counts are from a sample of {bases} random \
                 bases, and the shares are 95% confidence intervals."
            );
            (opening, counts.map(|count| [count.to_string(), interval(count)]))
        }
    };
    let (fermat_bound, closing) = match liars.is_carmichael {
        Some(true) => ("none", "It is a Carmichael number: every base coprime to it is a Fermat liar."),
        Some(false) => ("50%", "It is not a Carmichael number."),
        None => ("none", "Whether it is a Carmichael number is not known."),
    };
    let mut rows = vec![["test", "liars", "share", "proven bound", "least witness"].map(String::from).to_vec()];
    for (index, [count, share]) in cells.into_iter().enumerate() {
        let witness = liars.least_witnesses[index].as_ref().map_or(format!("at least {LAST_WITNESS_TRIED}"), short);
        rows.push(vec![TESTS[index].1.into(), count, share, [fermat_bound, "50%", "25%"][index].into(), witness]);
    }
    format!("{opening}\n\n{}\n{closing}\n", table(&rows, |column| column > 0))
}

/// A share may be too small for a float.
fn percent_of_log2(log2_share: f64) -> String {
    let log10 = log2_share * std::f64::consts::LOG10_2 + 2.0;
    if log10 >= -2.0 {
        format!("{:.2}%", 10f64.powf(log10))
    } else {
        format!("{:.1}e{}%", 10f64.powf(log10.rem_euclid(1.0)), log10.floor())
    }
}
