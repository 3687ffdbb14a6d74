//! Two floats in a NEON register.
//!
//! SAFETY, for every intrinsic here: this file is compiled only for CPUs that all have NEON.

use super::floats::{Floats, methods, operators};
use crate::arith::cpu::backend::Neon;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct Vector(float64x2_t);

operators! {
    Add::add(a, b) = unsafe { vaddq_f64(a, b) };
    Sub::sub(a, b) = unsafe { vsubq_f64(a, b) };
    Mul::mul(a, b) = unsafe { vmulq_f64(a, b) };
}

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

    methods! {
        mul_add(a, b, c) = unsafe { vfmaq_f64(c, a, b) };
        mul_sub(a, b, c) = unsafe { vfmaq_f64(vnegq_f64(c), a, b) };
        neg_mul_add(a, b, c) = unsafe { vfmsq_f64(c, a, b) };
        max_size(a, b) = unsafe { vmaxq_f64(a, vabsq_f64(b)) };
        with_first_lane_of(a, b) = unsafe { vcopyq_laneq_f64::<0, 0>(a, b) };
    }

    #[inline(always)]
    fn transpose(rows: &mut [Self]) {
        let (a, b) = (rows[0].0, rows[1].0);
        rows[0] = Self(unsafe { vzip1q_f64(a, b) });
        rows[1] = Self(unsafe { vzip2q_f64(a, b) });
    }
}
