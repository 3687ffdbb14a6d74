//! The outcome of choosing the AKS parameters: the congruences to check, or an early verdict.

use crate::runtime::control::Stoppable;
use crate::verdict::Evidence;
use std::ops::{ControlFlow, RangeInclusive};

#[derive(Debug, PartialEq, Eq)]
pub struct Congruences {
    pub r: u64,
    pub b: RangeInclusive<u64>,
    /// Whether the polynomials are x - b.
    pub negated: bool,
}

/// `Break` means that choosing the parameters has already decided the number.
pub type Choice = Stoppable<ControlFlow<Evidence, Congruences>>;
