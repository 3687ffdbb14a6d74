//! The inner loops, written once for every vector and compiled for each CPU.

mod butterflies;
mod digits;
mod leaves;
mod outer;
mod passes;
mod real_butterflies;
mod wide;

pub use digits::{Addend, Carries, Folding, PerLane, Propagation, SHARE_OF_WEIGHTED_SIZE};
pub use leaves::{Leaves, Pointwise};
pub use outer::{Carrying, Outer, Wide};

use super::grid::{OUTER_RADIX_OF_LANES, Packing};
use super::plan::Pass;
use crate::arith::cpu::backend::align_stack;
use crate::arith::cpu::float_vectors::{self, Floats};
use std::ops::Range;

/// # Safety
/// Each pointer must lead to a buffer of the plan, or to the columns of the range. The plan and the tables
/// must have been made for that length and this packing, and no other thread may use those columns or blocks.
pub trait Kernels: Send + Sync {
    unsafe fn split(&self, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>);
    unsafe fn join(&self, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>);
    unsafe fn leaves(&self, data: *mut f64, pass: &Pass, roots: *const f64, job: &Leaves);
    unsafe fn multiply_roots(&self, factors: [*const f64; 2], leaves: usize, table: *mut f64);
    unsafe fn load(&self, outer: &Outer, digits: *const i32, points: *mut f64, columns: Range<usize>);
    unsafe fn carry(
        &self,
        job: &Carrying,
        points: *mut f64,
        digits: Option<*mut i32>,
        columns: Range<usize>,
        state: &mut Carries,
    );
    unsafe fn propagate(&self, job: &Propagation, digits: *mut i32, columns: Range<usize>, state: &mut Carries);
}

