//! The value of an expression modulo any word. Unlike a residue modulo a prime, it finds a division that is not exact.

use super::limits::{Cause, inexact_division};
use super::sequences::{Sequence, factorial_factors};
use super::tree::{Expression, Operation};
use crate::arith::integer::elementary::{add_mod, multiply_mod, power_mod, subtract_mod};
use crate::arith::integer::natural::word_residue;
use crate::arith::integer::small_primes;

impl Expression {
    /// The modulus must be positive. The value itself is computed only for the parts that allow nothing quicker.
    pub fn remainder(&self, modulus: u64) -> Result<u64, Cause> {
        let quickly = match self {
            Self::Integer(value) => Some(word_residue(value, modulus)),
            Self::Negative(inner) => Some(subtract_mod(0, inner.remainder(modulus)?, modulus)),
            Self::Sum(terms) => Some(
                terms.iter().try_fold(0, |sum, term| term.remainder(modulus).map(|it| add_mod(sum, it, modulus)))?,
            ),
            Self::Product(factors) => remainder_of_product(factors, modulus)?,
            Self::Power { base, exponent } => match exponent.to_word() {
                Some(exponent) => Some(power_mod(base.remainder(modulus)?, exponent, modulus)),
                None => None,
            },
            Self::Term { sequence, index } => index.to_word().and_then(|n| remainder_of_term(*sequence, n, modulus)),
            Self::Digits { .. } | Self::Variable(_) | Self::Index(_) | Self::Call { .. } => None,
        };
        quickly.map_or_else(|| Ok(word_residue(&self.value()?, modulus)), Ok)
    }
}

/// Divides by working modulo `modulus` times the divisors. `None` if that product does not fit 64 bits.
fn remainder_of_product(factors: &[(Operation, Expression)], modulus: u64) -> Result<Option<u64>, Cause> {
    let divisors = factors.iter().filter(|(operation, _)| *operation == Operation::Divide);
    let divisors: Option<Vec<u64>> = divisors.map(|(_, divisor)| divisor.to_word().filter(|&it| it > 0)).collect();
    let Some(divisors) = divisors else { return Ok(None) };
    let Some(mut modulus) = divisors.iter().try_fold(modulus, |product, &it| product.checked_mul(it)) else {
        return Ok(None);
    };
    let (mut product, mut divisors) = (1, divisors.into_iter());
    for (operation, factor) in factors {
        if *operation == Operation::Multiply {
            product = multiply_mod(product, factor.remainder(modulus)?, modulus);
            continue;
        }
        let divisor = divisors.next().expect("each division has one");
        if !product.is_multiple_of(divisor) {
            return Err(inexact_division());
        }
        (product, modulus) = (product / divisor, modulus / divisor);
    }
    Ok(Some(product))
}

/// It stops at 0, which a long product reaches at once for a small modulus.
fn remainder_of_factors(mut factors: impl Iterator<Item = u64>, modulus: u64) -> u64 {
    let times = |product: u64, factor: u64| Some(multiply_mod(product, factor, modulus)).filter(|&it| it != 0);
    factors.try_fold(1 % modulus, times).unwrap_or(0)
}

fn remainder_of_term(sequence: Sequence, n: u64, modulus: u64) -> Option<u64> {
    match sequence {
        Sequence::Factorial { step } => Some(remainder_of_factors(factorial_factors(n, step), modulus)),
        Sequence::Primorial => Some(remainder_of_factors(small_primes::between(2, n), modulus)),
        Sequence::Repunit => {
            let nine_times = modulus.checked_mul(9)?;
            Some(subtract_mod(power_mod(10, n, nine_times), 1, nine_times) / 9)
        }
        // These formulas do not divide, so the modulus need not be prime.
        Sequence::Fibonacci | Sequence::Lucas | Sequence::Fermat | Sequence::Mersenne => {
            sequence.residue(n, modulus).map(|residue| residue % modulus)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression::parse_template;

    #[test]
    fn it_agrees_with_the_value_and_finds_what_is_no_integer() {
        let forms = "(2^$a+1)/3 (10^$a-7)/3/3*5 $a!/$a-$a# -(R($a)/11) (fib($a)+L($a))/2+M($a) 3^($a-4)*7/($a-9) \
            fermat($a/4)/5 (6^$a+6)/6/7 $a*(2^64-59)^3/(2^64-59)^3 Phi($a+1,2)/3";
        for form in forms.split(' ').map(|text| parse_template(text).unwrap()) {
            for member in (0..40).map(|a| form.with_values(&[Expression::integer(a)])) {
                for modulus in [1, 2, 3, 9, 35, 1 << 40, u64::MAX] {
                    let expected = member.value().map(|value| word_residue(&value, modulus));
                    assert_eq!(member.remainder(modulus), expected, "{member:?} {modulus}");
                }
            }
        }
    }
}
