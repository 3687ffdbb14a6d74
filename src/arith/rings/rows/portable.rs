//! Rows in plain Rust.

use super::operations::Rows;
use crate::arith::integer::limbs::{self, multiply_add};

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
    fn slide<const N: usize>(self, window: &mut [u64; N], a: &[u64; N], factor: u64, addend: u64) -> u64 {
        let (left, mut carry) = multiply_add(a[0], factor, window[0], addend);
        for index in 1..N {
            (window[index - 1], carry) = multiply_add(a[index], factor, window[index], carry);
        }
        window[N - 1] = carry;
        left
    }

    fn double_and_add_squares(self, sum: &mut [u64], a: &[u64]) {
        limbs::double(sum);
        let mut carry = false;
        for ([low, high], &limb) in sum.as_chunks_mut().0.iter_mut().zip(a) {
            let above;
            (*low, above) = multiply_add(limb, limb, *low, carry.into());
            (*high, carry) = high.overflowing_add(above);
        }
    }

    fn add(self, a: &mut [u64], b: &[u64]) -> bool {
        limbs::add(a, b)
    }

    fn sub(self, a: &mut [u64], b: &[u64]) -> bool {
        limbs::sub(a, b)
    }
}
