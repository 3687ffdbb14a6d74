//! Carries from one column of digits to the next.
//!
//! SAFETY, for all of this file: as [`Kernels`](super::Kernels) demands, the columns lie in each array and
//! have their entries in the tables.

use crate::arith::cpu::float_vectors::{Floats, MOST_LANES};
use crate::arith::transform::weights::Weights;
use crate::arith::transform::wrap::NO_FRACTION;
use std::ops::Range;

/// A float for each lane.
pub type PerLane = [f64; MOST_LANES];

/// This share of a coefficient's weighted value is added to it when its size is measured. The safeguard says why.
pub const SHARE_OF_WEIGHTED_SIZE: f64 = 0.5;

/// The state of a sweep along the columns.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Carries {
    /// The carry into each digit of the next column.
    pub of_digits: [f64; 2 * MOST_LANES * MOST_LANES],
    /// The same for a padded product, whose halves are carried before they are folded.
    pub of_product: [f64; 2 * MOST_LANES * MOST_LANES],
    /// The largest rounding error and the largest coefficient so far.
    pub error: PerLane,
    pub coefficient: PerLane,
}

impl Carries {
    pub const ZERO: Self = Self { of_digits: [0.0; _], of_product: [0.0; _], error: [0.0; _], coefficient: [0.0; _] };

    /// Short products are quick, so only the carries that are in use are cleared.
    pub fn clear(&mut self, used: usize, is_padded: bool) {
        self.of_digits[..used].fill(0.0);
        if is_padded {
            self.of_product[..used].fill(0.0);
        }
        (self.error, self.coefficient) = ([0.0; _], [0.0; _]);
    }
}

/// What the low and the high half of a padded product are multiplied by. Each factor is split at the long
/// radix, so that its products with digits are exact.
#[derive(Clone, Copy, Default)]
pub struct Folding {
    pub below_radix: [PerLane; 2],
    pub above_radix: [PerLane; 2],
}

/// Leaves a balanced digit, and sets the carry. The sum must be an integer below 2^53, and the carry below 2^51.
#[inline(always)]
pub unsafe fn split_off_digit<V: Floats>(token: V::Token, sum: V, radices: *const f64, carry: &mut V) -> V {
    let no_fraction = V::splat(token, NO_FRACTION);
    *carry = sum.mul_add(unsafe { V::load(token, radices.add(V::LANES)) }, no_fraction) - no_fraction;
    carry.neg_mul_add(unsafe { V::load(token, radices) }, sum)
}

/// Combines a digit from each half of a padded product, and the carry, into one reduced digit.
#[inline(always)]
pub unsafe fn fold<V: Floats>(
    token: V::Token,
    folding: &Folding,
    [low, high]: [V; 2],
    radices: *const f64,
    carry: &mut V,
) -> V {
    let Folding { below_radix, above_radix } = folding;
    unsafe {
        let sum = low.mul_add(V::load(token, below_radix[0].as_ptr()), *carry);
        let sum = high.mul_add(V::load(token, below_radix[1].as_ptr()), sum);
        let above = low * V::load(token, above_radix[0].as_ptr());
        let above = high.mul_add(V::load(token, above_radix[1].as_ptr()), above);
        let digit = split_off_digit(token, sum, radices, carry);
        *carry = above.mul_add(V::load(token, radices.add(2 * V::LANES)), *carry);
        digit
    }
}

/// What is added to the digits besides the carries.
#[derive(Clone, Copy)]
pub enum Addend<'a> {
    Nothing,
    /// Another array of digits, multiplied in each lane by that lane's factor.
    Multiple(*const i32, &'a PerLane),
    /// The carries of a padded product.
    Folded(&'a Folding),
}

/// A carry along columns that are digits already.
pub struct Propagation<'a> {
    pub weights: &'a Weights,
    /// The vectors of a column.
    pub vectors: usize,
    pub addend: Addend<'a>,
    /// Whether the last column takes in its carries, and passes none on.
    pub ends: bool,
}

/// `digits`, and the addend's digits if it has any, must point to the first of `columns`.
#[inline(always)]
pub unsafe fn propagate<V: Floats>(
    token: V::Token,
    job: &Propagation,
    digits: *mut i32,
    columns: Range<usize>,
    carries: &mut Carries,
) {
    let &Propagation { weights, vectors, addend, ends } = job;
    let (entries, radices) = (weights.entries.as_ptr(), weights.radices.as_ptr());
    for column in columns.clone() {
        for vector in 0..vectors {
            let (row, index) = (vector * V::LANES, ((column - columns.start) * vectors + vector) * V::LANES);
            unsafe {
                let radices = radices.add(usize::from((*entries.add(column * vectors + vector)).radices));
                let place_of_carry = carries.of_digits.as_mut_ptr().add(row);
                let mut carry = V::load(token, place_of_carry) + V::load_integers(token, digits.add(index));
                let digit = match addend {
                    _ if ends && column + 1 == columns.end => carry,
                    Addend::Nothing => split_off_digit(token, carry, radices, &mut carry),
                    Addend::Multiple(other, factors) => {
                        let sum =
                            V::load_integers(token, other.add(index)).mul_add(V::load(token, factors.as_ptr()), carry);
                        split_off_digit(token, sum, radices, &mut carry)
                    }
                    Addend::Folded(folding) => {
                        let mut halves = [carry; 2];
                        for (half, digit) in halves.iter_mut().enumerate() {
                            let place = carries.of_product.as_mut_ptr().add(half * vectors * V::LANES + row);
                            let mut of_half = V::load(token, place);
                            *digit = split_off_digit(token, of_half, radices, &mut of_half);
                            of_half.store(place);
                        }
                        fold(token, folding, halves, radices, &mut carry)
                    }
                };
                carry.store(place_of_carry);
                digit.store_integers(digits.add(index));
            }
        }
    }
}
