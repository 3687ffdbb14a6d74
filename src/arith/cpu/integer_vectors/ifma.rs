//! Eight lanes of 52 bits in AVX-512 IFMA.

use super::simd::{AcrossLanes, MaskedLanes, Simd, array_of};
use crate::arith::cpu::backend::Ifma;
use std::arch::x86_64::*;

// SAFETY, for every block below: `self` proves AVX-512 F and IFMA, no intrinsic touches memory,
// and any 64 bytes are a valid vector and a valid array of words.
impl Simd for Ifma {
    const LANES: usize = 8;
    const SPLITS_PRODUCTS: bool = true;
    type Vector = __m512i;

    #[inline(always)]
    fn with_instructions<T>(self, work: impl FnOnce() -> T) -> T {
        self.enable(work)
    }

    #[inline(always)]
    fn gather(self, value: impl FnMut(usize) -> u64) -> __m512i {
        unsafe { std::mem::transmute::<[u64; 8], __m512i>(array_of(value)) }
    }

    #[inline(always)]
    fn lane(self, a: __m512i, lane: usize) -> u64 {
        unsafe { std::mem::transmute::<__m512i, [u64; 8]>(a)[lane] }
    }

    lanewise! {
        add = _mm512_add_epi64,
        sub = _mm512_sub_epi64,
        and = _mm512_and_si512,
        xor = _mm512_xor_si512,
        shift_left = _mm512_sllv_epi64,
        shift_right = _mm512_srlv_epi64,
    }

    #[inline(always)]
    fn add_low(self, sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_madd52lo_epu64(sum, a, b) }
    }

    #[inline(always)]
    fn add_high(self, sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
        unsafe { _mm512_madd52hi_epu64(sum, a, b) }
    }
}

impl AcrossLanes for Ifma {
    #[inline(always)]
    fn load(self, words: &[u64]) -> __m512i {
        // SAFETY: `self` proves AVX-512 F, and the slice has the 64 bytes that are read.
        unsafe { _mm512_loadu_si512(words[..8].as_ptr().cast()) }
    }

    #[inline(always)]
    fn straddle<const DROPPED: i32>(self, above: __m512i, below: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 F, and the intrinsic works on registers.
        unsafe { _mm512_alignr_epi64::<DROPPED>(above, below) }
    }
}

// SAFETY, for every block below: `self` proves AVX-512 F, and the intrinsics work on registers.
impl MaskedLanes for Ifma {
    #[inline(always)]
    fn lanes_at_least(self, a: __m512i, b: __m512i) -> u8 {
        unsafe { _mm512_cmpge_epu64_mask(a, b) }
    }

    #[inline(always)]
    fn increment_where(self, a: __m512i, lanes: u8) -> __m512i {
        unsafe { _mm512_mask_add_epi64(a, lanes, a, self.splat(1)) }
    }
}
