//! Tests, finds and proves primes, and says what is proved and what is only probable.
//!
//! [`is_prime`], [`test()`] and [`primes`] need no settings. A [`Tester`] gives the evidence for a
//! verdict, finds and proves primes, and can be cancelled. All work runs on the calling thread.
//! Turn off the default feature `cli` to leave out the command and its dependencies.
//!
//! ```
//! use primality::{BigUint, Verdict};
//!
//! assert_eq!(primality::test(&BigUint::from(1_000_000_007u32)), Verdict::Prime);
//! assert_eq!(primality::test(&(BigUint::from(10u32).pow(200) + 357u32)), Verdict::ProbablePrime);
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod api;
#[allow(unsafe_code)]
mod arith;
mod batch;
mod candidate;
mod cli;
mod factor;
mod input;
mod methods;
mod output;
mod proof;
mod remark;
mod runtime;
mod search;
mod sieve;
mod study;
mod tuning;
mod verdict;

#[cfg(fuzzing)]
#[doc(hidden)]
pub use api::fuzzing;
pub use api::{Cancellation, Error, Finding, Tester, is_prime, primes, test, test_all};
pub use cli::run;
pub use num_bigint::BigUint;
pub use verdict::{Method, Verdict};
