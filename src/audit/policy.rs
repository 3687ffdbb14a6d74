//! The minimum sizes of keys, and the primality test that an audit applies.

use crate::arith::integer::random::Key;
use crate::methods::{Bases, Plan};
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::Method;
use num_bigint::BigUint;

/// Any composite passes so many random rounds with a chance of at most 2^-128.
const ROUNDS: u64 = 64;
/// Sizes of a modulus, each with the size of a subgroup or curve that is as strong (NIST SP 800-57, part 1, table 2).
const EQUAL_STRENGTHS: [(u64, u64); 5] = [(0, 160), (2048, 224), (3072, 256), (7680, 384), (15_360, 512)];
/// The size of the largest standard curve. A larger `least_bits` is taken to be meant for moduli.
const MOST_CURVE_BITS: u64 = 571;

#[derive(Clone, Copy)]
pub struct Policy {
    /// The least size of a modulus.
    pub least_bits: u64,
    /// For the random bases.
    pub key: Key,
}

impl Policy {
    pub fn least_subgroup_bits(&self) -> u64 {
        let reached = EQUAL_STRENGTHS.into_iter().rfind(|&(modulus, _)| modulus <= self.least_bits);
        reached.map_or(0, |(_, subgroup)| subgroup).min(self.least_bits)
    }

    pub fn least_curve_bits(&self) -> u64 {
        if self.least_bits <= MOST_CURVE_BITS { self.least_bits } else { self.least_subgroup_bits() }
    }

    /// By Baillie-PSW and random rounds, or by a proof.
    pub fn is_prime(&self, n: &BigUint, control: &Control) -> Stoppable<bool> {
        let plan = Plan { bases: Bases::Random { count: ROUNDS, key: self.key }, ..Plan::of(Method::Auto) };
        passes(&plan, n, control)
    }
}

pub fn passes(plan: &Plan, n: &BigUint, control: &Control) -> Stoppable<bool> {
    Ok(plan.decide_any(&[n], control)[0].verdict_unless_stopped()?.passed())
}
