//! The outer butterflies, fused with the carries between them.
//!
//! One sweep joins the outer blocks, rounds, carries, weights, and splits again for the next product.
//!
//! With `ONE` the transform is of one number. A lane is then a row of digits above the outer butterfly and a
//! block below it, so the points are transposed each way.
//!
//! SAFETY, for all of this file: as [`Kernels`](super::Kernels) demands, the columns lie in each array and
//! have their entries in the tables.

use super::butterflies::Complex;
use super::digits::{Carries, Folding, PerLane, fold, split_off_digit};
use super::passes::{butterfly, load_points, load_roots, prefetch_floats, store_points};
use crate::arith::cpu::float_vectors::Floats;
use crate::arith::transform::weights::{Entries, Weights};
use crate::arith::transform::wrap::NO_FRACTION;
use std::mem::MaybeUninit;
use std::ops::Range;

const COLUMNS_AT_A_TIME: usize = 8;

/// What stays the same for all products of a convolution.
#[derive(Clone, Copy)]
pub struct Outer<'a> {
    pub weights: &'a Weights,
    pub roots: *const f64,
    pub is_cyclic: bool,
    /// From one point of a column to the next, in floats.
    pub pitch: usize,
    /// The distance in floats from a point to the same point of the next strip, or 0 for no prefetching.
    pub next_strip: usize,
    /// For a padded layout.
    pub folding: Option<&'a Folding>,
    pub wide: Option<Wide<'a>>,
}

/// What a wide layout adds.
#[derive(Clone, Copy)]
pub struct Wide<'a> {
    /// The power of 2 modulo which the second plane has the digits.
    pub low_ranges: &'a PerLane,
    /// From one plane to the next, in floats.
    pub plane_pitch: usize,
}

pub struct Carrying<'a> {
    pub outer: Outer<'a>,
    pub factors: PerLane,
    /// The digits to take from the product, and the columns in which they are all zero.
    pub subtrahend: *const i32,
    pub zero_columns: Range<usize>,
    pub measures_rounding: bool,
    /// The multiple of its weighted value that is added to a coefficient when its size is measured.
    pub weighted_shares: &'a PerLane,
}

/// The lower half of the rows of digits as real parts, and the upper half as imaginary parts.
pub(super) type Column<V, const R: usize> = [Complex<V>; R];

#[inline(always)]
fn transpose<V: Floats, const R: usize>(points: &mut Column<V, R>) {
    let mut re = [points[0].re; R];
    let mut im = [points[0].im; R];
    for row in 1..R {
        (re[row], im[row]) = (points[row].re, points[row].im);
    }
    V::transpose(&mut re);
    V::transpose(&mut im);
    for row in 0..R {
        points[row] = Complex { re: re[row], im: im[row] };
    }
}

/// The tables as local pointers, so that the compiler knows that stores to the data cannot change them.
#[derive(Clone, Copy)]
pub(super) struct Tables<V: Floats, const R: usize, const ONE: bool, const PADDED: bool> {
    token: V::Token,
    entries: *const Entries,
    radices: *const f64,
    weights: *const f64,
    column_weights: *const [f64; 2],
    roots: *const f64,
    is_cyclic: bool,
    pitch: usize,
    next_strip: usize,
}

const WEIGHT: usize = 0;
pub(super) const UNWEIGHT: usize = 1;

impl<V: Floats, const R: usize, const ONE: bool, const PADDED: bool> Tables<V, R, ONE, PADDED> {
    /// The vectors of digits in a column: the real parts, and then the imaginary parts unless they are padding.
    const VECTORS: usize = if PADDED { R } else { 2 * R };
    pub(super) const HEIGHT: usize = Self::VECTORS * V::LANES;

    #[inline(always)]
    pub(super) fn new(token: V::Token, &Outer { weights, roots, is_cyclic, pitch, next_strip, .. }: &Outer) -> Self {
        Self {
            token,
            entries: weights.entries.as_ptr(),
            radices: weights.radices.as_ptr(),
            weights: weights.weights.as_ptr(),
            column_weights: weights.column_weights.as_ptr(),
            roots,
            is_cyclic,
            pitch,
            next_strip,
        }
    }

