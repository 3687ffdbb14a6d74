//! Pollard's P-1 method (1974). If p - 1 divides E, then p divides a^E - 1.

use super::stage_two::{Bounds, Pairs};
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::elementary::prime_factors_with_repeats;
use crate::arith::integer::{euclid, product};
use crate::arith::long_loop::Guarded;
use crate::arith::modular::power::{modular_power, power, power_of_values};
use crate::arith::rings::ring::{PerLane, Ring, first_value};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::slice;

/// Base 2 has the same small order modulo every factor of 2^n + 1 or 2^n - 1. A later base is tried only if
/// an earlier one has the same order modulo all factors.
const BASES: [u32; 8] = [3, 5, 7, 11, 13, 17, 19, 23];

/// Gives the divisor of n modulo which the order of the base is smooth. That may be 1, or all of n.
struct BothStages<'a> {
    n: &'a Candidate,
    base: u32,
    exponent: &'a BigUint,
    pairs: Option<Pairs>,
}

impl LaneJob<BigUint> for BothStages<'_> {
    type Output = BigUint;
    const PROFILE: Profile = Profile::Single;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(self.n)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<BigUint>> {
        let &Self { n, base, exponent, ref pairs } = jobs[0];
        control.begin("P-1, first stage", exponent.bits());
        let x = power_of_values(ring, &[BigUint::from(base) % n.value()], slice::from_ref(exponent), control)?;
        let x = x.into_term(control)?;
        let mut product = ring.difference(x.clone(), &ring.one());
        if let Some(pairs) = pairs {
            second_stage(ring, x, pairs, &mut product, control)?;
        }
        control.begin("P-1, gcd", 1);
        Ok([euclid::gcd_within(&first_value(ring, &product), n, control)?].into_iter().collect())
    }
}

/// An error here can only hide a factor, so nothing is checked or saved.
fn second_stage<R: Ring<Int = BigUint>>(
    ring: &R,
    x: R::Element,
    pairs: &Pairs,
    product: &mut R::Element,
    control: &Control,
) -> Stoppable<()> {
    control.begin("P-1, second stage", pairs.last_giant + 1 - pairs.first_giant);
    let plain = &control.inner().checked_if(false).with_checkpoints(None);
    let raise = |base: &R::Element, exponent: u64| {
        power(ring, &Guarded::new(ring, plain, base.clone()), &[exponent.into()], plain)?.into_term(plain)
    };
    let (mut step, mut square) = (raise(&x, pairs.step)?, ring.squared(x.clone()));
    ring.keep_transformed(&mut square);
    let (mut babies, mut odd_power, mut reached) = (Vec::new(), x, 1);
    for &baby in &pairs.babies {
        (reached..baby).step_by(2).for_each(|_| ring.mul(&mut odd_power, &square));
        babies.push(odd_power.clone());
        reached = baby;
        control.check_for_stop()?;
    }
    drop((square, odd_power));
    let mut of_giant = raise(&step, pairs.first_giant)?;
    ring.keep_transformed(&mut step);
    let mut in_order = pairs.in_order(control);
    for giant in pairs.first_giant..=pairs.last_giant {
        in_order.multiply_in(ring, product, (giant, &of_giant), &babies)?;
        ring.mul(&mut of_giant, &step);
        control.advance(1)?;
    }
    Ok(())
}

/// A proper factor of an odd composite. The form of n may show that each p - 1 is a multiple of `known`.
pub fn factor(n: &Candidate, known: u64, bounds: Bounds, control: &Control) -> Stoppable<Option<BigUint>> {
    let primes = || bounds.first_stage_primes().chain(prime_factors_with_repeats(known));
    let exponent = &product::of_all_within(primes(), control)?;
    for base in BASES {
        let divisor_for = |bounds: Bounds| {
            let pairs = Pairs::new(bounds, false, n.bits(), control)?;
            BigUint::run_job(&BothStages { n, base, exponent, pairs }, control)
        };
        let mut divisor = divisor_for(bounds)?;
        // The gcd was all of n. Bisecting the second stage separates the factors, unless one prime revealed them all.
        let Bounds { b1: mut below, b2: mut last } = bounds;
        while divisor == *n.value() && last > below + 1 {
            let middle = below.midpoint(last);
            match divisor_for(Bounds { b1: below, b2: middle })? {
                lower if lower == BigUint::ONE => below = middle,
                lower => (divisor, last) = (lower, middle),
            }
        }
        if divisor != *n.value() {
            return Ok((divisor != BigUint::ONE).then_some(divisor));
        }
        let factors: Vec<u64> = primes().chain([last]).collect();
        if let Some(divisor) = part_by_orders(n, base.into(), &factors, &control.inner())? {
            return Ok(Some(divisor));
        }
    }
    Ok(None)
}

/// Tries every power of x that omits some copies of one prime in `factors`, whose product the order of x must divide.
/// This splits n unless x has the same order modulo all prime factors of n.
fn part_by_orders(n: &BigUint, x: BigUint, factors: &[u64], control: &Control) -> Stoppable<Option<BigUint>> {
    let divisor = euclid::gcd_within(&((&x + n - 1u32) % n), n, control)?;
    if divisor != BigUint::ONE || factors.len() == 1 {
        return Ok((divisor != BigUint::ONE && divisor != *n).then_some(divisor));
    }
    let (lower, upper) = factors.split_at(factors.len() / 2);
    for (kept, removed) in [(lower, upper), (upper, lower)] {
        let power = modular_power(&x, &product::of_all(removed.iter().copied()), n, control)?;
        if let Some(divisor) = part_by_orders(n, power, kept, control)? {
            return Ok(Some(divisor));
        }
    }
    Ok(None)
}
