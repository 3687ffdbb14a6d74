//! What a transform ring needs of each kind of modulus.

use crate::arith::rings::ring::Factors;
use crate::arith::transform::{Carrier, Extras, Spectrum, Team};
use num_bigint::{BigInt, BigUint};

/// The transforms of one element: one for each convolution of its scheme.
pub type Spectra = Vec<Spectrum>;

#[derive(Clone, Copy)]
pub enum Operands<'a> {
    Square(&'a [i32]),
    OneTransformed(&'a [i32], &'a Spectra),
    BothTransformed([&'a Spectra; 2]),
}

/// A way to hold residues as digits of either sign, and to multiply them. It may work modulo a
/// multiple of each number.
pub trait Scheme {
    /// The carrier for the digits of an element.
    fn carrier(&self) -> &Carrier;
    /// The modulus that it works with, as a share of the range of the digits.
    fn modulus_share(&self, number: usize) -> f64;
    /// Converts a value below the modulus to digits, lowest first rather than in grid order.
    fn encode(&self, number: usize, value: &BigUint) -> Vec<i32>;
    /// An integer congruent to the residue that the digits represent. The digits are given lowest first.
    fn decode(&self, number: usize, digits: &[i32]) -> BigInt;
    /// `a` + `sign` `b`.
    fn add(&self, a: &mut [i32], b: &[i32], sign: f64);
    fn new_spectra(&self) -> Spectra;
    fn transform(&self, team: &Team, digits: &[i32], spectra: &mut Spectra);
    /// Returns the largest rounding error that it has measured, or `None` if the product is rejected.
    fn multiply(&mut self, team: &Team, operands: Operands, extras: &Extras, result: &mut [i32]) -> Option<f64>;

    /// A square for each of the factors, which take the place of those in `extras`. The rounding is measured
    /// on the last, and on every `measuring_gap`-th before it.
    fn square_repeatedly(
        &mut self,
        team: &Team,
        a: &[i32],
        (factors, measuring_gap): (&[Factors], usize),
        mut extras: Extras,
        result: &mut Vec<i32>,
    ) -> Option<f64> {
        let (mut last, mut error) = (a.to_vec(), 0.0f64);
        for (left, &factors) in (0..factors.len()).rev().zip(factors) {
            (extras.factors, extras.measures_rounding) = (factors, left % measuring_gap == 0);
            error = error.max(self.multiply(team, Operands::Square(&last), &extras, result)?);
            std::mem::swap(&mut last, result);
        }
        *result = last;
        Some(error)
    }
}
