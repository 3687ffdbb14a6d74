//! The minimum sizes of keys, and the primality test that an audit applies.

use super::weak_forms;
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
/// A private value below 2 to this power can be found in about 2^40 steps.
pub const GUESSABLE_BITS: u64 = 80;
/// A public value shows a private value up to this one, or its negative.
pub const MOST_TRIED_PRIVATE_VALUE: usize = 16;

#[derive(Clone, Copy)]
pub struct Policy {
    /// The least size of a modulus.
    pub least_bits: u64,
    /// The least size of a curve's order, if the user has chosen it.
    pub curve_bits: Option<u64>,
    /// For the random bases.
    pub key: Key,
}

impl Policy {
    pub fn least_subgroup_bits(&self) -> u64 {
        let reached = EQUAL_STRENGTHS.into_iter().rfind(|&(modulus, _)| modulus <= self.least_bits);
        reached.map_or(0, |(_, subgroup)| subgroup).min(self.least_bits)
    }

    pub fn least_curve_bits(&self) -> u64 {
        let by_modulus = if self.is_modulus_as_short_as_curve() { self.least_bits } else { self.least_subgroup_bits() };
        self.curve_bits.unwrap_or(by_modulus)
    }

    pub fn is_modulus_as_short_as_curve(&self) -> bool {
        self.least_bits <= MOST_CURVE_BITS
    }

    /// By Baillie-PSW and random rounds, or by a proof.
    pub fn is_prime(&self, n: &BigUint, control: &Control) -> Stoppable<bool> {
        let plan = Plan { bases: Bases::Random { count: ROUNDS, key: self.key }, ..Plan::of(Method::Auto) };
        passes(&plan, n, control)
    }
}

/// Whether a group is large enough for any private value to be hard to guess. A smaller group is too small anyway.
pub fn can_hide_private_value(order: &BigUint) -> bool {
    order.bits() >= 128
}

/// Whether a private value is near a multiple of the order, or has a pattern.
pub fn is_guessable(private: &BigUint, order: &BigUint) -> bool {
    let reduced = private % order;
    let is_short = reduced.bits().min((order - &reduced).bits()) <= GUESSABLE_BITS;
    can_hide_private_value(order) && (is_short || weak_forms::is_patterned(&reduced))
}

pub fn passes(plan: &Plan, n: &BigUint, control: &Control) -> Stoppable<bool> {
    Ok(plan.decide_any(&[n], control)[0].verdict_unless_stopped()?.passed())
}
