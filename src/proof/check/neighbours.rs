//! The step that rests on prime powers in N - 1, in N + 1, or in both.
//!
//! The witnesses put each prime factor of N at 1 modulo F1, and at 1 or -1 modulo F2. A composite N then
//! has two factors that are 1 and N modulo L = lcm(F1, F2). `docs/proofs.md` shows that under each
//! bound on N, one of them is among the few numbers that are tried here.
//!
//! Source: Brillhart, Lehmer and Selfridge (1975); Crandall and Pomerance (2005), sections 4.1 and 4.2.

use super::orders;
use crate::arith::integer::division::{div_rem, remainder};
use crate::arith::integer::product::{multiply, of_numbers, pow};
use crate::arith::integer::{jacobi, roots};
use crate::candidate::Side;
use crate::proof::certificate::{Fault, Neighbours, OrderFactor, Step, Witness};
use crate::runtime::control::Control;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{CheckedSub, Zero};
use std::collections::HashSet;

pub fn check_sizes(step: &Step, neighbours: &Neighbours) -> Result<(), Fault> {
    let n = &step.n;
    let f1 = factored_part(step, Side::NMinusOne, &neighbours.minus)?;
    let f2 = factored_part(step, Side::NPlusOne, neighbours.plus.as_slice())?;
    let lcm = if f1.is_even() && f2.is_even() { multiply(&f1, &f2) >> 1 } else { multiply(&f1, &f2) };
    let is_factor = |value: &BigUint| value.bits() > 1 && value < n && remainder(n, value).is_zero();
    step.require(!is_factor(&remainder(n, &lcm)), "the remainder of N by L is no factor of N")?;
    if *n <= multiply(&lcm, &lcm) {
        return Ok(());
    }

    let (g, _) = div_rem(&lcm, &f1);
    if g < f1 && *n <= multiply(&multiply(&f1, &f1), &(multiply(&g, &(&f1 - &g)) + 1u32)) {
        let (c2, c1) = div_rem(&div_rem(&(n - 1u32), &f1).0, &f1);
        let discriminant = multiply(&c1, &c1).checked_sub(&(&c2 << 2));
        return step.require(c2.is_zero() || !discriminant.is_some_and(is_square), "c1^2 - 4 c2 is no square");
    }

    step.require(f2 > 2u32.into() && *n <= multiply(&lcm, &multiply(&f2, &f2)), "the factored parts are large enough")?;
    let (r1, r0) = div_rem(&div_rem(&(n + 1u32), &f2).0, &f2);
    let has_root = |linear: &BigUint, constant: &BigUint| {
        !constant.is_zero() && is_square(multiply(linear, linear) + (constant << 2))
    };
    step.require(!has_root(&r0, &r1), "x^2 + r0 x - r1 has no positive integer root")?;
    step.require(!has_root(&(&f2 - &r0), &(r1 + 1u32)), "x^2 + (r0 - F) x - r1 - 1 has no positive integer root")
}

fn is_square(value: BigUint) -> bool {
    roots::exact_square_root(&value).is_some()
}

/// F1 or F2.
fn factored_part(step: &Step, side: Side, witnesses: &[Witness]) -> Result<BigUint, Fault> {
    let mut seen = HashSet::new();
    let mut least_bits = 0u64;
    for Witness { seed, factors } in witnesses {
        step.require(*seed < step.n && !factors.is_empty(), "each base or P is below N, and has a factor")?;
        for OrderFactor { prime, exponent, depth } in factors {
            step.require(prime.bits() > 1 && seen.insert(prime), "each Q is above 1, and none repeats")?;
            step.require((1..=*exponent).contains(depth), "each depth is from 1 to its exponent")?;
            least_bits = least_bits.saturating_add(exponent.saturating_mul(prime.bits() - 1));
        }
    }
    let product = |exponent_of: fn(&OrderFactor) -> u64| {
        let factors = witnesses.iter().flat_map(|witness| &witness.factors);
        of_numbers(&factors.map(|factor| pow(&factor.prime, exponent_of(factor))).collect::<Vec<_>>())
    };
    // The sizes come first, so that a false exponent takes no memory.
    let divides = least_bits <= step.n.bits() && remainder(&side.of(&step.n), &product(|it| it.exponent)).is_zero();
    step.require(divides, &format!("the powers of the Q divide {}", side.name()))?;
    Ok(product(|it| it.exponent - it.depth + 1))
}

pub fn check_powers(step: &Step, neighbours: &Neighbours, control: &Control) -> Result<(), Fault> {
    let check = |side: Side, witness: &Witness| {
        let divisors: Vec<BigUint> = witness.factors.iter().map(|factor| pow(&factor.prime, factor.depth)).collect();
        orders::check(step, side, &witness.seed, &divisors, control)
    };
    neighbours.minus.iter().try_for_each(|witness| check(Side::NMinusOne, witness))?;
    let Some(witness) = &neighbours.plus else { return Ok(()) };
    let n = &step.n;
    let discriminant = remainder(&(multiply(&witness.seed, &witness.seed) + n * 2u32 - 4u32), n);
    step.require(jacobi::within(&discriminant, n, control)? == -1, "(P^2 - 4 | N) = -1")?;
    check(Side::NPlusOne, witness)
}
