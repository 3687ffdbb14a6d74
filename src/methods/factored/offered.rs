//! Factors that the user offers. None is trusted.

use crate::arith::integer::division::remainder;
use num_bigint::BigUint;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct OfferedFactor {
    /// Above 1.
    pub value: BigUint,
    /// Where the factor was given and how it was written, for messages.
    pub label: String,
    has_divided: AtomicBool,
}

impl OfferedFactor {
    pub fn new(value: BigUint, label: String) -> Self {
        Self { value, label, has_divided: AtomicBool::new(false) }
    }

    /// Whether it has divided N - 1 or N + 1 for any N so far.
    pub fn has_divided(&self) -> bool {
        self.has_divided.load(Relaxed)
    }

    pub fn divides_a_neighbour(&self, n: &BigUint) -> bool {
        let rest = remainder(n, &self.value);
        let divides = rest == BigUint::ONE || rest + 1u32 == self.value;
        self.has_divided.fetch_or(divides, Relaxed);
        divides
    }
}
