//! Montgomery's reduction for moduli T B^m + 1 and T B^m - 1 with a short T, such as k 2^n + 1.
//!
//! Their inverse modulo B^m is 1 or -1. So the quotients are the low limbs of the product, or those of its
//! negative, and only T is left to multiply them by.

use super::limbs::Limbs;
use super::rows;
use crate::arith::cpu::integer_vectors::simd::Simd;

pub struct Sparse<S: Simd> {
    /// m, which is at least half the length.
    pub low_limbs: usize,
    /// T.
    pub top: Vec<S::Vector>,
    /// B - 1 in the lanes with +1, and 0 in the others. Adding it rounds a carry up, and flipping its bits then
    /// negates the limb.
    pub bias: S::Vector,
}

impl<S: Simd> Sparse<S> {
    /// Adds the multiple of the modulus that clears the lower half of the columns, and carries out of those.
    /// `quotients` is room for half as many limbs as there are columns.
    #[inline(always)]
    pub fn clear_lower_half(&self, limbs: Limbs<S>, columns: &mut [S::Vector], quotients: &mut [S::Vector]) {
        let (simd, length) = (limbs.simd, quotients.len());
        let mut carry = simd.splat(0);
        // The first m quotients add to the columns from which the others come.
        for range in [0..self.low_limbs, self.low_limbs..length] {
            let quotients = &mut quotients[range.clone()];
            for (quotient, column) in quotients.iter_mut().zip(&mut columns[range.clone()]) {
                let biased = simd.add(std::mem::replace(column, simd.splat(0)), self.bias);
                *quotient = simd.xor(limbs.take_limb(biased, &mut carry), self.bias);
            }
            let reached = columns[range.start + self.low_limbs..].as_chunks_mut().0;
            rows::add_product::<S, 1>(simd, reached, self.top.as_chunks().0, quotients.as_chunks().0);
        }
        columns[length] = simd.add(columns[length], carry);
    }
}
