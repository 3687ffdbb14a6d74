//! Numbers and expressions as people type them.
//!
//! A first pass works exactly on small values and only estimates large ones. It finds syntax
//! errors and oversized results before any memory is taken, and is usually the only pass.

mod characters;
mod limits;
mod literal;
mod parser;
mod sequences;
mod value;

#[cfg(test)]
mod tests;

pub use characters::{always_groups, is_blank, is_operator, is_sign};
pub use limits::{Cause, MAX_BITS};

use num_bigint::BigInt;
use value::{Calculator, Value};

const FIRST_PASS_BITS: u64 = 1 << 16;

pub fn evaluate(text: &str) -> Result<BigInt, Cause> {
    for exact_bits in [FIRST_PASS_BITS, u64::MAX] {
        if let Value::Exact(value) = parser::parse(text, Calculator::new(exact_bits))? {
            return Ok(value);
        }
    }
    unreachable!("the second pass estimates nothing")
}

/// Whether the text reads as a number, judged without heavy arithmetic.
pub fn is_number(text: &str) -> bool {
    parser::parse(text, Calculator::new(FIRST_PASS_BITS)).is_ok()
}

pub fn is_function(name: &str) -> bool {
    sequences::Sequence::named(name).is_some() || name == "F"
}
