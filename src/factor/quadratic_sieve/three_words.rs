//! Integers modulo 2^192. They hold every value that the sieve computes, in two's complement, without allocating.

use crate::arith::integer::limbs::{self, multiply_add};
use num_bigint::BigUint;
use std::ops::{Add, Mul, Neg, Sub};

/// The lowest word comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ThreeWords(pub [u64; 3]);

impl From<i64> for ThreeWords {
    #[inline(always)]
    fn from(value: i64) -> Self {
        let sign = (value >> 63) as u64;
        Self([value as u64, sign, sign])
    }
}

impl From<&BigUint> for ThreeWords {
    fn from(value: &BigUint) -> Self {
        let mut words = value.iter_u64_digits();
        Self([(); 3].map(|()| words.next().unwrap_or(0)))
    }
}

impl Add for ThreeWords {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (low, carry) = self.low().overflowing_add(other.low());
        Self::of_halves(low, self.0[2].wrapping_add(other.0[2]).wrapping_add(carry.into()))
    }
}

impl Sub for ThreeWords {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let (low, borrow) = self.low().overflowing_sub(other.low());
        Self::of_halves(low, self.0[2].wrapping_sub(other.0[2]).wrapping_sub(borrow.into()))
    }
}

impl Neg for ThreeWords {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self([0; 3]) - self
    }
}

impl Mul for ThreeWords {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mut product = [0; 3];
        for (row, &word) in self.0.iter().enumerate() {
            let mut carry = 0;
            for (sum, &factor) in product[row..].iter_mut().zip(&other.0) {
                (*sum, carry) = multiply_add(word, factor, *sum, carry);
            }
        }
        Self(product)
    }
}

impl ThreeWords {
    #[inline(always)]
    fn low(self) -> u128 {
        u128::from(self.0[1]) << 64 | u128::from(self.0[0])
    }

    #[inline(always)]
    fn of_halves(low: u128, top: u64) -> Self {
        Self([low as u64, (low >> 64) as u64, top])
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.0[2] >> 63 == 1
    }

    #[inline(always)]
    pub fn magnitude(self) -> Self {
        if self.is_negative() { -self } else { self }
    }

    /// This and the methods below take the value as not negative.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        if self.0[2] == 0 { 128 - self.low().leading_zeros() } else { 192 - self.0[2].leading_zeros() }
    }

    #[inline(always)]
    pub fn to_word(self) -> Option<u64> {
        (self.0[1] | self.0[2] == 0).then_some(self.0[0])
    }

    pub fn to_big(self) -> BigUint {
        limbs::from_words(self.0)
    }

    /// For a count from 1 to 63.
    #[inline(always)]
    pub fn shifted_right(self, count: u32) -> Self {
        Self::of_halves(self.low() >> count | u128::from(self.0[2]) << (128 - count), self.0[2] >> count)
    }

    /// For an odd value, by Newton's method.
    pub fn inverse(self) -> Self {
        let improved = |inverse: Self| inverse * (Self::from(2) - self * inverse);
        improved(improved(Self([limbs::word_inverse(self.0[0]), 0, 0])))
    }

    /// The quotient by an odd divisor, if it is exact. `inverse` is that of the divisor modulo 2^64.
    #[inline(always)]
    pub fn exact_quotient(self, divisor: u64, inverse: u64) -> Option<Self> {
        let (mut quotient, mut borrow) = (self.0, 0);
        for word in &mut quotient {
            let (rest, has_wrapped) = word.overflowing_sub(borrow);
            *word = rest.wrapping_mul(inverse);
            borrow = multiply_add(*word, divisor, 0, 0).1 + u64::from(has_wrapped);
        }
        (borrow == 0).then_some(Self(quotient))
    }
}
