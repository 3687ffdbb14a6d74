//! The result type that all searches for primes share.

use crate::verdict::Verdict;
use num_bigint::BigUint;

/// A number that passed, and whether that proves it prime.
pub struct Found {
    pub value: BigUint,
    pub verdict: Verdict,
}

/// The least number that does not fit a word.
pub fn past_words() -> BigUint {
    BigUint::ONE << 64
}
