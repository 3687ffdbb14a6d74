//! A parsed expression.

use super::functions::Function;
use super::sequences::Sequence;
use num_bigint::BigInt;

#[derive(Debug, Clone, PartialEq)]
pub enum Expression {
    Integer(BigInt),
    /// A long literal, which is converted only when its value is needed.
    Digits {
        digits: String,
        radix: u32,
    },
    /// `$a` has the index 0.
    Variable(usize),
    /// The letter that a `sum` or `product` around it counts with.
    Index(char),
    Negative(Box<Self>),
    Sum(Vec<Self>),
    /// Worked from the left. The first operation is `Multiply`.
    Product(Vec<(Operation, Self)>),
    Power {
        base: Box<Self>,
        exponent: Box<Self>,
    },
    Term {
        sequence: Sequence,
        index: Box<Self>,
    },
    Call {
        function: Function,
        arguments: Vec<Self>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operation {
    Multiply,
    Divide,
}

impl Expression {
    pub fn integer(value: impl Into<BigInt>) -> Self {
        Self::Integer(value.into())
    }

    pub fn negated(self) -> Self {
        Self::Negative(self.into())
    }

    pub fn times(self, factor: Self) -> Self {
        Self::Product(vec![(Operation::Multiply, self), (Operation::Multiply, factor)])
    }

    pub fn raised_to(self, exponent: Self) -> Self {
        Self::Power { base: self.into(), exponent: exponent.into() }
    }

    /// Whether `is_wanted` holds for this expression or any subexpression.
    pub fn contains(&self, is_wanted: &impl Fn(&Self) -> bool) -> bool {
        let within = |part: &Self| part.contains(is_wanted);
        is_wanted(self)
            || match self {
                Self::Integer(_) | Self::Digits { .. } | Self::Variable(_) | Self::Index(_) => false,
                Self::Negative(inner) | Self::Term { index: inner, .. } => within(inner),
                Self::Sum(parts) | Self::Call { arguments: parts, .. } => parts.iter().any(within),
                Self::Product(factors) => factors.iter().any(|(_, factor)| within(factor)),
                Self::Power { base, exponent } => within(base) || within(exponent),
            }
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Integer(_) | Self::Digits { .. } | Self::Variable(_) | Self::Index(_) => Vec::new(),
            Self::Negative(inner) | Self::Term { index: inner, .. } => vec![inner],
            Self::Sum(parts) | Self::Call { arguments: parts, .. } => parts.iter().collect(),
            Self::Product(factors) => factors.iter().map(|(_, factor)| factor).collect(),
            Self::Power { base, exponent } => vec![base, exponent],
        }
    }

    pub fn has_variable(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Variable(_)))
    }

    pub fn has_division(&self) -> bool {
        let divides = |(operation, _): &(Operation, Self)| *operation == Operation::Divide;
        self.contains(&|part| matches!(part, Self::Product(factors) if factors.iter().any(divides)))
    }

    /// Puts a value in the place of each variable that has one.
    pub fn with_values(&self, values: &[Self]) -> Self {
        match self {
            Self::Variable(index) => values.get(*index).unwrap_or(self).clone(),
            _ => self.with_parts(|part| part.with_values(values)),
        }
    }

    /// The same operation on other parts.
    pub fn with_parts(&self, fill: impl Fn(&Self) -> Self) -> Self {
        let fill = &fill;
        match self {
            Self::Integer(_) | Self::Digits { .. } | Self::Variable(_) | Self::Index(_) => self.clone(),
            Self::Negative(inner) => fill(inner).negated(),
            Self::Sum(terms) => Self::Sum(terms.iter().map(fill).collect()),
            Self::Product(factors) => {
                Self::Product(factors.iter().map(|(operation, factor)| (*operation, fill(factor))).collect())
            }
            Self::Power { base, exponent } => fill(base).raised_to(fill(exponent)),
            Self::Call { function, arguments } => {
                Self::Call { function: *function, arguments: arguments.iter().map(fill).collect() }
            }
            Self::Term { sequence, index } => Self::Term { sequence: *sequence, index: fill(index).into() },
        }
    }
}
