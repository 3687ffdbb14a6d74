//! What a transform ring needs of each kind of modulus.

use crate::arith::cpu::backend::Backend;
use num_bigint::BigUint;

/// A way to hold residues as balanced digits and to multiply them.
pub trait Scheme {
    fn length(&self) -> usize;
    /// For a value below the modulus.
    fn encode(&self, value: &BigUint) -> Vec<f64>;
    fn decode(&self, digits: &[f64]) -> BigUint;
    /// `a` becomes its product with `b`, or its square, times a `factor` of 1 or 2. If the rounding
    /// is in doubt it is left as it was, and the result is `None`.
    fn multiply(&mut self, a: &mut Vec<f64>, b: Option<&[f64]>, factor: f64) -> Option<()>;
    /// a^2 - b, on the same terms.
    fn square_and_subtract(&mut self, backend: Backend, a: &mut Vec<f64>, b: &[f64]) -> Option<()> {
        self.multiply(a, None, 1.0)?;
        add_multiple(backend, a, b, -1.0);
        self.reduce(a);
        Some(())
    }
    /// Reduces a sum or difference of two elements so far that zero has only zero digits.
    fn reduce(&self, digits: &mut [f64]);
}

/// `a += factor * b`, as far as both reach.
pub fn add_multiple(backend: Backend, a: &mut [f64], b: &[f64], factor: f64) {
    backend.vectorised(
        #[inline(always)]
        || {
            for (a, b) in a.iter_mut().zip(b) {
                *a += factor * b;
            }
        },
    );
}
