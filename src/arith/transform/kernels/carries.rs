//! Columns to digits, and digits to weighted floats.
//!
//! All columns carry at once, a few rounds in turn, so a digit depends only on the few columns below
//! it. Any stretch can then be carried by itself, and the result does not depend on the stretches.
//!
//! SAFETY, for all of this file: as [`Kernels::carry`](super::Kernels::carry) demands, the digits
//! in the range lie in each array and have their weights.

use crate::arith::cpu::backend::prefetch;
use crate::arith::cpu::float_vectors::{Floats, MOST_LANES};
use crate::arith::transform::buffer::LINE;
use crate::arith::transform::layout::MOST_CARRY_ROUNDS;
use crate::arith::transform::weights::{Pattern, Weights};
use std::ops::Range;

/// Adding this and taking it away again rounds a float below 2^51.
const NO_FRACTION: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy)]
pub enum Target {
    /// Weighted, in the place of the columns.
    InPlace,
    Digits(*mut i32),
    /// Only the carries are wanted.
    Nowhere,
}

#[derive(Clone)]
pub struct Carrying<'a> {
    pub weights: &'a Weights,
    pub rounds: usize,
    /// Whether the columns are plain integers, and not the result of a transform.
    pub is_exact: bool,
    pub target: Target,
    pub factor: f64,
    pub look_ahead: usize,
    /// Digits to take from the columns, with a range in which they are all zero.
    pub subtrahend: Option<(*const i32, Range<usize>)>,
}

/// For each round, the carries out of the last vector.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Carries(pub [[f64; MOST_LANES]; MOST_CARRY_ROUNDS]);

/// In each lane, the largest rounding error and the largest column so far.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Extremes {
    pub error: [f64; MOST_LANES],
    pub column: [f64; MOST_LANES],
}

/// The state of a carry along one row.
struct Row<'a, V: Floats, const ROUNDS: usize> {
    token: V::Token,
    patterns: *const Pattern,
    pattern_indices: *const u8,
    scales: *const [f64; 2],
    job: &'a Carrying<'a>,
    last_carries: [V; ROUNDS],
    error: V,
    largest: V,
}

impl<V: Floats, const ROUNDS: usize> Row<'_, V, ROUNDS> {
    /// Takes `N` vectors a stage at a time, since each is one long chain of dependent steps.
    #[inline(always)]
    unsafe fn advance<const N: usize, const PLAIN: bool>(&mut self, columns: *mut f64, vector: usize) {
        let Self { token, job, .. } = *self;
        let no_fraction = V::splat(token, NO_FRACTION);
        let mut patterns = [self.patterns; N];
        let mut values = [no_fraction; N];
        for at in 0..N {
            patterns[at] = unsafe { self.patterns.add(usize::from(*self.pattern_indices.add(vector + at))) };
            values[at] = unsafe { V::load(token, columns.add(at * V::LANES)) };
        }
        if PLAIN || !job.is_exact {
            let mut unweights = values;
            let mut rounded = values;
            for at in 0..N {
                unweights[at] = unsafe {
                    V::splat(token, (*self.scales.add(vector + at))[1])
                        * V::load(token, (*patterns[at]).unweights.as_ptr())
                };
            }
            for at in 0..N {
                rounded[at] = values[at].mul_add(unweights[at], no_fraction) - no_fraction;
            }
            for at in 0..N {
                self.error = self.error.max_size(values[at].mul_sub(unweights[at], rounded[at]));
                self.largest = self.largest.max_size(rounded[at]);
            }
            values = rounded;
        }
        if !PLAIN {
            if job.factor != 1.0 {
                for value in &mut values {
                    *value = *value * V::splat(token, job.factor);
                }
            }
            if let Some((digits, _)) = job.subtrahend {
                for (at, value) in values.iter_mut().enumerate() {
                    *value = *value - unsafe { V::load_integers(token, digits.add((vector + at) * V::LANES)) };
                }
            }
        }
        for last in &mut self.last_carries {
            let mut carries = values;
            for at in 0..N {
                carries[at] = values[at]
                    .mul_add(unsafe { V::load(token, (*patterns[at]).reciprocals.as_ptr()) }, no_fraction)
                    - no_fraction;
            }
            for at in 0..N {
                let radix = unsafe { V::load(token, (*patterns[at]).radices.as_ptr()) };
                values[at] = carries[at].neg_mul_add(radix, values[at]) + carries[at].shifted_after(*last);
                *last = carries[at];
            }
        }
        if PLAIN || matches!(job.target, Target::InPlace) {
            for at in 0..N {
                unsafe {
                    let weight = V::splat(token, (*self.scales.add(vector + at))[0])
                        * V::load(token, (*patterns[at]).weights.as_ptr());
                    (values[at] * weight).store(columns.add(at * V::LANES));
                }
            }
        } else if let Target::Digits(digits) = job.target {
            for (at, value) in values.iter().enumerate() {
                unsafe { value.store_integers(digits.add((vector + at) * V::LANES)) };
            }
        }
    }
}

