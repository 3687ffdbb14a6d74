//! What the error checks of long loops share.

use crate::arith::rings::ring::Ring;
use crate::runtime::control::Stop;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::{LEAST_CHECKED_BITS, LEAST_CHECKED_STEPS};

/// After so many failures in a row, the machine is not to be trusted.
const MOST_FAILURES: u32 = 3;

/// Repeats an attempt that gives `None`.
pub fn until_checked<T>(control: &Control, mut attempt: impl FnMut() -> Stoppable<Option<T>>) -> Stoppable<Option<T>> {
    for _ in 0..MOST_FAILURES {
        if let Some(checked) = attempt()? {
            return Ok(Some(checked));
        }
        control.warn("a check found an arithmetic error, so part of the test is redone; the hardware may be faulty");
    }
    Ok(None)
}

/// As [`until_checked`], but failing every time stops the test, before any deadline.
pub fn insist<T>(control: &Control, attempt: impl FnMut() -> Stoppable<Option<T>>) -> Stoppable<T> {
    until_checked(control, attempt)?.ok_or(Stop::Unreliable)
}

/// Whether the numbers of this ring are large enough for their tests to be checked.
#[inline(always)]
pub fn is_checked<R: Ring>(ring: &R) -> bool {
    R::RUNS_LONG && ring.bits() >= LEAST_CHECKED_BITS
}

/// Whether a loop over so many bits is checked.
#[inline(always)]
pub fn is_checked_loop<R: Ring>(ring: &R, bits: u64) -> bool {
    is_checked(ring) && bits >= LEAST_CHECKED_STEPS
}
