//! `primality verify`.

use crate::arith::integer::decimal;
use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::values::{self, Threads};
use crate::cli::results::{Results, unless_pipe_closed};
use crate::cli::status::Status;
use crate::cli::wildcards;
use crate::proof::certificate::{Certificate, Claim, Fault, Step};
use crate::proof::power::{self, Kind, Proof, number_text};
use crate::proof::{self, MAX_FILE_BYTES};
use crate::remark::remark;
use crate::runtime::control::Control;
use crate::runtime::exact::Exactness;
use crate::runtime::sort::SharedSort;
use crate::runtime::text::{path_name, plural, shortened};
use crate::runtime::{deadline, exact, parallel};
use crate::verdict::ResidueType;
use crate::{expression, input, tuning};
use anyhow::{Context, Result, bail};
use std::fs::{DirEntry, File};
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
This command reads certificates from primality, Primo, PARI/GP and Math::Prime::Util.

Exit status:
  0  every certificate or proof is valid
  1  a certificate or proof is invalid
  2  a file cannot be read
  3  a check ran out of time

Examples:
  primality verify proof.out
  primality verify certificates/
  primality prove \"10^100+267\" | primality verify -
  primality verify --power proofs/M11239.proof";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Certificate files, or folders of them. With no file, or `-`, read standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    /// Check probable-prime (PRP) proofs, written by `primality test --proofs` or by GIMPS software. Status 0 then
    /// means that the proof is valid, even if the number is composite
    #[arg(long)]
    power: bool,
    /// Print no results, and only set the exit status
    #[arg(short, long)]
    quiet: bool,
    /// Multiply with integer arithmetic only, not floating point. This is slower for large numbers
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    threads: Threads,
    /// Time limit for each file, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
}

fn unreadable(error: io::Error) -> Fault {
    Fault::Unreadable(error.to_string())
}

type Stream = Box<dyn Read + Send>;

/// With its length, if that is known.
fn open(path: &Path) -> io::Result<(Stream, u64)> {
    if path == Path::new("-") {
        return Ok((Box::new(io::stdin()), 0));
    }
    Ok((Box::new(File::open(path)?), path.metadata()?.len()))
}

fn read_certificate(mut stream: Stream, length: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other("too large: a certificate may be at most 1 GiB");
    let (mut start, mut bytes) = (Vec::new(), Vec::new());
    stream.by_ref().take(power::FIRST_LINE_BYTES).read_to_end(&mut start)?;
    if power::is_proof(&start) {
        return Err(io::Error::other(
            "this is a PRP proof, not a primality certificate; check it with `primality verify --power`",
        ));
    } else if length > MAX_FILE_BYTES {
        return Err(too_large());
    }
    input::as_text(Box::new(Cursor::new(start).chain(stream)))?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Checks one file and describes the result. The number is shortened to `most_length` characters.
fn verify(path: &Path, name: &str, most_length: usize, arguments: &Arguments) -> Result<String, Fault> {
    let (stream, length) = open(path).map_err(unreadable)?;
    let (name, draws) = (name.to_owned(), !arguments.quiet);
    if arguments.power {
        return deadline::keep(&Control::new(arguments.timeout, None), move |clock| {
            check_power_proof(stream, Task { draws, ..Task::new(&name, 0.0) }, most_length, clock)
        })?;
    }
    let bytes = read_certificate(stream, length).map_err(unreadable)?;
    let Certificate { format, number, steps } =
        deadline::keep(&Control::new(arguments.timeout, None), move |clock| {
            check_certificate(&bytes, &name, draws, clock)
        })??;
    let digits = decimal::print(&number);
    let count = steps.iter().filter(|step| !matches!(step.claim, Claim::Small)).count();
    let details = format!("{}, {format}, {}", plural(digits.len() as u64, "digit"), plural(count as u64, "step"));
    Ok(format!("{}: prime ({details})", shortened(&digits, most_length)))
}

fn check_certificate(bytes: &[u8], name: &str, draws: bool, clock: &Control) -> Result<Certificate, Fault> {
    let certificate = proof::read(bytes)?;
    let powers = |step: &Step| if matches!(step.claim, Claim::Neighbours(_)) { 1.0 } else { 12.0 };
    let seconds: f64 =
        certificate.steps.iter().map(|step| powers(step) * tuning::powering_seconds(step.n.bits())).sum();
    let task = Task { timeout: clock.time_left(), draws, ..Task::new(name, seconds / parallel::threads() as f64) };
    with_progress(task, |control| proof::check(&certificate, control)).map(|()| certificate)
}

/// The files in a folder and in its subfolders, in order. Hidden files are left out, since drafts are hidden, and so
/// are the working files of a PRP proof.
fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    entries.shared_sort_by_key(DirEntry::path);
    let mut files = Vec::new();
    for entry in entries {
        // A link to a folder is not followed, since it could lead in a circle. It gets an error as a file.
        if entry.file_type()?.is_dir() {
            files.extend(files_in(&entry.path())?);
        } else if entry.path().extension() != Some("points".as_ref()) {
            files.push(entry.path());
        }
    }
    Ok(files)
}

