//! Numbers and expressions as people type them.
//!
//! A first pass works exactly on small values and only estimates large ones. It finds syntax
//! errors and oversized results before any memory is taken, and is usually the only pass.

mod literal;
mod parser;
mod sequences;
mod value;

#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use value::{Calculator, Value};

/// A fuzzer gets a lower limit, or it would spend its time on huge values.
pub const MAX_BITS: u64 = if cfg!(fuzzing) { 1 << 18 } else { 1 << 28 };
pub const MAX_DEPTH: usize = 256;
const FIRST_PASS_BITS: u64 = 1 << 16;

/// Why a text is no number, in words for the user.
pub type Cause = String;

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

/// Whether the character is a binary operator, or part of one.
pub fn is_operator(character: char) -> bool {
    matches!(plain(character), '+' | '-' | '*' | '/' | '^')
}

pub fn is_sign(character: char) -> bool {
    matches!(plain(character), '+' | '-')
}

/// White space, and the invisible marks that editors leave behind.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1A}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}')
}

/// Between two digits, these always group and never separate.
pub fn always_groups(character: char) -> bool {
    matches!(character, '_' | '\'' | '’' | '\u{A0}' | '\u{2007}' | '\u{2009}' | '\u{202F}')
}

/// The keyboard's spelling of a typographic operator.
fn plain(character: char) -> char {
    match character {
        '−' | '–' => '-',
        '×' | '·' | '⋅' => '*',
        other => other,
    }
}

pub fn is_function(name: &str) -> bool {
    sequences::Sequence::named(name).is_some() || name == "F"
}
