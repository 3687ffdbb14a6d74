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
    /// number allows, which leaves the most room for sums of products.
    ///
    /// Carries are taken once per product. A column then holds, for each limb, two terms from a
    /// doubled square and one from the reduction, each below 2^(2 width), or twice as many below
    /// 2^width where products are split. One more term stands for the carry coming in.
    pub fn of<S: Simd>(bits: u64) -> Option<Self> {
        let widths = if S::SPLITS_PRODUCTS { 52..=52 } else { 26..=30 };
        let layouts = widths.map(|width: u32| {
            let shortest = Self { width, length: (bits + SPARE_BITS).div_ceil(width.into()) as usize };
            let step = if shortest.takes_karatsuba::<S>() { DIGIT_LIMBS } else { 1 };
            Self { width, length: shortest.length.next_multiple_of(step) }
        });
        layouts.filter(|layout| layout.products_per_carry::<S>() >= 3).min_by_key(|layout| layout.length)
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
