//! Whether floating-point products are ruled out. It holds for one call, and for the work that the call
//! hands to other threads.

use std::cell::Cell;

thread_local! {
    static IS_EXACT: Cell<bool> = const { Cell::new(false) };
}

pub fn is_required() -> bool {
    IS_EXACT.get()
}

/// Puts the earlier setting back, even after a panic.
struct Restore(bool);

impl Drop for Restore {
    fn drop(&mut self) {
        IS_EXACT.set(self.0);
    }
}

pub fn required_if<T>(is_exact: bool, work: impl FnOnce() -> T) -> T {
    let _restore = Restore(IS_EXACT.replace(is_exact));
    work()
}