/// The files that the arguments name. An empty folder is an error, since status 0 says that something was checked.
fn files_named(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in wildcards::expand_all(arguments) {
        if path == Path::new("-") || !path.is_dir() {
            files.push(path);
            continue;
        }
        let found = files_in(&path).with_context(|| format!("cannot read the folder {}", path_name(&path)))?;
        if found.is_empty() {
            bail!("the folder {} has no certificates", path_name(&path));
        }
        files.extend(found);
    }
    Ok(files)
}

pub fn run(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let (mut results, mut statuses) = (Results::standard_output(), Vec::new());
    let most_length = if results.on_terminal { 60 } else { usize::MAX };
    let exactness = if arguments.exact { Exactness::Integer } else { Exactness::Proved };
    for path in &files_named(&arguments.files)? {
        let name = if path == Path::new("-") { "stdin".into() } else { path_name(path) };
        let (status, cause) = match exact::require(exactness, || verify(path, &name, most_length, &arguments)) {
            Ok(_) if arguments.quiet => continue,
            Ok(shown) => {
                // The exit status must cover all the files, even if the reader closes the pipe.
                results.write(format!("{name}: {shown}\n")).or_else(|error| unless_pipe_closed(error).map(drop))?;
                continue;
            }
            Err(Fault::Unreadable(cause)) => (Status::Failed, cause),
            Err(Fault::Unproved { condition, .. }) if arguments.power => {
                (Status::NotPrime, format!("the proof is invalid: {condition}"))
            }
            Err(Fault::Unproved { step, condition }) => {
                (Status::NotPrime, format!("the certificate is invalid: {step} fails the check that {condition}"))
            }
            Err(Fault::Stopped(stop)) => (Status::Undecided, stop.to_string()),
        };
        complain(&format!("{name}: {cause}"));
        statuses.push(status);
    }
    Ok(Status::worst_of(&statuses))
}

/// Checks a PRP proof and describes the result. The number is shortened to `most_length` characters.
fn check_power_proof(stream: impl Read, task: Task, most_length: usize, clock: &Control) -> Result<String, Fault> {
    let evaluate =
        |text: &str, bits: u64| expression::candidate_of_size(text, bits, clock).map_err(|it| it.to_string());
    let proof = power::read(&mut BufReader::new(stream), &evaluate);
    clock.check_for_stop()?;
    let proof @ Proof { statement, .. } = &proof?;
    let task = Task { expected_seconds: power::check_seconds(statement), timeout: clock.time_left(), ..task };
    let finding = with_progress(task, |control| power::check(proof, control))?;
    let (test, verdict) = (&statement.test, finding.verdict());
    let name = match test.kind {
        Kind::Prp(residue_type) if residue_type != ResidueType::Fermat => format!("type {}", residue_type.number()),
        _ => finding.method.title().into(),
    };
    let evidence = match verdict.passed() {
        true => format!("{name} to base {}", shortened(&test.base.to_string(), most_length)),
        false => remark(&finding).unwrap_or_default(),
    };
    Ok(format!("{}: {} ({evidence})", shortened(&number_text(&test.number), most_length), verdict.words()))
}
