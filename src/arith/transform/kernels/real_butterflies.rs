//! Butterflies for points whose lanes are real blocks.
//!
//! With `ONE_REAL` only the first lane is real, and the others are complex blocks. Otherwise all are real.

use super::butterflies::{Complex, odd_real, split};
use crate::arith::cpu::float_vectors::Floats;

#[inline(always)]
pub fn in_real_lanes<V: Floats, const ONE_REAL: bool>(real: V, complex: V) -> V {
    if ONE_REAL { complex.with_first_lane_of(real) } else { real }
}

/// A real block with the quarters x0 to x3 has the points (x0, x2) and (x1, x3). Its halves are (x0, x1)
/// plus and minus (x2, x3). So after this exchange it splits as a complex block with the root 1 does.
#[inline(always)]
fn exchange<V: Floats, const ONE_REAL: bool>(a: &mut Complex<V>, b: &mut Complex<V>) {
    (a.im, b.re) = (in_real_lanes::<V, ONE_REAL>(b.re, a.im), in_real_lanes::<V, ONE_REAL>(a.im, b.re));
}

/// Halves each of the `BLOCKS` blocks at one level of the tree of halves, or joins them again.
#[inline(always)]
fn halve<V: Floats, const R: usize, const BLOCKS: usize, const INVERSE: bool, const ONE_REAL: bool>(
    x: &mut [Complex<V>; R],
    roots: &[Complex<V>; R],
) {
    let half = R / BLOCKS / 2;
    if half == 0 {
        return;
    }
    for pair in 0..R / 2 {
        let block = pair / half;
        let (low, root) = (block * half + pair, roots[BLOCKS + block]);
        let is_root_one = block == 0 && !ONE_REAL;
        let (mut a, mut b) = (x[low], x[low + half]);
        if INVERSE {
            (a, b) = (a + b, if is_root_one { a - b } else { (a - b).times_conjugate(root) });
        }
        if block == 0 {
            exchange::<V, ONE_REAL>(&mut a, &mut b);
        }
        if !INVERSE {
            b = if is_root_one { b } else { b * root };
            (a, b) = (a + b, a - b);
        }
        (x[low], x[low + half]) = (a, b);
    }
}

/// For an odd R. The 2 R reals are a polynomial E(z) + O(z) of even and of odd powers. Its values at an R-th
/// root of 1 and at the negative of that are E + O and E - O, and both E and O repeat with the period R.
#[inline(always)]
fn split_by_odd<V: Floats, const R: usize, const INVERSE: bool>(token: V::Token, x: &mut [Complex<V>; R]) {
    let (mut even, mut odd) = ([x[0].re; R], [x[0].im; R]);
    if INVERSE {
        for m in 1..R.div_ceil(2) {
            Complex { re: even[m], im: even[R - m] } = x[m] + x[R - m];
            Complex { re: odd[m], im: odd[R - m] } = x[m] - x[R - m];
        }
    } else {
        for j in 1..R {
            (even[j], odd[j]) = if j % 2 == 0 { (x[j].re, x[j].im) } else { (x[j].im, x[j].re) };
        }
    }
    odd_real::<V, R, INVERSE>(token, &mut even);
    odd_real::<V, R, INVERSE>(token, &mut odd);
    x[0] = Complex { re: even[0], im: odd[0] };
    if INVERSE {
        for j in 1..R {
            (x[j].re, x[j].im) = if j % 2 == 0 { (even[j], odd[j]) } else { (odd[j], even[j]) };
        }
    } else {
        for m in 1..R.div_ceil(2) {
            let (even, odd) = (Complex { re: even[m], im: even[R - m] }, Complex { re: odd[m], im: odd[R - m] });
            (x[m], x[R - m]) = (even + odd, even - odd);
        }
    }
}

/// As [`split`], with the roots that the plan lists for a real butterfly.
#[inline(always)]
pub fn split_real<V: Floats, const R: usize, const INVERSE: bool, const ONE_REAL: bool>(
    token: V::Token,
    x: &mut [Complex<V>; R],
    roots: &[Complex<V>; R],
) {
    if const { R % 2 == 1 } {
        let mut real = *x;
        split_by_odd::<V, R, INVERSE>(token, &mut real);
        if ONE_REAL {
            split::<V, R, INVERSE>(token, x, roots);
        }
        for (value, real) in x.iter_mut().zip(&real) {
            value.re = in_real_lanes::<V, ONE_REAL>(real.re, value.re);
            value.im = in_real_lanes::<V, ONE_REAL>(real.im, value.im);
        }
    } else if INVERSE {
        halve::<V, R, 4, true, ONE_REAL>(x, roots);
        halve::<V, R, 2, true, ONE_REAL>(x, roots);
        halve::<V, R, 1, true, ONE_REAL>(x, roots);
    } else {
        halve::<V, R, 1, false, ONE_REAL>(x, roots);
        halve::<V, R, 2, false, ONE_REAL>(x, roots);
        halve::<V, R, 4, false, ONE_REAL>(x, roots);
    }
}
