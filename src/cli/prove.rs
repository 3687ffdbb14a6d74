//! `primality prove`.

use super::console::{Task, complain, with_progress};
use super::results::{OutputFlag, Results};
use super::status::Status;
use super::values::{self, Threads, Typed, TypedParser};
use crate::methods::{self, Plan};
use crate::proof::chain::Chain;
use crate::proof::ecpp::{self, Failure};
use crate::proof::{MAX_BITS, write};
use crate::runtime::control::Control;
use crate::runtime::stored;
use crate::runtime::text::path_name;
use crate::tuning::CHECKPOINT_INTERVAL;
use crate::verdict::{Evidence, Finding, Method, Verdict};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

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

    fn checkpoint(&self) -> Option<PathBuf> {
        self.regular_output().map(|path| stored::with_suffix(path, ".checkpoint"))
    }

    fn starting_chain(&self) -> Result<Chain> {
        let fresh = Chain { number: self.number.at_least_zero(), links: Vec::new() };
        let Some(path) = self.checkpoint().filter(|_| self.resume) else {
            return if self.resume { bail!("--resume needs a regular file as its output") } else { Ok(fresh) };
        };
        match stored::load::<Chain>(&path)? {
            Some(chain) if chain.number != fresh.number => {
                bail!(
                    "cannot resume: {} belongs to another number; to start afresh, leave out --resume",
                    path_name(&path)
                )
            }
            saved => Ok(saved.unwrap_or(fresh)),
        }
    }

    /// The certificate, or the finding that stands in its way.
    fn prove(&self, chain: &mut Chain, control: &Control) -> Result<Result<String, Finding>> {
        let finding = Plan::of(Method::Auto).decide_any(&[&chain.number], control).swap_remove(0);
        if !finding.verdict().passed() {
            return Ok(Err(finding));
        }
        if chain.number.bits() > MAX_BITS {
            return Ok(Err(Evidence::BeyondMethod.by(Method::Ecpp)));
        }
        let checkpoint = self.checkpoint();
        let save = |chain: &Chain| checkpoint.as_ref().map_or(Ok(()), |path| stored::save(path, chain));
        // This also finds a folder that cannot be written to, before the work is done.
        save(chain)?;
        let (mut saved_at, mut warned) = (Instant::now(), false);
        let mut save_if_due = |chain: &Chain| {
            if saved_at.elapsed() >= self.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL) {
                if let (Err(error), false) = (save(chain), warned) {
                    complain(&format!("{error:#}; the proof goes on"));
                    warned = true;
                }
                saved_at = Instant::now();
            }
        };
        let outcome =
            methods::ecpp::prover(values::key(self.seed)?, control).prove(chain, self.format, &mut save_if_due);
        Ok(match outcome {
            Ok(certificate) => Ok(certificate),
            Err(Failure::TimedOut) => save(chain).map(|()| Err(Evidence::TimedOut.by(Method::Ecpp)))?,
            Err(Failure::Stuck(cause)) => {
                complain(&cause);
                Err(Evidence::BeyondMethod.by(Method::Ecpp))
            }
        })
    }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let (mut chain, label) = (arguments.starting_chain()?, arguments.number.label());
    let mut device = if arguments.regular_output().is_none() { Some(arguments.output.open()?) } else { None };
    let seconds = ecpp::seconds(chain.number.bits()) / crate::runtime::parallel::threads() as f64;
    let outcome = with_progress(Task { timeout: arguments.timeout, ..Task::new(&label, seconds) }, |control| {
        arguments.prove(&mut chain, control)
    })?;
    let finding = match (outcome, &mut device, arguments.regular_output()) {
        (Err(finding), ..) => finding,
        (Ok(certificate), Some(device), _) => return device.write(certificate).map(|()| Status::Answered),
        (Ok(certificate), None, path) => {
            path.map_or(Ok(()), |path| stored::replace(path, certificate.as_bytes()))?;
            arguments.checkpoint().map_or(Ok(()), |path| stored::remove(&path))?;
            Evidence::Proof.by(if chain.links.is_empty() { Method::BailliePsw } else { Method::Ecpp })
        }
    };
    let status = match finding.verdict() {
        Verdict::Prime => Status::Answered,
        Verdict::Undecided => Status::Undecided,
        _ => Status::NotPrime,
    };
    let written = Results::standard_output().write_finding(&arguments.number.text, &finding);
    written.map(|()| status).or_else(|error| super::results::unless_pipe_closed(error).map(|_| status))
}
