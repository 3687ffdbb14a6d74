//! The Gerbicz-Li check, which finds an error anywhere in a power, for any exponent and modulus.
//!
//! Cut the exponent into blocks e(i) of L bits. The power passes through the values
//! u(i+1) = u(i)^(2^L) * a^e(i). With D the product of u(0) to u(T-1), and S the sum of their e(i),
//!
//! ```text
//! D * u(T) = u(0) * D^(2^L) * a^S
//! ```
//!
//! Gerbicz's check of a chain of squares is the case in which every e(i) is 0.
//!
//! Source: Li (2022), arXiv:2209.15623, after Gerbicz (2017).

use super::power_steps::PowerBase;
use super::shifted_power::shifted_power;
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{Check, Judgement, Stretch};
use crate::arith::rings::ring::{MAX_LANES, Ring, contains, moduli, per_lane};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::{self, GERBICZ_LI_BLOCKS_PER_CHECK};
use num_bigint::BigUint;
use std::ops::Range;

static NO_DIGITS: [BigUint; MAX_LANES] = [BigUint::ZERO; _];

pub struct GerbiczLi<'a, R: Ring> {
    ring: &'a R,
    base: PowerBase<'a, R>,
    exponents: &'a [BigUint],
    /// The bits that each step reads.
    width: u64,
    /// The steps in a whole block.
    block: u64,
}

impl<'a, R: Ring> GerbiczLi<'a, R> {
    pub(super) fn new(ring: &'a R, base: PowerBase<'a, R>, exponents: &'a [BigUint], width: u64, steps: u64) -> Self {
        Self { ring, base, exponents, width, block: tuning::gerbicz_li_block_bits(steps * width).div_ceil(width) }
    }

    /// For a chain of so many squarings.
    pub fn of_squares(ring: &'a R, steps: u64) -> Self {
        Self::new(ring, PowerBase::Small([2; _]), &NO_DIGITS[..R::LANES], 1, steps)
    }

    pub(super) fn in_whole_blocks(&self, steps: u64) -> u64 {
        steps.next_multiple_of(self.block)
    }

    fn sum_of_blocks(&self, lane: usize, indices: &Range<u64>, block_bits: u64) -> BigUint {
        let mut rest = low_bits(
            &(&self.exponents[lane] >> (indices.start * self.width)),
            (indices.end - indices.start) * self.width,
        );
        let mut sum = BigUint::ZERO;
        while rest.bits() > 0 {
            sum += low_bits(&rest, block_bits);
            rest >>= block_bits;
        }
        sum
    }
}

impl<R: Ring> Check<R, 1> for GerbiczLi<'_, R> {
    const FINDS_WRONG_ROUNDING: bool = true;

    /// A stretch is a whole number of blocks. The steps left over at the end form one shorter block.
    fn stretch_length(&self, left: u64) -> u64 {
        if left < self.block { left } else { (left / self.block).min(GERBICZ_LI_BLOCKS_PER_CHECK) * self.block }
    }

    fn block_length(&self, stretch_length: u64) -> Option<u64> {
        Some(self.block.min(stretch_length))
    }

    fn judge(&self, stretch: Stretch<R::Element, 1>, control: &Control) -> Stoppable<Judgement> {
        let ring = self.ring;
        let Stretch { indices, from: [from], to: [to], product: Some(product) } = stretch else {
            return Ok(Judgement::Unknown);
        };
        let block_bits = self.block.min(indices.end - indices.start) * self.width;
        let sums = per_lane::<R, _>(|lane| self.sum_of_blocks(lane, &indices, block_bits));
        let raised = shifted_power(ring, &product, block_bits, self.base, &sums, &control.inner())?;
        let expected = ring.product(raised, from);
        let found = ring.product(product, to);
        let zeros = ring.equal(&found, &ring.zero());
        if zeros != 0 {
            // A value corrupted to zero would pass the check. Only a power of a non-unit can truly be zero.
            let (bases, starts, moduli) =
                (ring.values(&self.base.to_element(ring, control)?), ring.values(from), moduli(ring));
            for lane in (0..R::LANES).filter(|&lane| contains(zeros, lane)) {
                let inputs = bases[lane].to_big() * starts[lane].to_big();
                if inputs.common_factor(&moduli[lane].to_big(), control)? == BigUint::ONE {
                    return Ok(Judgement::Fails);
                }
            }
        }
        Ok(Judgement::holds_if(ring.equal_in_all_lanes(&found, &expected)))
    }
}
