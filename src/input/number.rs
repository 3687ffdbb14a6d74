//! The value of a candidate.

use super::chunk::{Chunk, Item, Kind};
use super::expression::{self, Cause, Expression, MAX_BITS};
use crate::arith::integer::decimal;
use crate::arith::integer::natural::Natural;
use crate::candidate::Candidate;
use num_bigint::{BigUint, Sign};

#[derive(Debug, Clone, PartialEq)]
pub enum Number {
    Word(Candidate<u64>),
    /// Boxed, like the next, to keep the common case small.
    Big(Box<Candidate>),
    /// The magnitude.
    Negative(Box<BigUint>),
}

impl Number {
    fn of(expression: &Expression) -> Result<Self, Cause> {
        Ok(match expression.value()?.into_parts() {
            (Sign::Minus, magnitude) => Self::Negative(magnitude.into()),
            (_, value) if value.bits() > 64 => Self::Big(expression.candidate(value).into()),
            (_, value) => Self::natural(value),
        })
    }

    fn natural(value: BigUint) -> Self {
        match value.to_word() {
            Some(word) => Self::Word(Candidate::new(word)),
            None => Self::Big(Candidate::new(value).into()),
        }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Self::Word(word) => word.bits(),
            Self::Big(value) => value.bits(),
            Self::Negative(magnitude) => magnitude.bits(),
        }
    }
}

impl Chunk {
    /// The value of plain digits that fit a word, which is the tuned path.
    #[inline(always)]
    pub fn word(&self, item: &Item) -> Option<u64> {
        if item.kind == Kind::Digits { decimal::parse_word(self.bytes(item)) } else { None }
    }

    pub fn number(&self, item: &Item) -> Result<Number, Cause> {
        let text = self.text(item);
        match item.kind {
            Kind::Digits if text.len() as u64 <= MAX_BITS / 4 => Ok(Number::natural(decimal::parse(text.as_bytes()))),
            Kind::Invalid(cause) => Err(self.cause(cause).into()),
            Kind::Parsed(index) => Number::of(self.tree(index)),
            _ => Number::of(&expression::parse(text)?),
        }
    }
}
