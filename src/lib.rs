//! Tests, finds and proves primes, and says what is proved and what is only probable.
//!
//! [`is_prime`], [`test()`], [`primes`], [`factor()`], [`count`] and [`nth`] need no settings. A [`Tester`] gives the
//! evidence for a verdict, factors numbers of any size, finds and proves primes, and can be cancelled. A [`Number`]
//! is parsed from an expression. All work runs on the calling thread.
//!
//! The package is `primality-cli`; the crate called `primality` is someone else's. Turn off the default feature `cli`
//! to leave out the command and its dependencies. [`BigUint`] is that of `num-bigint` 0.5.
//!
//! ```
//! use primality::{BigUint, Verdict};
//!
//! assert_eq!(primality::test(&BigUint::from(1_000_000_007u32)), Verdict::Prime);
//! assert_eq!(primality::test(&(BigUint::from(10u32).pow(200) + 357u32)), Verdict::ProbablePrime);
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]
// Some of the core serves only the command. The default build still finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
#[allow(unsafe_code)]
mod arith;
#[cfg(feature = "cli")]
mod audit;
mod candidate;
#[cfg(feature = "cli")]
mod cli;
mod expression;
mod factor;
#[cfg(feature = "cli")]
mod family;
#[cfg(feature = "cli")]
mod input;
mod methods;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod pipeline;
mod primes;
mod proof;
mod prove;
mod remark;
mod runtime;
mod sieve;
#[cfg(feature = "cli")]
mod study;
mod tuning;
mod verdict;

#[cfg(fuzzing)]
#[doc(hidden)]
pub use api::fuzzing;
pub use api::{
    Cancellation, Error, Finding, Number, PrimePower, Tester, count, factor, is_prime, nth, primes, test, test_all,
    test_u128,
};
#[cfg(feature = "cli")]
pub use cli::run;
pub use num_bigint::BigUint;
pub use verdict::{Method, Verdict};

/// Runs the example in the manual as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct ManualExample;
