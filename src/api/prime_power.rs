//! One term of a factorisation.

use crate::verdict::Verdict;
use num_bigint::BigUint;

/// A prime factor with its exponent, from [`Tester::factor`](crate::Tester::factor).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrimePower {
    /// The factor.
    pub prime: BigUint,
    /// How often it divides the number.
    pub exponent: u64,
    /// [`Verdict::Prime`], or above 3.3 * 10^24 mostly [`Verdict::ProbablePrime`].
    pub verdict: Verdict,
}
