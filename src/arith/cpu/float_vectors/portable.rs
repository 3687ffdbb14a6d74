//! Two floats in plain Rust, which compilers turn into vectors where they can.

use super::floats::Floats;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Vector([f64; 2]);

/// Where the CPU may lack a fused product, asking for one calls a slow library.
#[inline(always)]
fn mul_add(a: f64, b: f64, c: f64) -> f64 {
    if cfg!(any(target_arch = "aarch64", target_feature = "fma")) { a.mul_add(b, c) } else { a * b + c }
}

impl Add for Vector {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }
}

impl Sub for Vector {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1]])
    }
}

impl Mul for Vector {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self([self.0[0] * other.0[0], self.0[1] * other.0[1]])
    }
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

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self([mul_add(self.0[0], factor.0[0], addend.0[0]), mul_add(self.0[1], factor.0[1], addend.0[1])])
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.mul_add(factor, Self([-subtrahend.0[0], -subtrahend.0[1]]))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        Self([-self.0[0], -self.0[1]]).mul_add(factor, minuend)
    }

    #[inline(always)]
    fn max_size(self, other: Self) -> Self {
        let larger = |a: f64, b: f64| if a > b.abs() { a } else { b.abs() };
        Self([larger(self.0[0], other.0[0]), larger(self.0[1], other.0[1])])
    }

    #[inline(always)]
    fn with_first_lane_of(self, other: Self) -> Self {
        Self([other.0[0], self.0[1]])
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        (rows[0].0[1], rows[1].0[0]) = (rows[1].0[0], rows[0].0[1]);
    }
}
