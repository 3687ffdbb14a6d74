//! Numbers with a limb in each vector, and the steps on them that take linear time.

use crate::arith::cpu::integer_vectors::simd::Simd;
use crate::arith::rings::ring::LaneSet;

/// Limbs below B = 2^width.
#[derive(Clone, Copy)]
pub struct Limbs<S: Simd> {
    pub simd: S,
    width: S::Vector,
    limb_mask: S::Vector,
}

impl<S: Simd> Limbs<S> {
    #[inline(always)]
    pub fn new(simd: S, width: u32) -> Self {
        // A constant lets the shifts be immediate.
        let width = if S::SPLITS_PRODUCTS { 52 } else { width };
        Self { simd, width: simd.splat(width.into()), limb_mask: simd.splat((1 << width) - 1) }
    }

    /// Adds the carry to a column, returns its low limb and leaves the rest as the next carry.
    #[inline(always)]
    pub fn take_limb(self, column: S::Vector, carry: &mut S::Vector) -> S::Vector {
        let sum = self.simd.add(column, *carry);
        *carry = self.simd.shift_right(sum, self.width);
        self.simd.and(sum, self.limb_mask)
    }

    #[inline(always)]
    pub fn add_product(self, columns: &mut [S::Vector], at: usize, a: S::Vector, b: S::Vector) {
        columns[at] = self.simd.add_low(columns[at], a, b);
        if S::SPLITS_PRODUCTS {
            columns[at + 1] = self.simd.add_high(columns[at + 1], a, b);
        }
    }

    /// One row of Montgomery's reduction. Adds the multiple of the modulus that makes the first column
    /// a multiple of B, and carries from that column. Returns the quotient.
    #[inline(always)]
    pub fn clear_column(
        self,
        columns: &mut [S::Vector],
        modulus: &[S::Vector],
        negative_inverse: S::Vector,
    ) -> S::Vector {
        let simd = self.simd;
        let mut quotient = simd.add_low(simd.splat(0), columns[0], negative_inverse);
        if !S::SPLITS_PRODUCTS {
            quotient = simd.and(quotient, self.limb_mask);
        }
        for (index, &limb) in modulus.iter().enumerate() {
            self.add_product(columns, index, quotient, limb);
        }
        columns[1] = simd.add(columns[1], simd.shift_right(columns[0], self.width));
        quotient
    }

    /// Divides a number of at most n by B, modulo n. It has a zero above its limbs, and keeps it.
    #[inline(always)]
    pub fn divide_by_radix(self, a: &mut [S::Vector], modulus: &[S::Vector], negative_inverse: S::Vector) {
        let mut carry = self.simd.splat(0);
        self.clear_column(a, modulus, negative_inverse);
        for index in 0..modulus.len() {
            a[index] = self.take_limb(a[index + 1], &mut carry);
        }
        a[modulus.len()] = carry;
    }

    /// `a += b`, for a sum that fits.
    #[inline(always)]
    pub fn add(self, a: &mut [S::Vector], b: &[S::Vector]) {
        let mut carry = self.simd.splat(0);
        for (a, &b) in a.iter_mut().zip(b) {
            *a = self.take_limb(self.simd.add(*a, b), &mut carry);
        }
    }

    /// Doubles the chosen lanes, which must have room for it.
    #[inline(always)]
    pub fn double_where(self, a: &mut [S::Vector], chosen: LaneSet) {
        let (doublings, mut carry) = (one_where(self.simd, chosen), self.simd.splat(0));
        for a in a {
            *a = self.take_limb(self.simd.shift_left(*a, doublings), &mut carry);
        }
    }

    /// `a += b`, for two numbers below `multiple`, which the result is too.
    #[inline(always)]
    pub fn add_modulo(self, a: &mut [S::Vector], b: &[S::Vector], multiple: &[S::Vector]) {
        for (a, &b) in a.iter_mut().zip(b) {
            *a = self.simd.add(*a, b);
        }
        self.subtract(a, multiple, multiple);
    }

    /// `a -= b`, and then `a += multiple` in the lanes that went below zero. Subtraction adds the
    /// complement and 1, so that carries are never negative.
    #[inline(always)]
    pub fn subtract(self, a: &mut [S::Vector], b: &[S::Vector], multiple: &[S::Vector]) {
        let simd = self.simd;
        let mut carry = simd.splat(1);
        for (a, &b) in a.iter_mut().zip(b) {
            *a = self.take_limb(simd.add(*a, simd.xor(b, self.limb_mask)), &mut carry);
        }
        let negative = simd.sub(carry, simd.splat(1));
        let mut carry = simd.splat(0);
        for (a, &limb) in a.iter_mut().zip(multiple) {
            *a = self.take_limb(simd.add(*a, simd.and(limb, negative)), &mut carry);
        }
    }
}

/// The lanes in which every limb is zero.
#[inline(always)]
pub fn lanes_of_zero<S: Simd>(simd: S, a: &[S::Vector]) -> LaneSet {
    let mut sum = simd.splat(0);
    for &limb in a {
        sum = simd.add(sum, limb);
    }
    (0..S::LANES).map(|lane| LaneSet::from(simd.lane(sum, lane) == 0) << lane).sum()
}

/// 1 in the chosen lanes, and 0 in the others.
#[inline(always)]
pub fn one_where<S: Simd>(simd: S, chosen: LaneSet) -> S::Vector {
    simd.and(simd.shift_right(simd.splat(chosen.into()), simd.gather(|lane| lane as u64)), simd.splat(1))
}

/// All ones in the chosen lanes.
#[inline(always)]
fn mask<S: Simd>(simd: S, chosen: LaneSet) -> S::Vector {
    simd.sub(simd.splat(0), one_where(simd, chosen))
}

#[inline(always)]
pub fn copy_where<S: Simd>(simd: S, a: &mut [S::Vector], b: &[S::Vector], chosen: LaneSet) {
    let mask = mask(simd, chosen);
    for (a, &b) in a.iter_mut().zip(b) {
        *a = simd.select(mask, b, *a);
    }
}

#[inline(always)]
pub fn swap_where<S: Simd>(simd: S, a: &mut [S::Vector], b: &mut [S::Vector], chosen: LaneSet) {
    let mask = mask(simd, chosen);
    for (a, b) in a.iter_mut().zip(b) {
        (*a, *b) = (simd.select(mask, *b, *a), simd.select(mask, *a, *b));
    }
}
