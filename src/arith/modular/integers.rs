//! Plain integers with a value in each lane, for the exponents and counts of a test.

use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{LaneSet, PerLane, contains};

/// Each operation applies to every lane.
pub struct Integers<N>(pub(super) PerLane<N>);

impl<N: Natural> Integers<N> {
    /// Writes a positive number as 2^s * d with d odd, and returns s and d.
    #[inline]
    pub fn split_off_twos(mut self) -> (Integers<u64>, Self) {
        let twos: PerLane<u64> = self.0.iter().map(N::twos).collect();
        for (value, &twos) in self.0.iter_mut().zip(&twos) {
            *value = value.shifted_right(twos);
        }
        (Integers(twos), self)
    }

    /// Rounds down.
    #[inline]
    pub fn halved(mut self) -> Self {
        for value in &mut self.0 {
            *value = value.shifted_right(1);
        }
        self
    }

    #[inline]
    pub fn minus(mut self, word: u64) -> Self {
        for value in &mut self.0 {
            *value = N::minus(value, word);
        }
        self
    }

    /// Zero in the given lanes, and unchanged in the others.
    #[inline]
    pub fn unless(mut self, lanes: LaneSet) -> Self {
        for (lane, value) in self.0.iter_mut().enumerate() {
            if contains(lanes, lane) {
                value.set_zero();
            }
        }
        self
    }
}
