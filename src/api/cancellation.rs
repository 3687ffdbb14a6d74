//! Stopping work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Stops the work of every [`Tester`](crate::Tester) that holds a clone of it.
///
/// ```
/// use primality::{BigUint, Cancellation, Error, Tester};
///
/// let cancellation = Cancellation::new();
/// let tester = Tester::new().cancellation(&cancellation);
/// let search = std::thread::spawn(move || tester.next_prime(&BigUint::from(10u32).pow(50_000)));
/// cancellation.cancel();
/// assert_eq!(search.join().unwrap(), Err(Error::Cancelled));
/// ```
#[derive(Debug, Clone, Default)]
pub struct Cancellation(pub(super) Arc<AtomicBool>);

impl Cancellation {
    /// One that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// This cannot be undone.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }
}
