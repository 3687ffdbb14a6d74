//! The step that rests on a factor of N + 1: theorem 15 of Brillhart, Lehmer and Selfridge.
//!
//! Source: Brillhart, Lehmer and Selfridge (1975), theorem 15.

use crate::arith::integer::jacobi::jacobi;
use crate::arith::integer::natural::residue;
use crate::proof::certificate::{Fault, Step};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::Zero;

pub fn check_sizes(step: &Step, s: &BigUint, r: &BigUint, p: &BigInt, q: &BigInt) -> Result<(), Fault> {
    let n = &step.n;
    step.require(s * r == n + 1u32, "N = S R - 1")?;
    step.require(r.is_odd() && r.bits() > 1, "R is odd and above 2")?;
    step.require((r * 2u32 - 1u32).pow(2) > *n, "(2R - 1)^2 > N")?;
    step.require(jacobi(&residue(&(p * p - q * 4), n), n) == -1, "(P^2 - 4Q | N) = -1")
}

pub fn check_sequence(step: &Step, s: &BigUint, p: &BigInt, q: &BigInt, control: &Control) -> Result<(), Fault> {
    let n = &step.n;
    let v = |index: BigUint| lucas_v(&index, &residue(p, n), &residue(q, n), n, control);
    step.require(v((n + 1u32) >> 1)?.is_zero(), "V((N+1)/2) = 0")?;
    step.require(!v(s >> 1)?.is_zero(), "V(S/2) is not 0")
}

/// By V(2k) = V(k)^2 - 2 Q^k and V(2k+1) = V(k) V(k+1) - P Q^k.
fn lucas_v(index: &BigUint, p: &BigUint, q: &BigUint, n: &BigUint, control: &Control) -> Stoppable<BigUint> {
    let mut this = BigUint::from(2u32);
    let mut next = p.clone();
    let mut q_power = BigUint::ONE;
    let doubled = |v: &BigUint, q_power: &BigUint| (v * v + (n - q_power) * 2u32) % n;
    for position in (0..index.bits()).rev() {
        let between = (&this * &next + p * (n - &q_power)) % n;
        (this, next, q_power) = if index.bit(position) {
            let q_next = &q_power * q % n;
            (between, doubled(&next, &q_next), q_next * q_power % n)
        } else {
            (doubled(&this, &q_power), between, &q_power * &q_power % n)
        };
        control.check_for_stop()?;
    }
    Ok(this)
}
