//! The value of a candidate.

use super::chunk::{Chunk, Item, Kind};
use super::expression::{self, Cause, MAX_BITS};
use crate::arith::integer::decimal;
use crate::arith::integer::natural::Natural;
use num_bigint::{BigUint, Sign};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Number {
    Word(u64),
    /// Boxed, like the next, to keep the common case small.
    Big(Box<BigUint>),
    /// The magnitude.
    Negative(Box<BigUint>),
}

impl Number {
    pub fn evaluate(text: &str) -> Result<Self, Cause> {
        Ok(match expression::evaluate(text)?.into_parts() {
            (Sign::Minus, magnitude) => Self::Negative(magnitude.into()),
            (_, value) => Self::natural(value),
        })
    }

    fn natural(value: BigUint) -> Self {
        value.to_word().map_or_else(|| Self::Big(value.into()), Self::Word)
    }

    pub fn bits(&self) -> u64 {
        match self {
            Self::Word(word) => word.bits(),
            Self::Big(value) | Self::Negative(value) => BigUint::bits(value),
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
            _ => Number::evaluate(text),
        }
    }
}
