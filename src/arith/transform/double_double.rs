//! Twice a float's precision (Dekker, 1971), so that tables of roots and weights are correctly
//! rounded. Their errors would otherwise cost a part of a bit in every digit.

use crate::arith::cpu::fused;
use std::ops::Mul;

#[derive(Clone, Copy)]
pub struct DoubleDouble {
    pub high: f64,
    low: f64,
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

/// The cosine and sine of `numerator`/`denominator` of a turn.
pub fn root_of_unity(numerator: usize, denominator: usize) -> [f64; 2] {
    const QUARTER_TURN: DoubleDouble =
        DoubleDouble { high: std::f64::consts::FRAC_PI_2, low: 6.123_233_995_736_766e-17 };
    let quarters = (4 * numerator + denominator / 2) / denominator;
    let rest = (4 * numerator) as f64 - (quarters * denominator) as f64;
    let share = rest / denominator as f64;
    let angle = QUARTER_TURN
        * DoubleDouble::new(share, fused::mul_add(share, -(denominator as f64), rest) / denominator as f64);
    let (sine, cosine) = angle.high.sin_cos();
    let (sine, cosine) = (sine + angle.low * cosine, cosine - angle.low * sine);
    [[cosine, sine], [-sine, cosine], [-cosine, -sine], [sine, -cosine]][quarters % 4]
}
