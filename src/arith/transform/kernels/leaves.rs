//! The last split, the products of the points, and the first join, all in registers.
//!
//! SAFETY, for all of this file: as [`Kernels`](super::Kernels) demands, the leaves lie in `data` and in
//! each spectrum, their roots lie in `roots`, and no other thread uses the sums.

use super::butterflies::Complex;
use super::digits::PerLane;
use super::passes::{butterfly, load_points, load_roots, prefetch_floats, root_floats, store_points};
use super::real_butterflies::in_real_lanes;
use crate::arith::cpu::float_vectors::Floats;
use crate::arith::transform::grid::LEAF_POINTS;
use crate::arith::transform::plan::Pass;

const ROOT_FLOATS_AHEAD: usize = 2048;

/// The operation applied to each transformed point. The pointers address spectra of the same plan.
#[derive(Clone, Copy)]
pub enum Pointwise {
    /// Leaves the point unchanged, and skips the inverse transform.
    Keep,
    Square,
    Times(*const f64),
    /// Times the first, plus the product of the other two.
    TimesPlus(*const f64, [*const f64; 2]),
    /// Replaces the point by the product of two spectra, and skips the forward transform.
    ProductOf([*const f64; 2]),
}

// SAFETY: the spectra are only read.
unsafe impl Sync for Pointwise {}

impl Pointwise {
    /// The same operation, on the plane that starts so many floats into each spectrum.
    pub fn at_offset(self, floats: usize) -> Self {
        let moved = |spectrum: *const f64| spectrum.wrapping_add(floats);
        match self {
            Self::Keep | Self::Square => self,
            Self::Times(other) => Self::Times(moved(other)),
            Self::TimesPlus(other, pair) => Self::TimesPlus(moved(other), pair.map(moved)),
            Self::ProductOf(pair) => Self::ProductOf(pair.map(moved)),
        }
    }
}

/// Multiplies two points. The first point of a real leaf is a pair of reals modulo x^2 - 1, rather than x^2 + 1.
#[inline(always)]
fn product<V: Floats, const REAL: bool, const ONE: bool>(row: usize, a: Complex<V>, b: Complex<V>) -> Complex<V> {
    let mut product = a * b;
    if REAL && row == 0 {
        product.re = in_real_lanes::<V, ONE>(a.im.mul_add(b.im, a.re * b.re), product.re);
    }
    product
}

/// One call of the kernel.
#[derive(Clone, Copy)]
pub struct Leaves {
    pub pointwise: Pointwise,
    /// The data that lie so many floats further on are prefetched, unless this is 0.
    pub next_stripe: usize,
    /// Where the fourth powers of the sizes of the transformed points are added up, if they are wanted.
    pub fourth_powers: Option<*mut PerLane>,
}

/// Writes the roots of so many leaves to `table`, as the products of their `shared` scalars with the stripe's `own`
/// vectors.
#[inline(always)]
pub unsafe fn multiply_roots<V: Floats>(
    token: V::Token,
    [shared, own]: [*const f64; 2],
    leaves: usize,
    table: *mut f64,
) {
    unsafe {
        let own = load_roots::<V, LEAF_POINTS, false, true>(token, own);
        for leaf in 0..leaves {
            let shared = shared.add(leaf * root_floats::<V, LEAF_POINTS, false, false>());
            let shared = load_roots::<V, LEAF_POINTS, false, false>(token, shared);
            let table = table.add(leaf * root_floats::<V, LEAF_POINTS, false, true>());
            for index in 1..LEAF_POINTS {
                (own[index] * shared[index]).store(table.add((index - 1) * 2 * V::LANES));
            }
        }
    }
}

