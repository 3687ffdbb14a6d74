//! The checker. No condition assumes that n is prime. Its caller decides how exact the products of large numbers
//! must be: `verify` requires a proved bound.

mod curve;
mod elliptic;
mod minus_one;
mod neighbours;
mod orders;
mod plus_one;

use super::certificate::{Certificate, Claim, Fault, Step};
use super::read::MAX_BITS;
use crate::arith::integer::decimal;
use crate::arith::integer::elementary::{multiply_mod, power_mod};
use crate::arith::integer::natural::Natural;
use crate::runtime::control::Control;
use crate::runtime::sort::SharedSort;
use crate::runtime::{parallel, text};
use crate::tuning::CHECKED_STEPS_PER_THREAD;
use num_bigint::BigUint;
use std::collections::{HashMap, HashSet};

/// Cheap conditions come first, and small steps before large ones, so that a refusal is quick.
pub fn check(certificate: &Certificate, control: &Control) -> Result<(), Fault> {
    for step in &certificate.steps {
        check_sizes(step, control)?;
        control.check_for_stop()?;
    }
    check_dependencies(certificate)?;

    let mut steps: Vec<&Step> = certificate.steps.iter().collect();
    steps.shared_sort_by_key(|step| step.n.bits());
    let work = |steps: &[&Step]| steps.iter().map(|step| (step.n.bits().min(MAX_BITS) / 64 + 1).pow(3)).sum::<u64>();
    control.begin("checking", work(&steps));
    for wave in steps.rchunks(CHECKED_STEPS_PER_THREAD * parallel::threads()).rev() {
        let inner = control.inner();
        let mut of_curves = elliptic::check_points(wave, &inner)?.into_iter();
        let of_others = parallel::map(wave, |step| check_powers(step, &inner));
        for (step, outcome) in wave.iter().zip(of_others) {
            match step.claim {
                Claim::Elliptic(_) => of_curves.next().expect("there is an outcome for each curve")?,
                _ => outcome?,
            }
        }
        control.advance(work(wave))?;
    }
    Ok(())
}

fn check_sizes(step: &Step, control: &Control) -> Result<(), Fault> {
    if !matches!(step.claim, Claim::Small) {
        step.require(step.n.bit(0) && step.n.bits() > 1, "N is odd and above 1")?;
    }
    match &step.claim {
        Claim::Small => step.require(is_small_prime(&step.n), "the last number is a prime below 2^64"),
        Claim::Elliptic(curve) => elliptic::check_sizes(step, curve),
        Claim::Pocklington { s, r, base } => minus_one::pocklington_sizes(step, s, r, base),
        Claim::Bls3 { s, r, .. } => minus_one::bls3_sizes(step, s, r),
        Claim::Bls15 { s, r, p, q } => plus_one::check_sizes(step, s, r, p, q),
        Claim::Neighbours(parts) => neighbours::check_sizes(step, parts, control),
        Claim::Factored { theorem, factors } => minus_one::factored_sizes(step, *theorem, factors),
    }
}

fn check_powers(step: &Step, control: &Control) -> Result<(), Fault> {
    match &step.claim {
        Claim::Small | Claim::Elliptic(_) => Ok(()),
        Claim::Pocklington { r, base, .. } => minus_one::check_witness(step, r, base, control),
        Claim::Bls3 { s, base, .. } => minus_one::bls3_powers(step, s, base, control),
        Claim::Bls15 { s, p, q, .. } => plus_one::check_sequence(step, s, p, q, control),
        Claim::Neighbours(parts) => neighbours::check_powers(step, parts, control),
        Claim::Factored { factors, .. } => minus_one::factored_powers(step, factors, control),
    }
}

/// Strong tests to the first twelve primes decide every number below 2^64. This stands apart from
/// the tuned test so that the checker can be audited alone.
fn is_small_prime(n: &BigUint) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    let Some(n) = n.to_word().filter(|&n| n > 1) else { return false };
    let twos = (n - 1).trailing_zeros();
    let passes = |base: u64| {
        let first = power_mod(base, (n - 1) >> twos, n);
        let mut squares =
            std::iter::successors(Some(first), |&power| Some(multiply_mod(power, power, n))).take(twos as usize);
        first == 1 || squares.any(|power| power == n - 1)
    };
    BASES.contains(&n) || BASES.into_iter().all(passes)
}

/// A number counts as proved only after all that it depends on, so a cycle never proves anything.
fn check_dependencies(Certificate { number, steps, .. }: &Certificate) -> Result<(), Fault> {
    let mut users: HashMap<&BigUint, Vec<usize>> = HashMap::from([(number, Vec::new())]);
    let mut missing: Vec<usize> = steps.iter().map(|step| step.claim.dependencies().len()).collect();
    for (index, step) in steps.iter().enumerate() {
        step.claim.dependencies().into_iter().for_each(|needed| users.entry(needed).or_default().push(index));
    }
    let mut newly_proved: Vec<&BigUint> = users.keys().copied().filter(|n| is_small_prime(n)).collect();
    let mut proved = HashSet::new();
    while let Some(n) = newly_proved.pop() {
        if proved.insert(n) {
            for &user in users.get(n).into_iter().flatten() {
                missing[user] -= 1;
                newly_proved.extend((missing[user] == 0).then_some(&steps[user].n));
            }
        }
    }
    if proved.contains(number) {
        return Ok(());
    }

    // Follow the unproved numbers down to the place where the proof breaks off.
    let mut step_for: HashMap<&BigUint, &Step> = steps.iter().map(|step| (&step.n, step)).collect();
    let (mut label, mut unproved) = ("the candidate", number);
    while let Some(step) = step_for.remove(unproved) {
        label = &step.label;
        unproved = step.claim.dependencies().into_iter().find(|needed| !proved.contains(needed)).unwrap_or(unproved);
    }
    let condition =
        format!("{} is proved by another step, or is a prime below 2^64", text::excerpt(&decimal::print(unproved)));
    Fault::unless(false, label, &condition)
}
