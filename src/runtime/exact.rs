//! Which floating-point products are allowed. The setting holds for one call, and for the work that the call
//! hands to other threads.

use std::cell::Cell;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exactness {
    /// Transforms are as short as their measured rounding errors allow.
    Measured,
    /// Transforms are so long that a worst-case bound proves each product exact.
    Proved,
    /// There are no transforms.
    Integer,
}

thread_local! {
    static REQUIRED: Cell<Exactness> = const { Cell::new(Exactness::Measured) };
}

pub fn required() -> Exactness {
    REQUIRED.get()
}

/// Puts the earlier setting back, even after a panic.
struct Restore(Exactness);

impl Drop for Restore {
    fn drop(&mut self) {
        REQUIRED.set(self.0);
    }
}

pub fn require<T>(exactness: Exactness, work: impl FnOnce() -> T) -> T {
    let _restore = Restore(REQUIRED.replace(exactness));
    work()
}
