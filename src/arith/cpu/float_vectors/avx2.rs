//! Four floats in an AVX2 register.
//!
//! SAFETY, for every intrinsic here: a vector is made only from the token, which proves the instructions.

use super::floats::{Floats, methods, operators};
use crate::arith::cpu::backend::Avx2;
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Vector(__m256d);

operators! {
    Add::add(a, b) = unsafe { _mm256_add_pd(a, b) };
    Sub::sub(a, b) = unsafe { _mm256_sub_pd(a, b) };
    Mul::mul(a, b) = unsafe { _mm256_mul_pd(a, b) };
}

impl Floats for Vector {
    const LANES: usize = 4;
    type Token = Avx2;

    #[inline(always)]
    fn splat(_: Avx2, value: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(value) })
    }

    #[inline(always)]
    unsafe fn load(_: Avx2, from: *const f64) -> Self {
        Self(unsafe { _mm256_loadu_pd(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        unsafe { _mm256_storeu_pd(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_integers(_: Avx2, from: *const i32) -> Self {
        Self(unsafe { _mm256_cvtepi32_pd(_mm_loadu_si128(from.cast())) })
    }

    #[inline(always)]
    unsafe fn store_integers(self, to: *mut i32) {
        unsafe { _mm_storeu_si128(to.cast(), _mm256_cvtpd_epi32(self.0)) }
    }

    methods! {
        mul_add(a, b, c) = unsafe { _mm256_fmadd_pd(a, b, c) };
        mul_sub(a, b, c) = unsafe { _mm256_fmsub_pd(a, b, c) };
        neg_mul_add(a, b, c) = unsafe { _mm256_fnmadd_pd(a, b, c) };
        max_size(a, b) = unsafe { _mm256_max_pd(a, _mm256_andnot_pd(_mm256_set1_pd(-0.0), b)) };
        with_first_lane_of(a, b) = unsafe { _mm256_blend_pd::<1>(a, b) };
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        for row in [0, 2] {
            let (a, b) = (rows[row].0, rows[row + 1].0);
            rows[row] = Self(unsafe { _mm256_unpacklo_pd(a, b) });
            rows[row + 1] = Self(unsafe { _mm256_unpackhi_pd(a, b) });
        }
        for row in [0, 1] {
            let (a, b) = (rows[row].0, rows[row + 2].0);
            rows[row] = Self(unsafe { _mm256_permute2f128_pd::<0x20>(a, b) });
            rows[row + 2] = Self(unsafe { _mm256_permute2f128_pd::<0x31>(a, b) });
        }
    }
}
