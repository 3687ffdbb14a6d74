//! Four lanes of 26 to 30 bits in AVX2.

use super::simd::{AcrossLanes, Simd, array_of};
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

/// With a factor straight from memory, a product takes a fifth less time than with a separate load.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply_four(a: [__m256i; 4], b: &[__m256i; 4]) -> [__m256i; 4] {
    let mut products = a;
    // SAFETY: AVX2 instructions in a function compiled for AVX2, which read the 128 bytes of `b`.
    unsafe {
        asm!(
            "vpmuludq {0}, {4}, [{b}]",
            "vpmuludq {1}, {5}, [{b} + 32]",
            "vpmuludq {2}, {6}, [{b} + 64]",
            "vpmuludq {3}, {7}, [{b} + 96]",
            out(ymm_reg) products[0], out(ymm_reg) products[1], out(ymm_reg) products[2], out(ymm_reg) products[3],
            in(ymm_reg) a[0], in(ymm_reg) a[1], in(ymm_reg) a[2], in(ymm_reg) a[3],
            b = in(reg) b,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    products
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
        unsafe { std::mem::transmute::<[u64; 4], __m256i>(array_of(value)) }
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
    fn add_four_products(self, sum: __m256i, a: [__m256i; 4], b: &[__m256i; 4]) -> __m256i {
        let products = unsafe { multiply_four(a, b) };
        self.add(sum, self.add(self.add(products[0], products[1]), self.add(products[2], products[3])))
    }

    #[inline(always)]
    fn add_high(self, sum: __m256i, _: __m256i, _: __m256i) -> __m256i {
        sum
    }
}

impl AcrossLanes for Avx2 {
    #[inline(always)]
    fn load(self, words: &[u64]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the slice has the 32 bytes that are read.
        unsafe { _mm256_loadu_si256(words[..4].as_ptr().cast()) }
    }

    #[inline(always)]
    fn straddle<const DROPPED: i32>(self, above: __m256i, below: __m256i) -> __m256i {
        const { assert!(1 <= DROPPED && DROPPED <= 3) };
        // SAFETY: `self` proves AVX2, and the intrinsics work on registers.
        unsafe {
            let middle = _mm256_permute2x128_si256::<0x21>(below, above);
            match DROPPED {
                1 => _mm256_alignr_epi8::<8>(middle, below),
                2 => middle,
                _ => _mm256_alignr_epi8::<8>(above, middle),
            }
        }
    }
}