/// `columns` leads to the column of the first of the digits. `PLAIN` promises a transform's columns
/// that are carried in place, with nothing to multiply or subtract.
#[inline(always)]
pub unsafe fn carry<V: Floats, const ROUNDS: usize, const PLAIN: bool>(
    token: V::Token,
    job: &Carrying,
    mut columns: *mut f64,
    digits: Range<usize>,
    carries: &mut Carries,
    extremes: &mut Extremes,
) {
    const TOGETHER: usize = 4;
    // A copy is known not to change under the stores.
    let job = &job.clone();
    let mut row = Row::<V, ROUNDS> {
        token,
        patterns: job.weights.patterns.as_ptr(),
        pattern_indices: job.weights.pattern_indices.as_ptr(),
        scales: job.weights.scales.as_ptr(),
        job,
        last_carries: [V::splat(token, 0.0); ROUNDS],
        error: unsafe { V::load(token, extremes.error.as_ptr()) },
        largest: unsafe { V::load(token, extremes.column.as_ptr()) },
    };
    for (last, saved) in row.last_carries.iter_mut().zip(&carries.0) {
        *last = unsafe { V::load(token, saved.as_ptr()) };
    }
    let mut vector = digits.start / V::LANES;
    let end = digits.end / V::LANES;
    while vector + TOGETHER <= end {
        // Carrying leaves the memory idle, so it fetches the next strip of this row.
        for line in (0..TOGETHER * V::LANES).step_by(LINE) {
            prefetch(columns.wrapping_add(job.look_ahead + line));
        }
        unsafe { row.advance::<TOGETHER, PLAIN>(columns, vector) };
        columns = columns.wrapping_add(TOGETHER * V::LANES);
        vector += TOGETHER;
    }
    for vector in vector..end {
        unsafe { row.advance::<1, PLAIN>(columns, vector) };
        columns = columns.wrapping_add(V::LANES);
    }
    for (last, saved) in row.last_carries.iter().zip(&mut carries.0) {
        unsafe { last.store(saved.as_mut_ptr()) };
    }
    unsafe {
        row.error.store(extremes.error.as_mut_ptr());
        row.largest.store(extremes.column.as_mut_ptr());
    }
}

/// `to` leads to the place for the first of the digits.
#[inline(always)]
pub unsafe fn weight<V: Floats>(
    token: V::Token,
    weights: &Weights,
    from: *const i32,
    to: *mut f64,
    digits: Range<usize>,
) {
    let vectors = digits.start / V::LANES..digits.end / V::LANES;
    let places = weights.pattern_indices[vectors.clone()].iter().zip(&weights.scales[vectors]);
    for (vector, (&index, scale)) in places.enumerate() {
        unsafe {
            let weight = V::splat(token, scale[0])
                * V::load(token, weights.patterns.get_unchecked(usize::from(index)).weights.as_ptr());
            (V::load_integers(token, from.add(digits.start + vector * V::LANES)) * weight)
                .store(to.add(vector * V::LANES));
        }
    }
}
