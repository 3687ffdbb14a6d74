//! How a modulus is cut into limbs for the lanes.

use super::karatsuba::DIGIT_LIMBS;
use crate::arith::cpu::integer_vectors::simd::Simd;
use crate::tuning;

/// These make R >= 16n, which keeps elements below 4n with no final subtraction.
pub const SPARE_BITS: u64 = 4;

/// The width and the number of limbs for a modulus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub width: u32,
    pub length: usize,
}

impl Layout {
    /// The fewest limbs whose columns cannot overflow, if there are any. They are as narrow as that
    /// number allows, which leaves the most room for sums of products. `limb_sum` gives the largest sum of
    /// the limbs of a modulus, for a width.
    pub fn of<S: Simd>(bits: u64, limb_sum: impl Fn(u32) -> u64) -> Option<Self> {
        let widths = if S::SPLITS_PRODUCTS { 52..=52 } else { 26..=30 };
        let layouts = widths.map(|width: u32| {
            let shortest = Self { width, length: (bits + SPARE_BITS).div_ceil(width.into()) as usize };
            let step = if shortest.takes_karatsuba::<S>() { DIGIT_LIMBS } else { 1 };
            Self { width, length: shortest.length.next_multiple_of(step) }
        });
        layouts.filter(|layout| layout.holds_a_product::<S>(&limb_sum)).min_by_key(|layout| layout.length)
    }

    /// Carries are taken once per product. A column then holds, for each limb, two terms from a
    /// doubled square and one from the reduction, each below B^2 = 2^(2 width), or twice as many below
    /// B where products are split. One more term stands for the carry coming in.
    ///
    /// Karatsuba's kernel doubles after it carries, so its product has one term for each limb. Its
    /// reduction adds less than B times the sum of the limbs of the modulus, which is half as much as
    /// the product for most moduli.
    fn holds_a_product<S: Simd>(self, limb_sum: impl Fn(u32) -> u64) -> bool {
        if !self.takes_karatsuba::<S>() {
            return self.products_per_carry::<S>() >= 3;
        }
        let terms = self.length as u64 + limb_sum(self.width).div_ceil(1 << self.width);
        terms < 1 << (64 - 2 * self.width)
    }

    pub fn takes_karatsuba<S: Simd>(self) -> bool {
        !S::SPLITS_PRODUCTS && self.length >= tuning::LEAST_LIMBS_FOR_KARATSUBA_LANES
    }

    /// How many whole products the columns can hold, beside one more term.
    pub fn products_per_carry<S: Simd>(self) -> usize {
        let (terms, term_bits) =
            if S::SPLITS_PRODUCTS { (2 * self.length, self.width) } else { (self.length, 2 * self.width) };
        ((1 << (64 - term_bits)) - 1) / terms
    }
}
