//! The integer sequences that expressions can name.

use crate::arith::integer::product::{self, multiply};
use crate::arith::integer::small_primes;
use num_bigint::BigUint;
use std::f64::consts::{LOG2_10, LOG2_E};

const LOG2_GOLDEN_RATIO: f64 = 0.694_241_913_630_617;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sequence {
    Factorial,
    DoubleFactorial,
    Primorial,
    Fibonacci,
    Lucas,
    Fermat,
    Mersenne,
    Repunit,
}

impl Sequence {
    pub const NAMES: &str = "fib, lucas, fermat, mersenne and repunit";

    pub fn named(name: &str) -> Option<Self> {
        let known = [
            ("fib", Self::Fibonacci),
            ("fibonacci", Self::Fibonacci),
            ("lucas", Self::Lucas),
            ("fermat", Self::Fermat),
            ("mersenne", Self::Mersenne),
            ("repunit", Self::Repunit),
        ];
        known.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, sequence)| sequence)
    }

    /// Close to the size of term `n`, and not above it.
    pub fn log2_of_term(self, n: f64) -> f64 {
        match self {
            Self::Factorial => n * (n.max(1.0).log2() - LOG2_E),
            Self::DoubleFactorial => n * (n.max(1.0).log2() - LOG2_E) / 2.0,
            // The sum of ln p up to n stays within a few square roots of n in this range.
            Self::Primorial => n * (1.0 - 3.0 / n.max(1.0).sqrt()) * LOG2_E,
            Self::Fibonacci => n * LOG2_GOLDEN_RATIO - 2.0,
            Self::Lucas => n * LOG2_GOLDEN_RATIO - 1.0,
            Self::Fermat => n.exp2(),
            Self::Mersenne => n - 1.0,
            Self::Repunit => (n - 1.0) * LOG2_10,
        }
    }

    pub fn term(self, n: u64) -> BigUint {
        match self {
            Self::Factorial => product::of_all(2..=n),
            Self::DoubleFactorial => product::of_all((1..=n).rev().step_by(2)),
            Self::Primorial => product::of_all(small_primes::between(2, n)),
            Self::Fibonacci => fibonacci_pair(n).0,
            Self::Lucas => {
                let (this, next) = fibonacci_pair(n);
                (next << 1) - this
            }
            Self::Fermat => (BigUint::ONE << (1u64 << n)) + 1u32,
            Self::Mersenne => (BigUint::ONE << n) - 1u32,
            Self::Repunit => product::pow(&10u32.into(), n) / 9u32,
        }
    }
}

/// F(n) and F(n+1), by F(2k) = F(k) (2 F(k+1) - F(k)) and F(2k+1) = F(k)^2 + F(k+1)^2.
fn fibonacci_pair(n: u64) -> (BigUint, BigUint) {
    if n == 0 {
        return (BigUint::ZERO, BigUint::ONE);
    }
    let (this, next) = fibonacci_pair(n / 2);
    let even = multiply(&this, &((&next << 1) - &this));
    let odd = multiply(&this, &this) + multiply(&next, &next);
    if n.is_multiple_of(2) { (even, odd) } else { (odd.clone(), even + odd) }
}
