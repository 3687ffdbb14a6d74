//! One block of a power, from any start.

use super::power_steps::{PowerBase, PowerSteps};
use super::windows::longest;
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;

/// `start`^(2^`squarings`) times the base to each lane's exponent. It has no error check.
pub fn shifted_power<R: Ring>(
    ring: &R,
    start: &R::Element,
    squarings: u64,
    base: PowerBase<R>,
    exponents: &[BigUint],
    control: &Control,
) -> Stoppable<R::Element> {
    // Bit by bit, because a wrong entry in a table could spoil a power and its check alike.
    let steps = PowerSteps::new(ring, base, exponents, 1, control)?;
    let mut value = ring.one();
    // What an exponent has beyond the block goes in before the squarings.
    steps.multiply_in(&mut value, squarings..longest(exponents).max(squarings));
    ring.mul(&mut value, start);
    let per_call = tuning::squarings_per_call(ring.bits());
    for call in (0..squarings.div_ceil(per_call)).rev() {
        let bits = call * per_call..squarings.min((call + 1) * per_call);
        steps.multiply_in(&mut value, bits.clone());
        control.advance(bits.end - bits.start)?;
    }
    Ok(value)
}
