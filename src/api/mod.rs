//! The library's public face. Whatever is public here must be kept.

mod cancellation;
mod error;
mod finding;
mod number;
mod prime_power;
mod quick;
mod tester;

pub use cancellation::Cancellation;
pub use error::Error;
pub use finding::Finding;
pub use number::Number;
pub use prime_power::PrimePower;
pub use quick::{count, factor, is_prime, nth, primes, test, test_all, test_u128};
pub use tester::Tester;

#[cfg(fuzzing)]
pub mod fuzzing;
