//! The inner loops, written once for every vector and compiled for each CPU.

mod butterflies;
mod carries;
mod leaves;
mod passes;

pub use carries::{Carries, Carrying, Extremes, Target};
pub use leaves::Pointwise;

use super::plan::{Leaves, Pass};
use super::weights::Weights;
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::float_vectors::{self, Floats};
use std::ops::Range;

/// # Safety
/// Each pointer must lead to a buffer of the plan, to all its digits, or to the columns of the range. The
/// tables must have been made for that length and these lanes. Ranges must be whole vectors, and
/// no other thread may use the floats or digits in them.
pub trait Kernels: Send + Sync {
    fn lanes(&self) -> usize;
    unsafe fn pass(&self, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>, is_inverse: bool);
    unsafe fn leaves(&self, data: *mut f64, leaves: &Leaves, roots: *const f64, pointwise: Pointwise);
    unsafe fn carry(
        &self,
        job: &Carrying,
        columns: *mut f64,
        digits: Range<usize>,
        carries: &mut Carries,
        extremes: &mut Extremes,
    );
    unsafe fn weight(&self, weights: &Weights, from: *const i32, to: *mut f64, digits: Range<usize>);
}

#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn for_backend(backend: Backend) -> Box<dyn Kernels> {
    #[cfg(test)]
    if backend.emulates_eight_floats {
        return Box::new(Compiled::<float_vectors::emulated::Vector, 8>(()));
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = backend.avx512 {
        return Box::new(Compiled::<float_vectors::avx512::Vector, 8>(token));
    } else if let Some(token) = backend.avx2 {
        return Box::new(Compiled::<float_vectors::avx2::Vector, 4>(token));
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(token) = backend.neon {
        return Box::new(Compiled::<float_vectors::neon::Vector, 2>(token));
    }
    Box::new(Compiled::<float_vectors::portable::Vector, 2>(()))
}

struct Compiled<V: Floats, const LANES: usize>(V::Token);

/// Compiles a call as a function of its own, with the vector's instructions.
macro_rules! enabled {
    ($token:expr, $call:expr) => {
        V::enable(
            $token,
            #[inline(always)]
            move || {
                // SAFETY: the caller of the trait's method has promised what the kernel needs.
                unsafe { $call }
            },
        )
    };
}

impl<V: Floats, const LANES: usize> Kernels for Compiled<V, LANES> {
    fn lanes(&self) -> usize {
        const { assert!(LANES == V::LANES) };
        LANES
    }

    unsafe fn pass(&self, data: *mut f64, pass: &Pass, roots: *const f64, columns: Range<usize>, is_inverse: bool) {
        let token = self.0;
        let roots = roots.wrapping_add(pass.roots);
        macro_rules! by_radix {
            ($kernel:ident: $($radix:literal)*) => {
                match (pass.radix, is_inverse) {
                    $(
                        ($radix, false) => enabled!(token, passes::$kernel::<V, $radix, false>(token, data, pass, roots, columns)),
                        ($radix, true) => enabled!(token, passes::$kernel::<V, $radix, true>(token, data, pass, roots, columns)),
                    )*
                    _ => unreachable!("a plan has no other radix"),
                }
            };
        }
        if pass.im.is_some() { by_radix!(complex: 2 3 4 5 7 8) } else { by_radix!(real: 2 3 4 5 7 8 16) }
    }

    unsafe fn leaves(&self, data: *mut f64, leaves: &Leaves, roots: *const f64, pointwise: Pointwise) {
        let token = self.0;
        let roots = roots.wrapping_add(leaves.roots);
        match pointwise {
            Pointwise::Square => {
                enabled!(token, leaves::run::<V, LANES>(token, data, leaves, roots, Pointwise::Square))
            }
            _ => enabled!(token, leaves::run::<V, LANES>(token, data, leaves, roots, pointwise)),
        }
    }

    unsafe fn carry(
        &self,
        job: &Carrying,
        columns: *mut f64,
        digits: Range<usize>,
        carries: &mut Carries,
        extremes: &mut Extremes,
    ) {
        let token = self.0;
        let subtracts =
            job.subtrahend.as_ref().is_some_and(|(_, zeros)| digits.start < zeros.start || digits.end > zeros.end);
        let is_plain = !job.is_exact && matches!(job.target, Target::InPlace) && job.factor == 1.0 && !subtracts;
        macro_rules! by_rounds {
            ($($rounds:literal)*) => {
                match (job.rounds, is_plain) {
                    $(
                        ($rounds, true) => enabled!(token, carries::carry::<V, $rounds, true>(token, job, columns, digits, carries, extremes)),
                        ($rounds, false) => enabled!(token, carries::carry::<V, $rounds, false>(token, job, columns, digits, carries, extremes)),
                    )*
                    _ => unreachable!("a layout that needs more rounds is not used"),
                }
            };
        }
        by_rounds!(2 3 4)
    }

    unsafe fn weight(&self, weights: &Weights, from: *const i32, to: *mut f64, digits: Range<usize>) {
        let token = self.0;
        enabled!(token, carries::weight::<V>(token, weights, from, to, digits))
    }
}
