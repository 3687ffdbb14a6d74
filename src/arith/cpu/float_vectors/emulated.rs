//! Eight floats in plain Rust, so that every machine tests the plans and kernels that AVX-512 runs.

use super::floats::Floats;
use crate::arith::cpu::fused;
use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

const LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Vector([f64; LANES]);

/// No operation is inlined, or the unrolled kernels would take minutes to compile.
macro_rules! lane_by_lane {
    ($name:ident($($operand:ident),*): |$a:ident| $value:expr) => {
        #[inline(never)]
        fn $name(self, $($operand: Self),*) -> Self {
            Self(from_fn(|lane| {
                let ($a, $($operand),*) = (self.0[lane], $($operand.0[lane]),*);
                $value
            }))
        }
    };
}

impl Add for Vector {
    type Output = Self;
    lane_by_lane!(add(b): |a| a + b);
}

impl Sub for Vector {
    type Output = Self;
    lane_by_lane!(sub(b): |a| a - b);
}

impl Mul for Vector {
    type Output = Self;
    lane_by_lane!(mul(b): |a| a * b);
}

impl Floats for Vector {
    const LANES: usize = LANES;
    type Token = ();

    fn splat((): (), value: f64) -> Self {
        Self([value; LANES])
    }

    unsafe fn load((): (), from: *const f64) -> Self {
        // SAFETY: here and in the next three, the caller vouches for the address.
        Self(unsafe { *from.cast() })
    }

    unsafe fn store(self, to: *mut f64) {
        unsafe { *to.cast() = self.0 }
    }

    unsafe fn load_integers((): (), from: *const i32) -> Self {
        Self(unsafe { *from.cast::<[i32; LANES]>() }.map(f64::from))
    }

    unsafe fn store_integers(self, to: *mut i32) {
        unsafe { *to.cast() = self.0.map(|lane| lane as i32) }
    }

    lane_by_lane!(mul_add(b, c): |a| fused::mul_add(a, b, c));
    lane_by_lane!(mul_sub(b, c): |a| fused::mul_add(a, b, -c));
    lane_by_lane!(neg_mul_add(b, c): |a| fused::mul_add(-a, b, c));
    lane_by_lane!(max_size(b): |a| a.max(b.abs()));

    fn with_first_lane_of(self, other: Self) -> Self {
        Self(from_fn(|lane| if lane == 0 { other.0[0] } else { self.0[lane] }))
    }

    #[inline(never)]
    fn transpose(rows: &mut [Self]) {
        let columns: [Self; LANES] = from_fn(|column| Self(from_fn(|row| rows[row].0[column])));
        rows.copy_from_slice(&columns);
    }
}
