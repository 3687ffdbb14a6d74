//! The integer sequences that expressions can name.

use crate::arith::integer::elementary::{add_mod, divide_mod, multiply_mod, power_mod, subtract_mod};
use crate::arith::integer::fibonacci::fibonacci_pair;
use crate::arith::integer::{product, small_primes};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::f64::consts::{LOG2_10, LOG2_E};

const LOG2_GOLDEN_RATIO: f64 = 0.694_241_913_630_617;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sequence {
    /// n (n - `step`) (n - 2 `step`) and so on, while that is positive.
    Factorial {
        step: u64,
    },
    Primorial,
    Fibonacci,
    Lucas,
    Fermat,
    Mersenne,
    Repunit,
}

/// n, n - `step`, n - 2 `step` and so on, while that is positive.
pub fn factorial_factors(n: u64, step: u64) -> impl Iterator<Item = u64> {
    (1..=n).rev().step_by(step.try_into().unwrap_or(usize::MAX))
}

impl Sequence {
    pub fn named(name: &str) -> Option<Self> {
        let known = [
            ("factorial", Self::Factorial { step: 1 }),
            ("primorial", Self::Primorial),
            ("fib", Self::Fibonacci),
            ("fibonacci", Self::Fibonacci),
            ("lucas", Self::Lucas),
            ("L", Self::Lucas),
            ("fermat", Self::Fermat),
            ("mersenne", Self::Mersenne),
            ("repunit", Self::Repunit),
        ];
        known.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, sequence)| sequence)
    }

    /// Close to the size of term `n`, and not above it.
    pub fn log2_of_term(self, n: f64) -> f64 {
        match self {
            Self::Factorial { step } => n * (n.max(1.0).log2() - LOG2_E) / step as f64,
            // The sum of ln p up to n stays within a few square roots of n in this range.
            Self::Primorial => n * (1.0 - 3.0 / n.max(1.0).sqrt()) * LOG2_E,
            Self::Fibonacci => n * LOG2_GOLDEN_RATIO - 2.0,
            Self::Lucas => n * LOG2_GOLDEN_RATIO - 1.0,
            Self::Fermat => n.exp2(),
            Self::Mersenne => n - 1.0,
            Self::Repunit => (n - 1.0) * LOG2_10,
        }
    }

    pub fn term(self, n: u64, control: &Control) -> Stoppable<BigUint> {
        Ok(match self {
            Self::Factorial { step } => product::of_all_within(factorial_factors(n, step), control)?,
            Self::Primorial => product::of_all_within(small_primes::between(2, n), control)?,
            Self::Fibonacci => fibonacci_pair(n, control)?.0,
            Self::Lucas => {
                let (this, next) = fibonacci_pair(n, control)?;
                (next << 1) - this
            }
            Self::Fermat => (BigUint::ONE << (1u64 << n)) + 1u32,
            Self::Mersenne => (BigUint::ONE << n) - 1u32,
            Self::Repunit => product::pow_within(&10u32.into(), n, control)? / 9u32,
        })
    }

    /// The cost of computing a term, roughly, in multiplications of the term's own size.
    pub fn products(self) -> f64 {
        match self {
            Self::Factorial { .. } | Self::Primorial | Self::Fibonacci | Self::Lucas => 4.0,
            Self::Repunit => 1.0,
            Self::Fermat | Self::Mersenne => 0.0,
        }
    }

    /// Term `n` modulo a prime. `None` if that divides a divisor in the term's formula.
    pub fn residue(self, n: u64, prime: u64) -> Option<u64> {
        let times = |product, factor| multiply_mod(product, factor, prime);
        Some(match self {
            Self::Factorial { step } => factorial_factors(n, step).fold(1, times),
            Self::Primorial => small_primes::between(2, n).fold(1, times),
            Self::Fibonacci => fibonacci_residues(n, prime).0,
            Self::Lucas => {
                let (this, next) = fibonacci_residues(n, prime);
                subtract_mod(times(next, 2), this, prime)
            }
            Self::Fermat => add_mod((0..n).fold(2, |power, _| times(power, power)), 1, prime),
            Self::Mersenne => subtract_mod(power_mod(2, n, prime), 1, prime),
            Self::Repunit => divide_mod(subtract_mod(power_mod(10, n, prime), 1, prime), 9, prime)?,
        })
    }
}

/// [`fibonacci_pair`] modulo a prime.
fn fibonacci_residues(n: u64, prime: u64) -> (u64, u64) {
    if n == 0 {
        return (0, 1);
    }
    let (this, next) = fibonacci_residues(n / 2, prime);
    let even = multiply_mod(this, subtract_mod(add_mod(next, next, prime), this, prime), prime);
    let odd = add_mod(multiply_mod(this, this, prime), multiply_mod(next, next, prime), prime);
    if n.is_multiple_of(2) { (even, odd) } else { (odd, add_mod(even, odd, prime)) }
}
