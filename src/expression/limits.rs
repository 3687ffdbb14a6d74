//! The bounds on an expression, and how one is refused.

pub use crate::candidate::MAX_BITS;
use crate::verdict::Stop;
use std::fmt;

pub const MAX_DEPTH: usize = 256;
/// This bounds the memory of the tree.
pub const MAX_OPERANDS: usize = 1 << 20;

/// Why a text is no number. It prints as words for the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    /// With the limit that it is past.
    TooLarge(&'static str),
    /// It is well formed, but its value is no integer.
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
