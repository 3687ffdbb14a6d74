//! The limits on an expression, and the reasons for rejecting an expression.

pub use crate::candidate::MAX_BITS;
use crate::verdict::Stop;
use std::fmt;

pub const MAX_DEPTH: usize = 256;
/// This bounds the memory of the tree.
pub const MAX_OPERANDS: usize = 1 << 20;

/// Why a text cannot be evaluated as an integer. `Display` gives the message for the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    /// The text describes the limit that was exceeded.
    TooLarge(&'static str),
    /// The expression is well formed, but its value is not an integer.
    NoInteger(String),
    /// Its evaluation was stopped, so nothing is known to be wrong with it.
    Stopped(Stop),
    Other(String),
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooLarge(limit) => write!(formatter, "too large: {limit}"),
            Self::Stopped(stop) => stop.fmt(formatter),
            Self::NoInteger(words) | Self::Other(words) => formatter.write_str(words),
        }
    }
}

impl From<String> for Cause {
    fn from(words: String) -> Self {
        Self::Other(words)
    }
}

impl From<Stop> for Cause {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<&str> for Cause {
    fn from(words: &str) -> Self {
        Self::Other(words.into())
    }
}

impl From<Cause> for String {
    fn from(cause: Cause) -> Self {
        cause.to_string()
    }
}

pub fn too_large() -> Cause {
    Cause::TooLarge("a number or an intermediate result can have at most 2^28 bits")
}

pub fn too_deep() -> Cause {
    format!("brackets and operators are nested more than {MAX_DEPTH} deep").into()
}

pub fn inexact_division() -> Cause {
    Cause::NoInteger("the division is not exact; to round down, write div(a, b)".into())
}
