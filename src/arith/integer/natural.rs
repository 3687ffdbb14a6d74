//! What the tests need of an integer type, so that one word never pays for a `BigUint`.

use super::{small_factors, word_factors};
use crate::candidate::{Candidate, HasForms};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::{Integer, Roots};
use num_traits::{CheckedAdd, ToPrimitive};
use std::num::NonZeroU32;
use std::ops::{BitXor, Shl};

pub trait Natural:
    HasForms
    + Integer
    + Roots
    + CheckedAdd
    + ToPrimitive
    + Shl<u64, Output = Self>
    + for<'a> BitXor<&'a Self, Output = Self>
    + From<u64>
    + Send
    + Sync
{
    /// Whether it is one word or two, whose operations are single instructions and allocate nothing.
    const FITS_REGISTERS: bool = true;

    fn bits(&self) -> u64;
    /// False beyond the top bit.
    fn bit(&self, index: u64) -> bool;
    fn shifted_right(&self, count: u64) -> Self;
    fn trailing_ones(&self) -> u64;
    /// The s in `self` = 2^s * d with d odd, for a positive number.
    fn twos(&self) -> u64;
    /// The s in `self` - 1 = 2^s * d with d odd, for odd `self` > 1.
    fn twos_in_predecessor(&self) -> u64;
    fn words(&self) -> impl Iterator<Item = u64>;
    fn rem_word(&self, divisor: u64) -> u64;
    fn common_factor(&self, other: &Self, control: &Control) -> Stoppable<Self>;
    /// `value` modulo `self`.
    fn reduce(&self, value: &BigUint) -> Self;
    /// A value from 0 to `self` - 1, uniform if the words are. Every type draws the same value from the same words.
    fn random_below(&self, next_word: impl FnMut() -> u64) -> Self;

    /// For each odd number above 1, its least prime factor if that is small for its size.
    fn small_factors(numbers: &[&Candidate<Self>], control: &Control) -> Stoppable<Vec<Option<NonZeroU32>>>;

    /// For an odd number above 1: the largest j for which it is 1 or -1 modulo 2^j.
    fn twos_in_neighbour(&self) -> u64 {
        self.twos_in_predecessor().max(self.trailing_ones())
    }

    /// Bit i says whether bits i and i + 1 differ.
    fn gray_code(&self) -> Self {
        self.shifted_right(1) ^ self
    }

    #[inline(always)]
    fn to_word(&self) -> Option<u64> {
        self.to_u64()
    }

    fn to_big(&self) -> BigUint {
        self.clone().into()
    }

    fn minus(&self, word: u64) -> Self {
        self.clone() - Self::from(word)
    }
}

/// The least non-negative value that is `value` modulo `modulus`.
pub fn residue(value: &BigInt, modulus: &BigUint) -> BigUint {
    let rest = crate::arith::integer::division::remainder(value.magnitude(), modulus);
    if value.sign() == Sign::Minus && rest != BigUint::ZERO { modulus - rest } else { rest }
}

/// As [`residue`], modulo a word.
pub fn word_residue(value: &BigInt, modulus: u64) -> u64 {
    let rest = value.magnitude().rem_word(modulus);
    if value.sign() == Sign::Minus && rest != 0 { modulus - rest } else { rest }
}

