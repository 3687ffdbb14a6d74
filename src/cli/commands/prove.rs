//! `primality prove`.

use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::typed::{Typed, TypedParser};
use crate::cli::flags::values::{self, Threads};
use crate::cli::flags::{long_run, offered_factors};
use crate::cli::hints::ONE_NUMBER;
use crate::cli::results::{Results, finding_line, unless_pipe_closed, unless_standard_output};
use crate::cli::status::Status;
use crate::input::Source;
use crate::methods::factored::OfferedFactor;
use crate::pipeline::{JobDescription, ProofEnding, Role};
use crate::proof::write;
use crate::prove::{Certifier, Goal, ProofAttempt};
use crate::runtime::control::Control;
use crate::runtime::deadline;
use crate::verdict::{Finding, Verdict};
use anyhow::{Result, bail};
use clap::builder::TypedValueParser;
use clap::{Arg, Command};
use std::ffi::OsStr;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

const EXAMPLES: &str = "\
Exit status:
  0  The number is proved prime
  1  The number is not prime
  2  The command line was bad, or a file could not be read or written
  3  The number is undecided

To prove many numbers, use `primality test FILE --certificates FOLDER`.

Examples:
  primality prove \"10^100+267\"
  primality prove '469!-1' --format json
  primality prove \"10^1000+453\" -o proof.out --resume";

/// Points to `--certificates` if the argument is a file instead of a number.
#[derive(Clone)]
struct NumberParser;

impl TypedValueParser for NumberParser {
    type Value = Typed;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, argument: &OsStr) -> Result<Typed, clap::Error> {
        TypedParser.parse_ref(command, arg, argument).map_err(|error| {
            if argument != "-" && !Path::new(argument).exists() {
                return error;
            }
            clap::Error::raw(error.kind(), format!("{ONE_NUMBER}\n")).with_cmd(command)
        })
    }
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A number or an expression
    #[arg(value_name = "N", value_parser = NumberParser)]
    number: Typed,
    /// Write the certificate to a file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format of the certificate [default: primo]
    #[arg(long, value_enum)]
    format: Option<write::Format>,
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
    fn format(&self) -> write::Format {
        self.format.unwrap_or(write::Format::Primo)
    }

    fn has_misleading_file_name(&self) -> bool {
        let extension = self.output.as_deref().and_then(Path::extension);
        self.format.is_none() && extension.is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
    }

    fn job(&self, factors: Arc<[OfferedFactor]>) -> JobDescription {
        let options = [("format", Some(values::name_of(&self.format()))), ("seed", self.seed.map(|it| it.to_string()))];
        JobDescription {
            options: options.into_iter().filter_map(|(flag, value)| Some((format!("prove {flag}"), value?))).collect(),
            inputs: vec![Source::Argument { text: self.number.text.clone(), position: 1 }],
            factor_file: self.factors.clone(),
            factors,
            outputs: vec![(Role::Results, self.output.as_deref().and_then(unless_standard_output).map(Into::into))],
            resumes: self.resume,
            checkpoint_interval: self.checkpoint_interval,
            ..JobDescription::default()
        }
    }

    /// `starting` runs once the proof is known to be able to start.
    fn prove(&self, certifier: Arc<Certifier>, starting: &mut dyn FnMut() -> Result<()>) -> Result<ProofAttempt> {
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
        Ok(outcome)
    }
}

fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Prime => Status::Answered,
        Verdict::Undecided => Status::Undecided,
        _ => Status::NotPrime,
    }
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    if arguments.factors.is_some() && arguments.format() == write::Format::Primo {
        bail!("--format primo cannot use --factors; choose --format json, mpu or pari");
    }
    if arguments.has_misleading_file_name() {
        complain("the file's name ends in .json, but the default format is Primo's; for JSON, add --format json");
    }
    let (offered, key) = (offered_factors::read(arguments.factors.as_deref())?, values::key(arguments.seed)?);
    let runner = long_run::claim(arguments.job(offered.clone()))?;

    // A stream holds the certificate alone, so the verdict then goes to standard error.
    let has_file = runner.is_resumable();
    let is_beside_certificate = |verdict: Verdict| verdict == Verdict::Prime && !has_file;
    let line_of = |finding: &Finding| {
        let on_terminal =
            if is_beside_certificate(finding.verdict()) { stderr().is_terminal() } else { stdout().is_terminal() };
        finding_line(&arguments.number.text, finding, on_terminal)
    };
    let ProofEnding { verdict, verdict_line } = runner.run_proof(
        |checkpoints, starting| {
            arguments.prove(
                Arc::new(Certifier { goal: Goal::Certificate(arguments.format()), key, offered, checkpoints }),
                starting,
            )
        },
        line_of,
    )?;
    if is_beside_certificate(verdict) {
        let _ = stderr().write_all(verdict_line.as_bytes());
    } else {
        // The status holds even if the reader has closed the pipe.
        Results::standard_output().write(verdict_line).or_else(|error| unless_pipe_closed(error).map(drop))?;
    }
    Ok(status_of(verdict))
}
