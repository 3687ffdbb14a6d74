//! The steps of a left-to-right power, in a ring that runs long.

use super::windows::{MOST_WINDOW_BITS, window_digit, window_table};
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{Ring, first_value};
use crate::arith::transform::MOST_FACTOR;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::ops::Range;

pub enum Base<R: Ring> {
    /// It is taken in while the squares are carried, and so costs nothing.
    Small(u8),
    Element(R::Element),
}

impl<R: Ring> Base<R> {
    /// For a value below the modulus.
    pub fn of_value(ring: &R, value: R::Int) -> Self {
        match value.to_word().filter(|word| (2..=MOST_FACTOR.into()).contains(word)) {
            Some(small) => Self::Small(small as u8),
            None => Self::Element(ring.element(|_| value.clone())),
        }
    }

    pub fn to_element(&self, ring: &R) -> R::Element {
        match self {
            &Self::Small(small) => ring.element(|_| u64::from(small).into()),
            Self::Element(element) => element.clone(),
        }
    }

    pub fn value(&self, ring: &R) -> BigUint {
        first_value(ring, &self.to_element(ring))
    }
}

/// Each step reads one digit of `width` bits.
pub struct PowerSteps<'a, R: Ring> {
    pub ring: &'a R,
    pub base: &'a Base<R>,
    pub width: u64,
    /// Empty for a small base.
    table: Vec<R::Element>,
}

impl<'a, R: Ring> PowerSteps<'a, R> {
    pub fn new(ring: &'a R, base: &'a Base<R>, width: u64, control: &Control) -> Stoppable<Self> {
        let table = match base {
            Base::Small(_) => Vec::new(),
            Base::Element(element) => window_table(ring, element, width, control)?,
        };
        Ok(Self { ring, base, width, table })
    }

    /// As [`Self::take`] for the value 1.
    pub fn take_first(&self, exponent: &BigUint, positions: Range<u64>) -> R::Element {
        let top = positions.end - 1;
        let (mut value, rest) = match self.base {
            Base::Small(_) => (self.ring.one(), positions),
            Base::Element(_) => (self.table[window_digit(exponent, top, self.width)].clone(), positions.start..top),
        };
        self.take(&mut value, exponent, rest);
        value
    }

    /// For the digits at these positions, from the highest down, `value` becomes its power
    /// 2^`width` times the base to that digit.
    pub fn take(&self, value: &mut R::Element, exponent: &BigUint, positions: Range<u64>) {
        let &Self { ring, width, .. } = self;
        if let &Base::Small(base) = self.base {
            let bits = (positions.start * width..positions.end * width).rev();
            let factors: Vec<u8> = bits.map(|bit| if exponent.bit(bit) { base } else { 1 }).collect();
            return ring.square_repeatedly(value, &factors, None);
        }
        for position in positions.rev() {
            ring.square_repeatedly(value, &[1; MOST_WINDOW_BITS as usize][..width as usize], None);
            let digit = window_digit(exponent, position, width);
            if digit != 0 {
                ring.mul(value, &self.table[digit]);
            }
        }
    }
}