/// The methods that are the same for `u64` and `u128`.
macro_rules! methods_of_primitive {
    () => {
        #[inline(always)]
        fn bits(&self) -> u64 {
            (Self::BITS - self.leading_zeros()).into()
        }

        #[inline(always)]
        fn bit(&self, index: u64) -> bool {
            self.shifted_right(index) & 1 == 1
        }

        #[inline(always)]
        fn shifted_right(&self, count: u64) -> Self {
            if count < Self::BITS.into() { self >> count } else { 0 }
        }

        fn trailing_ones(&self) -> u64 {
            Self::trailing_ones(*self).into()
        }

        #[inline(always)]
        fn twos(&self) -> u64 {
            self.trailing_zeros().into()
        }

        fn twos_in_predecessor(&self) -> u64 {
            (self - 1).twos()
        }

        fn words(&self) -> impl Iterator<Item = u64> {
            (0..Self::BITS / 64).map(|index| (*self >> (64 * index)) as u64)
        }

        fn rem_word(&self, divisor: u64) -> u64 {
            (self % Self::from(divisor)) as u64
        }

        fn common_factor(&self, other: &Self, _: &Control) -> Stoppable<Self> {
            Ok(self.gcd(other))
        }

        fn small_factors(numbers: &[&Candidate<Self>], _: &Control) -> Stoppable<Vec<Option<NonZeroU32>>> {
            let depth = small_factors::depth(Self::BITS.into());
            Ok(word_factors::least_factors(numbers.iter().map(|n| *n.value()).collect(), depth))
        }
    };
}

impl Natural for u64 {
    methods_of_primitive!();

    fn reduce(&self, value: &BigUint) -> Self {
        value.rem_word(*self)
    }

    fn random_below(&self, mut next_word: impl FnMut() -> u64) -> Self {
        loop {
            let draw = next_word() >> self.leading_zeros();
            if draw < *self {
                return draw;
            }
        }
    }
}

/// Only for numbers above one word.
impl Natural for u128 {
    methods_of_primitive!();

    fn reduce(&self, value: &BigUint) -> Self {
        match value.to_u128() {
            Some(small) => small % self,
            None => (value % self).to_u128().expect("it is below this number"),
        }
    }

    fn random_below(&self, mut next_word: impl FnMut() -> u64) -> Self {
        if let Some(word) = self.to_word() {
            return word.random_below(next_word).into();
        }
        loop {
            let draw = (u128::from(next_word()) | u128::from(next_word()) << 64) >> self.leading_zeros();
            if draw < *self {
                return draw;
            }
        }
    }
}

impl Natural for BigUint {
    const FITS_REGISTERS: bool = false;

    #[inline(always)]
    fn bits(&self) -> u64 {
        BigUint::bits(self)
    }

    #[inline(always)]
    fn bit(&self, index: u64) -> bool {
        self.iter_u64_digits().nth((index / 64) as usize).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    fn shifted_right(&self, count: u64) -> Self {
        self >> count
    }

    fn trailing_ones(&self) -> u64 {
        BigUint::trailing_ones(self)
    }

    fn twos(&self) -> u64 {
        self.trailing_zeros().expect("the number is positive")
    }

    fn twos_in_predecessor(&self) -> u64 {
        let mut words = (0..).zip(self.iter_u64_digits()).map(|(index, word)| (index, word & !u64::from(index == 0)));
        let (index, word) = words.find(|&(_, word)| word != 0).expect("an odd number above 1 has a second bit");
        64 * index + u64::from(word.trailing_zeros())
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        self.iter_u64_digits()
    }

    fn rem_word(&self, divisor: u64) -> u64 {
        super::limbs::remainder_by_word(self, divisor)
    }

    fn common_factor(&self, other: &Self, control: &Control) -> Stoppable<Self> {
        super::euclid::gcd_within(self, other, control)
    }

    fn reduce(&self, value: &BigUint) -> Self {
        crate::arith::integer::division::remainder(value, self)
    }

    fn random_below(&self, mut next_word: impl FnMut() -> u64) -> Self {
        let words = self.bits().div_ceil(64);
        loop {
            let draw =
                crate::arith::integer::limbs::from_words((0..words).map(|_| next_word())) >> (words * 64 - self.bits());
            if draw < *self {
                return draw;
            }
        }
    }

    fn small_factors(numbers: &[&Candidate<Self>], control: &Control) -> Stoppable<Vec<Option<NonZeroU32>>> {
        numbers.iter().map(|n| small_factors::of_big(n, control)).collect()
    }
}
