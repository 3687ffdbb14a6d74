//! Rows in plain Rust.

use super::Rows;
use crate::arith::limbs::{self, multiply_add};

#[derive(Clone, Copy)]
pub struct PortableRows;

impl Rows for PortableRows {
    #[inline(always)]
    fn add_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64 {
        let mut carry = 0;
        for (sum, &limb) in sum.iter_mut().zip(a) {
            (*sum, carry) = multiply_add(limb, factor, *sum, carry);
        }
        carry
    }

    #[inline(always)]
    fn add_short_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64 {
        self.add_row(sum, a, factor)
    }

    fn add(self, a: &mut [u64], b: &[u64]) -> bool {
        limbs::add(a, b)
    }

    fn sub(self, a: &mut [u64], b: &[u64]) -> bool {
        limbs::sub(a, b)
    }
}
