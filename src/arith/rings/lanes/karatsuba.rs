//! Montgomery products of long numbers in lanes, with nine products of limbs in the place of sixteen.
//!
//! A digit is four limbs. Two levels of Karatsuba's identity turn it into nine sums of its limbs, so that
//! a product of digits is nine products of sums. These are added up separately, for the product and for
//! its reduction, and only a finished column of digits is turned back into columns of limbs. The sums of
//! products may wrap around, since the columns that they give do not.
//!
//! Source: Karatsuba and Ofman (1962).

use super::kernel::Addend;
use super::limbs::Limbs;
use super::rows::{self, Mode, in_blocks, load, sweep};
use crate::arith::cpu::integer_vectors::simd::Simd;
use std::cell::RefCell;

pub const DIGIT_LIMBS: usize = 4;
const SUMS: usize = 9;

/// A square multiplies a sum of four limbs by 2, and a factor has 32 bits.
const MOST_WIDTH: u32 = 29;

type Digit<S> = [<S as Simd>::Vector; DIGIT_LIMBS];
type Sums<S> = [<S as Simd>::Vector; SUMS];

/// For the low pair of limbs, the sum of both pairs and the high pair: one limb, their sum, the other.
#[inline(always)]
fn evaluate<S: Simd>(simd: S, &[a, b, c, d]: &Digit<S>) -> Sums<S> {
    let (even, odd) = (simd.add(a, c), simd.add(b, d));
    [a, simd.add(a, b), b, even, simd.add(even, odd), odd, c, simd.add(c, d), d]
}

/// The columns of a digit, with what the digit below left to them, and then what it leaves to the next.
#[inline(always)]
fn interpolate<S: Simd>(simd: S, products: &Sums<S>, from_below: Digit<S>) -> [Digit<S>; 2] {
    let &[low_0, low_sum, low_2, both_0, both_sum, both_2, high_0, high_sum, high_2] = products;
    let low_1 = simd.sub(low_sum, simd.add(low_0, low_2));
    let both_1 = simd.sub(both_sum, simd.add(both_0, both_2));
    let high_1 = simd.sub(high_sum, simd.add(high_0, high_2));
    let shared = simd.sub(low_2, high_0);
    let mut low = [low_0, low_1, simd.add(simd.sub(both_0, low_0), shared), simd.sub(both_1, simd.add(low_1, high_1))];
    for (column, term) in low.iter_mut().zip(from_below) {
        *column = simd.add(*column, term);
    }
    [low, [simd.sub(simd.sub(both_2, high_2), shared), high_1, high_2, simd.splat(0)]]
}

#[inline(always)]
fn evaluate_all<S: Simd>(simd: S, sums: &mut [Sums<S>], limbs: &[S::Vector]) {
    for (sums, digit) in sums.iter_mut().zip(limbs.as_chunks().0) {
        *sums = evaluate(simd, digit);
    }
}

/// For an instruction set that does not split its products.
pub struct Karatsuba<S: Simd> {
    simd: S,
    width: u32,
    modulus: Vec<Sums<S>>,
    lowest_digit: Digit<S>,
    negative_inverse: S::Vector,
    columns: RefCell<Vec<Sums<S>>>,
    /// Room for two factors, and later for quotients.
    factors: RefCell<Vec<Sums<S>>>,
}

impl<S: Simd> Karatsuba<S> {
    pub fn new(simd: S, width: u32, modulus: &[S::Vector], negative_inverse: S::Vector) -> Self {
        assert!(!S::SPLITS_PRODUCTS && width <= MOST_WIDTH && modulus.len().is_multiple_of(DIGIT_LIMBS));
        let zeros = |limbs: usize| vec![[simd.splat(0); SUMS]; limbs / DIGIT_LIMBS];
        let mut sums = zeros(modulus.len());
        simd.with_instructions(
            #[inline(always)]
            || evaluate_all(simd, &mut sums, modulus),
        );
        Self {
            simd,
            width,
            modulus: sums,
            lowest_digit: modulus.as_chunks().0[0],
            negative_inverse,
            columns: RefCell::new(zeros(2 * modulus.len())),
            factors: RefCell::new(zeros(2 * modulus.len())),
        }
    }

