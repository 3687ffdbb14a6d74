//! Tests that take one power of one number at a time: those that leave a proof, and Prime95's residue types.

use super::bases::Bases;
use super::fermat::PRP_BASE;
use super::special;
use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::elementary;
use crate::arith::modular::power_with_points::power_modulo;
use crate::candidate::Candidate;
use crate::proof::power::{Kind, PowerTest, power_with_proof};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning::LEAST_BITS_FOR_POWER_PROOF;
use crate::verdict::{Evidence, Finding, Method, ResidueType};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The folder of `--proofs`.
#[derive(Debug)]
pub struct ProofFolder {
    pub path: PathBuf,
    has_warned: AtomicBool,
}

impl ProofFolder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, has_warned: false.into() }
    }

    /// Warns once in a run.
    pub fn warn_of_short_numbers<N: HasRings>(&self, numbers: &[&Candidate<N>], control: &Control) {
        if !numbers.iter().all(|n| is_long(n)) && !self.has_warned.swap(true, Relaxed) {
            control.warn(&format!(
                "--proofs writes no PRP proof for a number below {LEAST_BITS_FOR_POWER_PROOF} bits; for a certificate \
                 that a number is prime, use --certificates FOLDER"
            ));
        }
    }
}

fn is_long<N: HasRings>(n: &Candidate<N>) -> bool {
    n.bits() >= LEAST_BITS_FOR_POWER_PROOF
}

/// The evidence that the number is composite, if any.
fn run(test: &PowerTest, proofs: Option<&Path>, control: &Control) -> Stoppable<Option<Evidence>> {
    control.begin(test.method().title(), test.number.bits());
    let power = match proofs.filter(|_| is_long(&test.number)) {
        Some(folder) => power_with_proof(test, folder, control)?,
        None => power_modulo(&test.modulus(), &test.base, &test.exponent(), control)?,
    };
    test.conclude(&power, control)
}

/// `prp` or `fermat`. It leaves the numbers open that need neither a proof nor a special residue.
pub fn rounds<N: HasRings>(
    worklist: &mut Worklist<N>,
    method: Method,
    bases: &Bases,
    residue_type: ResidueType,
    proofs: Option<&Path>,
    control: &Control,
) -> Stoppable<()> {
    if residue_type == ResidueType::Fermat && proofs.is_none() {
        return Ok(());
    }
    let test = |n: &Candidate<N>| {
        let mut passed = 0;
        for base in bases.schedule(n.value()) {
            let test = PowerTest::new(n.to_big_candidate().into_owned(), base.to_big(), Kind::Prp(residue_type));
            match run(&test, proofs, control)? {
                Some(_) if method == Method::Fermat => return Ok(Evidence::Witness(test.base)),
                Some(evidence) => return Ok(evidence),
                None => passed += 1,
            }
        }
        Ok(if passed == 0 { Evidence::NoUsableBase } else { bases.passed(passed) })
    };
    let is_chosen = |n: &Candidate<N>| residue_type != ResidueType::Fermat || is_long(n);
    worklist.with_only(is_chosen, |worklist| worklist.settle_in_parallel(method, test))
}

fn first_finding(n: Candidate, method: Method, folder: &Path, control: &Control) -> Stoppable<Option<Finding>> {
    match special::form_for(method, &n) {
        Some(form) if form.plus => {
            let method = if method == Method::Auto { special::best_method(&form) } else { method };
            let kind = if method == Method::Pepin { Kind::Pepin } else { Kind::Proth };
            let evidence = match special::proth::choose_base(&n) {
                Ok(base) => {
                    run(&PowerTest::new(n, base.into(), kind), Some(folder), control)?.unwrap_or(Evidence::Proof)
                }
                Err(evidence) => evidence,
            };
            Ok(Some(evidence.by(method)))
        }
        // Its exponent shows a factor.
        Some(form) if form.is_mersenne() && elementary::prime_factors(form.n).next() != Some(form.n) => Ok(None),
        _ if method == Method::Auto => {
            let test = PowerTest::new(n, PRP_BASE.into(), Kind::Prp(ResidueType::Fermat));
            Ok(run(&test, Some(folder), control)?.map(|evidence| evidence.by(Method::Prp)))
        }
        _ => Ok(None),
    }
}

/// For `auto`, `proth` and `pepin`: each long number gets a power with a proof. One that passes Fermat's test stays
/// open.
pub fn start_with_proofs<N: HasRings>(
    worklist: &mut Worklist<N>,
    method: Method,
    proofs: Option<&Path>,
    control: &Control,
) -> Stoppable<()> {
    if const { N::FITS_REGISTERS } {
        return Ok(());
    }
    let Some(folder) = proofs else { return Ok(()) };
    worklist.with_only(is_long, |worklist| {
        let find = |n: &&Candidate<N>| first_finding(n.to_big_candidate().into_owned(), method, folder, control);
        let mut findings = parallel::map(worklist.open(), find).into_iter();
        worklist.settle_with(|_| findings.next()?.unwrap_or_else(|stop| Some(Evidence::Stopped(stop).by(method))));
        Ok(())
    })
}
