//! The loops of butterflies over the columns of a block.
//!
//! SAFETY, for all of this file: as [`Kernels::pass`](super::Kernels::pass) demands, the block lies
//! in `data` and its roots in `roots`.

use super::butterflies::{Complex, halve_real, odd_real, split, sums_and_differences};
use crate::arith::cpu::float_vectors::Floats;
use crate::arith::transform::plan::{Pass, root_count};
use std::ops::Range;

#[inline(always)]
pub unsafe fn shared_roots<V: Floats, const R: usize>(token: V::Token, roots: *const f64) -> [Complex<V>; R] {
    let mut powers = [Complex::zero(token); R];
    for (index, power) in powers[1..=root_count(R)].iter_mut().enumerate() {
        let [cosine, sine] = unsafe { *roots.add(2 * index).cast::<[f64; 2]>() };
        *power = Complex { re: V::splat(token, cosine), im: V::splat(token, sine) };
    }
    powers
}

#[inline(always)]
pub unsafe fn complex<V: Floats, const R: usize, const INVERSE: bool>(
    token: V::Token,
    data: *mut f64,
    pass: &Pass,
    roots: *const f64,
    columns: Range<usize>,
) {
    let roots = unsafe { shared_roots::<V, R>(token, roots) };
    let pitch = pass.pitch;
    let mut re = data.wrapping_add(pass.re + columns.start);
    let mut im = data.wrapping_add(pass.im.unwrap_or(0) + columns.start);
    for _ in 0..columns.len() / V::LANES {
        let mut x = [Complex::zero(token); R];
        for (row, value) in x.iter_mut().enumerate() {
            *value =
                unsafe { Complex { re: V::load(token, re.add(row * pitch)), im: V::load(token, im.add(row * pitch)) } };
        }
        split::<V, R, INVERSE>(token, &mut x, &roots);
        for (row, value) in x.iter().enumerate() {
            unsafe {
                value.re.store(re.add(row * pitch));
                value.im.store(im.add(row * pitch));
            }
        }
        re = re.wrapping_add(V::LANES);
        im = im.wrapping_add(V::LANES);
    }
}

#[inline(always)]
pub unsafe fn real<V: Floats, const R: usize, const INVERSE: bool>(
    token: V::Token,
    data: *mut f64,
    pass: &Pass,
    roots: *const f64,
    columns: Range<usize>,
) {
    let zero = Complex::zero(token);
    let of_four = if const { R == 16 } { unsafe { shared_roots::<V, 4>(token, roots) } } else { [zero; 4] };
    let of_two = if const { R >= 8 } {
        unsafe { shared_roots::<V, 2>(token, roots.add(if R == 16 { 6 } else { 0 })) }
    } else {
        [zero; 2]
    };
    let pitch = pass.pitch;
    let mut column = data.wrapping_add(pass.re + columns.start);
    for _ in 0..columns.len() / V::LANES {
        let mut x = [zero.re; R];
        for (row, value) in x.iter_mut().enumerate() {
            *value = unsafe { V::load(token, column.add(row * pitch)) };
        }
        if const { R % 2 == 1 } {
            odd_real::<V, R, INVERSE>(token, &mut x);
        } else if INVERSE {
            sums_and_differences(&mut x, 1);
            if const { R >= 4 } {
                halve_real::<V, 1, true>(token, &mut x, &[zero]);
            }
            if const { R >= 8 } {
                halve_real::<V, 2, true>(token, &mut x, &of_two);
            }
            if const { R == 16 } {
                halve_real::<V, 4, true>(token, &mut x, &of_four);
            }
        } else {
            if const { R == 16 } {
                halve_real::<V, 4, false>(token, &mut x, &of_four);
            }
            if const { R >= 8 } {
                halve_real::<V, 2, false>(token, &mut x, &of_two);
            }
            if const { R >= 4 } {
                halve_real::<V, 1, false>(token, &mut x, &[zero]);
            }
            sums_and_differences(&mut x, 1);
        }
        for (row, value) in x.iter().enumerate() {
            unsafe { value.store(column.add(row * pitch)) };
        }
        column = column.wrapping_add(V::LANES);
    }
}
