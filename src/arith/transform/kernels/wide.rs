//! The outer butterflies and carries of a wide layout, whose digits are too large for one convolution to be exact.
//!
//! Two planes are convolved independently. The first has the digits, and gives each coefficient only roughly, as X.
//! The second has the digits modulo M, a power of 2, and gives an exact A that is congruent to the coefficient modulo
//! M. If X is off by less than M/2, the coefficient is A + M H, where H is the integer nearest to (X - A)/M.
//!
//! An accepted A or H times a factor is at most 7/9 of 2^53. M is at most 2^20 and a sixteenth of the radix, and the
//! radix is below 2^31. So each sum here is an integer below 2^53, and is exact.
//!
//! Source: Gallot's genefer splits its digits in a similar way.
//!
//! SAFETY, for all of this file: as [`Kernels`](super::Kernels) demands, the columns lie in each array and in both
//! planes, and have their entries in the tables.

use super::butterflies::Complex;
use super::digits::{Carries, SHARE_OF_WEIGHTED_SIZE};
use super::outer::{Carrying, Column, Outer, Tables, UNWEIGHT, Wide};
use crate::arith::cpu::float_vectors::Floats;
use crate::arith::transform::wrap::NO_FRACTION;
use std::mem::MaybeUninit;
use std::ops::Range;

const COLUMNS_AT_A_TIME: usize = 8;

/// The constants of a wide layout. They are the same for every digit of a lane.
#[derive(Clone, Copy)]
struct Constants<V> {
    no_fraction: V,
    radix: V,
    over_radix: V,
    low_range: V,
    over_low_range: V,
    /// Adding this and taking it away again rounds to a multiple of the low range.
    no_low_bits: V,
    /// The reciprocal of the transform's gain, and that over the low range.
    scale: V,
    high_scale: V,
}

impl<V: Floats> Constants<V> {
    #[inline(always)]
    unsafe fn new<const R: usize, const ONE: bool>(
        token: V::Token,
        tables: Tables<V, R, ONE, false>,
        wide: Wide,
    ) -> Self {
        let (no_fraction, reciprocals) = (V::splat(token, NO_FRACTION), wide.low_ranges.map(f64::recip));
        unsafe {
            let (low_range, over_low_range) =
                (V::load(token, wide.low_ranges.as_ptr()), V::load(token, reciprocals.as_ptr()));
            let (radices, scale) = (tables.radices(0, 0), tables.weight(0, 0, UNWEIGHT));
            Self {
                no_fraction,
                radix: V::load(token, radices),
                over_radix: V::load(token, radices.add(V::LANES)),
                low_range,
                over_low_range,
                no_low_bits: no_fraction * low_range,
                scale,
                high_scale: scale * over_low_range,
            }
        }
    }

    #[inline(always)]
    fn low_bits(&self, digit: V) -> V {
        digit - ((digit + self.no_low_bits) - self.no_low_bits)
    }

    /// The nearest quotient by the radix, and the remainder.
    #[inline(always)]
    fn divide(&self, value: V) -> (V, V) {
        let quotient = value.mul_add(self.over_radix, self.no_fraction) - self.no_fraction;
        (quotient, quotient.neg_mul_add(self.radix, value))
    }

    /// Adds `factors` times `low` + M `high` to the carry, and splits off a digit.
    #[inline(always)]
    fn digit(&self, [high, low]: [V; 2], factors: V, carry: &mut V) -> V {
        let (high_quotient, high_rest) = self.divide(high * factors);
        let (quotient, digit) = self.divide(high_rest.mul_add(self.low_range, low * factors) + *carry);
        *carry = high_quotient.mul_add(self.low_range, quotient);
        digit
    }

    #[inline(always)]
    unsafe fn start_transforms<const R: usize, const ONE: bool>(
        &self,
        tables: Tables<V, R, ONE, false>,
        mut digits: Column<V, R>,
        [first_plane, second_plane]: [*mut f64; 2],
    ) {
        unsafe { tables.start_unweighted(digits, first_plane) };
        for value in &mut digits {
            *value = Complex { re: self.low_bits(value.re), im: self.low_bits(value.im) };
        }
        unsafe { tables.start_unweighted(digits, second_plane) };
    }
}

/// Rounds the coefficients of both planes, and keeps the largest error and the largest coefficient.
struct Rounder<V> {
    error: V,
    coefficient: V,
}

impl<V: Floats> Rounder<V> {
    /// Replaces the transform's values for X and A by H and A.
    #[inline(always)]
    fn round<const MEASURES: bool>(&mut self, constants: &Constants<V>, first: &mut V, second: &mut V) {
        let &Constants { no_fraction, scale, high_scale, over_low_range, .. } = constants;
        let low = second.mul_add(scale, no_fraction) - no_fraction;
        let rough_high = first.mul_sub(high_scale, low * over_low_range);
        let high = (rough_high + no_fraction) - no_fraction;
        if MEASURES {
            self.error = self.error.max_size(second.mul_sub(scale, low)).max_size(rough_high - high);
            self.coefficient = self.coefficient.max_size(low).max_size(high);
        }
        (*first, *second) = (high, low);
    }
}

