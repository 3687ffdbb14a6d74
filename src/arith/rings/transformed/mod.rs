//! Rings for huge moduli, whose products are floating-point transforms.

mod choice;
mod forms;
mod general;
mod radix;
mod residues;
mod sampling;
mod scheme;
mod special;
mod top_digits;

#[cfg(test)]
mod tests;

pub use choice::Choice;

use super::ring::{Factors, LaneSet, NO_FACTORS, PerLane, Ring, Subtrahend, lanes_where};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use residues::{Element, Residues};
use std::cell::OnceCell;
use xxhash_rust::xxh3::xxh3_64;

/// Making the element 1 takes a conversion, and keeping it takes memory.
const MOST_BITS_TO_KEEP_ONE: u64 = 1 << 24;

/// `LANES` is 1, or the lanes of the widest vectors. So that one copy of each test serves every CPU, the
/// lanes that a narrower vector lacks repeat its last one: their jobs must be the same as that lane's.
pub struct TransformRing<'a, const LANES: usize> {
    residues: Residues<'a>,
    one: OnceCell<Element>,
}

impl<'a, const LANES: usize> TransformRing<'a, LANES> {
    /// There must be a modulus for each number of the packing, and their choices must share a transform.
    pub fn new(numbers: &[(&'a BigUint, &Choice)], control: &Control) -> Stoppable<Self> {
        assert!(numbers.len() <= LANES);
        Ok(Self { residues: Residues::new(numbers, control)?, one: OnceCell::new() })
    }

    fn for_each_lane<T: Clone>(&self, of_number: impl Fn(usize) -> T) -> PerLane<T> {
        let mut values: PerLane<T> = (0..self.residues.moduli.len()).map(of_number).collect();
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
        self.residues.moduli.iter().map(|modulus| modulus.bits()).max().expect("there is a modulus")
    }

    fn zero(&self) -> Element {
        vec![0; self.residues.grid.size()].into()
    }

    fn one(&self) -> Element {
        let one = || self.element(|_| BigUint::ONE);
        if self.bits() <= MOST_BITS_TO_KEEP_ONE { self.one.get_or_init(one).clone() } else { one() }
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Element {
        self.residues.encode(value)
    }

    fn values(&self, a: &Element) -> PerLane<BigUint> {
        self.for_each_lane(|number| self.residues.value(&a.digits, number))
    }

    fn mul(&self, a: &mut Element, b: &Element) {
        self.residues.multiply(a, Some(b), NO_FACTORS, None);
    }

    fn square(&self, a: &mut Element) {
        self.residues.multiply(a, None, NO_FACTORS, None);
    }

    fn add(&self, a: &mut Element, b: &Element) {
        self.residues.add(a, b, 1.0);
    }

    fn sub(&self, a: &mut Element, b: &Element) {
        self.residues.add(a, b, -1.0);
    }

    fn mul_and_subtract(&self, a: &mut Element, b: &Element, c: &Subtrahend<Element>) {
        self.residues.multiply(a, Some(b), NO_FACTORS, Some(&c.0));
    }

    fn square_and_subtract(&self, a: &mut Element, b: &Subtrahend<Element>) {
        self.residues.multiply(a, None, NO_FACTORS, Some(&b.0));
    }

    fn square_and_double_where(&self, a: &mut Element, chosen: impl Fn(usize) -> bool) {
        self.residues.multiply(a, None, std::array::from_fn(|lane| 1 + u8::from(lane < LANES && chosen(lane))), None);
    }

    fn square_repeatedly(&self, a: &mut Element, factors: &[Factors], subtrahend: Option<&Subtrahend<Element>>) {
        self.residues.square_repeatedly(a, factors, subtrahend.map(|subtrahend| &subtrahend.0));
    }

    fn keep_transformed(&self, a: &mut Element) {
        self.residues.keep_transformed(a);
    }

    fn set_guarded(&self, is_guarded: bool) {
        self.residues.sampling.is_guarded.set(is_guarded);
    }

    fn copy_lanes(&self, a: &mut Element, b: &Element, chosen: LaneSet) {
        self.residues.copy_numbers(a, b, chosen);
    }

    fn swap_where(&self, a: &mut Element, b: &mut Element, chosen: impl Fn(usize) -> bool) {
        self.residues.swap_numbers(a, b, lanes_where::<Self>(chosen));
    }

    fn fingerprint(&self, a: &Element) -> u64 {
        xxh3_64(bytemuck::cast_slice(&a.digits))
    }

    fn identical(&self, a: &Element, b: &Element) -> LaneSet {
        self.numbers_where(|number| self.residues.is_identical(a, b, number))
    }

    fn equal(&self, a: &Element, b: &Element) -> LaneSet {
        self.numbers_where(|number| self.residues.is_equal(a, b, number))
    }
}
