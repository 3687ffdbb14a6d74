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
use crate::arith::integer::{cubic, jacobi, roots};
use crate::candidate::Side;
use crate::proof::certificate::{Fault, MOST_THREE_TENTHS_BITS, Neighbours, OrderFactor, Step, Witness};
use crate::runtime::control::Control;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{CheckedSub, Zero};
use std::collections::HashSet;

pub fn check_sizes(step: &Step, neighbours: &Neighbours, control: &Control) -> Result<(), Fault> {
    let n = &step.n;
    let f1 = factored_part(step, Side::NMinusOne, &neighbours.minus)?;
    let f2 = factored_part(step, Side::NPlusOne, neighbours.plus.as_slice())?;
    let lcm = if f1.is_even() && f2.is_even() { multiply(&f1, &f2) >> 1 } else { multiply(&f1, &f2) };
    let is_factor = |value: &BigUint| value.bits() > 1 && value < n && remainder(n, value).is_zero();
    step.require(!is_factor(&remainder(n, &lcm)), "N mod L is not a factor of N")?;
    if neighbours.has_three_tenths {
        return check_three_tenths(step, &f1, control);
    } else if *n <= multiply(&lcm, &lcm) {
        return Ok(());
    }

    let (g, _) = div_rem(&lcm, &f1);
    if g < f1 && *n <= multiply(&multiply(&f1, &f1), &(multiply(&g, &(&f1 - &g)) + 1u32)) {
        let (c2, c1) = div_rem(&div_rem(&(n - 1u32), &f1).0, &f1);
        let discriminant = multiply(&c1, &c1).checked_sub(&(&c2 << 2));
        return step.require(c2.is_zero() || !discriminant.is_some_and(is_square), "c1^2 - 4 c2 is not a square");
    }

    step.require(f2 > 2u32.into() && *n <= multiply(&lcm, &multiply(&f2, &f2)), "the factored parts are large enough")?;
    let (r1, r0) = div_rem(&div_rem(&(n + 1u32), &f2).0, &f2);
    let has_root = |linear: &BigUint, constant: &BigUint| {
        !constant.is_zero() && is_square(multiply(linear, linear) + (constant << 2))
    };
    step.require(!has_root(&r0, &r1), "x^2 + r0 x - r1 has no positive integer root")?;
    step.require(!has_root(&(&f2 - &r0), &(r1 + 1u32)), "x^2 + (r0 - F) x - r1 - 1 has no positive integer root")
}

/// Konyagin and Pomerance (1997); Crandall and Pomerance (2005), theorem 4.1.6.
fn check_three_tenths(step: &Step, f: &BigUint, control: &Control) -> Result<(), Fault> {
    let n = &step.n;
    step.require(
        *n >= 214u32.into() && n.bits() <= MOST_THREE_TENTHS_BITS,
        "N is at least 214, and has at most 2^22 bits",
    )?;
    step.require(pow(f, 3) < *n && pow(f, 10) >= pow(n, 3), "N^(3/10) <= F < N^(1/3)")?;
    let (c4, c1) = div_rem(&div_rem(&(n - 1u32), f).0, f);
    for t in 0..=5u32 {
        let discriminant = (pow(&(&c1 + f * t), 2) + 4 * t).checked_sub(&(&c4 << 2));
        step.require(
            !discriminant.is_some_and(is_square),
            "(c1 + t F)^2 + 4 t - 4 c4 is not a square for t from 0 to 5",
        )?;
    }
    // v < F^2/sqrt(N).
    let most_v = div_rem(&(pow(f, 4) - 1u32), n).0.sqrt();
    let [u, v] = cubic::last_convergent(&c1, f, &most_v, control)?;
    let (d, _) = div_rem(&((multiply(&c4, &v) << 1) + f), &(f << 1));
    let [u, v, d, c1, c4, signed_f] = [u, v, d, c1, c4, f.clone()].map(BigInt::from);
    let coefficients = [-&d, c4 * &v - d * &signed_f + &u, u * signed_f - c1 * &v, v];
    // With t above 5, the lesser factor has a < N/F^3.
    let mut factors =
        cubic::positive_roots(&coefficients, &(n / pow(f, 3)), control)?.into_iter().map(|a| a * f + 1u32);
    let has_factor = factors.any(|factor| factor < *n && remainder(n, &factor).is_zero());
    step.require(!has_factor, "no root a of the cubic makes a F + 1 a factor of N")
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
    step.require(divides, &format!("the powers of the factors Q divide {}", side.name()))?;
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
