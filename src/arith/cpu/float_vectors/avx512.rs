//! Eight floats in an AVX-512 register.
//!
//! SAFETY, for every intrinsic here: a vector is made only from the token, which proves the instructions.

use super::floats::{Floats, methods, operators};
use crate::arith::cpu::backend::Avx512;
use std::arch::x86_64::*;

/// Makes the range instruction choose the larger absolute value.
const LARGER_SIZE: i32 = 0b1011;

#[derive(Clone, Copy)]
pub struct Vector(__m512d);

operators! {
    Add::add(a, b) = unsafe { _mm512_add_pd(a, b) };
    Sub::sub(a, b) = unsafe { _mm512_sub_pd(a, b) };
    Mul::mul(a, b) = unsafe { _mm512_mul_pd(a, b) };
}

impl Floats for Vector {
    const LANES: usize = 8;
    type Token = Avx512;

    #[inline(always)]
    fn splat(_: Avx512, value: f64) -> Self {
        Self(unsafe { _mm512_set1_pd(value) })
    }

    #[inline(always)]
    unsafe fn load(_: Avx512, from: *const f64) -> Self {
        Self(unsafe { _mm512_loadu_pd(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        unsafe { _mm512_storeu_pd(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_integers(_: Avx512, from: *const i32) -> Self {
        Self(unsafe { _mm512_cvtepi32_pd(_mm256_loadu_si256(from.cast())) })
    }

    #[inline(always)]
    unsafe fn store_integers(self, to: *mut i32) {
        unsafe { _mm256_storeu_si256(to.cast(), _mm512_cvtpd_epi32(self.0)) }
    }

    methods! {
        mul_add(a, b, c) = unsafe { _mm512_fmadd_pd(a, b, c) };
        mul_sub(a, b, c) = unsafe { _mm512_fmsub_pd(a, b, c) };
        neg_mul_add(a, b, c) = unsafe { _mm512_fnmadd_pd(a, b, c) };
        max_size(a, b) = unsafe { _mm512_range_pd::<LARGER_SIZE>(a, b) };
        with_first_lane_of(a, b) = unsafe { _mm512_mask_blend_pd(1, a, b) };
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        for row in [0, 2, 4, 6] {
            let (a, b) = (rows[row].0, rows[row + 1].0);
            rows[row] = Self(unsafe { _mm512_unpacklo_pd(a, b) });
            rows[row + 1] = Self(unsafe { _mm512_unpackhi_pd(a, b) });
        }
        for (distance, upper_rows) in [(2, [0, 1, 4, 5]), (4, [0, 1, 2, 3])] {
            for row in upper_rows {
                let (a, b) = (rows[row].0, rows[row + distance].0);
                rows[row] = Self(unsafe { _mm512_shuffle_f64x2::<0b10_00_10_00>(a, b) });
                rows[row + distance] = Self(unsafe { _mm512_shuffle_f64x2::<0b11_01_11_01>(a, b) });
            }
        }
    }
}
