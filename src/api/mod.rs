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
pub use quick::{is_prime, primes, test, test_all};
pub use tester::Tester;

#[cfg(fuzzing)]
pub mod fuzzing;
