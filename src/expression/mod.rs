//! Numbers and expressions as people type them.
//!
//! A text is parsed to a tree. A first pass over that works exactly on small values and only
//! estimates large ones. It finds oversized results before any memory is taken, and is usually the only pass.

mod bounds;
mod characters;
mod form;
mod functions;
mod limits;
mod literal;
mod lucas_numbers;
mod parser;
mod pasted;
mod pfgw_text;
mod remainder;
mod residue;
mod sequences;
mod tree;
mod value;

#[cfg(test)]
mod tests;

pub use bounds::Bounds;
pub use characters::{always_groups, is_blank, is_break_hint, is_grouping_space, is_operator, is_sign};
pub use limits::{Cause, MAX_BITS, too_large};
pub use pasted::respelled;
pub use sequences::{Sequence, factorial_factors};
pub use tree::{Expression, Operation};

use crate::arith::integer::elementary::CHECK_PRIME;
use crate::arith::integer::natural::word_residue;
use crate::candidate::Candidate;
use crate::runtime::control::Control;
use num_bigint::BigInt;
use value::{Calculator, Value};

pub fn parse(text: &str) -> Result<Expression, Cause> {
    // Each further pass over the longest numbers takes a tenth of a second.
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return literal::digits_value(text, 10);
    }
    parser::parse(&pasted::respelled(text)?, false)
}

/// As [`parse`], with the variables `$a` to `$z`.
pub fn parse_template(text: &str) -> Result<Expression, Cause> {
    parser::parse(text, true)
}

pub fn evaluate(text: &str) -> Result<BigInt, Cause> {
    parse(text)?.value()
}

/// Evaluates a text that an untrusted file claims has at most `bits` bits. A number estimated at over twice that size,
/// or far slower to evaluate than that size should be, is refused before it is computed.
pub fn candidate_of_size(text: &str, bits: u64, control: &Control) -> Result<Candidate, Cause> {
    const SECONDS_PER_BIT: f64 = 1e-5;
    let expression = parse(text)?;
    if expression.log2_of_value()? > 2.0 * bits as f64 || expression.seconds() > SECONDS_PER_BIT * bits as f64 {
        return Err("the number is larger than the file says it is".into());
    }
    let value = expression.value_if_small()?.map_or_else(|| expression.large_value(control), Ok)?;
    Ok(expression.candidate(value.try_into().map_err(|_| "the number is negative")?))
}

/// Whether the text reads as a number, judged without heavy arithmetic.
pub fn is_number(text: &str) -> bool {
    parse(text).and_then(|expression| expression.value_if_small()).is_ok()
}

impl Expression {
    pub fn value(&self) -> Result<BigInt, Cause> {
        self.value_if_small()?.map_or_else(|| self.large_value(&Control::default()), Ok)
    }

    /// For an expression that has no [`Self::value_if_small`]. The value is checked modulo a prime, since
    /// a verdict on a miscalculated number is wrong.
    pub fn large_value(&self, control: &Control) -> Result<BigInt, Cause> {
        control.begin("", 1);
        let Value::Exact(value) = Calculator::exact(&control.inner()).evaluate(self)? else {
            unreachable!("the second pass estimates nothing")
        };
        if self.residue(CHECK_PRIME).is_some_and(|residue| residue != word_residue(&value, CHECK_PRIME)) {
            return Err("the computed value of this expression failed a self-check; the hardware may be faulty".into());
        }
        Ok(value)
    }
}

/// Whether the first argument of this function names an index.
pub fn has_index(name: &str) -> bool {
    functions::Function::named(name).is_some_and(|(function, _)| function.has_index())
}

pub fn is_function(name: &str) -> bool {
    sequences::Sequence::named(name).is_some() || functions::Function::named(name).is_some() || name == "F"
}
