//! The Gerbicz-Li check, which finds an error anywhere in a power, for any exponent and modulus.
//!
//! Cut the exponent into blocks e(i) of L bits. The power passes through the values
//! u(i+1) = u(i)^(2^L) * a^e(i). With D the product of u(0) to u(T-1), and S the sum of their e(i),
//!
//! ```text
//! D * u(T) = u(0) * D^(2^L) * a^S
//! ```
//!
//! Source: Li (2022), arXiv:2209.15623, after Gerbicz (2017).

use super::error_check::insist;
use super::power_steps::PowerSteps;
use super::resumable::{RingCheckpoint, modulus};
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{Ring, first_value};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::{self, GERBICZ_LI_BLOCKS_PER_CHECK};
use num_bigint::BigUint;
use std::ops::Range;

/// A value, and the steps that are still to be taken from it.
#[derive(Clone)]
struct Position<E> {
    left: u64,
    value: E,
}

/// The work since the last check.
struct Unchecked<E> {
    position: Position<E>,
    /// Of the values with which each block so far began.
    product: E,
}

pub struct CheckedPower<'a, R: Ring> {
    steps: PowerSteps<'a, R>,
    exponent: &'a BigUint,
    step_count: u64,
    /// The steps in a block.
    block: u64,
    /// The steps that are left when the last block ends.
    end: u64,
    checkpoint: RingCheckpoint<'a, R>,
    control: &'a Control,
}

impl<'a, R: Ring> CheckedPower<'a, R> {
    pub fn new(
        steps: PowerSteps<'a, R>,
        exponent: &'a BigUint,
        step_count: u64,
        checkpoint: RingCheckpoint<'a, R>,
        control: &'a Control,
    ) -> Self {
        let block = tuning::gerbicz_li_block_bits(step_count * steps.width).div_ceil(steps.width);
        Self { steps, exponent, step_count, block, end: 0, checkpoint, control }
    }

    /// The first block is made whole with leading zeros, whose steps leave 1 as it is.
    pub fn run_from_one(self) -> Stoppable<R::Element> {
        let start = Position { left: self.step_count.next_multiple_of(self.block), value: self.steps.ring.one() };
        Ok(self.run(start)?.value)
    }

    /// Leaves between one block and two undone.
    pub fn run_whole_blocks_from(mut self, value: &R::Element) -> Stoppable<(u64, R::Element)> {
        self.end = self.step_count % self.block + self.block;
        let start = Position { left: self.step_count, value: value.clone() };
        self.run(start).map(|position| (position.left, position.value))
    }

    fn run(mut self, start: Position<R::Element>) -> Stoppable<Position<R::Element>> {
        let (mut checked, mut resumed) = self.restore(start)?;
        while checked.left > self.end {
            let stop = checked.left.saturating_sub(self.block * GERBICZ_LI_BLOCKS_PER_CHECK).max(self.end);
            checked = insist(self.control, || self.attempt(&checked, resumed.take(), stop))?;
            if checked.left == self.end {
                self.checkpoint.save(&[checked.left], &[&checked.value]);
            }
        }
        Ok(checked)
    }

    fn starts_block(&self, left: u64) -> bool {
        left >= self.end && (left - self.end).is_multiple_of(self.block)
    }

    /// The last checked position, and any work since.
    #[expect(clippy::type_complexity, reason = "a name for the pair would say no more")]
    fn restore(&self, start: Position<R::Element>) -> Stoppable<(Position<R::Element>, Option<Unchecked<R::Element>>)> {
        let skip = |left: u64| self.control.skip(self.step_count.saturating_sub(left) * self.steps.width);
        if let Some(([checked_left, left], [checked, value, product])) = self.checkpoint.restore()
            && self.starts_block(checked_left)
            && checked_left <= start.left
            && (self.end..=checked_left).contains(&left)
        {
            skip(left);
            let unchecked = Unchecked { position: Position { left, value }, product };
            return Ok((Position { left: checked_left, value: checked }, Some(unchecked)));
        }
        // A finished power has one value, and so has one that was saved without checks.
        let Some(([left], [mut value])) = self.checkpoint.restore().filter(|([left], _)| *left < self.step_count)
        else {
            return Ok((start, None));
        };
        skip(left);
        let next_block = left - left.saturating_sub(self.end) % self.block;
        self.take_uncounted(&mut value, self.exponent, next_block..left)?;
        Ok((Position { left: next_block, value }, None))
    }

