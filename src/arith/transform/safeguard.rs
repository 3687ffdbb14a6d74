//! Decides whether to accept a product at a length that is too short for a proof.
//!
//! The distance of a coefficient from the nearest integer shows its rounding error only if that is below 1/2. An
//! error of 0.9 looks like one of 0.1. Among thousands of different errors, some others would then lie near 1/2. But
//! periodic digits have only a few different errors, and far larger ones than random digits. So the size of the
//! errors is first estimated from the factors themselves.
//!
//! Each point X of a spectrum has an error in proportion to the points that it was made with, and the product
//! multiplies that by the other factor's point Y. So the mean square of the errors goes with the square root of
//! sum |X|^4 times sum |Y|^4. Those sums are least for a flat spectrum, and grow up to L times when periodic digits
//! gather it into a few points. The size of the product would not do: two periodic factors may have a product of 0,
//! and errors as large as those of their squares.

use super::kernels::{Carries, PerLane, SHARE_OF_WEIGHTED_SIZE};
use super::layout::{LARGEST_COEFFICIENT_LOG2, Layout};
use crate::arith::cpu::float_vectors::MOST_LANES;
use crate::tuning;
use std::array::from_fn;

/// Once the noise is accepted, an error of 0.6 lies about nine standard deviations out.
const MOST_ERROR: f64 = 0.4;
/// The errors that a lone large coefficient causes, in units of its size times 2^-53. Its own error has a median of
/// about 1.3 for the squares of palindromes, and one in a thousand passes 5. Smaller errors reach the few coefficients
/// that share its last butterflies. Those may have the least weight, so a part of its size is taken with its weight.
const MOST_RELATIVE_ERROR: f64 = 6.0 * f64::EPSILON / 2.0;

// The carries are exact only for coefficients up to this size, and for weighted ones up to a third of 2^53.
const _: () = assert!(MOST_RELATIVE_ERROR * SHARE_OF_WEIGHTED_SIZE * (1u64 << 53) as f64 >= 3.0);
const _: () = assert!(
    MOST_RELATIVE_ERROR * (1.0 + SHARE_OF_WEIGHTED_SIZE) * (1u64 << LARGEST_COEFFICIENT_LOG2 as u32) as f64 >= 1.0
);

/// For each number, the mean square of the errors to expect in its square. The unit is that of random digits
/// that are as wide as the length allows.
#[derive(Clone, Copy, Default)]
pub struct Noise(PerLane);

impl Noise {
    pub fn max(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].max(other.0[lane])))
    }
}

pub struct Safeguard {
    /// For each plane and number, the noise of a spectrum whose fourth powers add up to 1. The other lanes have 0.
    scales: Vec<PerLane>,
    /// For each lane of a carry, what a weighted coefficient is multiplied by before it is added to its size.
    pub weighted_shares: PerLane,
    is_one_number: bool,
    most_noise: f64,
}

impl Safeguard {
    pub fn new(layouts: &[Layout]) -> Self {
        let length = layouts[0].transform_length();
        // Random digits of radix B have the mean square B^2/12, and their L/2 points are normally distributed.
        let mean_square_of_point = length as f64 * (2.0 * tuning::bits_per_digit(length)).exp2() / 12.0;
        let fourth_powers = length as f64 * mean_square_of_point.powi(2);
        let k_of = |layout: &Layout| if layout.is_padded() { 1.0 } else { layout.modulus.k as f64 };
        // The errors in the first of two planes are divided by the range of the low bits.
        let scale = |layout: &Layout, plane: usize| match plane + 1 < layout.planes() {
            true => f64::from(1 << layout.low_bits()).powi(-2) / fourth_powers,
            false => k_of(layout).powi(2) / fourth_powers,
        };
        let of_plane = |plane: usize| from_fn(|lane| layouts.get(lane).map_or(0.0, |layout| scale(layout, plane)));
        Self {
            scales: (0..layouts[0].planes()).map(of_plane).collect(),
            weighted_shares: from_fn(|lane| {
                SHARE_OF_WEIGHTED_SIZE * k_of(&layouts[lane % layouts.len()]) / (length / 2) as f64
            }),
            is_one_number: layouts.len() == 1,
            most_noise: tuning::most_accepted_noise(length),
        }
    }

    /// Estimates the noise of one plane from the sum of the fourth powers in each lane of each stripe.
    #[inline]
    pub fn noise(&self, plane: usize, fourth_powers: &[PerLane]) -> Noise {
        let mut sums = fourth_powers[0];
        for stripe in &fourth_powers[1..] {
            sums = from_fn(|lane| sums[lane] + stripe[lane]);
        }
        if self.is_one_number {
            sums[0] = sums.iter().sum();
        }
        Noise(from_fn(|lane| sums[lane] * self.scales[plane][lane]))
    }

    /// Whether a sum of the products of these pairs has acceptable noise. Each term is allowed an equal share.
    #[inline]
    pub fn accepts_factors<const TERMS: usize>(&self, pairs: [[&Noise; 2]; TERMS]) -> bool {
        let most = (self.most_noise / TERMS as f64).powi(2);
        pairs.iter().all(|[a, b]| a.0.iter().zip(&b.0).fold(true, |all, (a, b)| all & (a * b <= most)))
    }

    /// The largest rounding error of a carry, if it is accepted.
    ///
    /// A coefficient that seems to be off by e is either right, or truly off by at least 1 - e. A lone large
    /// coefficient, such as the middle one in the square of a palindrome, causes a few errors far above the noise of
    /// the others.
    #[inline]
    pub fn accepted_error(&self, of_runs: &[Carries]) -> Option<f64> {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let (mut errors, mut coefficients) = (of_runs[0].error, of_runs[0].coefficient);
        for run in &of_runs[1..] {
            errors = from_fn(|lane| larger(errors[lane], run.error[lane]));
            coefficients = from_fn(|lane| larger(coefficients[lane], run.coefficient[lane]));
        }
        let largest_error = errors.into_iter().fold(0.0, larger);
        let is_unambiguous = |lane: usize| {
            let error = if self.is_one_number { largest_error } else { errors[lane] };
            coefficients[lane] * MOST_RELATIVE_ERROR <= 1.0 - error
        };
        let is_accepted = (0..MOST_LANES).fold(largest_error <= MOST_ERROR, |all, lane| all & is_unambiguous(lane));
        is_accepted.then_some(largest_error)
    }
}
