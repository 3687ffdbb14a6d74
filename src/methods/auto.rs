//! The default: small factors, then the quickest sound test for the size and form.
//!
//! Source: Sorenson and Webster (2017), theorem 1.1, for the bases that decide below 3.3 * 10^24.

use super::rounds::{self, Bases};
use super::worklist::{self, Worklist};
use super::{baillie_psw, miller_rabin, special};
use crate::arith::dispatch::Dispatch;
use crate::arith::integer::small_factors::{self, DECIDED_BELOW};
use crate::candidate::Candidate;
use crate::factor::by_form;
use crate::runtime::control::{Control, Timed};
use crate::runtime::event::Event;
use crate::runtime::parallel;
use crate::verdict::Finding;
use crate::verdict::{Evidence, Method};
use num_bigint::BigUint;

/// The least composite that passes the strong test to all of [`EXACT_BASES`] (Sorenson and Webster).
const EXACT_BELOW: u128 = 3_317_044_064_679_887_385_961_981;
pub const EXACT_BITS: u64 = EXACT_BELOW.ilog2() as u64 + 1;
const EXACT_BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

pub fn test<N: Dispatch>(worklist: &mut Worklist<N>, extra_bases: &Bases, control: &Control) -> Timed<()> {
    if worklist.open().iter().any(|n| has_quick_proof(n)) {
        worklist.with_only(has_quick_proof, |worklist| with_quick_proofs(worklist, control))?;
    }
    settle_by_small_factors(worklist, control)?;
    if worklist.open().iter().any(|&n| takes_exact_bases(n)) {
        worklist.with_only(takes_exact_bases, |worklist| with_exact_bases(worklist, control))?;
    }
    baillie_psw::test(worklist, extra_bases, control)
}

pub fn finding_for(number: &BigUint, control: &Control) -> Finding {
    let number = Candidate::new(number.clone());
    worklist::decide(&[&number], Method::Auto, |worklist| test(worklist, &Bases::None, control)).swap_remove(0)
}

#[inline(always)]
fn settle_by_small_factors<N: Dispatch>(worklist: &mut Worklist<N>, control: &Control) -> Timed<()> {
    let factors = N::small_factors(worklist.open(), control)?;
    if let ([n], [factor]) = (worklist.open(), &factors[..]) {
        let factor = factor.map(|factor| factor.get().into()).filter(|&factor| n.to_word() != Some(factor));
        control.observe(|| Event::Division { limit: small_factors::depth(n.bits()), factor });
    }
    let mut factors = factors.into_iter();
    worklist.settle_each(Method::Trial, |n| match (factors.next().flatten().map(u32::from), n.to_word()) {
        (Some(factor), word) if word != Some(factor.into()) => Some(Evidence::Factor(factor.into())),
        (_, Some(..DECIDED_BELOW)) => Some(Evidence::Proof),
        _ => None,
    });
    Ok(())
}

/// Whether a number is beyond the exact bases, and has a form for which one power is a proof.
#[inline(always)]
pub fn has_quick_proof<N: Dispatch>(n: &Candidate<N>) -> bool {
    n.bits() > 64 && n.base_two_form().is_some() && !takes_exact_bases(n)
}

fn with_quick_proofs<N: Dispatch>(worklist: &mut Worklist<N>, control: &Control) -> Timed<()> {
    let has_own_search = |n: &Candidate<N>| n.base_two_form().is_some_and(|form| by_form::suits(&form));
    worklist.with_only(|n| !has_own_search(n), |worklist| settle_by_small_factors(worklist, control))?;
    worklist.with_only(has_own_search, |worklist| {
        let forms: Vec<_> = worklist.open().iter().filter_map(|n| n.base_two_form()).collect();
        let factors = parallel::try_map(&forms, |form| by_form::search(form, control))?;
        let evidence = factors.into_iter().map(|factor| Some(Evidence::Factor(factor?.into())));
        worklist.settle(Method::Trial, evidence.collect());
        Ok(())
    })?;
    special::test(worklist, Method::Auto, control)
}

/// Within a word, Baillie-PSW is exact and quicker.
fn takes_exact_bases<N: Dispatch>(n: &Candidate<N>) -> bool {
    (65..=EXACT_BITS).contains(&n.bits()) && n.to_big() < EXACT_BELOW.into()
}

fn with_exact_bases<N: Dispatch>(worklist: &mut Worklist<N>, control: &Control) -> Timed<()> {
    control.observe(|| Event::ExactBases { below: EXACT_BELOW });
    let schedule = |_| Box::new(EXACT_BASES.into_iter().map(N::from)) as _;
    let outcomes = rounds::first_witnesses(worklist.open(), schedule, miller_rabin::judge, control)?;
    worklist.settle(
        Method::MillerRabin,
        outcomes.into_iter().map(|outcome| outcome.err().or(Some(Evidence::Proof))).collect(),
    );
    Ok(())
}
