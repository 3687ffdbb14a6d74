//! Long numbers in explanations.

use crate::arith::integer::decimal;
use num_bigint::BigUint;

pub fn short(value: &BigUint) -> String {
    match decimal::print(value) {
        digits if digits.len() <= 40 => digits,
        digits => format!("{}...{} ({} digits)", &digits[..10], &digits[digits.len() - 10..], digits.len()),
    }
}