/// Each kind of product gets a specialised loop, except in the single real leaf, where they share one loop.
#[inline(always)]
pub unsafe fn run<V: Floats, const ONE: bool>(
    token: V::Token,
    data: *mut f64,
    pass: &Pass,
    roots: *const f64,
    job: &Leaves,
) {
    use Pointwise::*;
    unsafe {
        match job.pointwise {
            pointwise if pass.butterfly.is_real => each_leaf::<V, true, ONE>(token, data, pass, roots, pointwise, job),
            Keep => each_leaf::<V, false, ONE>(token, data, pass, roots, Keep, job),
            Square => each_leaf::<V, false, ONE>(token, data, pass, roots, Square, job),
            Times(other) => each_leaf::<V, false, ONE>(token, data, pass, roots, Times(other), job),
            TimesPlus(other, pair) => each_leaf::<V, false, ONE>(token, data, pass, roots, TimesPlus(other, pair), job),
            ProductOf(pair) => each_leaf::<V, false, ONE>(token, data, pass, roots, ProductOf(pair), job),
        }
    }
}

#[inline(always)]
unsafe fn each_leaf<V: Floats, const REAL: bool, const ONE: bool>(
    token: V::Token,
    data: *mut f64,
    pass: &Pass,
    roots: *const f64,
    pointwise: Pointwise,
    &Leaves { next_stripe, fourth_powers, .. }: &Leaves,
) {
    let mut sum_of_fourth_powers = V::splat(token, 0.0);
    let point = 2 * V::LANES;
    let mut start = pass.start * point;
    let mut table = roots.wrapping_add(pass.roots);
    // Loading the roots again is quicker than spilling them, which the compiler would do.
    let mut same_table = std::hint::black_box(table);
    for _ in 0..pass.blocks {
        if ONE {
            // A long transform waits for memory in the passes that first touch it. Memory is idle here, so prefetch.
            prefetch_floats(table.wrapping_add(ROOT_FLOATS_AHEAD), root_floats::<V, LEAF_POINTS, REAL, ONE>());
            if next_stripe != 0 {
                prefetch_floats(data.wrapping_add(start + next_stripe), LEAF_POINTS * point);
            }
        }
        let mut points = [Complex::<V>::zero(token); LEAF_POINTS];
        if !matches!(pointwise, Pointwise::ProductOf(_)) {
            points = unsafe { load_points(token, data.add(start), point) };
            let roots = unsafe { load_roots::<V, LEAF_POINTS, REAL, ONE>(token, table) };
            butterfly::<V, LEAF_POINTS, false, REAL, ONE>(token, &mut points, &roots);
            if fourth_powers.is_some() {
                for value in &points {
                    let square = value.im.mul_add(value.im, value.re * value.re);
                    sum_of_fourth_powers = square.mul_add(square, sum_of_fourth_powers);
                }
            }
        }
        for (row, value) in points.iter_mut().enumerate() {
            macro_rules! of {
                ($spectrum:expr) => {
                    unsafe { Complex::load(token, $spectrum.add(start + row * point)) }
                };
            }
            *value = match pointwise {
                Pointwise::Keep => *value,
                Pointwise::Square if REAL => product::<V, REAL, ONE>(row, *value, *value),
                Pointwise::Square => value.squared(),
                Pointwise::Times(other) => product::<V, REAL, ONE>(row, *value, of!(other)),
                Pointwise::TimesPlus(other, [a, b]) => {
                    product::<V, REAL, ONE>(row, *value, of!(other)) + product::<V, REAL, ONE>(row, of!(a), of!(b))
                }
                Pointwise::ProductOf([a, b]) => product::<V, REAL, ONE>(row, of!(a), of!(b)),
            };
        }
        if !matches!(pointwise, Pointwise::Keep) {
            let roots = unsafe { load_roots::<V, LEAF_POINTS, REAL, ONE>(token, same_table) };
            butterfly::<V, LEAF_POINTS, true, REAL, ONE>(token, &mut points, &roots);
        }
        unsafe { store_points(&points, data.add(start), point) };
        start += LEAF_POINTS * point;
        table = table.wrapping_add(root_floats::<V, LEAF_POINTS, REAL, ONE>());
        same_table = same_table.wrapping_add(root_floats::<V, LEAF_POINTS, REAL, ONE>());
    }
    if let Some(sums) = fourth_powers.map(|sums| sums.cast::<f64>()) {
        unsafe { (V::load(token, sums) + sum_of_fourth_powers).store(sums) };
    }
}