pub fn for_packing(packing: Packing) -> Box<dyn Kernels> {
    #[cfg(test)]
    if packing.backend.emulates_eight_floats {
        return emulated::kernels((), packing);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = packing.backend.avx512 {
        return avx512::kernels(token, packing);
    } else if let Some(token) = packing.backend.avx2 {
        return avx2::kernels(token, packing);
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(token) = packing.backend.neon {
        return neon::kernels(token, packing);
    }
    portable::kernels((), packing)
}

/// Calls the copy of a pass's kernel for its butterfly.
macro_rules! by_butterfly {
    ($kernel:ident, $pass:ident, $arguments:tt) => {
        match ($pass.butterfly.radix, $pass.butterfly.is_real) {
            (4, false) => $kernel::<4, false, ONE> $arguments,
            (8, false) => $kernel::<8, false, ONE> $arguments,
            (2, false) => $kernel::<2, false, ONE> $arguments,
            (3, false) => $kernel::<3, false, ONE> $arguments,
            (5, false) => $kernel::<5, false, ONE> $arguments,
            (7, false) => $kernel::<7, false, ONE> $arguments,
            (4, true) => $kernel::<4, true, ONE> $arguments,
            (2, true) => $kernel::<2, true, ONE> $arguments,
            (3, true) => $kernel::<3, true, ONE> $arguments,
            (5, true) => $kernel::<5, true, ONE> $arguments,
            (7, true) => $kernel::<7, true, ONE> $arguments,
            _ => unreachable!("a plan has no other butterfly"),
        }
    };
}

/// Makes a module of functions for one vector. A profile shows each by its name.
///
/// SAFETY, for every call in it: the token proves the instructions, and the caller of the trait's method has
/// promised what the kernel needs.
macro_rules! compile {
    ($vector:ident $(, $features:literal)?) => {
        mod $vector {
            use crate::arith::transform::kernels::*;

            type V = float_vectors::$vector::Vector;
            type Token = <V as Floats>::Token;

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn split<const R: usize, const REAL: bool, const ONE: bool>(
                token: Token, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>,
            ) {
                align_stack();
                unsafe { passes::run::<V, R, false, REAL, ONE>(token, data, pass, roots, columns) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn join<const R: usize, const REAL: bool, const ONE: bool>(
                token: Token, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>,
            ) {
                align_stack();
                unsafe { passes::run::<V, R, true, REAL, ONE>(token, data, pass, roots, columns) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn leaves<const ONE: bool>(
                token: Token, data: *mut f64, pass: &Pass, roots: *const f64, job: &Leaves,
            ) {
                align_stack();
                unsafe { leaves::run::<V, ONE>(token, data, pass, roots, job) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn multiply_roots(token: Token, factors: [*const f64; 2], leaves: usize, table: *mut f64) {
                unsafe { leaves::multiply_roots::<V>(token, factors, leaves, table) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn load<const R: usize, const ONE: bool, const PADDED: bool>(
                token: Token, outer: &Outer, digits: *const i32, points: *mut f64, columns: Range<usize>,
            ) {
                align_stack();
                unsafe { outer::load::<V, R, ONE, PADDED>(token, outer, digits, points, columns) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn carry<const R: usize, const ONE: bool, const PADDED: bool, const MEASURES: bool>(
                token: Token, job: &Carrying, points: *mut f64, digits: Option<*mut i32>, columns: Range<usize>,
                state: &mut Carries,
            ) {
                align_stack();
                unsafe { outer::carry::<V, R, ONE, PADDED, MEASURES>(token, job, points, digits, columns, state) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn load_wide<const R: usize, const ONE: bool>(
                token: Token, outer: &Outer, digits: *const i32, points: *mut f64, columns: Range<usize>,
            ) {
                align_stack();
                unsafe { wide::load::<V, R, ONE>(token, outer, digits, points, columns) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn carry_wide<const R: usize, const ONE: bool>(
                token: Token, job: &Carrying, points: *mut f64, digits: Option<*mut i32>, columns: Range<usize>,
                state: &mut Carries,
            ) {
                align_stack();
                unsafe { wide::carry::<V, R, ONE>(token, job, points, digits, columns, state) }
            }

            $(#[target_feature(enable = $features)])?
            #[inline(never)]
            unsafe fn propagate(
                token: Token, job: &Propagation, digits: *mut i32, columns: Range<usize>, state: &mut Carries,
            ) {
                unsafe { digits::propagate::<V>(token, job, digits, columns, state) }
            }

            /// R is the outer radix.
            struct Compiled<const R: usize, const ONE: bool>(Token);

            pub fn kernels(token: Token, packing: Packing) -> Box<dyn Kernels> {
                assert_eq!(packing.lanes, V::LANES);
                match packing.is_one_number() {
                    true => Box::new(Compiled::<{ V::LANES }, true>(token)),
                    false => Box::new(Compiled::<OUTER_RADIX_OF_LANES, false>(token)),
                }
            }

            impl<const R: usize, const ONE: bool> Kernels for Compiled<R, ONE> {
                unsafe fn split(&self, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>) {
                    unsafe { by_butterfly!(split, pass, (self.0, data, pass, roots, columns)) }
                }

                unsafe fn join(&self, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>) {
                    unsafe { by_butterfly!(join, pass, (self.0, data, pass, roots, columns)) }
                }

                unsafe fn leaves(&self, data: *mut f64, pass: &Pass, roots: *const f64, job: &Leaves) {
                    unsafe { leaves::<ONE>(self.0, data, pass, roots, job) }
                }

                unsafe fn multiply_roots(&self, factors: [*const f64; 2], leaves: usize, table: *mut f64) {
                    unsafe { multiply_roots(self.0, factors, leaves, table) }
                }

                unsafe fn load(&self, outer: &Outer, digits: *const i32, points: *mut f64, columns: Range<usize>) {
                    let kernel = match outer.folding {
                        _ if outer.wide.is_some() => load_wide::<R, ONE>,
                        Some(_) => load::<R, ONE, true>,
                        None => load::<R, ONE, false>,
                    };
                    unsafe { kernel(self.0, outer, digits, points, columns) }
                }

                unsafe fn carry(
                    &self, job: &Carrying, points: *mut f64, digits: Option<*mut i32>, columns: Range<usize>,
                    state: &mut Carries,
                ) {
                    let kernel = match (job.outer.folding.is_some(), job.measures_rounding) {
                        _ if job.outer.wide.is_some() => carry_wide::<R, ONE>,
                        (false, false) => carry::<R, ONE, false, false>,
                        (false, true) => carry::<R, ONE, false, true>,
                        (true, false) => carry::<R, ONE, true, false>,
                        (true, true) => carry::<R, ONE, true, true>,
                    };
                    unsafe { kernel(self.0, job, points, digits, columns, state) }
                }

                unsafe fn propagate(
                    &self, job: &Propagation, digits: *mut i32, columns: Range<usize>, state: &mut Carries,
                ) {
                    unsafe { propagate(self.0, job, digits, columns, state) }
                }
            }
        }
    };
}

compile!(portable);
#[cfg(target_arch = "x86_64")]
compile!(avx2, "avx2,fma");
#[cfg(target_arch = "x86_64")]
compile!(avx512, "avx512f,avx512dq,avx512vl");
#[cfg(target_arch = "aarch64")]
compile!(neon);
#[cfg(test)]
compile!(emulated);