    /// This and the next leave their product for [`Self::reduce`] or [`Self::write_product`].
    pub fn mul(&self, a: &[S::Vector], b: &[S::Vector]) {
        self.simd.with_instructions(
            #[inline(always)]
            || {
                let factors = &mut self.factors.borrow_mut()[..2 * self.modulus.len()];
                let (of_a, of_b) = factors.split_at_mut(self.modulus.len());
                evaluate_all(self.simd, of_a, a);
                evaluate_all(self.simd, of_b, b);
                rows::overwrite_with_product(self.simd, &mut self.columns.borrow_mut(), of_a, of_b);
            },
        );
    }

    pub fn square(&self, a: &[S::Vector]) {
        self.simd.with_instructions(
            #[inline(always)]
            || {
                let of_a = &mut self.factors.borrow_mut()[..self.modulus.len()];
                evaluate_all(self.simd, of_a, a);
                let limbs = Limbs::new(self.simd, self.width);
                rows::overwrite_with_square(limbs, &mut self.columns.borrow_mut(), of_a);
            },
        );
    }

    /// Writes the product as columns of limbs, for another reduction.
    #[inline(always)]
    pub fn write_product(&self, columns: &mut [S::Vector]) {
        let mut from_below = [self.simd.splat(0); DIGIT_LIMBS];
        for (digit, products) in columns.as_chunks_mut().0.iter_mut().zip(&*self.columns.borrow()) {
            [*digit, from_below] = interpolate(self.simd, products, from_below);
        }
    }

    /// `result` = the product / R + addend.
    #[inline(never)]
    pub fn reduce(&self, result: &mut [S::Vector], addend: Addend<S>) {
        let (simd, length) = (self.simd, self.modulus.len());
        simd.with_instructions(
            #[inline(always)]
            || {
                let (limbs, zero) = (Limbs::new(simd, self.width), simd.splat(0));
                let columns = &mut self.columns.borrow_mut()[..2 * length];
                let quotients = &mut self.factors.borrow_mut()[..];
                let mut from_below = [zero; DIGIT_LIMBS];
                in_blocks!(length, |first, N| self.reduction_rows::<N>(
                    &mut columns[first..],
                    quotients,
                    &mut from_below
                ));

                let mut carry = zero;
                for (index, (digit, products)) in
                    result.as_chunks_mut().0.iter_mut().zip(&columns[length..]).enumerate()
                {
                    [*digit, from_below] = interpolate(simd, products, from_below);
                    let terms = addend.map_or([zero; DIGIT_LIMBS], |addend| addend.as_chunks().0[index]);
                    for (limb, term) in digit.iter_mut().zip(terms) {
                        *limb = limbs.take_limb(simd.add(*limb, term), &mut carry);
                    }
                }
            },
        );
    }

    /// Adds the multiple of the modulus that clears the first N digits. Each quotient needs its own
    /// column finished, so it meets the lowest digit of the modulus limb by limb.
    #[inline(always)]
    fn reduction_rows<const N: usize>(
        &self,
        columns: &mut [Sums<S>],
        quotients: &mut [Sums<S>],
        from_below: &mut Digit<S>,
    ) {
        let (simd, zero) = (self.simd, self.simd.splat(0));
        let limbs = Limbs::new(simd, self.width);
        let (near, far) = self.modulus.split_at(N);
        let (low, high) = columns[..2 * N + far.len()].split_at_mut(N);
        let quotients = &mut quotients[..N];
        for row in 0..N {
            let mut products = low[row];
            for (quotient, digit) in quotients[..row].iter().zip(near[1..row + 1].iter().rev()) {
                for sum in 0..SUMS {
                    products[sum] = simd.add_low(products[sum], quotient[sum], digit[sum]);
                }
            }
            let mut corner = interpolate(simd, &products, *from_below);
            let mut quotient = [zero; DIGIT_LIMBS];
            for (index, limb) in quotient.iter_mut().enumerate() {
                *limb = limbs.clear_column(
                    &mut corner.as_flattened_mut()[index..],
                    &self.lowest_digit,
                    self.negative_inverse,
                );
            }
            *from_below = corner[1];
            quotients[row] = evaluate(simd, &quotient);
        }
        for sum in 0..SUMS {
            let rows: [_; N] = load(sum, quotients);
            let mut window: [_; N] = load(sum, high);
            for (index, digit) in near.iter().enumerate() {
                for (row, &quotient) in rows.iter().enumerate() {
                    if row + index >= N {
                        limbs.add_product(&mut window, row + index - N, quotient, digit[sum]);
                    }
                }
            }
            sweep(simd, Mode::Add, sum, high, window, rows, far);
        }
    }
}
