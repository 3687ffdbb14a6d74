//! The value of an expression modulo a prime, found without the value itself.

use super::tree::{Expression, Operation};
use crate::arith::integer::elementary::{add_mod, divide_mod, multiply_mod, power_mod, subtract_mod};
use crate::arith::integer::natural::word_residue;

impl Expression {
    /// For an expression that has a value. `None` if the prime divides a divisor, or an exponent
    /// or index is beyond a word, or there is a call.
    pub fn residue(&self, prime: u64) -> Option<u64> {
        Some(match self {
            Self::Integer(value) => word_residue(value, prime),
            Self::Digits { digits, radix } => {
                // Fifteen digits fit a word in every base.
                digits.as_bytes().chunks(15).try_fold(0, |rest, block| {
                    let shifted = multiply_mod(rest, u64::from(*radix).pow(block.len() as u32), prime);
                    Some(add_mod(shifted, u64::from_str_radix(str::from_utf8(block).ok()?, *radix).ok()?, prime))
                })?
            }
            Self::Variable(_) | Self::Index(_) | Self::Call { .. } => return None,
            Self::Negative(inner) => subtract_mod(0, inner.residue(prime)?, prime),
            Self::Sum(terms) => {
                terms.iter().try_fold(0, |sum, term| Some(add_mod(sum, term.residue(prime)?, prime)))?
            }
            Self::Product(factors) => factors.iter().try_fold(1, |product, (operation, factor)| match operation {
                Operation::Multiply => Some(multiply_mod(product, factor.residue(prime)?, prime)),
                Operation::Divide => divide_mod(product, factor.residue(prime)?, prime),
            })?,
            Self::Power { base, exponent } => power_mod(base.residue(prime)?, exponent.to_word()?, prime),
            Self::Term { sequence, index } => sequence.residue(index.to_word()?, prime)?,
        })
    }

    /// The value, if it is quickly found and fits a word.
    pub fn to_word(&self) -> Option<u64> {
        self.value_if_small().ok()??.try_into().ok()
    }
}
