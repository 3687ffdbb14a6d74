//! Rings for huge moduli, whose products are floating-point transforms.

mod choice;
mod forms;
mod general;
mod padded;
mod radix;
mod scheme;
mod weighted;

#[cfg(test)]
mod tests;

pub use choice::Choice;

use super::ring::{Factors, LaneSet, PerLane, Ring, Subtrahend, per_lane};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::product::multiply;
use crate::arith::integer::roots::log2;
use crate::arith::transform::{Extras, Team};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint};
use scheme::{Scheme, reduced};
use std::cell::{OnceCell, RefCell};
use xxhash_rust::xxh3::xxh3_64;

/// Making the element 1 takes a conversion, and keeping it takes memory.
const MOST_BITS_TO_KEEP_ONE: u64 = 1 << 24;

/// Reading the top digits rounds 32 times. The modulus's share comes from the logarithm of a cofactor, which
/// is at most 1024 before the share vanishes, and so is off by up to that many roundings more.
const RELATIVE_ROUNDING: f64 = (32.0 + 1024.0) * f64::EPSILON;
/// A wrong "differs" would be a wrong verdict, and a wrong "may be equal" only costs a full comparison.
/// This much more doubt than the bounds need brings two of those in a million.
const MARGIN: f64 = 1e-6;

pub struct TransformRing<'a> {
    modulus: &'a BigUint,
    /// The modulus as a share of the range of the digits.
    modulus_share: f64,
    unread_share: f64,
    scheme: RefCell<Box<dyn Scheme + 'a>>,
    team: Team,
    one: OnceCell<Vec<i32>>,
    /// Where a result goes, so that its operand is still there if the rounding is in doubt.
    spare: RefCell<Vec<i32>>,
}

impl<'a> TransformRing<'a> {
    pub fn new(backend: Backend, modulus: &'a BigUint, choice: &Choice, control: &Control) -> Stoppable<Self> {
        let team = Team::on_spare_cores();
        let scheme = choice.scheme(backend, modulus, &team, control)?;
        Ok(Self {
            modulus,
            modulus_share: scheme.modulus_share() * (-log2(&choice.cofactor)).exp2(),
            unread_share: scheme.layout().unread_share(),
            spare: vec![0; scheme.layout().length].into(),
            scheme: scheme.into(),
            team,
            one: OnceCell::new(),
        })
    }

    fn multiply(&self, a: &mut Vec<i32>, b: Option<&[i32]>, factor: u8, subtrahend: Option<&[i32]>) {
        let mut scheme = self.scheme.borrow_mut();
        let spare = &mut *self.spare.borrow_mut();
        let mut extras = Extras::subtracting(subtrahend);
        extras.factor = factor;
        if scheme.multiply(&self.team, a, b, &extras, spare).is_some() {
            return std::mem::swap(a, spare);
        }
        // This product lengthens its transform as far as it must, and checks its result.
        let value = |digits: &[i32]| reduced(scheme.decode(digits), self.modulus);
        let product = BigInt::from(multiply(&value(a), &value(b.unwrap_or(a))) * factor);
        *a = scheme
            .encode(&reduced(product - subtrahend.map_or(BigInt::ZERO, |digits| scheme.decode(digits)), self.modulus));
    }

    /// Whether the top digits alone show that the difference is no multiple of the modulus.
    fn differ_at_top(&self, a: &[i32], b: &[i32]) -> bool {
        let scheme = self.scheme.borrow();
        let [a, b] = [a, b].map(|digits| scheme.layout().share_of_range(digits) / self.modulus_share);
        let doubt = MARGIN + RELATIVE_ROUNDING * (a.abs() + b.abs()) + 2.0 * self.unread_share / self.modulus_share;
        (a - b - (a - b).round()).abs() > doubt
    }
}

impl Ring for TransformRing<'_> {
    const LANES: usize = 1;
    const BATCHES_SQUARINGS: bool = true;
    const HAS_SAFEGUARDS: bool = true;
    type Int = BigUint;
    type Element = Vec<i32>;

    fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    fn zero(&self) -> Vec<i32> {
        vec![0; self.scheme.borrow().layout().length]
    }

    fn one(&self) -> Vec<i32> {
        let one = || self.element(|_| BigUint::ONE);
        if self.bits() <= MOST_BITS_TO_KEEP_ONE { self.one.get_or_init(one).clone() } else { one() }
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Vec<i32> {
        self.scheme.borrow().encode(&value(0))
    }

    fn values(&self, a: &Vec<i32>) -> PerLane<BigUint> {
        per_lane::<Self, _>(|_| reduced(self.scheme.borrow().decode(a), self.modulus))
    }

    fn mul(&self, a: &mut Vec<i32>, b: &Vec<i32>) {
        self.multiply(a, Some(b), 1, None);
    }

    fn square(&self, a: &mut Vec<i32>) {
        self.multiply(a, None, 1, None);
    }

    fn add(&self, a: &mut Vec<i32>, b: &Vec<i32>) {
        self.scheme.borrow_mut().add(a, b, 1.0);
    }

    fn sub(&self, a: &mut Vec<i32>, b: &Vec<i32>) {
        self.scheme.borrow_mut().add(a, b, -1.0);
    }

    fn mul_and_subtract(&self, a: &mut Vec<i32>, b: &Vec<i32>, c: &Subtrahend<Vec<i32>>) {
        self.multiply(a, Some(b), 1, Some(&c.0));
    }

    fn square_and_subtract(&self, a: &mut Vec<i32>, b: &Subtrahend<Vec<i32>>) {
        self.multiply(a, None, 1, Some(&b.0));
    }

    fn square_and_double_where(&self, a: &mut Vec<i32>, chosen: impl Fn(usize) -> bool) {
        self.multiply(a, None, 1 + u8::from(chosen(0)), None);
    }

    fn square_repeatedly(&self, a: &mut Vec<i32>, factors: &[Factors], subtrahend: Option<&Subtrahend<Vec<i32>>>) {
        let factors: &[u8] = &factors.iter().map(|factors| factors[0]).collect::<Vec<_>>();
        let subtrahend = subtrahend.map(|subtrahend| subtrahend.0.as_slice());
        let squared = |spare: &mut Vec<i32>| {
            self.scheme.borrow_mut().square_repeatedly(&self.team, a, factors, Extras::subtracting(subtrahend), spare)
        };
        if factors.len() > 1 && squared(&mut self.spare.borrow_mut()).is_some() {
            return std::mem::swap(a, &mut self.spare.borrow_mut());
        }
        factors.iter().for_each(|&factor| self.multiply(a, None, factor, subtrahend));
    }

    fn fingerprint(&self, a: &Vec<i32>) -> u64 {
        xxh3_64(bytemuck::cast_slice(a))
    }

    fn identical(&self, a: &Vec<i32>, b: &Vec<i32>) -> LaneSet {
        (a == b).into()
    }

    fn equal(&self, a: &Vec<i32>, b: &Vec<i32>) -> LaneSet {
        if self.differ_at_top(a, b) {
            return 0;
        } else if a == b {
            return 1;
        }
        let mut difference = self.spare.borrow_mut();
        difference.iter_mut().zip(a.iter().zip(b)).for_each(|(difference, (a, b))| *difference = a - b);
        (reduced(self.scheme.borrow().decode(&difference), self.modulus).bits() == 0).into()
    }
}
