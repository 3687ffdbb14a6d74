//! Four lanes of 26 to 30 bits in AVX2.

use super::simd::Simd;
use crate::arith::cpu::backend::Avx2;
use std::arch::asm;
use std::arch::x86_64::*;

/// Written in assembly because LLVM can widen the intrinsic into three products.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply_low_halves(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: one AVX2 instruction on registers, in a function compiled for AVX2.
    unsafe {
        asm!(
            "vpmuludq {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}

// SAFETY, for every block below: `self` proves AVX2, no intrinsic touches memory, and any 32
// bytes are a valid vector and a valid array of words.
impl Simd for Avx2 {
    const LANES: usize = 4;
    const SPLITS_PRODUCTS: bool = false;
    type Vector = __m256i;

    #[inline(always)]
    fn with_instructions<T>(self, work: impl FnOnce() -> T) -> T {
        self.enable(work)
    }

    #[inline(always)]
    fn gather(self, value: impl FnMut(usize) -> u64) -> __m256i {
        unsafe { std::mem::transmute::<[u64; 4], __m256i>(std::array::from_fn(value)) }
    }

    #[inline(always)]
    fn lane(self, a: __m256i, lane: usize) -> u64 {
        unsafe { std::mem::transmute::<__m256i, [u64; 4]>(a)[lane] }
    }

    lanewise! {
        add = _mm256_add_epi64,
        sub = _mm256_sub_epi64,
        and = _mm256_and_si256,
        xor = _mm256_xor_si256,
        shift_left = _mm256_sllv_epi64,
        shift_right = _mm256_srlv_epi64,
    }

    #[inline(always)]
    fn add_low(self, sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
        self.add(sum, unsafe { multiply_low_halves(a, b) })
    }

    #[inline(always)]
    fn add_high(self, sum: __m256i, _: __m256i, _: __m256i) -> __m256i {
        sum
    }
}
