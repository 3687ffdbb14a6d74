//! One modulus of many limbs. A product takes hundreds of cycles, so its kernel is chosen at run time,
//! and each test is compiled once for all kernels.

#[cfg(any(target_arch = "x86_64", test))]
pub mod folding;
#[cfg(any(target_arch = "x86_64", test))]
pub mod ifma;
pub mod kernel;
pub mod scalar;

use super::ring::{LaneSet, PerLane, Ring, Subtrahend, per_lane};
use kernel::{Block, Format, Kernel};
use num_bigint::BigUint;

pub struct WideRing<'a> {
    modulus: &'a BigUint,
    kernel: &'a dyn Kernel,
    format: Format,
}

impl<'a> WideRing<'a> {
    /// The kernel must have been made for this modulus.
    pub fn new(modulus: &'a BigUint, kernel: &'a dyn Kernel) -> Self {
        Self { modulus, kernel, format: kernel.format() }
    }
}

impl Ring for WideRing<'_> {
    const LANES: usize = 1;
    type Int = BigUint;
    type Element = Vec<Block>;

    fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    fn zero(&self) -> Vec<Block> {
        self.format.blocks_of(&BigUint::ZERO)
    }

    fn one(&self) -> Vec<Block> {
        self.element(|_| BigUint::ONE)
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Vec<Block> {
        self.format.blocks_of(&((value(0) << self.format.radix_bits) % self.modulus))
    }

    fn unit_multiple(&self, value: &BigUint) -> Vec<Block> {
        self.format.blocks_of(value)
    }

    fn values(&self, a: &Vec<Block>) -> PerLane<BigUint> {
        let mut plain = self.format.blocks_of(&BigUint::ONE);
        self.mul(&mut plain, a);
        per_lane::<Self, _>(|_| self.format.value_of(&plain) % self.modulus)
    }

    fn mul(&self, a: &mut Vec<Block>, b: &Vec<Block>) {
        self.kernel.mul(a, b);
    }

    fn square(&self, a: &mut Vec<Block>) {
        self.kernel.square(a, false);
    }

    fn add(&self, a: &mut Vec<Block>, b: &Vec<Block>) {
        self.kernel.add(a, b);
    }

    fn sub(&self, a: &mut Vec<Block>, b: &Vec<Block>) {
        self.kernel.sub(a, b);
    }

    fn mul_and_subtract(&self, a: &mut Vec<Block>, b: &Vec<Block>, c: &Subtrahend<Vec<Block>>) {
        self.kernel.mul_and_subtract(a, b, &c.0);
    }

    fn square_and_subtract(&self, a: &mut Vec<Block>, b: &Subtrahend<Vec<Block>>) {
        self.kernel.square_and_subtract(a, &b.0);
    }

    fn square_and_double_where(&self, a: &mut Vec<Block>, chosen: impl Fn(usize) -> bool) {
        self.kernel.square(a, chosen(0));
    }

    fn equal(&self, a: &Vec<Block>, b: &Vec<Block>) -> LaneSet {
        self.kernel.equal(a, b).into()
    }
}
