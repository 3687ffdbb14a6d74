//! The library behind the `primality` command. Its API is small on purpose.
//!
//! ```
//! use primality::{BigUint, Verdict};
//!
//! assert_eq!(primality::test(&BigUint::from(1_000_000_007u32)), Verdict::Prime);
//! assert_eq!(primality::test(&(BigUint::from(10u32).pow(200) + 357u32)), Verdict::ProbablePrime);
//! ```

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod arith;
mod batch;
mod candidate;
mod cli;
mod factor;
#[cfg(fuzzing)]
pub mod fuzzing;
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

pub use cli::run;
pub use num_bigint::BigUint;
pub use verdict::Verdict;

/// Tests one number as `primality test` does by default.
pub fn test(n: &BigUint) -> Verdict {
    test_all(std::slice::from_ref(n))[0]
}

/// Tests many numbers on the calling thread, several times quicker than one by one.
pub fn test_all(numbers: &[BigUint]) -> Vec<Verdict> {
    let plan = methods::Plan::of(verdict::Method::Auto);
    let findings = plan.decide_any(&numbers.iter().collect::<Vec<_>>(), &runtime::control::Control::default());
    findings.iter().map(verdict::Finding::verdict).collect()
}
