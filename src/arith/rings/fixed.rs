//! Montgomery arithmetic on a few limbs, unrolled and kept in registers.

use crate::arith::limbs::{self, multiply_add};
use crate::arith::ring::{LaneSet, PerLane, Ring, per_lane};
use num_bigint::BigUint;
use std::array::from_fn;
use std::hint::select_unpredictable;

/// Elements are x * 2^(64 * LIMBS) mod n, fully reduced.
pub struct FixedRing<'a, const LIMBS: usize> {
    modulus: &'a BigUint,
    limbs: [u64; LIMBS],
    negative_inverse: u64,
}

fn to_limbs<const LIMBS: usize>(value: &BigUint) -> [u64; LIMBS] {
    let mut words = value.iter_u64_digits();
    from_fn(|_| words.next().unwrap_or(0))
}

#[inline(always)]
fn select<const LIMBS: usize>(first: bool, a: &[u64; LIMBS], b: &[u64; LIMBS]) -> [u64; LIMBS] {
    from_fn(|index| select_unpredictable(first, a[index], b[index]))
}

impl<'a, const LIMBS: usize> FixedRing<'a, LIMBS> {
    pub fn new(modulus: &'a BigUint) -> Self {
        assert!(modulus.bits() <= 64 * LIMBS as u64);
        let limbs = to_limbs(modulus);
        Self { modulus, limbs, negative_inverse: limbs::word_inverse(limbs[0]).wrapping_neg() }
    }

    /// Brings a value below 2n, whose top bit is `carry`, below n.
    #[inline(always)]
    fn reduce_once(&self, value: [u64; LIMBS], carry: bool) -> [u64; LIMBS] {
        let mut less = value;
        let borrow = limbs::sub(&mut less, &self.limbs);
        select(borrow & !carry, &value, &less)
    }

    /// Divides a product of two elements by 2^(64 * LIMBS), modulo n.
    #[inline(always)]
    fn reduce(&self, [mut low, mut high]: [[u64; LIMBS]; 2]) -> [u64; LIMBS] {
        for _ in 0..LIMBS {
            let quotient = low[0].wrapping_mul(self.negative_inverse);
            let (_, mut carry) = multiply_add(quotient, self.limbs[0], low[0], 0);
            for index in 1..LIMBS {
                (low[index - 1], carry) = multiply_add(quotient, self.limbs[index], low[index], carry);
            }
            low[LIMBS - 1] = carry;
        }
        let carry = limbs::add(&mut high, &low);
        self.reduce_once(high, carry)
    }
}

impl<const LIMBS: usize> Ring for FixedRing<'_, LIMBS> {
    const LANES: usize = 1;
    type Int = BigUint;
    type Element = [u64; LIMBS];

    fn bits(&self) -> u64 {
        64 * LIMBS as u64
    }

    fn zero(&self) -> Self::Element {
        [0; LIMBS]
    }

    fn one(&self) -> Self::Element {
        self.element(|_| BigUint::ONE)
    }

    fn element(&self, value: impl Fn(usize) -> BigUint) -> Self::Element {
        to_limbs(&((value(0) << (64 * LIMBS)) % self.modulus))
    }

    fn values(&self, a: &Self::Element) -> PerLane<BigUint> {
        per_lane::<Self, _>(|_| limbs::from_words(self.reduce([*a, [0; LIMBS]])))
    }

    #[inline]
    fn mul(&self, a: &mut Self::Element, b: &Self::Element) {
        let mut halves = [[0; LIMBS]; 2];
        let product = halves.as_flattened_mut();
        for row in 0..LIMBS {
            let mut carry = 0;
            for column in 0..LIMBS {
                (product[row + column], carry) = multiply_add(a[row], b[column], product[row + column], carry);
            }
            product[row + LIMBS] = carry;
        }
        *a = self.reduce(halves);
    }

    #[inline]
    fn square(&self, a: &mut Self::Element) {
        let (mut halves, mut diagonal) = ([[0; LIMBS]; 2], [[0; LIMBS]; 2]);
        let (product, squares) = (halves.as_flattened_mut(), diagonal.as_flattened_mut());
        for row in 0..LIMBS {
            let mut carry = 0;
            for column in row + 1..LIMBS {
                (product[row + column], carry) = multiply_add(a[row], a[column], product[row + column], carry);
            }
            product[row + LIMBS] = carry;
            (squares[2 * row], squares[2 * row + 1]) = multiply_add(a[row], a[row], 0, 0);
        }
        limbs::double(product);
        limbs::add(product, squares);
        *a = self.reduce(halves);
    }

    #[inline(always)]
    fn add(&self, a: &mut Self::Element, b: &Self::Element) {
        let carry = limbs::add(a, b);
        *a = self.reduce_once(*a, carry);
    }

    #[inline(always)]
    fn sub(&self, a: &mut Self::Element, b: &Self::Element) {
        let borrow = limbs::sub(a, b);
        limbs::add(a, &select(borrow, &self.limbs, &[0; LIMBS]));
    }

    #[inline(always)]
    fn square_and_double_where(&self, a: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        self.square(a);
        self.add(a, &select(chosen(0), a, &[0; LIMBS]));
    }

    fn equal(&self, a: &Self::Element, b: &Self::Element) -> LaneSet {
        (a == b).into()
    }

    #[inline(always)]
    fn swap_where(&self, a: &mut Self::Element, b: &mut Self::Element, chosen: impl Fn(usize) -> bool) {
        (*a, *b) = (select(chosen(0), b, a), select(chosen(0), a, b));
    }
}
