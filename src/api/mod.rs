//! The library's public face. Whatever is public here must be kept.

mod cancellation;
mod error;
mod finding;
mod number;
mod quick;
mod tester;

pub use cancellation::Cancellation;
pub use error::Error;
pub use finding::Finding;
pub use number::Number;
pub use quick::{count, factor, is_prime, nth, primes, test, test_all, test_u128};
pub use tester::{PrimePower, Tester};

#[cfg(fuzzing)]
pub mod fuzzing;
