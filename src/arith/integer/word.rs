//! The integers that the CPU's registers hold: one word, or two.

use super::limbs::{multiply_add, word_inverse};
use super::natural::Natural;
use num_traits::ops::overflowing::OverflowingSub;
use num_traits::{WrappingAdd, WrappingMul, WrappingNeg};
use std::ops::{BitAnd, BitOr, Shl, Shr};

pub trait Word:
    Natural
    + Copy
    + OverflowingSub
    + WrappingAdd
    + WrappingMul
    + WrappingNeg
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BITS: u32;

    fn into_wide(self) -> u128;
    /// The low half, then the high.
    fn wide_product(self, other: Self) -> [Self; 2];
    /// For an odd number, modulo 2^`BITS`.
    fn inverse_modulo_radix(self) -> Self;
}

impl Word for u64 {
    const BITS: u32 = 64;

    #[inline(always)]
    fn into_wide(self) -> u128 {
        self.into()
    }

    #[inline(always)]
    fn wide_product(self, other: Self) -> [Self; 2] {
        multiply_add(self, other, 0, 0).into()
    }

    #[inline(always)]
    fn inverse_modulo_radix(self) -> Self {
        word_inverse(self)
    }
}

impl Word for u128 {
    const BITS: u32 = 128;

    #[inline(always)]
    fn into_wide(self) -> u128 {
        self
    }

    #[inline(always)]
    fn wide_product(self, other: Self) -> [Self; 2] {
        let (a0, a1, b0, b1) = (self as u64, (self >> 64) as u64, other as u64, (other >> 64) as u64);
        let (limb0, carry) = multiply_add(a0, b0, 0, 0);
        let (middle, above) = multiply_add(a0, b1, carry, 0);
        let (limb1, carry) = multiply_add(a1, b0, middle, 0);
        let (limb2, limb3) = multiply_add(a1, b1, above, carry);
        [u128::from(limb1) << 64 | u128::from(limb0), u128::from(limb3) << 64 | u128::from(limb2)]
    }

    /// One step of Newton's method doubles the bits of the low word's inverse.
    #[inline(always)]
    fn inverse_modulo_radix(self) -> Self {
        let half = u128::from(word_inverse(self as u64));
        half.wrapping_mul(2u128.wrapping_sub(self.wrapping_mul(half)))
    }
}
