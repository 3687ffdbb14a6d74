//! Steps that rest on factors of N - 1. If A^(N-1) = 1 and gcd(A^((N-1)/Q) - 1, N) = 1 for a
//! prime Q, every prime factor of N is 1 modulo the power of Q that divides N - 1.
//!
//! Source: Pocklington (1914); Brillhart, Lehmer and Selfridge (1975), theorems 3 to 5.

use super::orders;
use crate::arith::integer::division::remove_factor;
use crate::arith::integer::euclid::gcd;
use crate::arith::integer::jacobi;
use crate::arith::integer::roots::exact_square_root;
use crate::arith::modular::power::modular_power;
use crate::candidate::Side;
use crate::proof::certificate::{Factor, Fault, Step, Theorem};
use crate::runtime::control::Control;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{CheckedSub, One, Zero};
use std::collections::{BTreeMap, BTreeSet};

/// A prime N has a witness for Q among a share 1 - 1/Q of the bases, so few are ever needed.
const MOST_BASES_TRIED: usize = 100;
const FIRST_LARGE_BASE: i64 = 1 << 40;

pub fn pocklington_sizes(step: &Step, s: &BigUint, r: &BigUint, base: &BigUint) -> Result<(), Fault> {
    step.require(s * r + 1u32 == step.n, "N = S R + 1")?;
    step.require(s.is_even(), "S is even")?;
    step.require(s < r, "S < R")?;
    step.require(base.bits() > 1 && *base < step.n, "the base lies between 1 and N")
}

pub fn check_witness(step: &Step, prime: &BigUint, base: &BigUint, control: &Control) -> Result<(), Fault> {
    let n = &step.n;
    let partial = modular_power(base, &((n - 1u32) / prime), n, control)?;
    step.require(modular_power(&partial, prime, n, control)?.is_one(), "A^(N-1) = 1")?;
    step.require(gcd(&(partial + n - 1u32), n).is_one(), "gcd(A^((N-1)/Q) - 1, N) = 1")
}

pub fn bls3_sizes(step: &Step, s: &BigUint, r: &BigUint) -> Result<(), Fault> {
    step.require(s * r + 1u32 == step.n, "Q divides N - 1")?;
    step.require(r.is_odd() && r.bits() > 1, "Q is odd and above 2")?;
    step.require((r * 2u32 + 1u32).pow(2) > step.n, "(2Q + 1)^2 > N")
}

pub fn bls3_powers(step: &Step, s: &BigUint, base: &BigUint, control: &Control) -> Result<(), Fault> {
    let (n, minus_one) = (&step.n, &step.n - 1u32);
    step.require(modular_power(base, &(n >> 1), n, control)? == minus_one, "A^((N-1)/2) = -1")?;
    step.require(modular_power(base, &(s >> 1), n, control)? != minus_one, "A^(M/2) is not -1")
}

pub fn factored_sizes(step: &Step, theorem: Theorem, factors: &[Factor]) -> Result<(), Fault> {
    let (n, minus_one) = (&step.n, &step.n - 1u32);
    step.require(
        (1..=n.bits() + 1).contains(&(factors.len() as u64)),
        "the number of factors is from 1 to the number of bits in N",
    )?;
    let mut rest = minus_one.clone();
    let mut seen = BTreeSet::new();
    for Factor { prime, witness } in factors {
        step.require(prime.bits() > 1 && minus_one.is_multiple_of(prime), "each Q is above 1 and divides N - 1")?;
        if theorem == Theorem::Pari {
            step.require(seen.insert(prime), "no factor repeats")?;
        } else {
            step.require(*prime < minus_one, "each Q is below N - 1")?;
            step.require(
                witness.as_ref().is_some_and(|base| base.bits() > 1 && base < n),
                "each A lies between 1 and N",
            )?;
        }
        (_, rest) = remove_factor(&rest, prime);
    }
    let part = &minus_one / &rest;
    // A negative number is no square.
    let is_square =
        |a: BigUint, b: BigUint| a.checked_sub(&b).is_some_and(|difference| exact_square_root(&difference).is_some());
    match theorem {
        Theorem::Lucas => step.require(rest.is_one(), "the factors Q make up all of N - 1"),
        Theorem::Pari if &part * &part > *n => Ok(()),
        Theorem::Pari => {
            step.require(part.pow(3) > *n, "F^3 > N")?;
            let (high, low) = rest.div_rem(&part);
            step.require(!is_square(&low * &low, high << 2), "c1^2 - 4 c2 is not a square")
        }
        Theorem::Bls5 => {
            step.require(part.is_even() && gcd(&part, &rest).is_one(), "F is even and coprime to R")?;
            let (high, low) = rest.div_rem(&(&part << 1));
            let bound = (&part + 1u32) * (&part * &part * 2u32 + &low * &part - &part + 1u32);
            step.require(*n < bound, "N < (F + 1)(2F^2 + (r - 1)F + 1)")?;
            step.require(high.is_zero() || !is_square(&low * &low, high << 3), "r^2 - 8s is not a square")
        }
    }
}

/// The factors that share a base share its powers.
pub fn factored_powers(step: &Step, factors: &[Factor], control: &Control) -> Result<(), Fault> {
    let mut by_base: BTreeMap<Option<&BigUint>, BTreeSet<BigUint>> = BTreeMap::new();
    for Factor { prime, witness } in factors {
        by_base.entry(witness.as_ref()).or_default().insert(prime.clone());
    }
    by_base.into_iter().try_for_each(|(base, primes)| match base {
        Some(base) => orders::check(step, Side::NMinusOne, base, &Vec::from_iter(primes), control),
        None => find_witnesses(step, Vec::from_iter(primes), control),
    })
}

fn find_witnesses(step: &Step, mut primes: Vec<BigUint>, control: &Control) -> Result<(), Fault> {
    // Next to a power of a primorial, the small bases may all be powers too.
    let mut bases = (2..20).chain(FIRST_LARGE_BASE..FIRST_LARGE_BASE + 1000);
    for _ in 0..MOST_BASES_TRIED {
        // Modulo k * p# + 1 every small base is a square, which the Jacobi symbol shows cheaply.
        let needs_non_residue = primes.contains(&2u32.into());
        let Some(base) = bases.find(|&base| !needs_non_residue || jacobi::of_small(base, &step.n) != 1) else { break };
        let mut has_witness =
            orders::units(step, Side::NMinusOne, &(base as u64).into(), &primes, control)?.into_iter();
        primes.retain(|_| has_witness.next() == Some(false));
        if primes.is_empty() {
            return Ok(());
        }
    }
    step.require(false, "each factor has a small witness")
}
