//! `primality pseudoprimes`.

use crate::cli::console::{Task, with_progress};
use crate::cli::flags::typed::Bounds;
use crate::cli::flags::values::{self, Threads};
use crate::cli::results::OutputFlags;
use crate::cli::status::Status;
use crate::methods::{Bases, Plan};
use crate::study::pseudoprimes::Search;
use crate::verdict::Method;
use anyhow::{Result, bail};
use num_bigint::BigUint;

const EXAMPLES: &str = "\
Examples:
  primality pseudoprimes 2000
  primality pseudoprimes 1e9 --method mr --bases 2,3,5
  primality pseudoprimes 1e11 --carmichael --count";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "primality pseudoprimes [OPTIONS] [FROM] TO")]
pub struct Arguments {
    #[command(flatten)]
    bounds: Bounds,
    /// The test that the composites must pass: fermat, ss, mr, lucas or bpsw
    #[arg(short, long, value_parser = crate::cli::flags::method_names::MethodParser, default_value = "fermat", hide_possible_values = true)]
    method: Method,
    /// The bases for which they must pass the test, such as 2,3,5 [default: 2]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::natural)]
    bases: Vec<BigUint>,
    /// Print the Carmichael numbers instead
    #[arg(long, conflicts_with_all = ["method", "bases"])]
    carmichael: bool,
    /// Print only how many there are
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    fn plan(&self) -> Result<Plan> {
        let bases = match self.method {
            _ if self.bases.iter().any(|base| base.bits() < 2) => bail!("--bases must be at least 2"),
            Method::Fermat | Method::SolovayStrassen | Method::MillerRabin => {
                Bases::Given(if self.bases.is_empty() { vec![2u32.into()] } else { self.bases.clone() })
            }
            Method::Lucas | Method::BailliePsw if self.bases.is_empty() => Bases::None,
            Method::Lucas | Method::BailliePsw => bail!(
                "--method {} cannot use --bases here; leave out --bases, or use --method fermat, ss or mr",
                self.method.name()
            ),
            other => bail!("--method {} has no pseudoprimes to list; use fermat, ss, mr, lucas or bpsw", other.name()),
        };
        Ok(Plan { bases, ..Plan::of(self.method) })
    }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let (from, to) = arguments.bounds.naturals()?;
    let search = Search { plan: arguments.plan()?, carmichael: arguments.carmichael, from, to };
    let mut results = if arguments.count { arguments.output.open()? } else { arguments.output.open_for_lines()? };
    let mut count = 0;
    with_progress(Task::new("the search", search.seconds()), |control| {
        search.run(control, |found| {
            count += found.len();
            if arguments.count || found.is_empty() {
                Ok(())
            } else {
                results.write(found.iter().map(|n| format!("{n}\n")).collect::<String>())
            }
        })
    })?;
    if arguments.count {
        results.write(format!("{count}\n"))?;
    }
    results.finish()
}
