//! The two groups in which the proofs from N - 1 and N + 1 take their powers, in a ring of one lane.
//!
//! For N - 1 an element is a residue. For N + 1 it is a root of x^2 - P x + 1, which is known by its P.
//! Its k-th power is then known by the Lucas term V(k), and the identity by 2.

use super::lucas_sequence;
use super::power::{power, power_of_values};
use crate::arith::long_loop::Guarded;
use crate::arith::rings::ring::Ring;
use crate::candidate::Side;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::LEAST_CHECKED_STEPS;
use num_bigint::BigUint;
use std::slice;

pub struct Group<'a, R> {
    pub ring: &'a R,
    pub side: Side,
}

impl<'a, R: Ring<Int = BigUint>> Group<'a, R> {
    pub fn identity(&self) -> R::Element {
        if self.side == Side::NMinusOne { self.ring.one() } else { self.ring.two() }
    }

    pub fn is_identity(&self, element: &R::Element) -> bool {
        self.ring.equal(element, &self.identity()) != 0
    }

    /// The seed must be below the modulus.
    pub fn raise_seed(&self, seed: &BigUint, exponent: &BigUint, control: &Control) -> Stoppable<Guarded<'a, R>> {
        let ring = self.ring;
        if const { R::BATCHES_SQUARINGS } && self.side == Side::NMinusOne {
            // A small base costs nothing there.
            return power_of_values(ring, slice::from_ref(seed), slice::from_ref(exponent), control);
        }
        self.raise(&Guarded::computed(ring, control, || Ok(ring.element(|_| seed.clone())))?, exponent, control)
    }

    #[inline(never)]
    pub fn raise(&self, element: &Guarded<'a, R>, exponent: &BigUint, control: &Control) -> Stoppable<Guarded<'a, R>> {
        match self.side {
            Side::NMinusOne => power(self.ring, element, slice::from_ref(exponent), control),
            Side::NPlusOne => lucas_sequence::term(self.ring, element, exponent, control),
        }
    }

    /// For the many powers in a tree. A check would double the cost of a short one.
    pub fn raise_in_tree(&self, element: &R::Element, exponent: &BigUint, control: &Control) -> Stoppable<R::Element> {
        let control = &control.checked_if(exponent.bits() >= LEAST_CHECKED_STEPS);
        self.raise(&Guarded::new(self.ring, control, element.clone()), exponent, control)?.into_term(control)
    }
}
