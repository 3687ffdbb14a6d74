//! The default: small factors, then the quickest sound test for the size and form.
//!
//! Source: Sorenson and Webster (2017), theorem 1.1, for the bases that decide below 3.3 * 10^24.

use super::bases::Bases;
use super::fermat;
use super::proof_choice::{ProofChoice, Purpose};
use super::witness_search::first_witnesses;
use super::worklist::{self, Worklist};
use super::{baillie_psw, special};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::small_factors;
use crate::arith::integer::word_factors::DECIDED_BELOW;
use crate::candidate::BaseTwoForm;
use crate::candidate::Candidate;
use crate::candidate::{Form, PowerForm};
use crate::factor::before_test::Depth;
use crate::factor::by_form;
use crate::factor::neighbours::SmoothNeighbours;
use crate::runtime::control::Stop;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::runtime::parallel;
use crate::tuning;
use crate::verdict::Finding;
use crate::verdict::{Evidence, Method};
use num_bigint::BigUint;
use std::borrow::Cow;

/// The least composite that passes the strong test to all of [`EXACT_BASES`] (Sorenson and Webster).
const EXACT_BELOW: u128 = 3_317_044_064_679_887_385_961_981;
pub const EXACT_BITS: u64 = EXACT_BELOW.ilog2() as u64 + 1;
/// No shorter number has a long test, whatever its form.
const LEAST_BITS_OF_LONG_TEST: u64 = 1 << 17;
const EXACT_BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

pub fn test<N: HasRings>(worklist: &mut Worklist<N>, extra_bases: &Bases, control: &Control) -> Stoppable<()> {
    by_factors(worklist, false, control)?;
    by_tests(worklist, extra_bases, control)
}

/// Settles the numbers that have a factor which is worth a search. A sieve has already found the small ones.
pub fn by_factors<N: HasRings>(worklist: &mut Worklist<N>, is_sieved: bool, control: &Control) -> Stoppable<()> {
    if is_sieved {
        return before_long_tests(worklist, true, control);
    } else if worklist.open().iter().any(|n| has_search_by_form(n)) {
        worklist.with_only(|n| !has_search_by_form(n), |worklist| settle_by_small_factors(worklist, control))?;
        worklist.with_only(has_search_by_form, |worklist| settle_by_form(worklist, control))?;
    } else {
        settle_by_small_factors(worklist, control)?;
    }
    before_long_tests(worklist, false, control)
}

/// For a number whose test is long, searches for a factor as far as that should repay.
#[inline(always)]
fn before_long_tests<N: HasRings>(worklist: &mut Worklist<N>, is_sieved: bool, control: &Control) -> Stoppable<()> {
    if const { N::FITS_REGISTERS } || worklist.open().iter().all(|n| n.bits() < LEAST_BITS_OF_LONG_TEST) {
        return Ok(());
    }
    let search = |n: &&Candidate<N>| {
        let n = &n.to_big_candidate();
        Depth::of(n).map_or(Ok(None), |depth| depth.search(n, is_sieved, control))
    };
    let mut factors = parallel::try_map(worklist.open(), search)?.into_iter();
    worklist.settle_with(|_| {
        let (factor, is_by_p_minus_one) = factors.next()??;
        Some(Evidence::Factor(factor).by(if is_by_p_minus_one { Method::Auto } else { Method::Trial }))
    });
    Ok(())
}

/// Its verdicts are right for any number, but come slowly for one that has a small factor.
pub fn by_tests<N: HasRings>(worklist: &mut Worklist<N>, extra_bases: &Bases, control: &Control) -> Stoppable<()> {
    if worklist.open().iter().any(|n| has_quick_proof(n)) {
        worklist.with_only(has_quick_proof, |worklist| special::test(worklist, Method::Auto, control))?;
    }
    if worklist.open().iter().any(|&n| takes_exact_bases(n)) {
        worklist.with_only(takes_exact_bases, |worklist| with_exact_bases(worklist, control))?;
    }
    by_neighbours(worklist, Purpose::AutoAtFirst, control)?;
    baillie_psw::test_to_base_two(worklist, control)?;
    // These pass base 2 by their form, at no cost, and base 3 is quicker than the Lucas test.
    if worklist.open().iter().any(|n| n.period_of_two().is_some()) {
        worklist.with_only(
            |n| n.period_of_two().is_some(),
            |worklist| fermat::prp(worklist.open(), control).map(|evidence| worklist.settle(Method::Prp, evidence)),
        )?;
    }
    by_neighbours(worklist, Purpose::AutoAfterPass, control)?;
    baillie_psw::finish_with_lucas_test(worklist, extra_bases, control)
}

