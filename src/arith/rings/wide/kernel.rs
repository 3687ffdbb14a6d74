//! What the wide ring needs of a kernel, and the elements that they share.

use crate::arith::integer::limbs;
use num_bigint::BigUint;

/// Eight limbs, aligned for the widest vectors.
#[derive(Clone, Copy, PartialEq, Default)]
#[repr(C, align(64))]
pub struct Block(pub [u64; 8]);

// SAFETY, for both: a block is 64 bytes of integers, with no padding.
unsafe impl bytemuck::Zeroable for Block {}
unsafe impl bytemuck::Pod for Block {}

/// An element stands for its value over 2^`radix_bits`. It has `length` limbs of `width` bits, and
/// zeros fill its last block.
#[derive(Clone, Copy)]
pub struct Format {
    pub width: u32,
    pub length: usize,
    pub radix_bits: u64,
}

impl Format {
    /// For a value that fits the limbs.
    pub fn blocks_of(self, value: &BigUint) -> Vec<Block> {
        let mut digits = limbs::split(value, self.width);
        (0..self.length.div_ceil(8)).map(|_| Block(std::array::from_fn(|_| digits.next().unwrap_or(0)))).collect()
    }

    pub fn value_of(self, blocks: &[Block]) -> BigUint {
        limbs::join(blocks.iter().flat_map(|block| block.0), self.width)
    }
}

/// The operations of [`Ring`](crate::arith::rings::ring::Ring), modulo one number.
pub trait Kernel {
    fn format(&self) -> Format;
    fn mul(&self, a: &mut [Block], b: &[Block]);
    fn square(&self, a: &mut [Block], doubled: bool);
    fn add(&self, a: &mut [Block], b: &[Block]);
    fn sub(&self, a: &mut [Block], b: &[Block]);
    fn equal(&self, a: &[Block], b: &[Block]) -> bool;

    fn mul_and_subtract(&self, a: &mut [Block], b: &[Block], c: &[Block]) {
        self.mul(a, b);
        self.sub(a, c);
    }

    fn square_and_subtract(&self, a: &mut [Block], b: &[Block]) {
        self.square(a, false);
        self.sub(a, b);
    }
}