    #[inline(always)]
    pub(super) unsafe fn radices(self, column: usize, vector: usize) -> *const f64 {
        unsafe { self.radices.add(usize::from((*self.entries.add(column * Self::VECTORS + vector)).radices)) }
    }

    /// `which` is [`WEIGHT`] or [`UNWEIGHT`].
    #[inline(always)]
    pub(super) unsafe fn weight(self, column: usize, vector: usize, which: usize) -> V {
        let index = column * Self::VECTORS + vector;
        unsafe {
            let start = if ONE { usize::from((*self.entries.add(index)).weights) } else { 2 * V::LANES * index };
            let weight = V::load(self.token, self.weights.add(start + which * V::LANES));
            if ONE { weight * V::splat(self.token, (*self.column_weights.add(column))[which]) } else { weight }
        }
    }

    #[inline(always)]
    unsafe fn butterfly<const INVERSE: bool>(self, points: &mut Column<V, R>) {
        let Self { token, roots, .. } = self;
        if ONE && INVERSE {
            transpose(points);
        }
        if !PADDED && self.is_cyclic {
            butterfly::<V, R, INVERSE, true, false>(token, points, &unsafe {
                load_roots::<V, R, true, false>(token, roots)
            });
        } else {
            butterfly::<V, R, INVERSE, false, false>(token, points, &unsafe {
                load_roots::<V, R, false, false>(token, roots)
            });
        }
        if ONE && !INVERSE {
            transpose(points);
        }
    }

    /// The weighted coefficients of a column.
    #[inline(always)]
    pub(super) unsafe fn end_transform(self, points: *const f64) -> Column<V, R> {
        unsafe {
            if ONE && self.next_strip != 0 {
                for row in 0..R {
                    prefetch_floats(points.wrapping_add(row * self.pitch + self.next_strip), 2 * V::LANES);
                }
            }
            let mut rows = load_points(self.token, points, self.pitch);
            self.butterfly::<true>(&mut rows);
            rows
        }
    }

    /// Weights a column of digits, and starts their transform.
    #[inline(always)]
    unsafe fn start_transform(self, column: usize, mut digits: Column<V, R>, points: *mut f64) {
        unsafe {
            for (row, value) in digits.iter_mut().enumerate() {
                value.re = value.re * self.weight(column, row, WEIGHT);
                value.im = match PADDED {
                    true => V::splat(self.token, 0.0),
                    false => value.im * self.weight(column, R + row, WEIGHT),
                };
            }
            self.start_unweighted(digits, points);
        }
    }

    #[inline(always)]
    pub(super) unsafe fn start_unweighted(self, mut values: Column<V, R>, points: *mut f64) {
        unsafe {
            self.butterfly::<false>(&mut values);
            store_points(&values, points, self.pitch);
        }
    }

    #[inline(always)]
    pub(super) unsafe fn load_digits(self, from: *const i32) -> Column<V, R> {
        let mut rows = [Complex::zero(self.token); R];
        for (row, value) in rows.iter_mut().enumerate() {
            value.re = unsafe { V::load_integers(self.token, from.add(row * V::LANES)) };
            if !PADDED {
                value.im = unsafe { V::load_integers(self.token, from.add((R + row) * V::LANES)) };
            }
        }
        rows
    }

    #[inline(always)]
    pub(super) unsafe fn store_digits(self, rows: &Column<V, R>, to: *mut i32) {
        for (row, value) in rows.iter().enumerate() {
            unsafe { value.re.store_integers(to.add(row * V::LANES)) };
            if !PADDED {
                unsafe { value.im.store_integers(to.add((R + row) * V::LANES)) };
            }
        }
    }
}

