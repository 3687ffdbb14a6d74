//! `--prove` and `--certificates`: proves the numbers that have passed a test, with the certifier of `prove`.

use super::output_file::CertificateFolder;
use crate::arith::integer::random::Key;
use crate::candidate::Candidate;
use crate::methods::factored::evidence_of;
use crate::proof::certificate::{Certificate, Claim, Fault};
use crate::proof::chain::Chain;
use crate::proof::{self, MAX_FILE_BYTES};
use crate::prove::{Certifier, Goal};
use crate::remark::remark;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::deadline;
use crate::runtime::text::path_name;
use crate::verdict::{Certified, Evidence, Finding, Method, Unproved, Verdict};
use anyhow::{Result, anyhow};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Whether a number may be written to a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Secrecy {
    Public,
    /// A prime of a private key.
    Secret,
}

pub struct BatchProver {
    key: Key,
    folder: Option<CertificateFolder>,
    has_lost_certificate: AtomicBool,
    has_unfinished_proof: AtomicBool,
}

impl BatchProver {
    pub fn new(key: Key, folder: Option<CertificateFolder>) -> Self {
        Self { key, folder, has_lost_certificate: false.into(), has_unfinished_proof: false.into() }
    }

    /// Whether a certificate could not be written.
    pub fn has_lost_certificate(&self) -> bool {
        self.has_lost_certificate.load(Relaxed)
    }

    /// Whether some number was left without the proof or the certificate that it should have.
    pub fn has_unfinished_proof(&self) -> bool {
        self.has_unfinished_proof.load(Relaxed)
    }

    fn folder_for(&self, secrecy: Secrecy) -> Option<&CertificateFolder> {
        self.folder.as_ref().filter(|_| secrecy == Secrecy::Public)
    }

    /// Whether there is anything to do for a number of this size.
    #[inline]
    pub fn has_work(&self, bits: u64, verdict: Verdict, secrecy: Secrecy) -> bool {
        verdict == Verdict::ProbablePrime
            || verdict == Verdict::Prime && bits > 64 && self.folder_for(secrecy).is_some()
    }

    fn certifier(&self, goal: Goal) -> Certifier {
        Certifier { goal, key: self.key, offered: Arc::new([]), checkpoints: None }
    }

    /// A rough time on all threads.
    pub fn seconds(&self, n: &Candidate) -> f64 {
        let by_curves = proof::ecpp::seconds(n.bits());
        if by_curves < crate::tuning::SLOW_SECONDS { by_curves } else { self.certifier(Goal::Verdict).seconds(n) }
    }

    /// The finding that takes the place of `passed`. It says composite if the test was fooled.
    pub fn prove(self: &Arc<Self>, n: &Candidate, passed: Finding, secrecy: Secrecy, control: &Control) -> Finding {
        let (prover, number) = (self.clone(), n.clone());
        // The checkpoints would show a secret too.
        let control =
            &if secrecy == Secrecy::Secret { control.clone().with_checkpoints(None) } else { control.clone() };
        let outcome = deadline::keep(control, move |control| prover.find_proof(&number, secrecy, control));
        let cause = match outcome.unwrap_or_else(|stop| Err(stop.into())) {
            Ok((found, _)) if found.verdict() == Verdict::Undecided => remark(&found).unwrap_or_default(),
            Ok((found, None)) => return found,
            Ok((found, Some(path))) => {
                let Finding { method, evidence } = if passed.verdict() == Verdict::Prime { passed } else { found };
                return Evidence::Certified(Certified { proof: evidence, path: path_name(&path) }.into()).by(method);
            }
            Err(error) => format!("{error:#}"),
        };
        self.has_unfinished_proof.store(true, Relaxed);
        if passed.verdict() == Verdict::Prime {
            control.warn(&format!("a prime of {} bits has no certificate: {cause}", n.bits()));
            return passed;
        }
        Evidence::Unproved(Unproved { passed: passed.evidence, cause }.into()).by(passed.method)
    }

    /// With the path of the certificate, if one is wanted and the number is prime.
    fn find_proof(&self, n: &Candidate, secrecy: Secrecy, control: &Control) -> Result<(Finding, Option<PathBuf>)> {
        let complete =
            |goal| self.certifier(goal).complete(n, Chain { number: n.value().clone(), links: Vec::new() }, control);
        let Some(folder) = self.folder_for(secrecy).filter(|_| n.bits() > 64) else {
            return Ok((complete(Goal::Verdict)?.finding, None));
        };
        let name = folder.name_for(n);
        for path in folder.existing(&name) {
            if let Some(finding) = finding_in_file(&path, n, control)? {
                return Ok((finding, Some(path)));
            }
        }
        let attempt = complete(Goal::AnyCertificate)?;
        let path = attempt.certificate.map(|text| folder.add(&name, &text)).transpose().map_err(|error| {
            if !self.has_lost_certificate.swap(true, Relaxed) {
                control.warn(&format!("{error:#}"));
            }
            anyhow!("the certificate could not be written")
        })?;
        Ok((attempt.finding, path))
    }
}

/// `None` unless the file is a valid certificate for this number.
fn finding_in_file(path: &Path, n: &Candidate, control: &Control) -> Stoppable<Option<Finding>> {
    let is_readable = path.metadata().is_ok_and(|it| it.is_file() && it.len() <= MAX_FILE_BYTES);
    let certificate = is_readable.then(|| proof::read(&fs::read(path).ok()?).ok()).flatten();
    let Some(certificate) = certificate.filter(|it| it.number == *n.value()) else { return Ok(None) };
    match proof::check(&certificate, control) {
        Ok(()) => Ok(Some(finding_of(&certificate))),
        Err(Fault::Stopped(stop)) => Err(stop),
        Err(_) => Ok(None),
    }
}

fn finding_of(certificate: &Certificate) -> Finding {
    match certificate.steps.iter().find(|step| step.n == certificate.number).map(|step| &step.claim) {
        Some(Claim::Neighbours(proof)) => evidence_of(proof).by(proof.method()),
        Some(Claim::Elliptic(_)) => Evidence::Proof.by(Method::Ecpp),
        Some(Claim::Bls15 { .. }) => Evidence::Proof.by(Method::NPlusOne),
        _ => Evidence::Proof.by(Method::NMinusOne),
    }
}
