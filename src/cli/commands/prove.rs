//! `primality prove`.

use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values::{self, Threads};
use crate::cli::flags::{offered_factors, sources};
use crate::cli::interrupt;
use crate::cli::results::{OutputFlags, Results, finding_line, say_finished, unless_pipe_closed};
use crate::cli::status::Status;
use crate::input::Source;
use crate::pipeline::output_file::{Beside, FileWriter, FinishedJob, OutputFile, Writing};
use crate::pipeline::{Identity, Position, Tally};
use crate::proof::write;
use crate::prove::{Certifier, Checkpoints, ProofAttempt};
use crate::runtime::control::Control;
use crate::runtime::deadline;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::stored::{self, Digest};
use crate::tuning::CHECKPOINT_INTERVAL;
use crate::verdict::{Finding, Verdict};
use anyhow::{Result, bail};
use std::io::{IsTerminal, Write, stderr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use xxhash_rust::xxh3::xxh3_64;

const EXAMPLES: &str = "\
Exit status:
  0  The number is proved prime
  1  The number is not prime
  2  The command line was bad, or a file could not be read or written
  3  The number is undecided

Examples:
  primality prove \"10^100+267\"
  primality prove '469!-1' --format json
  primality prove \"10^1000+453\" -o proof.out --resume";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A number or an expression
    #[arg(value_name = "N", value_parser = TypedParser)]
    number: Typed,
    /// Write the certificate to a file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of the certificate
    #[arg(long, value_enum, default_value = "primo")]
    format: write::Format,
    /// Read known factors of N-1 or N+1 from this file. Each factor is checked
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Seed the random generator, so that each run writes the same certificate
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    #[command(flatten, next_help_heading = "Long runs")]
    threads: Threads,
    /// Give up after this time, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = "Long runs")]
    timeout: Option<Duration>,
    /// Resume an interrupted proof. Use the same command and the same -o file
    #[arg(long, requires = "output", help_heading = "Long runs")]
    resume: bool,
    /// Lets a test interrupt a run without having to make it slow
    #[arg(long, hide = true, value_parser = values::duration)]
    checkpoint_interval: Option<Duration>,
}

impl Arguments {
    fn output(&self) -> OutputFlags {
        OutputFlags { output: self.output.clone(), append: false }
    }

    fn check(&self) -> Result<()> {
        if self.resume && self.output().regular_path().is_none() {
            bail!("--resume needs a regular file as its output");
        } else if self.factors.is_some() && self.format == write::Format::Primo {
            bail!("--format primo cannot use --factors; choose --format json, mpu or pari");
        }
        sources::check_factors_apart(self.factors.as_deref(), self.output().path())
    }

    /// The settings that must match for a finished proof to count as the result of this job.
    fn identity(&self) -> Result<Identity> {
        let options = [("format", Some(values::name_of(&self.format))), ("seed", self.seed.map(|it| it.to_string()))];
        let options = options.into_iter().filter_map(|(flag, value)| Some((format!("prove {flag}"), value?))).collect();
        Identity::new(options, &[Source::Argument { text: self.number.text.clone(), position: 1 }])
    }

