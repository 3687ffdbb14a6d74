//! Two floats in a NEON register.
//!
//! SAFETY, for every intrinsic here: this file is compiled only for CPUs that all have NEON.

use super::floats::{Floats, operators};
use crate::arith::cpu::backend::Neon;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct Vector(float64x2_t);

operators!(Vector: Add add vaddq_f64, Sub sub vsubq_f64, Mul mul vmulq_f64);

impl Floats for Vector {
    const LANES: usize = 2;
    type Token = Neon;

    #[inline(always)]
    fn splat(_: Neon, value: f64) -> Self {
        Self(unsafe { vdupq_n_f64(value) })
    }

    #[inline(always)]
    unsafe fn load(_: Neon, from: *const f64) -> Self {
        Self(unsafe { vld1q_f64(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        unsafe { vst1q_f64(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_integers(_: Neon, from: *const i32) -> Self {
        Self(unsafe { vcvtq_f64_s64(vmovl_s32(vld1_s32(from))) })
    }

    #[inline(always)]
    unsafe fn store_integers(self, to: *mut i32) {
        unsafe { vst1_s32(to, vmovn_s64(vcvtnq_s64_f64(self.0))) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(unsafe { vfmaq_f64(addend.0, self.0, factor.0) })
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        Self(unsafe { vfmaq_f64(vnegq_f64(subtrahend.0), self.0, factor.0) })
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        Self(unsafe { vfmsq_f64(minuend.0, self.0, factor.0) })
    }

    #[inline(always)]
    fn max_size(self, other: Self) -> Self {
        Self(unsafe { vmaxq_f64(self.0, vabsq_f64(other.0)) })
    }

    #[inline(always)]
    fn with_first_lane_of(self, other: Self) -> Self {
        Self(unsafe { vcopyq_laneq_f64::<0, 0>(self.0, other.0) })
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        let (a, b) = (rows[0].0, rows[1].0);
        rows[0] = Self(unsafe { vzip1q_f64(a, b) });
        rows[1] = Self(unsafe { vzip2q_f64(a, b) });
    }
}
