//! `primality audit`.

use super::key_files::{Item, KeyFiles, Skip};
use crate::audit::shared_primes::{self, Partner};
use crate::audit::{self, Fault, Policy, Summary, fingerprint};
use crate::cli::console::{Task, complain, with_progress};
use crate::cli::flags::values::{self, Threads};
use crate::cli::results::{OutputFlags, Results, unless_pipe_closed};
use crate::cli::status::Status;
use crate::cli::wildcards;
use crate::output::Format;
use crate::output::audits::{self, Audit, AuditResult};
use crate::pipeline::output_file::check_apart;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::exact::{self, Exactness};
use crate::runtime::text::plural;
use crate::runtime::{deadline, parallel};
use crate::tuning;
use anyhow::{Result, bail};
use num_bigint::BigUint;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

const EXAMPLES: &str = "\
The audit checks the numbers in each key. It does not check signatures, dates or passphrases.
The output never contains any digit of a secret.

Exit status:
  0  every key and group is sound
  1  a key or group is unsound
  2  a key or group cannot be read, or none was found
  3  a check ran out of time

Examples:
  primality audit dh.pem /etc/ssh/moduli
  primality audit /etc/ssl/private ~/.ssh --format jsonl
  openssl dhparam 2048 | primality audit -q";

/// Each thread is given so many keys at a time.
const KEYS_PER_THREAD: usize = 64;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files or folders to search for keys, certificates and parameters. With no file, or `-`, read standard input
    #[arg(value_name = "FILE|FOLDER", default_value = "-", hide_default_value = true)]
    paths: Vec<PathBuf>,
    /// Minimum size of an RSA or Diffie-Hellman modulus, in bits
    #[arg(long, value_name = "B", default_value = "2048", value_parser = values::word)]
    min_bits: u64,
    /// Minimum size of a curve's order, in bits [default: as strong as --min-bits, which is 224 for 2048]
    #[arg(long, value_name = "B", value_parser = values::word)]
    min_curve_bits: Option<u64>,
    /// Seed the choice of random bases, so that runs are repeatable
    #[arg(long, value_name = "S", value_parser = values::word)]
    seed: Option<u64>,
    /// Time limit for each key or group, such as 30s
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    timeout: Option<Duration>,
    /// Output format
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Print only the keys and groups that are not sound
    #[arg(long, value_name = "VERDICT", value_parser = ["unsound"])]
    only: Option<String>,
    /// List the keys in each file, or the reason why the file is skipped, without checking anything
    #[arg(long)]
    dry_run: bool,
    /// Print no results, and only set the exit status
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    threads: Threads,
}

/// Finds RSA keys that share a prime. The time limit is `--timeout` times the number of RSA keys.
fn shared_primes(items: &[Item], arguments: &Arguments) -> Stoppable<HashMap<usize, Partner>> {
    let objects = items.iter().enumerate().filter_map(|(index, item)| Some((index, item.object.clone().ok()?)));
    let keys: Vec<_> = objects.filter(|(_, object)| object.rsa_modulus().is_some()).collect();
    let timeout = arguments.timeout.map(|each| each.saturating_mul(keys.len().try_into().unwrap_or(u32::MAX)));
    let draws = !arguments.quiet;
    deadline::keep(&Control::new(timeout.filter(|_| keys.len() > 1), None), move |clock| {
        let moduli: Vec<(usize, &BigUint)> =
            keys.iter().filter_map(|(index, key)| Some((*index, key.rsa_modulus()?))).collect();
        let seconds = shared_primes::seconds(moduli.iter().map(|(_, modulus)| modulus.bits()).sum());
        let task = Task { timeout: clock.time_left(), draws, ..Task::new("comparing the moduli", seconds) };
        with_progress(task, |control| shared_primes::among(&moduli, control))
    })?
}

struct Auditor<'a> {
    items: &'a [Item],
    policy: Policy,
    timeout: Option<Duration>,
    wants_fingerprints: bool,
    shared: Stoppable<HashMap<usize, Partner>>,
}

