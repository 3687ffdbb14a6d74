//! A number that keeps the form in which it was written.

use super::error::Error;
use crate::candidate::Candidate;
use crate::expression::{self, Cause};
use num_bigint::BigUint;
use std::str::FromStr;

/// A natural number, with the form of the expression that it was parsed from. A form such as n!+1 or k*b^n-1 gives
/// [`Tester::test_number`](crate::Tester::test_number) a proof and quicker products, and gives
/// [`Tester::factor`](crate::Tester::factor) algebraic factors.
///
/// It takes the expressions that the command takes. Parsing evaluates them, and cannot be cancelled.
///
/// ```
/// use primality::{Error, Number};
///
/// let number: Number = "5!+1".parse()?;
/// assert_eq!(number.value(), &121u32.into());
/// assert!(matches!("7/2".parse::<Number>(), Err(Error::InvalidNumber(_))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Number(pub(super) Candidate);

impl Number {
    /// The integer itself.
    pub fn value(&self) -> &BigUint {
        self.0.value()
    }
}

impl From<BigUint> for Number {
    fn from(value: BigUint) -> Self {
        Self(Candidate::new(value))
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let evaluate = || -> Result<Candidate, Cause> {
            let expression = expression::parse(text.trim())?;
            Ok(expression.candidate(expression.value()?.try_into().map_err(|_| "the number is negative")?))
        };
        evaluate().map(Self).map_err(|cause| Error::InvalidNumber(cause.to_string()))
    }
}
