//! The value of a candidate.

use super::chunk::{Chunk, Item, Kind};
use crate::arith::integer::decimal;
use crate::arith::integer::natural::Natural;
use crate::candidate::Candidate;
use crate::expression::{self, Cause, Expression};
use num_bigint::{BigInt, BigUint, Sign};
use std::borrow::Cow;
use std::sync::Arc;

const MOST_QUICK_DIGITS: usize = 20_000;

#[derive(Debug, Clone, PartialEq)]
pub enum Number {
    Word(Candidate<u64>),
    /// Plain digits above one word, low word first. A `u128` would make every number larger.
    TwoWords([u64; 2]),
    /// Boxed, like the next, to keep the common case small.
    Big(Box<Candidate>),
    /// The magnitude.
    Negative(Box<BigUint>),
}

impl Number {
    pub fn of(expression: &Expression, value: BigInt) -> Self {
        match value.into_parts() {
            (Sign::Minus, magnitude) => Self::Negative(magnitude.into()),
            (_, value) if value.bits() > 64 => Self::Big(expression.candidate(value).into()),
            (_, value) => Self::natural(value),
        }
    }

    #[inline(always)]
    pub fn two_words(value: u128) -> Self {
        Self::TwoWords([value as u64, (value >> 64) as u64])
    }

    #[inline(always)]
    pub fn join([low, high]: [u64; 2]) -> u128 {
        u128::from(high) << 64 | u128::from(low)
    }

    fn natural(value: BigUint) -> Self {
        match value.to_word() {
            Some(word) => Self::Word(Candidate::new(word)),
            None => Self::Big(Candidate::new(value).into()),
        }
    }

    pub fn to_candidate(&self) -> Option<Cow<'_, Candidate>> {
        match self {
            Self::Word(word) => Some(word.to_big_candidate()),
            Self::TwoWords(words) => Some(Cow::Owned(Candidate::new(Self::join(*words).into()))),
            Self::Big(value) => Some(Cow::Borrowed(value)),
            Self::Negative(_) => None,
        }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Self::Word(word) => word.bits(),
            Self::TwoWords([_, high]) => 64 + high.bits(),
            Self::Big(value) => value.bits(),
            Self::Negative(magnitude) => magnitude.bits(),
        }
    }
}

/// What is to be tested.
pub enum Subject {
    Number(Number),
    /// It is long enough for its evaluation to take time.
    Unevaluated(Arc<Expression>),
}

impl Subject {
    #[inline(always)]
    pub fn number(&self) -> Option<&Number> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    pub fn of(expression: Cow<Expression>) -> Result<Self, Cause> {
        Ok(match expression.value_if_small()? {
            Some(value) => Self::Number(Number::of(&expression, value)),
            None => Self::Unevaluated(expression.into_owned().into()),
        })
    }
}

impl Chunk {
    /// The value of plain digits that fit a word, which is the tuned path.
    #[inline(always)]
    pub fn word(&self, item: &Item) -> Option<u64> {
        if item.kind == Kind::Digits { decimal::parse_word(self.bytes(item)) } else { None }
    }

    /// The value of plain digits that fit 128 bits. Call this only if [`Self::word`] gave `None`.
    #[inline(always)]
    pub fn two_words(&self, item: &Item) -> Option<u128> {
        if item.kind == Kind::Digits { decimal::parse_two_words(self.bytes(item)) } else { None }
    }

    pub fn subject(&self, item: &Item) -> Result<Subject, Cause> {
        if item.kind == Kind::Digits && self.bytes(item).len() <= MOST_QUICK_DIGITS {
            let two_words = self.two_words(item).filter(|&value| value > u64::MAX.into());
            let of_any_size = || Number::natural(decimal::parse(self.bytes(item)));
            return Ok(Subject::Number(two_words.map_or_else(of_any_size, Number::two_words)));
        }
        Subject::of(self.expression(item)?)
    }

    /// Without a deadline or progress.
    pub fn number(&self, item: &Item) -> Result<Number, Cause> {
        let expression = self.expression(item)?;
        Ok(Number::of(&expression, expression.value()?))
    }

    pub(super) fn expression(&self, item: &Item) -> Result<Cow<'_, Expression>, Cause> {
        match item.kind {
            Kind::Invalid(cause) => Err(self.cause(cause).into()),
            Kind::Parsed(index) => Ok(Cow::Borrowed(self.tree(index))),
            _ => expression::parse(self.text(item)).map(Cow::Owned),
        }
    }
}