    fn checkpoints(&self, output: &Path) -> Result<Checkpoints> {
        Ok(Checkpoints {
            path: Beside(output).checkpoint(),
            of_powers: NumberCheckpoints::open(output, self.resume)?.with_interval(self.checkpoint_interval).into(),
            interval: self.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL),
            resume: self.resume,
        })
    }

    /// `starting` runs once the proof is known to be able to start.
    fn prove(&self, starting: impl FnOnce() -> Result<()>) -> Result<ProofAttempt> {
        let checkpoints = self.output().regular_path().map(|output| self.checkpoints(output)).transpose()?;
        let offered = offered_factors::read(self.factors.as_deref())?;
        let certifier = Arc::new(Certifier { format: self.format, key: values::key(self.seed)?, offered, checkpoints });
        let clock = Control::new(self.timeout, None);
        let n = match self.number.candidate_within(&clock)? {
            Ok(n) => n,
            Err(stop) => return Ok(ProofAttempt::stopped(stop)),
        };
        let chain = certifier.starting_chain(n.value().clone())?;
        starting()?;
        let (own, label) = (certifier.clone(), self.number.label());
        let outcome = deadline::keep(&clock, move |clock| {
            let seconds = own.seconds(&n);
            let task = Task { timeout: clock.time_left(), ..Task::new(&label, seconds) };
            with_progress(task, |control| own.complete(&n, chain, control))
        });
        let outcome = outcome.unwrap_or_else(|stop| Ok(ProofAttempt::stopped(stop)))?;
        offered_factors::warn_of_unused(&certifier.offered);
        if let Some(checkpoints) =
            certifier.checkpoints.as_ref().filter(|_| outcome.finding.verdict() == Verdict::Undecided)
        {
            checkpoints.of_powers.close(false)?;
        }
        Ok(outcome)
    }

    fn verdict_line(&self, finding: &Finding) -> String {
        finding_line(&self.number.text, finding, Results::standard_output().on_terminal)
    }
}

fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Prime => Status::Answered,
        Verdict::Undecided => Status::Undecided,
        _ => Status::NotPrime,
    }
}

/// Prints the verdict line and returns `status`, even if the reader has closed the pipe.
fn conclude(line: &str, status: Status) -> Result<Status> {
    Results::standard_output().write(line).map(|()| status).or_else(|error| unless_pipe_closed(error).map(|_| status))
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    arguments.check()?;
    let flags = arguments.output();
    if let Some(path) = flags.regular_path() {
        return prove_to_file(&arguments, path);
    }
    let mut results = flags.open()?;
    let ProofAttempt { finding, certificate, .. } = arguments.prove(|| Ok(()))?;
    match certificate {
        Some(certificate) => {
            results.write(certificate)?;
            // Standard output holds the certificate alone.
            let line = finding_line(&arguments.number.text, &finding, stderr().is_terminal());
            let _ = stderr().write_all(line.as_bytes());
            results.finish()
        }
        None => conclude(&arguments.verdict_line(&finding), status_of(finding.verdict())),
    }
}

fn prove_to_file(arguments: &Arguments, path: &Path) -> Result<Status> {
    let (identity, mut output) = (arguments.identity()?, OutputFile::claim(path, false, complain)?);
    if arguments.resume
        && let Some(FinishedJob { position, verdict_line: Some(line), .. }) = output.finished_jobs(&identity)?.pop()
    {
        say_finished(path);
        return conclude(&line, if position.tally.prime > 0 { Status::Answered } else { Status::NotPrime });
    }
    output.check_room_for_checkpoints()?;
    interrupt::suggest_resuming();
    let ProofAttempt { finding, certificate, saved_chains } = arguments.prove(|| match arguments.resume {
        true => output.set_aside_results(!output.beside().checkpoint().exists(), 0),
        false => output.set_aside_unfinished_job(0),
    })?;
    let line = arguments.verdict_line(&finding);
    if finding.verdict() == Verdict::Undecided {
        return conclude(&line, Status::Undecided);
    }

    if let Some(certificate) = &certificate {
        let mut writer = FileWriter::new(output, Writing::Whole);
        writer.write(certificate.as_bytes())?;
        output = writer.finish()?;
    }
    let bytes = certificate.as_deref().unwrap_or_default().as_bytes();
    let position = Position {
        output_bytes: bytes.len() as u64,
        output_digest: Digest(xxh3_64(bytes)),
        tally: Tally { prime: certificate.is_some().into(), ..Tally::default() },
        ..Position::default()
    };
    if certificate.is_some() || arguments.resume {
        output.add_finished_job(FinishedJob {
            identity,
            position,
            had_errors: false,
            verdict_line: Some(line.clone()),
        })?;
    }
    saved_chains.iter().chain([&output.beside().progress()]).try_for_each(|path| stored::remove(path))?;
    conclude(&line, status_of(finding.verdict()))
}
