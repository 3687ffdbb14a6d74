//! Work that is done again when it fails a check, or because it has none.

use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::tuning::LEAST_CHECKED_BITS;

/// After this many failed checks in a row, the hardware is reported as unreliable.
const MOST_FAILURES: u32 = 3;

const REDONE: &str = "a check found an arithmetic error, so part of the test is redone; the hardware may be faulty";

/// Whether work in this ring is checked against hardware errors.
#[inline(always)]
pub fn is_checked<R: Ring>(ring: &R, control: &Control) -> bool {
    R::HAS_SAFEGUARDS && ring.bits() >= LEAST_CHECKED_BITS && control.wants_checks()
}

/// Repeats an attempt that gives `None`.
pub fn until_checked<T>(control: &Control, mut attempt: impl FnMut() -> Stoppable<Option<T>>) -> Stoppable<T> {
    for _ in 0..MOST_FAILURES {
        if let Some(checked) = attempt()? {
            return Ok(checked);
        }
        control.warn(REDONE);
    }
    Err(Stop::Unreliable)
}

/// For a short step that no check covers. Where work is checked, two runs must agree.
#[inline(always)]
pub fn twice<R: Ring, T: PartialEq>(ring: &R, control: &Control, step: impl Fn() -> Stoppable<T>) -> Stoppable<T> {
    if const { R::HAS_SAFEGUARDS } && is_checked(ring, control) {
        return until_checked(control, || {
            let first = step()?;
            Ok((first == step()?).then_some(first))
        });
    }
    step()
}

/// Repeats long work that no check covers, until a result passes `is_certain` or two results agree.
pub fn confirmed<T>(
    control: &Control,
    work: impl Fn(&Control) -> Stoppable<T>,
    is_certain: impl Fn(&T) -> Stoppable<bool>,
    agree: impl Fn(&T, &T) -> Stoppable<bool>,
) -> Stoppable<T> {
    let mut results: Vec<T> = Vec::new();
    let mut of_run = control.clone();
    for _ in 0..=MOST_FAILURES {
        let result = work(&of_run)?;
        for earlier in &results {
            if agree(earlier, &result)? {
                return Ok(result);
            }
        }
        if !results.is_empty() {
            control.warn(REDONE);
        }
        if is_certain(&result)? {
            return Ok(result);
        }
        results.push(result);
        of_run = of_run.for_rerun();
    }
    Err(Stop::Unreliable)
}
