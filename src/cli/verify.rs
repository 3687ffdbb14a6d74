//! `primality verify`.

use super::console::{Task, complain, with_progress};
use super::results::{Results, unless_pipe_closed};
use super::status::Status;
use super::values::{self, Threads};
use crate::arith::integer::decimal;
use crate::proof::certificate::Step;
use crate::proof::certificate::{Certificate, Claim, Fault};
use crate::proof::{self, MAX_FILE_BYTES};
use crate::runtime::control::Control;
use crate::runtime::text::{path_name, plural, shortened};
use crate::runtime::{deadline, exact, parallel};
use crate::{input, tuning};
use anyhow::Result;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Exit status: 0 all are proofs; 1 one proves nothing; 2 one cannot be read; 3 one ran out of time.

Examples:
  primality verify proof.out
  primality prove 10^100+267 | primality verify -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Certificates. With none, or `-`, standard input is read
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    /// Print no results; the exit status tells
    #[arg(short, long)]
    quiet: bool,
    /// Use no floating-point products, which is slower for large numbers
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    threads: Threads,
    /// The time allowed for each certificate, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other("too large: a certificate may take 1 GiB");
    let stream: Box<dyn Read + Send> = match path == Path::new("-") {
        true => Box::new(io::stdin()),
        false if path.metadata()?.len() > MAX_FILE_BYTES => return Err(too_large()),
        false => Box::new(File::open(path)?),
    };
    let mut bytes = Vec::new();
    input::as_text(stream)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn verify(path: &Path, name: &str, arguments: &Arguments) -> Result<Certificate, Fault> {
    let bytes = read_bytes(path).map_err(|error| Fault::Unreadable(error.to_string()))?;
    let (name, draws) = (name.to_owned(), !arguments.quiet);
    deadline::keep(&Control::new(arguments.timeout, None), move |clock| check(&bytes, &name, draws, clock))?
}

fn check(bytes: &[u8], name: &str, draws: bool, clock: &Control) -> Result<Certificate, Fault> {
    let certificate = proof::read(bytes)?;
    let powers = |step: &Step| if matches!(step.claim, Claim::Neighbours(_)) { 1.0 } else { 12.0 };
    let seconds: f64 =
        certificate.steps.iter().map(|step| powers(step) * tuning::powering_seconds(step.n.bits())).sum();
    let task = Task { timeout: clock.time_left(), draws, ..Task::new(name, seconds / parallel::threads() as f64) };
    with_progress(task, |control| proof::check(&certificate, control)).map(|()| certificate)
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let (mut results, mut statuses) = (Results::standard_output(), Vec::new());
    for path in &arguments.files {
        let name = if path == Path::new("-") { "stdin".into() } else { path_name(path) };
        let (status, cause) = match exact::required_if(arguments.exact, || verify(path, &name, &arguments)) {
            Ok(_) if arguments.quiet => continue,
            Ok(Certificate { format, number, steps }) => {
                let digits = decimal::print(&number);
                let count = steps.iter().filter(|step| !matches!(step.claim, Claim::Small)).count();
                let shown = shortened(&digits, if results.on_terminal { 60 } else { usize::MAX });
                let details =
                    format!("{}, {format}, {}", plural(digits.len() as u64, "digit"), plural(count as u64, "step"));
                // The status must speak for all the files, even if nobody reads on.
                results
                    .write(format!("{name}: {shown}: prime ({details})\n"))
                    .or_else(|error| unless_pipe_closed(error).map(drop))?;
                continue;
            }
            Err(Fault::Unreadable(cause)) => (Status::Failed, cause),
            Err(Fault::Unproved { step, condition }) => {
                (Status::NotPrime, format!("proves nothing: {step}: it does not hold that {condition}"))
            }
            Err(Fault::Stopped(stop)) => (Status::Undecided, stop.to_string()),
        };
        complain(&format!("{name}: {cause}"));
        statuses.push(status);
    }
    Ok(Status::worst_of(&statuses))
}
