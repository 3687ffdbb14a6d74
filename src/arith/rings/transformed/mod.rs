//! Rings for huge moduli, whose products are floating-point transforms.
//!
//! In a transform of several numbers, each lane holds a whole number. The lanes share a length, but each has its own
//! weights, exponent, error check and checkpoint, so k and n may differ.

mod choice;
mod fallback;
mod forms;
mod general;
mod radix;
mod residues;
mod sampling;
mod scheme;
mod special;
mod top_digits;

#[cfg(test)]
mod hostile_tests;
#[cfg(test)]
mod tests;

pub use choice::Choice;

use super::ring::{Factors, LaneSet, NO_FACTORS, PerLane, Ring, Subtrahend, lanes_where};
use crate::runtime::control::{Control, Stoppable};
use fallback::{Element, Fallback};
use num_bigint::BigUint;
use std::cell::OnceCell;

/// The element 1 is cached up to this size. Making it takes a conversion, but caching it takes memory.
const MOST_BITS_TO_KEEP_ONE: u64 = 1 << 24;

/// `LANES` is 1, or the lane count of the widest vectors, so that one copy of each test serves every CPU. With narrower
/// vectors, the extra lanes duplicate the last real lane and must be given the same job.
pub struct TransformRing<'a, const LANES: usize> {
    lengths: Fallback<'a>,
    has_cofactor: bool,
    one: OnceCell<Element>,
}

impl<'a, const LANES: usize> TransformRing<'a, LANES> {
    /// There must be a modulus for each number of the packing, and their choices must share a transform.
    pub fn new(numbers: &[(&'a BigUint, &Choice)], control: &Control) -> Stoppable<Self> {
        assert!(numbers.len() <= LANES);
        let has_cofactor = numbers.iter().any(|(_, choice)| choice.cofactor != BigUint::ONE);
        let numbers = numbers.iter().map(|&(modulus, choice)| (modulus, choice.clone())).collect();
        Ok(Self { lengths: Fallback::new(numbers, control)?, has_cofactor, one: OnceCell::new() })
    }

    fn for_each_lane<T: Clone>(&self, of_number: impl Fn(usize) -> T) -> PerLane<T> {
        let mut values: PerLane<T> = (0..self.lengths.usual.moduli.len()).map(of_number).collect();
        while values.len() < LANES {
            values.push(values[values.len() - 1].clone());
        }
        values
    }

    fn numbers_where(&self, is_chosen: impl Fn(usize) -> bool) -> LaneSet {
        let are_chosen = self.for_each_lane(is_chosen);
        lanes_where::<Self>(|lane| are_chosen[lane])
    }
}

impl<const LANES: usize> Ring for TransformRing<'_, LANES> {
    const LANES: usize = LANES;
    const BATCHES_SQUARINGS: bool = true;
    const HAS_SAFEGUARDS: bool = true;
    type Int = BigUint;
    type Element = Element;

    fn bits(&self) -> u64 {
        self.lengths.usual.moduli.iter().map(|modulus| modulus.bits()).max().expect("there is a modulus")
    }

    fn zero(&self) -> Element {
        self.lengths.element(vec![0; self.lengths.residues().grid.size()].into())
    }

    fn one(&self) -> Element {
        let one = || self.element(|_| BigUint::ONE);
        if self.bits() <= MOST_BITS_TO_KEEP_ONE { self.one.get_or_init(one).clone() } else { one() }
    }

    /// A sum would write to every page of its digits.
    fn two(&self) -> Element {
        if self.bits() <= MOST_BITS_TO_KEEP_ONE {
            self.sum(self.one(), &self.one())
        } else {
            self.element(|_| 2u32.into())
        }
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Element {
        self.lengths.element(self.lengths.residues().encode(value))
    }

    fn values(&self, a: &Element) -> PerLane<BigUint> {
        self.for_each_lane(|number| self.lengths.value(a, number))
    }

    fn mul(&self, a: &mut Element, b: &Element) {
        self.lengths.multiply(a, Some(b), NO_FACTORS, None);
    }

    fn square(&self, a: &mut Element) {
        self.lengths.multiply(a, None, NO_FACTORS, None);
    }

    fn add(&self, a: &mut Element, b: &Element) {
        self.lengths.residues().add(self.lengths.residue_mut(a), self.lengths.residue(b), 1.0);
    }

    fn sub(&self, a: &mut Element, b: &Element) {
        self.lengths.residues().add(self.lengths.residue_mut(a), self.lengths.residue(b), -1.0);
    }

    fn mul_and_subtract(&self, a: &mut Element, b: &Element, c: &Subtrahend<Element>) {
        self.lengths.multiply(a, Some(b), NO_FACTORS, Some(&c.0));
    }

    fn square_and_subtract(&self, a: &mut Element, b: &Subtrahend<Element>) {
        self.lengths.multiply(a, None, NO_FACTORS, Some(&b.0));
    }

    fn square_and_double_where(&self, a: &mut Element, chosen: impl Fn(usize) -> bool) {
        self.lengths.multiply(a, None, std::array::from_fn(|lane| 1 + u8::from(lane < LANES && chosen(lane))), None);
    }

    fn square_repeatedly(&self, a: &mut Element, factors: &[Factors], subtrahend: Option<&Subtrahend<Element>>) {
        self.lengths.square_repeatedly(a, factors, subtrahend.map(|subtrahend| &subtrahend.0));
    }

    fn keep_transformed(&self, a: &mut Element) {
        self.lengths.residues().keep_transformed(self.lengths.residue_mut(a));
    }

    fn set_guarded(&self, is_guarded: bool) {
        self.lengths.usual.sampling.is_guarded.set(is_guarded);
    }

    fn copy_lanes(&self, a: &mut Element, b: &Element, chosen: LaneSet) {
        self.lengths.residues().copy_numbers(self.lengths.residue_mut(a), self.lengths.residue(b), chosen);
    }

    fn swap_where(&self, a: &mut Element, b: &mut Element, chosen: impl Fn(usize) -> bool) {
        let [a, b] = [a, b].map(|element| self.lengths.residue_mut(element));
        self.lengths.residues().swap_numbers(a, b, lanes_where::<Self>(chosen));
    }

    fn fingerprint(&self, a: &Element) -> u64 {
        self.lengths.fingerprint(a)
    }

    fn identical(&self, a: &Element, b: &Element) -> LaneSet {
        // A conversion may change the digits by a multiple of the modulus. Only a cofactor makes `equal` slow.
        if self.lengths.has_rejected_a_product() && !self.has_cofactor {
            return self.equal(a, b);
        }
        let [a, b] = [a, b].map(|element| self.lengths.residue(element));
        self.numbers_where(|number| self.lengths.residues().is_identical(a, b, number))
    }

    fn equal(&self, a: &Element, b: &Element) -> LaneSet {
        let [a, b] = [a, b].map(|element| self.lengths.residue(element));
        self.numbers_where(|number| self.lengths.residues().is_equal(a, b, number))
    }
}
