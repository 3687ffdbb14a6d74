//! Two floats in plain Rust, which compilers turn into vectors where they can.

use super::floats::{Floats, methods, operators};

#[derive(Clone, Copy)]
pub struct Vector([f64; 2]);

/// Where the CPU may lack a fused product, asking for one calls a slow library.
#[inline(always)]
fn mul_add(a: f64, b: f64, c: f64) -> f64 {
    if cfg!(any(target_arch = "aarch64", target_feature = "fma")) { a.mul_add(b, c) } else { a * b + c }
}

/// Unlike `f64::max`, this is one instruction, because it need not handle NaN.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

operators! {
    Add::add(a, b) = [a[0] + b[0], a[1] + b[1]];
    Sub::sub(a, b) = [a[0] - b[0], a[1] - b[1]];
    Mul::mul(a, b) = [a[0] * b[0], a[1] * b[1]];
}

impl Floats for Vector {
    const LANES: usize = 2;
    type Token = ();

    #[inline(always)]
    fn splat((): (), value: f64) -> Self {
        Self([value; 2])
    }

    #[inline(always)]
    unsafe fn load((): (), from: *const f64) -> Self {
        // SAFETY: here and in the next three, the caller vouches for the address.
        Self(unsafe { *from.cast() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        unsafe { *to.cast() = self.0 }
    }

    #[inline(always)]
    unsafe fn load_integers((): (), from: *const i32) -> Self {
        Self(unsafe { *from.cast::<[i32; 2]>() }.map(f64::from))
    }

    #[inline(always)]
    unsafe fn store_integers(self, to: *mut i32) {
        unsafe { *to.cast() = [self.0[0] as i32, self.0[1] as i32] }
    }

    methods! {
        mul_add(a, b, c) = [mul_add(a[0], b[0], c[0]), mul_add(a[1], b[1], c[1])];
        mul_sub(a, b, c) = [mul_add(a[0], b[0], -c[0]), mul_add(a[1], b[1], -c[1])];
        neg_mul_add(a, b, c) = [mul_add(-a[0], b[0], c[0]), mul_add(-a[1], b[1], c[1])];
        max_size(a, b) = [larger(a[0], b[0].abs()), larger(a[1], b[1].abs())];
        with_first_lane_of(a, b) = [b[0], a[1]];
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        (rows[0].0[1], rows[1].0[0]) = (rows[1].0[0], rows[0].0[1]);
    }
}
