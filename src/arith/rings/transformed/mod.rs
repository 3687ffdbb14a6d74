//! Rings for huge moduli, whose products are floating-point transforms.

mod padded;
mod scheme;
mod weighted;

#[cfg(test)]
mod tests;

use super::ring::{LaneSet, PerLane, Ring, per_lane};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::division::remainder;
use crate::arith::integer::product::multiply;
use crate::candidate::Candidate;
use crate::tuning;
use num_bigint::BigUint;
use padded::Padded;
use scheme::{Scheme, add_multiple};
use std::cell::RefCell;
use weighted::Weighted;

pub struct TransformRing<'a> {
    backend: Backend,
    modulus: &'a BigUint,
    scheme: RefCell<Box<dyn Scheme + 'a>>,
}

/// What a product modulo this number costs, in convolutions of its own length.
pub fn convolutions_per_product(modulus: &Candidate) -> f64 {
    match modulus.base_two_form().map(|form| form.k.bits()) {
        Some(..=tuning::MOST_WEIGHTED_K_BITS) => 1.0,
        Some(..=128) => 2.5,
        _ => 5.0,
    }
}

impl<'a> TransformRing<'a> {
    /// The modulus must have at least 1000 bits.
    pub fn new(backend: Backend, modulus: &'a Candidate) -> Self {
        let scheme: Box<dyn Scheme> = match modulus.base_two_form() {
            Some(form) if form.k.bits() <= tuning::MOST_WEIGHTED_K_BITS => {
                Box::new(Weighted::new(backend, modulus, &form))
            }
            _ => Box::new(Padded::new(backend, modulus)),
        };
        Self { backend, modulus, scheme: RefCell::new(scheme) }
    }

    fn multiply(&self, a: &mut Vec<f64>, b: Option<&[f64]>, doubled: bool) {
        let mut scheme = self.scheme.borrow_mut();
        if scheme.multiply(a, b, if doubled { 2.0 } else { 1.0 }).is_none() {
            // This product lengthens its transform as far as it must, and checks its result.
            let product = multiply(&scheme.decode(a), &scheme.decode(b.unwrap_or(a))) << u32::from(doubled);
            *a = scheme.encode(&remainder(&product, self.modulus));
        }
    }

    fn add_multiple(&self, a: &mut [f64], b: &[f64], factor: f64) {
        add_multiple(self.backend, a, b, factor);
        self.scheme.borrow().reduce(a);
    }
}

impl Ring for TransformRing<'_> {
    const LANES: usize = 1;
    const RUNS_LONG: bool = true;
    type Int = BigUint;
    type Element = Vec<f64>;

    fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    fn zero(&self) -> Vec<f64> {
        vec![0.0; self.scheme.borrow().length()]
    }

    fn one(&self) -> Vec<f64> {
        self.element(|_| BigUint::ONE)
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Vec<f64> {
        self.scheme.borrow().encode(&value(0))
    }

    fn values(&self, a: &Vec<f64>) -> PerLane<BigUint> {
        per_lane::<Self, _>(|_| self.scheme.borrow().decode(a))
    }

    fn mul(&self, a: &mut Vec<f64>, b: &Vec<f64>) {
        self.multiply(a, Some(b), false);
    }

    fn square(&self, a: &mut Vec<f64>) {
        self.multiply(a, None, false);
    }

    fn add(&self, a: &mut Vec<f64>, b: &Vec<f64>) {
        self.add_multiple(a, b, 1.0);
    }

    fn sub(&self, a: &mut Vec<f64>, b: &Vec<f64>) {
        self.add_multiple(a, b, -1.0);
    }

    fn square_and_subtract(&self, a: &mut Vec<f64>, b: &Vec<f64>) {
        if self.scheme.borrow_mut().square_and_subtract(self.backend, a, b).is_none() {
            self.square(a);
            self.sub(a, b);
        }
    }

    fn square_and_double_where(&self, a: &mut Vec<f64>, chosen: impl Fn(usize) -> bool) {
        self.multiply(a, None, chosen(0));
    }

    fn equal(&self, a: &Vec<f64>, b: &Vec<f64>) -> LaneSet {
        self.difference(a.clone(), b).iter().all(|&digit| digit == 0.0).into()
    }
}
