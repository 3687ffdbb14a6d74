//! The steps of a left-to-right power, in a ring that batches its squarings.

use super::windows::{MOST_WINDOW_BITS, window_digit, window_table};
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{Guarded, Steps};
use crate::arith::rings::ring::Ring;
use crate::arith::transform::MOST_FACTOR;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::ops::Range;

pub enum Base<'a, R: Ring> {
    /// It is taken in while the squares are carried, and so costs nothing.
    Small(u8),
    Element(&'a Guarded<'a, R>),
}

impl<R: Ring> Clone for Base<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Ring> Copy for Base<'_, R> {}

impl<R: Ring> Base<'_, R> {
    pub fn if_small(value: &R::Int) -> Option<Self> {
        value.to_word().filter(|word| (2..=MOST_FACTOR.into()).contains(word)).map(|small| Self::Small(small as u8))
    }

    pub fn to_element(self, ring: &R, control: &Control) -> Stoppable<R::Element> {
        match self {
            Self::Small(small) => Ok(ring.element(|_| u64::from(small).into())),
            Self::Element(element) => element.get(control).cloned(),
        }
    }
}

/// Each step reads one digit of `width` bits.
pub struct PowerSteps<'a, R: Ring> {
    ring: &'a R,
    base: Base<'a, R>,
    exponent: &'a BigUint,
    width: u64,
    /// Empty for a small base.
    table: Vec<R::Element>,
}

impl<'a, R: Ring> PowerSteps<'a, R> {
    pub fn new(
        ring: &'a R,
        base: Base<'a, R>,
        exponent: &'a BigUint,
        width: u64,
        control: &Control,
    ) -> Stoppable<Self> {
        let table = match base {
            Base::Small(_) => Vec::new(),
            Base::Element(element) => window_table(ring, element.get(control)?, width, control)?,
        };
        Ok(Self { ring, base, exponent, width, table })
    }

    /// For the digits at these positions, from the highest down, `value` becomes its power
    /// 2^`width` times the base to that digit.
    pub fn multiply_in(&self, value: &mut R::Element, positions: Range<u64>) {
        let &Self { ring, exponent, width, .. } = self;
        if let Base::Small(base) = self.base {
            let bits = (positions.start * width..positions.end * width).rev();
            let factors: Vec<u8> = bits.map(|bit| if exponent.bit(bit) { base } else { 1 }).collect();
            return ring.square_repeatedly(value, &factors, None);
        }
        // The squarings up to the next digit that is not zero make one batch.
        let mut squarings = 0;
        for position in positions.clone().rev() {
            squarings += width as usize;
            let digit = window_digit(exponent, position, width);
            if digit != 0 || position == positions.start || squarings + width as usize > ONES.len() {
                ring.square_repeatedly(value, &ONES[..std::mem::take(&mut squarings)], None);
            }
            if digit != 0 {
                ring.mul(value, &self.table[digit]);
            }
        }
    }
}

const ONES: [u8; 32 * MOST_WINDOW_BITS as usize] = [1; _];

/// The steps of the whole power, from 1.
impl<R: Ring> Steps<R, 1> for PowerSteps<'_, R> {
    fn step(&self, terms: &mut [R::Element; 1], index: u64) {
        self.take(terms, index..index + 1);
    }

    /// Leading zeros leave 1 as it is, and the first digit is in the table.
    fn take(&self, [value]: &mut [R::Element; 1], indices: Range<u64>) {
        let digits = self.exponent.bits().div_ceil(self.width);
        let mut positions = indices.start..indices.end.min(digits);
        if positions.is_empty() {
            return;
        }
        if positions.end == digits && !self.table.is_empty() {
            positions.end -= 1;
            value.clone_from(&self.table[window_digit(self.exponent, positions.end, self.width)]);
        }
        self.multiply_in(value, positions);
    }
}