/// As [`super::outer::load`].
#[inline(always)]
pub unsafe fn load<V: Floats, const R: usize, const ONE: bool>(
    token: V::Token,
    outer: &Outer,
    digits: *const i32,
    points: *mut f64,
    columns: Range<usize>,
) {
    let (tables, wide) = (Tables::<V, R, ONE, false>::new(token, outer), outer.wide.expect("the layout is wide"));
    unsafe {
        let constants = Constants::new(token, tables, wide);
        for index in 0..columns.len() {
            let first = points.add(index * 2 * V::LANES);
            let column = tables.load_digits(digits.add(index * Tables::<V, R, ONE, false>::HEIGHT));
            constants.start_transforms(tables, column, [first, first.add(wide.plane_pitch)]);
        }
    }
}

/// As [`super::outer::carry`].
#[inline(always)]
pub unsafe fn carry<V: Floats, const R: usize, const ONE: bool>(
    token: V::Token,
    job: &Carrying,
    points: *mut f64,
    digits: Option<*mut i32>,
    columns: Range<usize>,
    state: &mut Carries,
) {
    let (tables, height) = (Tables::<V, R, ONE, false>::new(token, &job.outer), Tables::<V, R, ONE, false>::HEIGHT);
    let wide = job.outer.wide.expect("the layout is wide");
    let planes_of = |column: usize| {
        let first = points.wrapping_add((column - columns.start) * 2 * V::LANES);
        [first, first.wrapping_add(wide.plane_pitch)]
    };
    unsafe {
        let (constants, factors) = (&Constants::new(token, tables, wide), V::load(token, job.factors.as_ptr()));
        let mut rounder = Rounder { error: V::load(token, state.error.as_ptr()), coefficient: V::splat(token, 0.0) };
        let mut carries = [Complex::<V>::zero(token); R];
        let of_digits = state.of_digits.as_mut_ptr();
        for (row, carry) in carries.iter_mut().enumerate() {
            carry.re = V::load(token, of_digits.add(row * V::LANES));
            carry.im = V::load(token, of_digits.add((R + row) * V::LANES));
        }
        // A few columns at a time go through short loops, the first of which writes what the others read.
        let mut values = MaybeUninit::<[[Column<V, R>; 2]; COLUMNS_AT_A_TIME]>::uninit();
        let values = values.as_mut_ptr().cast::<[Column<V, R>; 2]>();
        for start in columns.clone().step_by(COLUMNS_AT_A_TIME) {
            let group = start..columns.end.min(start + COLUMNS_AT_A_TIME);
            for index in 0..2 * group.len() {
                let column = tables.end_transform(planes_of(start + index / 2)[index % 2]);
                values.cast::<Column<V, R>>().add(index).write(column);
            }
            for column in group.clone() {
                let [first, second] = &mut *values.add(column - start);
                if !job.zero_columns.contains(&column) {
                    let subtrahend = tables.load_digits(job.subtrahend.add(column * height));
                    for row in 0..R {
                        carries[row] = carries[row] - subtrahend[row];
                    }
                }
                for row in 0..R {
                    let (mut high, mut low) = (first[row], second[row]);
                    if job.measures_rounding {
                        rounder.round::<true>(constants, &mut high.re, &mut low.re);
                        rounder.round::<true>(constants, &mut high.im, &mut low.im);
                    } else {
                        rounder.round::<false>(constants, &mut high.re, &mut low.re);
                        rounder.round::<false>(constants, &mut high.im, &mut low.im);
                    }
                    first[row].re = constants.digit([high.re, low.re], factors, &mut carries[row].re);
                    first[row].im = constants.digit([high.im, low.im], factors, &mut carries[row].im);
                }
            }
            for column in group {
                let rows = (*values.add(column - start))[0];
                match digits {
                    Some(digits) => tables.store_digits(&rows, digits.add((column - columns.start) * height)),
                    None => constants.start_transforms(tables, rows, planes_of(column)),
                }
            }
        }
        for (row, carry) in carries.iter().enumerate() {
            carry.re.store(of_digits.add(row * V::LANES));
            carry.im.store(of_digits.add((R + row) * V::LANES));
        }
        rounder.error.store(state.error.as_mut_ptr());
        // All weights are 1, so a coefficient is its own weighted value.
        let size = rounder.coefficient * V::splat(token, 1.0 + SHARE_OF_WEIGHTED_SIZE);
        V::load(token, state.coefficient.as_ptr()).max_size(size).store(state.coefficient.as_mut_ptr());
    }
}