/// Starts the transform of some columns. Both pointers lead to the first of them.
#[inline(always)]
pub unsafe fn load<V: Floats, const R: usize, const ONE: bool, const PADDED: bool>(
    token: V::Token,
    outer: &Outer,
    mut digits: *const i32,
    mut points: *mut f64,
    columns: Range<usize>,
) {
    let tables = Tables::<V, R, ONE, PADDED>::new(token, outer);
    for column in columns {
        unsafe { tables.start_transform(column, tables.load_digits(digits), points) };
        digits = digits.wrapping_add(Tables::<V, R, ONE, PADDED>::HEIGHT);
        points = points.wrapping_add(2 * V::LANES);
    }
}

/// The carries of a row of real parts, of a row of imaginary parts, and of their fold if the layout is padded.
#[derive(Clone, Copy)]
struct RowCarries<V> {
    re: V,
    im: V,
    folded: V,
}

/// Turns coefficients into digits. With `MEASURES` it keeps the largest error and the largest coefficient.
struct Sweep<'a, V: Floats, const R: usize, const ONE: bool, const PADDED: bool, const MEASURES: bool> {
    tables: Tables<V, R, ONE, PADDED>,
    folding: Option<&'a Folding>,
    factors: V,
    weighted_shares: V,
    error: V,
    coefficient: V,
}

impl<V: Floats, const R: usize, const ONE: bool, const PADDED: bool, const MEASURES: bool>
    Sweep<'_, V, R, ONE, PADDED, MEASURES>
{
    #[inline(always)]
    unsafe fn digit(&mut self, weighted: V, column: usize, vector: usize, carry: &mut V) -> V {
        let tables = self.tables;
        let (unweight, no_fraction) =
            (unsafe { tables.weight(column, vector, UNWEIGHT) }, V::splat(tables.token, NO_FRACTION));
        let rounded = weighted.mul_add(unweight, no_fraction) - no_fraction;
        if MEASURES {
            self.error = self.error.max_size(weighted.mul_sub(unweight, rounded));
            self.coefficient = self.coefficient.max_size(weighted.mul_add(self.weighted_shares, rounded));
        }
        unsafe {
            split_off_digit(tables.token, rounded.mul_add(self.factors, *carry), tables.radices(column, vector), carry)
        }
    }

    #[inline(always)]
    unsafe fn advance(&mut self, value: &mut Complex<V>, column: usize, row: usize, carries: &mut RowCarries<V>) {
        unsafe {
            let re = self.digit(value.re, column, row, &mut carries.re);
            // Both halves of a padded product have the same weights and radices.
            let im = self.digit(value.im, column, if PADDED { row } else { R + row }, &mut carries.im);
            if PADDED {
                let (folding, radices) = (self.folding.unwrap_unchecked(), self.tables.radices(column, row));
                value.re = fold(self.tables.token, folding, [re, im], radices, &mut carries.folded);
            } else {
                *value = Complex { re, im };
            }
        }
    }

    /// Carries consecutive columns. Each row is a chain of dependent steps, so the loop interleaves two rows.
    #[inline(always)]
    unsafe fn advance_by_rows(
        &mut self,
        values: *mut Column<V, R>,
        columns: Range<usize>,
        carries: &mut [RowCarries<V>; R],
    ) {
        for (pair, of_pair) in carries.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let [mut of_first, mut of_second] = *of_pair;
            for (index, column) in columns.clone().enumerate() {
                unsafe {
                    let first = (*values.add(index)).as_mut_ptr().add(2 * pair);
                    self.advance(&mut *first, column, 2 * pair, &mut of_first);
                    self.advance(&mut *first.add(1), column, 2 * pair + 1, &mut of_second);
                }
            }
            *of_pair = [of_first, of_second];
        }
    }
}

/// Digits are subtracted by way of the carries into them.
#[inline(always)]
fn subtract<V: Floats, const R: usize, const PADDED: bool>(carries: &mut [RowCarries<V>; R], digits: &Column<V, R>) {
    for (carries, digits) in carries.iter_mut().zip(digits) {
        if PADDED {
            carries.folded = carries.folded - digits.re;
        } else {
            (carries.re, carries.im) = (carries.re - digits.re, carries.im - digits.im);
        }
    }
}

