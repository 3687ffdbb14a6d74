//! Montgomery arithmetic on any number of limbs.

use super::rows::Rows;
use crate::arith::limbs::{self, multiply_add};
use crate::arith::ring::{LaneSet, PerLane, Ring, per_lane};
use num_bigint::BigUint;
use std::cell::RefCell;

/// Elements are x * 2^(64 * length) mod n, fully reduced.
pub struct WideRing<'a, R> {
    rows: R,
    modulus: &'a BigUint,
    limbs: Vec<u64>,
    negative_inverse: u64,
    /// Room for a double-length product, and for the diagonal of a square.
    scratch: RefCell<[Vec<u64>; 2]>,
}

impl<'a, R: Rows> WideRing<'a, R> {
    pub fn new(rows: R, modulus: &'a BigUint) -> Self {
        let limbs = modulus.to_u64_digits();
        let negative_inverse = limbs::word_inverse(limbs[0]).wrapping_neg();
        let scratch = RefCell::new([(); 2].map(|()| vec![0; 2 * limbs.len()]));
        Self { rows, modulus, limbs, negative_inverse, scratch }
    }

    /// Brings a value below 2n, whose top bit is `carry`, below n.
    fn reduce_once(&self, value: &mut [u64], carry: bool) {
        if carry || value.iter().rev().ge(self.limbs.iter().rev()) {
            self.rows.sub(value, &self.limbs);
        }
    }

    /// Divides a product of two elements by 2^(64 * length), modulo n.
    fn reduce(&self, product: &mut [u64], result: &mut [u64]) {
        let length = self.limbs.len();
        // The carry of row i belongs in column length + i, so it can wait in the result.
        for (row, carry) in result.iter_mut().enumerate() {
            let quotient = product[row].wrapping_mul(self.negative_inverse);
            *carry = self.rows.add_row(&mut product[row..row + length], &self.limbs, quotient);
        }
        let carry = self.rows.add(result, &product[length..]);
        self.reduce_once(result, carry);
    }
}

impl<R: Rows> Ring for WideRing<'_, R> {
    const LANES: usize = 1;
    type Int = BigUint;
    type Element = Vec<u64>;

    fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    fn zero(&self) -> Vec<u64> {
        vec![0; self.limbs.len()]
    }

    fn one(&self) -> Vec<u64> {
        self.element(|_| BigUint::ONE)
    }

    fn element(&self, value: impl Fn(usize) -> BigUint) -> Vec<u64> {
        let scaled = (value(0) << (64 * self.limbs.len())) % self.modulus;
        limbs::split(&scaled, 64).take(self.limbs.len()).collect()
    }

    fn unit_multiple(&self, value: &BigUint) -> Vec<u64> {
        limbs::split(value, 64).take(self.limbs.len()).collect()
    }

    fn values(&self, a: &Vec<u64>) -> PerLane<BigUint> {
        let mut value = self.zero();
        value[0] = 1;
        self.mul(&mut value, a);
        per_lane::<Self, _>(|_| limbs::from_words(value.iter().copied()))
    }

    fn mul(&self, a: &mut Vec<u64>, b: &Vec<u64>) {
        let ([product, _], length) = (&mut *self.scratch.borrow_mut(), a.len());
        product[..length].fill(0);
        for (row, &factor) in a.iter().enumerate() {
            product[row + length] = self.rows.add_row(&mut product[row..row + length], b, factor);
        }
        self.reduce(product, a);
    }

    fn square(&self, a: &mut Vec<u64>) {
        let ([product, diagonal], length) = (&mut *self.scratch.borrow_mut(), a.len());
        product[..length].fill(0);
        for (row, &factor) in a.iter().enumerate() {
            product[row + length] = self.rows.add_row(&mut product[2 * row + 1..row + length], &a[row + 1..], factor);
            (diagonal[2 * row], diagonal[2 * row + 1]) = multiply_add(factor, factor, 0, 0);
        }
        self.rows.add(diagonal, product);
        self.rows.add(product, diagonal);
        self.reduce(product, a);
    }

    fn add(&self, a: &mut Vec<u64>, b: &Vec<u64>) {
        let carry = self.rows.add(a, b);
        self.reduce_once(a, carry);
    }

    fn sub(&self, a: &mut Vec<u64>, b: &Vec<u64>) {
        if self.rows.sub(a, b) {
            self.rows.add(a, &self.limbs);
        }
    }

    fn square_and_double_where(&self, a: &mut Vec<u64>, chosen: impl Fn(usize) -> bool) {
        self.square(a);
        if chosen(0) {
            let carry = limbs::double(a);
            self.reduce_once(a, carry);
        }
    }

    fn equal(&self, a: &Vec<u64>, b: &Vec<u64>) -> LaneSet {
        (a == b).into()
    }
}
