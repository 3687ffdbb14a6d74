//! Runs of hours, which go back to their last checked term when the arithmetic fails a check.
//!
//! Source: Gerbicz's check (2017), as in Li (2022), arXiv:2209.15623.

use super::recurrence::Recurrence;
use crate::arith::dispatch;
use crate::arith::integer::jacobi;
use crate::arith::integer::limbs::low_word;
use crate::arith::modular::error_check::until_checked;
use crate::arith::modular::long_power::checked_power;
use crate::arith::modular::power_steps::Base;
use crate::arith::modular::resumable::RingCheckpoint;
use crate::arith::rings::ring::{Ring, first_value};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::tuning::{
    FIRST_GERBICZ_STRETCH, GERBICZ_STRETCH_SECONDS, JACOBI_CHECKS, LEAST_GERBICZ_STRETCH, LEAST_JACOBI_GAP,
    gerbicz_li_block_bits, squarings_per_call,
};
use crate::verdict::Evidence;
use num_bigint::BigUint;

/// The last term, or what shows the number composite or leaves it undecided.
pub type LastTerm<R> = Stoppable<Result<<R as Ring>::Element, Evidence>>;

pub fn last_term<R: Ring<Int = BigUint>>(
    recurrence: &Recurrence<R>,
    number: &Candidate,
    first_term: impl Fn(&Control) -> Stoppable<R::Element>,
) -> LastTerm<R> {
    let &Recurrence { ring, control, .. } = recurrence;
    // No check reaches back before the first term, so it is computed twice, once without a checkpoint.
    // After a mismatch the checkpoint may be what is wrong, so neither copy starts from it.
    let from_scratch = control.clone().with_checkpoints(None);
    let mut resuming = Some(control);
    let twice = || {
        let term = first_term(resuming.take().unwrap_or(&from_scratch))?;
        let again = first_term(&from_scratch.inner())?;
        Ok((ring.equal(&term, &again) != 0).then_some(term))
    };
    let Some(first) = until_checked(control, twice)? else { return Ok(Err(Evidence::Stopped(Stop::Unreliable))) };
    recurrence.show(0, &first);
    let name = if recurrence.two.is_some() { "jacobi-checked terms" } else { "gerbicz-checked squares" };
    let mut checkpoint = RingCheckpoint::new(ring, control, name, || vec![first_value(ring, &first)]);
    match &recurrence.two {
        Some(two) => with_jacobi_checks(recurrence, number, two, &mut checkpoint, first),
        None => with_gerbicz_checks(recurrence, number, &mut checkpoint, first),
    }
}

fn with_gerbicz_checks<R: Ring>(
    recurrence: &Recurrence<R>,
    number: &Candidate,
    checkpoint: &mut RingCheckpoint<R>,
    first: R::Element,
) -> LastTerm<R> {
    let ([mut done], [mut term]) = checkpoint.restore().unwrap_or(([0], [first]));
    recurrence.control.skip(done);
    let longest = ((GERBICZ_STRETCH_SECONDS / dispatch::squaring_seconds(number)) as u64).max(LEAST_GERBICZ_STRETCH);
    while done < recurrence.last {
        let length = (done / 2).max(FIRST_GERBICZ_STRETCH).min(longest).min(recurrence.last - done);
        let blocks = length.div_ceil(gerbicz_li_block_bits(length));
        let block = length / blocks;
        let stretch = || gerbicz_stretch(recurrence, &term, done, block, blocks);
        let Some(checked) = until_checked(recurrence.control, stretch)? else {
            return Ok(Err(Evidence::Stopped(Stop::Unreliable)));
        };
        (term, done) = (checked, done + block * blocks);
        checkpoint.save(&[done], &[&term]);
    }
    Ok(Ok(term))
}

/// With x(0), ..., x(T) the terms a block apart, each is the one before to the power 2^`block`.
/// So the product of all is x(0) times that power of the product of all but the last.
fn gerbicz_stretch<R: Ring>(
    recurrence: &Recurrence<R>,
    start: &R::Element,
    done: u64,
    block: u64,
    blocks: u64,
) -> Stoppable<Option<R::Element>> {
    let ring = recurrence.ring;
    let mut term = start.clone();
    let mut product = start.clone();
    for index in 0..blocks {
        if index > 0 {
            ring.mul(&mut product, &term);
        }
        recurrence.advance(&mut term, done + index * block, done + (index + 1) * block)?;
    }
    let whole = ring.product(product.clone(), &term);
    for _ in 0..block {
        ring.square(&mut product);
        recurrence.control.advance(0)?;
    }
    // Zero would pass, and is no power of a unit.
    let holds = ring.equal(&whole, &ring.product(product, start)) != 0 && ring.equal(&whole, &ring.zero()) == 0;
    Ok(holds.then_some(term))
}

fn fermat_witness<R: Ring<Int = BigUint>>(
    ring: &R,
    number: &BigUint,
    control: &Control,
) -> Stoppable<Option<Evidence>> {
    for base in [3, 5] {
        let power = first_value(ring, &checked_power(ring, &Base::Small(base), &(number - 1u32), &control.inner())?);
        if power != BigUint::ONE {
            return Ok(Some(Evidence::fermat_residue(base.into(), low_word(&power))));
        }
    }
    Ok(None)
}

/// From term 1 on, u - 2 is P^2 - 4 times a square, so (u-2|N) is never 1. An error makes it 1 for
/// good, half of the time. A wiped term goes to -2 and 2. No prime does that, but a Lucas pseudoprime
/// does, for some P or for all. Fermat's test then tells it from an error.
fn with_jacobi_checks<R: Ring<Int = BigUint>>(
    recurrence: &Recurrence<R>,
    number: &Candidate,
    two: &R::Element,
    checkpoint: &mut RingCheckpoint<R>,
    first: R::Element,
) -> LastTerm<R> {
    let &Recurrence { ring, control, last, .. } = recurrence;
    let ([mut checked, done], [mut checked_term, term]) =
        checkpoint.restore().unwrap_or(([0; 2], [first.clone(), first]));
    control.skip(done);
    let mut resumed = Some((done, term));
    let gap = (last / JACOBI_CHECKS + 1).max(LEAST_JACOBI_GAP);
    let steps_between_looks =
        ((0.05 / dispatch::squaring_seconds(number)) as u64).max(squarings_per_call(number.bits()));
    while checked < last {
        let end = last.min((checked + gap).max(resumed.as_ref().map_or(0, |(done, _)| *done)));
        let attempt = || {
            let (mut done, mut term) = resumed.take().unwrap_or_else(|| (checked, checked_term.clone()));
            while done < end {
                let next = end.min(done + steps_between_looks);
                recurrence.advance(&mut term, std::mem::replace(&mut done, next), next)?;
                if checkpoint.is_due() {
                    checkpoint.save(&[checked, done], &[&checked_term, &term]);
                }
            }
            let less_two = first_value(ring, &ring.difference(term.clone(), two));
            let is_wiped = less_two == BigUint::ZERO || &less_two + 4u32 == *number.value();
            if is_wiped {
                return Ok(fermat_witness(ring, number, control)?.map(Err));
            }
            Ok((jacobi::within(&less_two, number.value(), control)? != 1).then_some(Ok(term)))
        };
        let term = match until_checked(control, attempt)?.unwrap_or(Err(Evidence::Stopped(Stop::Unreliable))) {
            Ok(term) => term,
            evidence => return Ok(evidence),
        };
        (checked, checked_term) = (end, term);
    }
    Ok(Ok(checked_term))
}