    /// `None` if the check fails.
    fn attempt(
        &mut self,
        checked: &Position<R::Element>,
        resumed: Option<Unchecked<R::Element>>,
        stop: u64,
    ) -> Stoppable<Option<Position<R::Element>>> {
        let PowerSteps { ring, base, width, .. } = self.steps;
        let afresh = || Unchecked {
            position: Position { left: checked.left.min(self.step_count), value: checked.value.clone() },
            product: ring.one(),
        };
        let Unchecked { position: Position { mut left, mut value }, mut product } = resumed.unwrap_or_else(afresh);
        while left > stop {
            if self.starts_block(left) {
                ring.mul(&mut product, &value);
            }
            let count = self.steps_per_call().min((left - self.end - 1) % self.block + 1);
            self.steps.take(&mut value, self.exponent, left - count..left);
            left -= count;
            if self.checkpoint.is_due() {
                self.checkpoint.save(&[checked.left, left], &[&checked.value, &value, &product]);
            }
            self.control.advance(count * width)?;
        }
        let reached = Position { left, value };
        if self.holds(checked, &reached, product)? {
            return Ok(Some(reached));
        }
        // The error may be in the table of powers.
        self.steps = PowerSteps::new(ring, base, width, &self.control.inner())?;
        Ok(None)
    }

    fn holds(&self, from: &Position<R::Element>, to: &Position<R::Element>, product: R::Element) -> Stoppable<bool> {
        let PowerSteps { ring, base, width, .. } = self.steps;
        let sum = self.sum_of_blocks(to.left..from.left);
        // What the sum carries out of its block goes in before the squarings.
        let carried = &sum >> (self.block * width);
        let mut expected = ring.one();
        self.take_uncounted(&mut expected, &carried, 0..carried.bits().div_ceil(width))?;
        ring.mul(&mut expected, &product);
        self.take_uncounted(&mut expected, &sum, 0..self.block)?;
        ring.mul(&mut expected, &from.value);

        let found = ring.product(product, &to.value);
        if ring.equal(&found, &ring.zero()) != 0 {
            // A wiped value would pass. Only a power of a number that is no unit may be zero.
            let modulus = modulus(ring).to_big();
            let inputs = base.value(ring) * first_value(ring, &from.value);
            if inputs.common_factor(&modulus, self.control)? == BigUint::ONE {
                return Ok(false);
            }
        }
        Ok(ring.equal(&found, &expected) != 0)
    }

    fn sum_of_blocks(&self, positions: Range<u64>) -> BigUint {
        let (width, block_bits) = (self.steps.width, self.block * self.steps.width);
        let mut rest =
            low_bits(&(self.exponent >> (positions.start * width)), (positions.end - positions.start) * width);
        let mut sum = BigUint::ZERO;
        while rest.bits() > 0 {
            sum += low_bits(&rest, block_bits);
            rest >>= block_bits;
        }
        sum
    }

    fn steps_per_call(&self) -> u64 {
        tuning::squarings_per_call(self.steps.ring.bits()).div_ceil(self.steps.width)
    }

    /// Steps that do not count as progress.
    fn take_uncounted(&self, value: &mut R::Element, exponent: &BigUint, mut positions: Range<u64>) -> Stoppable<()> {
        while !positions.is_empty() {
            let next = positions.end.saturating_sub(self.steps_per_call()).max(positions.start);
            self.steps.take(value, exponent, next..positions.end);
            positions.end = next;
            self.control.advance(0)?;
        }
        Ok(())
    }
}
