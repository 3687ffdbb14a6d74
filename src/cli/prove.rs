//! `primality prove`.

use super::console::{Task, with_progress};
use super::results::{OutputFlag, Results};
use super::status::Status;
use super::values::{self, Threads, Typed, TypedParser};
use crate::methods::certify::{Certifier, Outcome};
use crate::proof::ecpp::{self};
use crate::proof::write;
use crate::runtime::{parallel, stored};
use crate::tuning::CHECKPOINT_INTERVAL;
use crate::verdict::Verdict;
use anyhow::{Result, bail};
use std::path::Path;
use std::time::Duration;

const EXAMPLES: &str = "\
Exit status: 0 proved; 1 not prime; 2 bad usage or an I/O error; 3 undecided.

Examples:
  primality prove 10^100+267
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
        let checkpoint = self.regular_output().map(|path| stored::with_suffix(path, ".checkpoint"));
        if self.resume && checkpoint.is_none() {
            bail!("--resume needs a regular file as its output");
        }
        let checkpoint_interval = self.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL);
        Ok(Certifier { format: self.format, key: values::key(self.seed)?, checkpoint, checkpoint_interval })
    }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let certifier = arguments.certifier()?;
    let chain = certifier.starting_chain(arguments.number.at_least_zero(), arguments.resume)?;
    let device = if arguments.regular_output().is_none() { Some(arguments.output.open()?) } else { None };
    let label = arguments.number.label();
    let seconds = ecpp::seconds(chain.number.bits()) / parallel::threads() as f64;
    let task = Task { timeout: arguments.timeout, ..Task::new(&label, seconds) };
    let Outcome { finding, certificate } = with_progress(task, |control| certifier.complete(chain, control))?;
    if let Some(certificate) = certificate {
        if let Some(mut device) = device {
            return device.write(certificate).map(|()| Status::Answered);
        }
        if let Some((output, checkpoint)) = arguments.regular_output().zip(certifier.checkpoint) {
            stored::replace(output, certificate.as_bytes())?;
            stored::remove(&checkpoint)?;
        }
    }
    let status = match finding.verdict() {
        Verdict::Prime => Status::Answered,
        Verdict::Undecided => Status::Undecided,
        _ => Status::NotPrime,
    };
    let written = Results::standard_output().write_finding(&arguments.number.text, &finding);
    written.map(|()| status).or_else(|error| super::results::unless_pipe_closed(error).map(|_| status))
}
