//! What the driver asks of an error check.

use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stoppable};
use std::ops::Range;

/// The work since the last check.
pub struct Stretch<'a, E, const TERMS: usize> {
    /// The indices of the steps in this stretch.
    pub indices: Range<u64>,
    pub from: [&'a E; TERMS],
    pub to: [&'a E; TERMS],
    /// If the check has blocks, the product of the first terms at the start of each.
    pub product: Option<E>,
}

pub enum Judgement {
    Holds,
    Fails,
    /// The check cannot tell. The driver takes the steps again, and compares.
    Unknown,
}

impl Judgement {
    pub fn holds_if(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

pub trait Check<R: Ring, const TERMS: usize> {
    const IS_A_CHECK: bool = true;
    /// Whether [`Self::cannot_wait`] must see the terms after every step.
    const SEES_EVERY_STEP: bool = false;
    /// Whether the check detects every wrong product, so that the ring need not measure each rounding error.
    const FINDS_WRONG_ROUNDING: bool = false;

    /// How many of the steps that are left come before the next check.
    fn stretch_length(&self, left: u64) -> u64;

    /// The number of steps in each block of the stretch, which must divide `stretch_length`.
    fn block_length(&self, _stretch_length: u64) -> Option<u64> {
        None
    }

    /// Whether the stretch must end here, because another step would hide an error.
    fn cannot_wait(&self, _terms: &[R::Element; TERMS]) -> bool {
        false
    }

    fn judge(&self, stretch: Stretch<R::Element, TERMS>, control: &Control) -> Stoppable<Judgement>;
}

/// For a loop whose caller confirms the result in another way.
pub struct NoCheck;

impl<R: Ring, const TERMS: usize> Check<R, TERMS> for NoCheck {
    const IS_A_CHECK: bool = false;

    fn stretch_length(&self, left: u64) -> u64 {
        left
    }

    fn judge(&self, _: Stretch<R::Element, TERMS>, _: &Control) -> Stoppable<Judgement> {
        Ok(Judgement::Unknown)
    }
}
