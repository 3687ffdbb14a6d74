//! What the error checks of long loops share.

use crate::runtime::control::{Control, Timed};

/// After so many failures in a row, the machine is not to be trusted.
const MOST_FAILURES: u32 = 3;

/// Repeats an attempt that gives `None`.
pub fn until_checked<T>(control: &Control, mut attempt: impl FnMut() -> Timed<Option<T>>) -> Timed<Option<T>> {
    for _ in 0..MOST_FAILURES {
        if let Some(checked) = attempt()? {
            return Ok(Some(checked));
        }
        control.warn("a check found an arithmetic error, so part of the test is redone; the hardware may be faulty");
    }
    Ok(None)
}
