//! A ring that makes errors on purpose, to test the checks that must find them.

use super::ring::{LaneSet, PerLane, Ring};
use crate::runtime::control::Control;
use num_bigint::BigUint;
use std::cell::Cell;
use std::ops::Range;

/// Spoils the squarings with the given serial numbers.
pub struct Faulty<'a> {
    modulus: &'a BigUint,
    squarings: Cell<u64>,
    faults: Range<u64>,
    spoil: fn(&BigUint) -> BigUint,
}

impl<'a> Faulty<'a> {
    pub fn new(modulus: &'a BigUint, faults: Range<u64>, spoil: fn(&BigUint) -> BigUint) -> Self {
        Self { modulus, squarings: Cell::new(0), faults, spoil }
    }

    /// The squarings done so far.
    pub fn squarings(&self) -> u64 {
        self.squarings.get()
    }
}

/// What the work gives, and the number of its warnings.
pub fn counting_warnings<T>(work: impl FnOnce(Control) -> T) -> (T, u32) {
    thread_local!(static WARNINGS: Cell<u32> = const { Cell::new(0) });
    (work(Control::default().with_warnings(|_| WARNINGS.set(WARNINGS.get() + 1))), WARNINGS.take())
}

impl Ring for Faulty<'_> {
    const LANES: usize = 1;
    const RUNS_LONG: bool = true;
    type Int = BigUint;
    type Element = BigUint;

    /// A short modulus keeps the tests quick, and must not turn the checks off.
    fn bits(&self) -> u64 {
        self.modulus.bits().max(crate::tuning::LEAST_CHECKED_BITS)
    }
    fn zero(&self) -> BigUint {
        BigUint::ZERO
    }
    fn one(&self) -> BigUint {
        BigUint::ONE
    }
    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> BigUint {
        value(0)
    }
    fn values(&self, a: &BigUint) -> PerLane<BigUint> {
        [a.clone()].into_iter().collect()
    }
    fn mul(&self, a: &mut BigUint, b: &BigUint) {
        *a = &*a * b % self.modulus;
    }
    fn add(&self, a: &mut BigUint, b: &BigUint) {
        *a = (&*a + b) % self.modulus;
    }
    fn sub(&self, a: &mut BigUint, b: &BigUint) {
        self.add(a, &(self.modulus - b));
    }
    fn equal(&self, a: &BigUint, b: &BigUint) -> LaneSet {
        (a == b).into()
    }

    fn square(&self, a: &mut BigUint) {
        self.mul(a, &a.clone());
        if self.faults.contains(&self.squarings.replace(self.squarings.get() + 1)) {
            *a = (self.spoil)(a) % self.modulus;
        }
    }

    fn square_and_double_where(&self, a: &mut BigUint, chosen: impl Fn(usize) -> bool) {
        self.square(a);
        self.mul(a, &(1 + u32::from(chosen(0))).into());
    }
}
