//! `primality prove`.

use super::console::{Task, with_progress};
use super::results::{OutputFlag, Results};
use super::status::Status;
use super::values::{self, Threads, Typed, TypedParser};
use super::{factors, sources};
use crate::proof::write;
use crate::prove::{Certifier, Checkpoints, Outcome};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::stored;
use crate::tuning::CHECKPOINT_INTERVAL;
use crate::verdict::Verdict;
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Exit status: 0 proved; 1 not prime; 2 bad usage or an I/O error; 3 undecided.

Examples:
  primality prove 10^100+267
  primality prove '469!-1' --format json
  primality prove 10^1000+453 -o proof.out --resume";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A number or an expression
    #[arg(value_name = "N", value_parser = TypedParser)]
    number: Typed,
    #[command(flatten)]
    output: OutputFlag,
    /// The format of the certificate
    #[arg(long, value_enum, default_value = "primo")]
    format: write::Format,
    /// Factors of N-1 or N+1. Each is checked
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Make the certificate repeatable
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    #[command(flatten, next_help_heading = "Long runs")]
    threads: Threads,
    /// The time allowed, such as 30s; after it the number is undecided
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = "Long runs")]
    timeout: Option<Duration>,
    /// Carry on an interrupted proof to the same output file
    #[arg(long, requires = "output", help_heading = "Long runs")]
    resume: bool,
    /// Lets a test interrupt a run without having to make it slow
    #[arg(long, hide = true, value_parser = values::duration)]
    checkpoint_interval: Option<Duration>,
}

impl Arguments {
    /// The output, if it is a file that can be replaced.
    fn regular_output(&self) -> Option<&Path> {
        self.output.path().filter(|path| path.is_file() || !path.exists())
    }

    fn certifier(&self) -> Result<Certifier> {
        if self.resume && self.regular_output().is_none() {
            bail!("--resume needs a regular file as its output");
        } else if self.factors.is_some() && self.format == write::Format::Primo {
            bail!("--format primo cannot use --factors; take json, mpu or pari");
        }
        sources::check_factors_apart(self.factors.as_deref(), self.output.path())?;
        let checkpoints = self.regular_output().map(|output| self.checkpoints(output)).transpose()?;
        let offered = factors::read(self.factors.as_deref())?;
        Ok(Certifier { format: self.format, key: values::key(self.seed)?, offered, checkpoints })
    }

    fn checkpoints(&self, output: &Path) -> Result<Checkpoints> {
        Ok(Checkpoints {
            path: stored::with_suffix(output, ".checkpoint"),
            of_powers: NumberCheckpoints::open(output, self.resume)?.with_interval(self.checkpoint_interval).into(),
            interval: self.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL),
            resume: self.resume,
        })
    }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let certifier = arguments.certifier()?;
    let n = arguments.number.candidate();
    let chain = certifier.starting_chain(n.value().clone())?;
    let device = if arguments.regular_output().is_none() { Some(arguments.output.open()?) } else { None };
    let label = arguments.number.label();
    let task = Task { timeout: arguments.timeout, ..Task::new(&label, certifier.seconds(&n)) };
    let Outcome { finding, certificate, saved_chains } =
        with_progress(task, |control| certifier.complete(&n, chain, control))?;
    factors::warn_of_unused(&certifier.offered);
    match (certificate, device, arguments.regular_output()) {
        (Some(certificate), Some(mut device), _) => return device.write(certificate).map(|()| Status::Answered),
        (Some(certificate), _, Some(output)) => stored::replace(output, certificate.as_bytes())?,
        _ => {}
    }
    let is_decided = finding.verdict() != Verdict::Undecided;
    if is_decided {
        saved_chains.iter().try_for_each(|path| stored::remove(path))?;
    }
    certifier.checkpoints.map_or(Ok(()), |checkpoints| checkpoints.of_powers.close(is_decided))?;
    let status = match finding.verdict() {
        Verdict::Prime => Status::Answered,
        Verdict::Undecided => Status::Undecided,
        _ => Status::NotPrime,
    };
    let written = Results::standard_output().write_finding(&arguments.number.text, &finding);
    written.map(|()| status).or_else(|error| super::results::unless_pipe_closed(error).map(|_| status))
}
