//! Montgomery arithmetic on a few limbs, unrolled and kept in registers.

use super::ring::{LaneSet, PerLane, Ring, per_lane};
use super::rows::{PortableRows, Rows};
use crate::arith::cpu::backend::Adx;
use crate::arith::integer::limbs::{self, multiply_add};
use num_bigint::BigUint;
use std::array::from_fn;

/// Elements are x * 2^(64 * LIMBS) mod n, fully reduced.
pub struct FixedRing<'a, const LIMBS: usize> {
    /// Chosen at each product, which halves the copies of every test that are compiled.
    adx: Option<Adx>,
    modulus: &'a BigUint,
    limbs: [u64; LIMBS],
    negative_inverse: u64,
    one: [u64; LIMBS],
}

fn to_limbs<const LIMBS: usize>(value: &BigUint) -> [u64; LIMBS] {
    let mut words = value.iter_u64_digits();
    from_fn(|_| words.next().unwrap_or(0))
}

#[inline(always)]
fn select<const LIMBS: usize>(first: bool, a: &[u64; LIMBS], b: &[u64; LIMBS]) -> [u64; LIMBS] {
    // A mask that the compiler cannot see through stays a mask, where a condition becomes a branch.
    let mask = limbs::in_register(u64::from(first).wrapping_neg());
    from_fn(|index| limbs::in_register(b[index] ^ (a[index] ^ b[index]) & mask))
}

impl<'a, const LIMBS: usize> FixedRing<'a, LIMBS> {
    pub fn new(adx: Option<Adx>, modulus: &'a BigUint) -> Self {
        assert!(LIMBS <= 8 && modulus.bits() <= 64 * LIMBS as u64);
        let limbs = to_limbs(modulus);
        let one = to_limbs(&((BigUint::ONE << (64 * LIMBS)) % modulus));
        Self { adx, modulus, limbs, one, negative_inverse: limbs::word_inverse(limbs[0]).wrapping_neg() }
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
    fn reduce(&self, rows: impl Rows, [mut low, mut high]: [[u64; LIMBS]; 2]) -> [u64; LIMBS] {
        each_row!(_row < LIMBS, {
            let quotient = low[0].wrapping_mul(self.negative_inverse);
            let carry = rows.add_row(&mut low, &self.limbs, quotient);
            low = from_fn(|index| if index + 1 < LIMBS { low[index + 1] } else { carry });
        });
        let carry = limbs::add(&mut high, &low);
        self.reduce_once(high, carry)
    }

    #[inline(always)]
    fn product_by(&self, rows: impl Rows, a: &mut [u64; LIMBS], b: &[u64; LIMBS]) {
        let mut halves = [[0; LIMBS]; 2];
        let product = halves.as_flattened_mut();
        each_row!(row < LIMBS, {
            product[row + LIMBS] = rows.add_row(&mut product[row..row + LIMBS], b, a[row]);
        });
        *a = self.reduce(rows, halves);
    }

    #[inline(always)]
    fn square_by(&self, rows: impl Rows, a: &mut [u64; LIMBS]) {
        let (mut halves, mut diagonal) = ([[0; LIMBS]; 2], [[0; LIMBS]; 2]);
        let product = halves.as_flattened_mut();
        let squares = diagonal.as_flattened_mut();
        each_row!(row < LIMBS, {
            product[row + LIMBS] = rows.add_row(&mut product[2 * row + 1..row + LIMBS], &a[row + 1..], a[row]);
            (squares[2 * row], squares[2 * row + 1]) = multiply_add(a[row], a[row], 0, 0);
        });
        limbs::add(squares, product);
        limbs::add(product, squares);
        *a = self.reduce(rows, halves);
    }
}

/// Runs `$body` on the best rows. Only the shortest products gain from being inlined.
macro_rules! with_rows {
    ($ring:ident, |$rows:ident| $body:expr) => {
        match ($ring.adx, PortableRows) {
            #[cfg(target_arch = "x86_64")]
            (Some($rows), _) if LIMBS == 2 => $body,
            #[cfg(target_arch = "x86_64")]
            (Some($rows), _) => not_inlined(|| $body),
            (_, $rows) => not_inlined(|| $body),
        }
    };
}

#[inline(never)]
fn not_inlined(work: impl FnOnce()) {
    work();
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
        self.one
    }

    fn element_from(&self, value: &dyn Fn(usize) -> BigUint) -> Self::Element {
        to_limbs(&((value(0) << (64 * LIMBS)) % self.modulus))
    }

    fn unit_multiple(&self, value: &BigUint) -> Self::Element {
        to_limbs(value)
    }

    fn values(&self, a: &Self::Element) -> PerLane<BigUint> {
        per_lane::<Self, _>(|_| limbs::from_words(self.reduce(PortableRows, [*a, [0; LIMBS]])))
    }

    #[inline(always)]
    fn mul(&self, a: &mut Self::Element, b: &Self::Element) {
        with_rows!(self, |rows| self.product_by(rows, a, b));
    }

    #[inline(always)]
    fn square(&self, a: &mut Self::Element) {
        with_rows!(self, |rows| self.square_by(rows, a));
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