/// Settles the numbers that have a neighbour with enough factors at hand.
#[inline(always)]
fn by_neighbours<N: HasRings>(worklist: &mut Worklist<N>, purpose: Purpose, control: &Control) -> Stoppable<()> {
    if const { size_of::<N>() == size_of::<u64>() } {
        return Ok(());
    }
    let least_bits = if purpose == Purpose::AutoAfterPass { 0 } else { tuning::LEAST_BITS_FOR_EARLY_LOOK };
    let looks = worklist.open().iter().enumerate().filter(|(_, n)| n.bits() > least_bits.max(64));
    let looks = looks.map(|(index, n)| (index, SmoothNeighbours::of(n)));
    let chosen: Vec<(usize, SmoothNeighbours)> = looks.filter(|(_, smooth)| smooth.is_any()).collect();
    if chosen.is_empty() {
        return Ok(());
    }
    let open = worklist.open();
    let seconds: f64 = chosen.iter().map(|&(index, _)| tuning::powering_seconds(open[index].bits())).sum();
    let prove = |&(index, smooth): &(usize, SmoothNeighbours)| {
        let n = open[index].to_big_candidate();
        Ok::<_, Stop>((index, ProofChoice::new(&n, purpose, &[], finding_for, control).decide_if_quick(smooth)))
    };
    let mut findings = vec![Ok(None); open.len()];
    for (index, finding) in parallel::try_map_if(seconds > tuning::SECONDS_WORTH_SHARING, &chosen, prove)? {
        findings[index] = finding;
    }
    let stop = findings.iter().find_map(|finding| finding.as_ref().err().copied());
    let mut findings = findings.into_iter();
    worklist.settle_with(|_| findings.next()?.ok()?);
    stop.map_or(Ok(()), Err)
}

pub fn finding_for(number: &BigUint, control: &Control) -> Finding {
    let number = Candidate::new(number.clone());
    worklist::decide(&[&number], Method::Auto, |worklist| test(worklist, &Bases::None, control)).swap_remove(0)
}

#[inline(always)]
fn settle_by_small_factors<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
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

#[inline(always)]
fn long_power_form<N: HasRings>(n: &Candidate<N>) -> Option<&PowerForm> {
    match n.form()? {
        Form::Power(form) if n.bits() >= tuning::LEAST_BITS_FOR_DIVISION_BY_FORM => Some(form),
        _ => None,
    }
}

#[inline(always)]
fn searchable_base_two_form<N: HasRings>(n: &Candidate<N>) -> Option<Cow<'_, BaseTwoForm>> {
    has_quick_proof(n).then(|| n.base_two_form()).flatten().filter(|form| by_form::suits(form))
}

#[inline(always)]
fn has_search_by_form<N: HasRings>(n: &Candidate<N>) -> bool {
    searchable_base_two_form(n).is_some() || long_power_form(n).is_some()
}

fn settle_by_form<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    let search = |n: &&Candidate<N>| match (searchable_base_two_form(n), long_power_form(n)) {
        (Some(form), _) => by_form::search(&form, control),
        (_, form) => by_form::least_small_factor(&n.to_big_candidate(), form.expect("it has one of the two"), control),
    };
    let factors = parallel::try_map(worklist.open(), search)?;
    worklist.settle(Method::Trial, factors.into_iter().map(|factor| Some(Evidence::Factor(factor?.into()))));
    Ok(())
}

/// Whether a number is beyond the exact bases, and has a form for which one power is a proof.
#[inline(always)]
pub fn has_quick_proof<N: HasRings>(n: &Candidate<N>) -> bool {
    n.bits() > 64 && n.base_two_form().is_some() && !takes_exact_bases(n)
}

/// Within a word, Baillie-PSW is exact and quicker.
fn takes_exact_bases<N: HasRings>(n: &Candidate<N>) -> bool {
    (65..EXACT_BITS).contains(&n.bits()) || (n.bits() == EXACT_BITS && n.to_big() < EXACT_BELOW.into())
}

fn with_exact_bases<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    control.observe(|| Event::ExactBases { below: EXACT_BELOW });
    let schedule = |_| EXACT_BASES.iter().map(|&base| N::from(base));
    let outcomes = first_witnesses(worklist.open(), schedule, Method::MillerRabin, control)?;
    worklist.settle(Method::MillerRabin, outcomes.into_iter().map(|outcome| outcome.err().or(Some(Evidence::Proof))));
    Ok(())
}
