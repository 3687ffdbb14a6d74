//! What a transform ring needs of each kind of modulus.

use crate::arith::cpu::backend::Backend;
use crate::arith::integer::division::remainder;
use crate::arith::integer::natural::residue;
use crate::arith::transform::{Extras, Layout, Team};
use num_bigint::{BigInt, BigUint, Sign};

/// A way to hold residues as digits of either sign, and to multiply them. It may work modulo a
/// multiple of the ring's modulus.
pub trait Scheme {
    /// That of an element.
    fn layout(&self) -> &Layout;
    /// The modulus that it works with, as a share of the range of the digits.
    fn modulus_share(&self) -> f64;
    /// For a value below the modulus.
    fn encode(&self, value: &BigUint) -> Vec<i32>;
    /// Some integer that the element is congruent to.
    fn decode(&self, digits: &[i32]) -> BigInt;
    /// `a` + `sign` `b`.
    fn add(&mut self, a: &mut [i32], b: &[i32], sign: f64);
    /// The product of `a` with `b`, or its square, with the extras. `None` if the rounding is in doubt.
    fn multiply(
        &mut self,
        team: &Team,
        a: &[i32],
        b: Option<&[i32]>,
        extras: &Extras,
        result: &mut [i32],
    ) -> Option<()>;

    /// A square for each factor, which takes the place of the one in `extras`.
    fn square_repeatedly(
        &mut self,
        team: &Team,
        a: &[i32],
        factors: &[u8],
        mut extras: Extras,
        result: &mut Vec<i32>,
    ) -> Option<()> {
        let mut last = a.to_vec();
        for &factor in factors {
            extras.factor = factor;
            self.multiply(team, &last, None, &extras, result)?;
            std::mem::swap(&mut last, result);
        }
        *result = last;
        Some(())
    }
}

/// `columns += factor * digits`, as far as both reach.
pub fn add_multiple(backend: Backend, columns: &mut [f64], digits: &[i32], factor: f64) {
    backend.vectorised(
        #[inline(always)]
        || {
            for (column, &digit) in columns.iter_mut().zip(digits) {
                *column += factor * f64::from(digit);
            }
        },
    );
}

/// `columns` becomes the sum of two rows of digits, each times its factor.
pub fn sum_into(backend: Backend, columns: &mut [f64], (a, a_factor): (&[i32], f64), (b, b_factor): (&[i32], f64)) {
    let length = a.len().min(b.len());
    let (both, rest) = columns.split_at_mut(length);
    backend.vectorised(
        #[inline(always)]
        || {
            for ((column, &a), &b) in both.iter_mut().zip(a).zip(b) {
                *column = a_factor * f64::from(a) + b_factor * f64::from(b);
            }
        },
    );
    rest.fill(0.0);
    add_multiple(backend, rest, &a[length..], a_factor);
    add_multiple(backend, rest, &b[length..], b_factor);
}

/// `value`/`k` modulo `modulus`, which must be coprime to `k`.
pub fn over_k(value: &BigUint, k: &BigUint, modulus: &BigUint) -> BigUint {
    let inverse = (modulus % k).modinv(k).expect("the form was checked");
    let multiple = residue(&-BigInt::from(value % k * inverse), k);
    (modulus * multiple + value) / k
}

pub fn reduced(value: BigInt, modulus: &BigUint) -> BigUint {
    let rest = remainder(value.magnitude(), modulus);
    if value.sign() == Sign::Minus && rest.bits() > 0 { modulus - rest } else { rest }
}
