//! The search for a factor with which `auto` starts.

use super::special::has_quick_proof;
use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::small_factors;
use crate::arith::integer::word_factors::DECIDED_BELOW;
use crate::candidate::{BaseTwoForm, Candidate, Form, PowerForm};
use crate::factor::before_test::Depth;
use crate::factor::by_form;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::runtime::parallel;
use crate::tuning;
use crate::verdict::{Evidence, Method};
use std::borrow::Cow;

/// No shorter number has a long test, whatever its form.
const LEAST_BITS_OF_LONG_TEST: u64 = 1 << 17;

/// Settles the numbers that have a small factor, and those so small that the search proves them prime.
pub fn find_small_factors<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    if !worklist.open().iter().any(|n| has_search_by_form(n)) {
        return divide_values(worklist, control);
    }
    worklist.with_only(|n| !has_search_by_form(n), |worklist| divide_values(worklist, control))?;
    worklist.with_only(has_search_by_form, |worklist| divide_forms(worklist, control))
}

/// For each number whose test is long, searches for a factor for as long as that is expected to save time.
#[inline(always)]
pub fn find_larger_factors<N: HasRings>(
    worklist: &mut Worklist<N>,
    is_sieved: bool,
    control: &Control,
) -> Stoppable<()> {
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

#[inline(always)]
fn divide_values<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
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

/// Finds the remainders from the form of each number, which is quicker than dividing its long value.
fn divide_forms<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    let search = |n: &&Candidate<N>| match (searchable_base_two_form(n), long_power_form(n)) {
        (Some(form), _) => by_form::search(&form, control),
        (_, form) => by_form::least_small_factor(&n.to_big_candidate(), form.expect("it has one of the two"), control),
    };
    let factors = parallel::try_map(worklist.open(), search)?;
    worklist.settle(Method::Trial, factors.into_iter().map(|factor| Some(Evidence::Factor(factor?.into()))));
    Ok(())
}
