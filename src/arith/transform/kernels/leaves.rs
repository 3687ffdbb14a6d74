//! The last splits, the products of the points, and the first joins, all in registers.
//!
//! SAFETY, for all of this file: as [`Kernels::leaves`](super::Kernels::leaves) demands, the leaves
//! lie in `data` and in each spectrum, and their roots in `roots`.

use super::butterflies::{Complex, split};
use super::passes::shared_roots;
use crate::arith::cpu::float_vectors::Floats;
use crate::arith::transform::plan::{Leaves, root_count};

/// What becomes of each point. The pointers lead to spectra of the same plan.
#[derive(Clone, Copy)]
pub enum Pointwise {
    /// It is kept, and the transform stops there.
    Keep,
    Square,
    Times(*const f64),
    /// Times the first, plus the product of the other two.
    TimesPlus(*const f64, [*const f64; 2]),
}

#[inline(always)]
unsafe fn load<V: Floats>(token: V::Token, data: *const f64, [re, im]: [usize; 2], row: usize) -> Complex<V> {
    unsafe {
        Complex { re: V::load(token, data.add(re + row * V::LANES)), im: V::load(token, data.add(im + row * V::LANES)) }
    }
}

#[inline(always)]
fn transpose<V: Floats, const N: usize>(x: &mut [Complex<V>; N]) {
    let mut re = [x[0].re; N];
    let mut im = [x[0].im; N];
    for row in 1..N {
        (re[row], im[row]) = (x[row].re, x[row].im);
    }
    V::transpose(&mut re);
    V::transpose(&mut im);
    for row in 0..N {
        x[row] = Complex { re: re[row], im: im[row] };
    }
}

#[inline(always)]
unsafe fn lane_roots<V: Floats, const N: usize>(token: V::Token, roots: *const f64) -> [Complex<V>; N] {
    let mut powers = [Complex::zero(token); N];
    for (exponent, power) in powers.iter_mut().enumerate().take(root_count(N) + 1).skip(1) {
        *power = unsafe { load(token, roots, [0, N], 2 * exponent) };
    }
    powers
}

/// `N` is the number of lanes.
#[inline(always)]
pub unsafe fn run<V: Floats, const N: usize>(
    token: V::Token,
    data: *mut f64,
    leaves: &Leaves,
    roots: *const f64,
    pointwise: Pointwise,
) {
    for leaf in 0..leaves.count {
        let starts = [leaves.re + leaf * N * N, leaves.im + leaf * N * N];
        let roots = unsafe { roots.add(leaf * 2 * N * (root_count(N) + 1)) };
        let mut x = [Complex::<V>::zero(token); N];
        for (row, value) in x.iter_mut().enumerate() {
            *value = unsafe { load(token, data, starts, row) };
        }
        split::<V, N, false>(token, &mut x, &unsafe { shared_roots(token, roots) });
        transpose(&mut x);
        split::<V, N, false>(token, &mut x, &unsafe { lane_roots(token, roots) });
        match pointwise {
            Pointwise::Keep => {}
            Pointwise::Square => {
                for value in &mut x {
                    *value = Complex {
                        re: value.im.neg_mul_add(value.im, value.re * value.re),
                        im: (value.re + value.re) * value.im,
                    };
                }
            }
            Pointwise::Times(other) => {
                for (row, value) in x.iter_mut().enumerate() {
                    *value = *value * unsafe { load(token, other, starts, row) };
                }
            }
            Pointwise::TimesPlus(other, [a, b]) => {
                for (row, value) in x.iter_mut().enumerate() {
                    *value = unsafe {
                        *value * load(token, other, starts, row)
                            + load(token, a, starts, row) * load(token, b, starts, row)
                    };
                }
            }
        }
        if !matches!(pointwise, Pointwise::Keep) {
            // Loading the roots again is quicker than spilling them, which the compiler would do.
            let roots = std::hint::black_box(roots);
            split::<V, N, true>(token, &mut x, &unsafe { lane_roots(token, roots) });
            transpose(&mut x);
            split::<V, N, true>(token, &mut x, &unsafe { shared_roots(token, roots) });
        }
        for (row, value) in x.iter().enumerate() {
            unsafe {
                value.re.store(data.add(starts[0] + row * N));
                value.im.store(data.add(starts[1] + row * N));
            }
        }
    }
}