impl Auditor<'_> {
    fn outcome(&self, index: usize, control: &Control) -> Result<(AuditResult, Option<String>), String> {
        let item = &self.items[index];
        let (object, envelope, policy) = (item.object.clone()?, item.envelope.clone(), self.policy);
        let summary = Summary::of_key(&object, &envelope)?;
        let shares_prime = match &self.shared {
            Err(stop) if object.rsa_modulus().is_some() => Err(*stop),
            shared => Ok(shared.as_ref().is_ok_and(|shared| shared.contains_key(&index))),
        };
        let (clock, wants_fingerprint) = (control.inner().starting_now(self.timeout, None), self.wants_fingerprints);
        let check = move |clock: &Control| {
            let faults = audit::faults(&object, &policy, clock)
                .and_then(|own| Ok([own, audit::faults_of_envelope(&envelope, &policy, clock)?].concat()));
            let is_sound = faults.as_ref().is_ok_and(Vec::is_empty);
            let fingerprint = || fingerprint::of(&object, &envelope.public_encoding, is_sound, clock).ok().flatten();
            (faults, wants_fingerprint.then(fingerprint).flatten())
        };
        let (own_faults, fingerprint) = deadline::keep(&clock, check).unwrap_or_else(|stop| (Err(stop), None));
        let mut faults = own_faults.clone().unwrap_or_default();
        faults.extend(Fault::SharedPrime.unless(shares_prime != Ok(true)));
        // One fault decides, even if the search for others was stopped.
        let outcome = match own_faults.err().or(shares_prime.err()) {
            Some(stop) if faults.is_empty() => AuditResult::Stopped(summary, stop),
            _ => AuditResult::Judged(summary, faults),
        };
        Ok((outcome, fingerprint))
    }

    fn audit(&self, index: usize, control: &Control) -> Audit<'_> {
        let (outcome, fingerprint) =
            self.outcome(index, control).unwrap_or_else(|cause| (AuditResult::Invalid(cause), None));
        let partner = self.shared.as_ref().ok().and_then(|shared| *shared.get(&index)?);
        Audit {
            partner: partner.map(|other| self.items[other].place()),
            fingerprint,
            ..record(&self.items[index], outcome)
        }
    }
}

fn record(item: &Item, outcome: AuditResult) -> Audit<'_> {
    let label = item.envelope.label.as_deref();
    Audit { file: &item.file, line: item.line, place: item.place(), outcome, partner: None, fingerprint: None, label }
}

/// Lists what is in each file, and checks nothing.
fn dry_run(files: &KeyFiles, format: Format) -> Result<Status> {
    let found = files.items.iter().map(|item| {
        let summary = item.object.clone().and_then(|object| Ok(Summary::of_key(&object, &item.envelope)?));
        let fingerprint = item.object.as_ref().ok().filter(|_| summary.is_ok()).and_then(|object| {
            fingerprint::of(object, &item.envelope.public_encoding, false, &Control::default()).ok().flatten()
        });
        Audit { fingerprint, ..record(item, summary.map_or_else(AuditResult::Invalid, AuditResult::Found)) }
    });
    let skipped = files.skipped.iter().map(|(file, reason)| {
        let (place, outcome) = (file.to_string(), AuditResult::Skipped(reason.words()));
        Audit { file, line: None, place, outcome, partner: None, fingerprint: None, label: None }
    });
    let (mut results, mut status) = (Results::standard_output(), Status::Answered);
    results.write(if format == Format::Csv { audits::header() } else { String::new() })?;
    for audit in found.chain(skipped) {
        if let AuditResult::Invalid(cause) = &audit.outcome {
            complain_of(&audit.place, cause);
            status = Status::Failed;
        }
        results.write(audit.print(if format == Format::Bit { Format::Text } else { format }))?;
    }
    Ok(status)
}

fn report_skipped_files(skipped: &[(Arc<str>, Skip)], is_quiet: bool) {
    let (named, keyless): (Vec<_>, Vec<_>) = skipped.iter().partition(|(_, reason)| reason.may_hide_keys());
    named.into_iter().for_each(|(file, reason)| complain_of(file, reason.words()));
    if !keyless.is_empty() && !is_quiet {
        let files = plural(keyless.len() as u64, "file");
        complain(&format!("skipped {files} in which no key or group was found; --dry-run lists them"));
    }
}

