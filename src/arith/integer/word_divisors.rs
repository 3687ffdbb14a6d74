//! Two ways to make trial division cheaper: one long division for several primes, and a product in place of a division.
//!
//! Source: Granlund and Montgomery (1994), section 9.

use super::limbs::word_inverse;
use arrayvec::ArrayVec;

/// An odd prime p. Multiplying by 1/p modulo 2^64 maps the multiples of p, and nothing else, onto their quotients.
#[derive(Clone, Copy)]
pub struct Divisor {
    pub prime: u64,
    inverse: u64,
    largest_quotient: u64,
}

impl Divisor {
    pub fn new(prime: u64) -> Self {
        Self { prime, inverse: word_inverse(prime), largest_quotient: u64::MAX / prime }
    }

    /// n/p, if p divides n.
    #[inline(always)]
    pub fn exact_quotient(&self, n: u64) -> Option<u64> {
        Some(n.wrapping_mul(self.inverse)).filter(|&quotient| quotient <= self.largest_quotient)
    }

    #[inline(always)]
    pub fn divides(&self, n: u64) -> bool {
        self.exact_quotient(n).is_some()
    }
}

/// The product of 16 distinct primes never fits a word.
pub type Group<T> = ArrayVec<T, 15>;

/// Packs consecutive powers of distinct primes into groups whose product fits a word, and gives each with its product.
pub fn pack_into_words<T>(
    items: impl Iterator<Item = T>,
    value_of: impl Fn(&T) -> u64,
) -> impl Iterator<Item = (Group<T>, u64)> {
    let mut items = items.peekable();
    std::iter::from_fn(move || {
        let (mut group, mut product) = (Group::new(), 1u64);
        while let Some(item) = items.next_if(|item| product.checked_mul(value_of(item)).is_some()) {
            product *= value_of(&item);
            group.push(item);
        }
        (!group.is_empty()).then_some((group, product))
    })
}
