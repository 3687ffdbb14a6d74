//! The loops of butterflies over the columns of some blocks.
//!
//! With `ONE` the transform is of one number, so roots are vectors and only a first lane can be real.
//!
//! SAFETY, for all of this file: as [`Kernels`](super::Kernels) demands, the blocks lie in `data` and their
//! roots in `roots`.

use super::butterflies::{Complex, split};
use super::real_butterflies::split_real;
use crate::arith::cpu::backend::prefetch_for_later;
use crate::arith::cpu::float_vectors::Floats;
use crate::arith::transform::angle::Butterfly;
use crate::arith::transform::plan::Pass;
use crate::runtime::buffer::CACHE_LINE_BYTES;
use std::ops::Range;

#[inline(always)]
pub fn prefetch_floats(first: *const f64, count: usize) {
    const LINE: usize = CACHE_LINE_BYTES / size_of::<f64>();
    for line in 0..count.div_ceil(LINE) {
        prefetch_for_later(first.wrapping_add(line * LINE));
    }
}

/// The floats that the roots of one block take.
#[inline(always)]
pub const fn root_floats<V: Floats, const R: usize, const REAL: bool, const ONE: bool>() -> usize {
    Butterfly { radix: R, is_real: REAL }.root_count() * if ONE { 2 * V::LANES } else { 2 }
}

/// The roots of one block, from index 1.
#[inline(always)]
pub unsafe fn load_roots<V: Floats, const R: usize, const REAL: bool, const ONE: bool>(
    token: V::Token,
    table: *const f64,
) -> [Complex<V>; R] {
    let mut roots = [Complex::zero(token); R];
    for index in 0..(Butterfly { radix: R, is_real: REAL }).root_count() {
        roots[index + 1] = if ONE {
            unsafe { Complex::load(token, table.add(2 * V::LANES * index)) }
        } else {
            let [cosine, sine] = unsafe { *table.add(2 * index).cast::<[f64; 2]>() };
            Complex { re: V::splat(token, cosine), im: V::splat(token, sine) }
        };
    }
    roots
}

/// The points that lie `pitch` floats apart.
#[inline(always)]
pub unsafe fn load_points<V: Floats, const R: usize>(
    token: V::Token,
    first: *const f64,
    pitch: usize,
) -> [Complex<V>; R] {
    let mut points = [Complex::zero(token); R];
    for (row, point) in points.iter_mut().enumerate() {
        *point = unsafe { Complex::load(token, first.add(row * pitch)) };
    }
    points
}

#[inline(always)]
pub unsafe fn store_points<V: Floats, const R: usize>(points: &[Complex<V>; R], first: *mut f64, pitch: usize) {
    for (row, point) in points.iter().enumerate() {
        unsafe { point.store(first.add(row * pitch)) };
    }
}

#[inline(always)]
pub fn butterfly<V: Floats, const R: usize, const INVERSE: bool, const REAL: bool, const ONE: bool>(
    token: V::Token,
    points: &mut [Complex<V>; R],
    roots: &[Complex<V>; R],
) {
    if const { REAL } {
        split_real::<V, R, INVERSE, ONE>(token, points, roots);
    } else {
        split::<V, R, INVERSE>(token, points, roots);
    }
}

#[inline(always)]
pub unsafe fn run<V: Floats, const R: usize, const INVERSE: bool, const REAL: bool, const ONE: bool>(
    token: V::Token,
    data: *mut f64,
    pass: &Pass,
    roots: *const f64,
    columns: Range<usize>,
) {
    let point = 2 * V::LANES;
    let pitch = pass.pitch * point;
    let mut first = data.wrapping_add((pass.start + columns.start) * point);
    let mut table = roots.wrapping_add(pass.roots);
    for _ in 0..pass.blocks {
        let roots = unsafe { load_roots::<V, R, REAL, ONE>(token, table) };
        let mut column = first;
        for _ in 0..columns.len() {
            let mut points = unsafe { load_points(token, column, pitch) };
            butterfly::<V, R, INVERSE, REAL, ONE>(token, &mut points, &roots);
            unsafe { store_points(&points, column, pitch) };
            column = column.wrapping_add(point);
        }
        first = first.wrapping_add(R * pitch);
        table = table.wrapping_add(root_floats::<V, R, REAL, ONE>());
    }
}
