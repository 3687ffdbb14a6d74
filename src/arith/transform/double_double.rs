//! Twice a float's precision (Dekker, 1971), so that tables of roots and weights are correctly
//! rounded. Their errors would otherwise cost a part of a bit in every digit.

use crate::arith::cpu::fused;
use std::ops::{Add, Mul, Neg};

#[derive(Clone, Copy)]
pub struct DoubleDouble {
    pub high: f64,
    pub low: f64,
}

impl DoubleDouble {
    pub fn new(high: f64, low: f64) -> Self {
        let sum = high + low;
        Self { high: sum, low: low - (sum - high) }
    }

    pub fn reciprocal(self) -> Self {
        let estimate = 1.0 / self.high;
        let error = fused::mul_add(self.high, -estimate, 1.0) - self.low * estimate;
        Self::new(estimate, estimate * error)
    }

    pub fn pow(self, exponent: u64) -> Self {
        let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
        bits.fold(Self::from(1.0), |power, bit| match exponent >> bit & 1 {
            1 => power * power * self,
            _ => power * power,
        })
    }

    /// By one step of Newton's method from a float's estimate.
    pub fn root(self, degree: u64) -> Self {
        let estimate = Self::from(self.high.powf(1.0 / degree as f64));
        let ratio = estimate.pow(degree) * self.reciprocal();
        estimate * Self::new(1.0, -(ratio.high - 1.0 + ratio.low).ln_1p() / degree as f64)
    }
}

impl From<f64> for DoubleDouble {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        Self::new(high, fused::mul_add(self.high, other.high, -high) + (self.high * other.low + self.low * other.high))
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    /// The error is tiny relative to the larger term, but not relative to the sum if the terms cancel.
    fn add(self, other: Self) -> Self {
        let high = self.high + other.high;
        let from_other = high - self.high;
        let error = (self.high - (high - from_other)) + (other.high - from_other);
        Self::new(high, error + (self.low + other.low))
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}