/// Carries some columns of a product. They go to `digits` if there are any, and otherwise start their next
/// transform in place. Both pointers lead to the first of the columns.
#[inline(always)]
pub unsafe fn carry<V: Floats, const R: usize, const ONE: bool, const PADDED: bool, const MEASURES: bool>(
    token: V::Token,
    job: &Carrying,
    points: *mut f64,
    digits: Option<*mut i32>,
    columns: Range<usize>,
    state: &mut Carries,
) {
    let (tables, height) = (Tables::<V, R, ONE, PADDED>::new(token, &job.outer), Tables::<V, R, ONE, PADDED>::HEIGHT);
    let (subtrahend, zero_columns, first) = (job.subtrahend, job.zero_columns.clone(), columns.start);
    let points_of = |column: usize| points.wrapping_add((column - first) * 2 * V::LANES);
    let of_folds = state.of_digits.as_mut_ptr();
    let of_rows = if PADDED { state.of_product.as_mut_ptr() } else { of_folds };
    unsafe {
        let mut sweep = Sweep::<V, R, ONE, PADDED, MEASURES> {
            tables,
            folding: job.outer.folding,
            factors: V::load(token, job.factors.as_ptr()),
            weighted_shares: V::load(token, job.weighted_shares.as_ptr()),
            error: V::load(token, state.error.as_ptr()),
            coefficient: V::load(token, state.coefficient.as_ptr()),
        };
        let mut carries = [RowCarries { re: sweep.factors, im: sweep.factors, folded: sweep.factors }; R];
        for (row, carries) in carries.iter_mut().enumerate() {
            carries.re = V::load(token, of_rows.add(row * V::LANES));
            carries.im = V::load(token, of_rows.add((R + row) * V::LANES));
            if PADDED {
                carries.folded = V::load(token, of_folds.add(row * V::LANES));
            }
        }
        if const { PADDED || MEASURES } {
            // A single loop would spill too many registers, and its iterations would be too long to overlap. So a few
            // columns at a time go through three short loops, the first of which writes what the others read.
            let mut values = MaybeUninit::<[Column<V, R>; COLUMNS_AT_A_TIME]>::uninit();
            let values = values.as_mut_ptr().cast::<Column<V, R>>();
            let mut group = first..first;
            while group.end < columns.end {
                let start = group.end;
                let mut end = columns.end.min(start + COLUMNS_AT_A_TIME).min(zero_columns.end);
                if !zero_columns.contains(&start) {
                    subtract::<V, R, PADDED>(&mut carries, &tables.load_digits(subtrahend.add(start * height)));
                    end = start + 1;
                }
                group = start..end;
                for column in group.clone() {
                    values.add(column - start).write(tables.end_transform(points_of(column)));
                }
                sweep.advance_by_rows(values, group.clone(), &mut carries);
                for column in group.clone() {
                    let rows = *values.add(column - start);
                    match digits {
                        Some(digits) => tables.store_digits(&rows, digits.add((column - first) * height)),
                        None => tables.start_transform(column, rows, points_of(column)),
                    }
                }
            }
        } else {
            for column in columns {
                if !zero_columns.contains(&column) {
                    subtract::<V, R, PADDED>(&mut carries, &tables.load_digits(subtrahend.add(column * height)));
                }
                let mut rows = tables.end_transform(points_of(column));
                for row in 0..R {
                    sweep.advance(&mut rows[row], column, row, &mut carries[row]);
                }
                match digits {
                    Some(digits) => tables.store_digits(&rows, digits.add((column - first) * height)),
                    None => tables.start_transform(column, rows, points_of(column)),
                }
            }
        }
        for (row, carries) in carries.iter().enumerate() {
            carries.re.store(of_rows.add(row * V::LANES));
            carries.im.store(of_rows.add((R + row) * V::LANES));
            if PADDED {
                carries.folded.store(of_folds.add(row * V::LANES));
            }
        }
        sweep.error.store(state.error.as_mut_ptr());
        sweep.coefficient.store(state.coefficient.as_mut_ptr());
    }
}