/// Estimates the time. A public RSA key needs about three modular exponentiations; other objects need random rounds.
fn seconds(item: &Item) -> f64 {
    use audit::object::Object::{Group, Rsa};
    let (powers, bits) = match item.object.as_deref() {
        Ok(Rsa(key)) => (if key.private.is_some() { 40.0 } else { 3.0 }, key.modulus.bits()),
        Ok(Group(group)) => (70.0, group.p.bits()),
        _ => (10.0, 2048),
    };
    powers * tuning::powering_seconds(bits)
}

fn complain_of(place: &str, cause: &str) {
    complain(&format!("{place}: {cause}"));
}

pub fn run(arguments: Arguments) -> Result<Status> {
    // The numbers are untrusted, and may have been chosen to cause floating-point rounding errors.
    exact::require(Exactness::Proved, || audit_all(arguments))
}

fn audit_all(arguments: Arguments) -> Result<Status> {
    arguments.threads.apply();
    let policy = Policy {
        least_bits: arguments.min_bits,
        curve_bits: arguments.min_curve_bits,
        key: values::key(arguments.seed)?,
    };
    if policy.is_modulus_as_short_as_curve() {
        complain(&format!(
            "--min-bits {} also lowers the limit for RSA and Diffie-Hellman keys; for curves alone, use --min-curve-bits",
            policy.least_bits
        ));
    }
    let files = KeyFiles::read(&wildcards::expand_all(&arguments.paths));
    if arguments.dry_run {
        return check_apart(&files.sources, &[None]).and_then(|()| dry_run(&files, arguments.format));
    }
    let KeyFiles { items, sources, skipped, .. } = files;
    report_skipped_files(&skipped, arguments.quiet);
    if items.is_empty() {
        bail!("found no key or group to audit; give key, certificate or parameter files, or folders that contain them");
    }
    check_apart(&sources, &[arguments.output.path()])?;
    // A run that can audit nothing leaves an earlier report as it is.
    if arguments.output.regular_path().is_some() && items.iter().all(|item| item.object.is_err()) {
        for item in &items {
            item.object.as_ref().err().into_iter().for_each(|cause| complain_of(&item.place(), cause));
        }
        return Ok(Status::Failed);
    }
    let mut results = arguments.output.open_for_lines()?;
    let is_silent = arguments.quiet && arguments.output.path().is_none();
    let draws = !arguments.quiet;
    // The exit status must cover all the keys, even if the reader closes the pipe.
    if arguments.format == Format::Csv && !is_silent {
        results.write_header(&audits::header()).or_else(|error| unless_pipe_closed(error).map(drop))?;
    }
    let mut write = |bytes: Vec<u8>| match is_silent || bytes.is_empty() {
        true => Ok(()),
        false => results.write(bytes).or_else(|error| unless_pipe_closed(error).map(drop)),
    };

    let auditor = Auditor {
        items: &items,
        policy,
        timeout: arguments.timeout,
        wants_fingerprints: matches!(arguments.format, Format::Jsonl | Format::Csv),
        shared: shared_primes(&items, &arguments),
    };
    let seconds = items.iter().map(seconds).sum::<f64>() / parallel::threads() as f64;
    let mut statuses = Vec::new();
    let mut report = |audit: Audit| {
        match &audit.outcome {
            AuditResult::Judged(_, faults) => statuses.extend((!faults.is_empty()).then_some(Status::NotPrime)),
            AuditResult::Stopped(..) => statuses.push(Status::Undecided),
            AuditResult::Invalid(cause) => {
                complain_of(&audit.place, cause);
                statuses.push(Status::Failed);
            }
            AuditResult::Found(_) | AuditResult::Skipped(_) => unreachable!("only a dry run has these"),
        }
        if arguments.only.is_some() && audit.is_sound() { Ok(()) } else { write(audit.print(arguments.format)) }
    };
    with_progress(Task { draws, ..Task::new("the audit", seconds) }, |control| {
        control.begin("checking keys", items.len() as u64);
        for indices in (0..items.len()).collect::<Vec<_>>().chunks(KEYS_PER_THREAD * parallel::threads()) {
            let report_all = |audits: &mut dyn Iterator<Item = Audit>| {
                for audit in audits {
                    report(audit)?;
                    control.advance(1)?;
                }
                anyhow::Ok(())
            };
            parallel::stream(indices, |&index| auditor.audit(index, control), report_all)?;
        }
        anyhow::Ok(())
    })?;
    results.finish()?;
    Ok(Status::worst_of(&statuses))
}
