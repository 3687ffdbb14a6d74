//! What the choice of parameters leaves to be checked.

use crate::runtime::control::Stoppable;
use crate::verdict::Evidence;
use std::ops::{ControlFlow, RangeInclusive};

/// The congruences that are left to check.
#[derive(Debug, PartialEq, Eq)]
pub struct Congruences {
    pub r: u64,
    pub b: RangeInclusive<u64>,
    /// Whether the polynomials are x - b.
    pub negated: bool,
}

/// The choice of parameters may decide the number on its way.
pub type Choice = Stoppable<ControlFlow<Evidence, Congruences>>;
