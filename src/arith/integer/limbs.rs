//! Little-endian limb arrays: conversion, and the carry chains that the rings share.

use super::elementary::CHECK_PRIME;
use num_bigint::BigUint;

pub fn from_words(words: impl IntoIterator<Item = u64>) -> BigUint {
    let words = words.into_iter();
    let mut halves = Vec::with_capacity(2 * words.size_hint().0);
    words.for_each(|word| halves.extend([word as u32, (word >> 32) as u32]));
    BigUint::new(halves)
}

/// The digits of `value` in base 2^`width`, then zeros without end. `width` is at most 64.
pub fn split(value: &BigUint, width: u32) -> impl Iterator<Item = u64> {
    split_words(value.iter_u64_digits(), width)
}

/// As [`split`], for the words of a number, lowest first.
pub fn split_words(mut words: impl Iterator<Item = u64>, width: u32) -> impl Iterator<Item = u64> {
    let (mut pending, mut pending_bits) = (0u128, 0);
    std::iter::repeat_with(move || {
        if pending_bits < width {
            pending |= u128::from(words.next().unwrap_or(0)) << pending_bits;
            pending_bits += 64;
        }
        let digit = pending as u64 & u64::MAX >> (64 - width);
        pending >>= width;
        pending_bits -= width;
        digit
    })
}

/// The inverse of [`split`]. A digit may exceed 2^`width`, and then carries.
pub fn join(digits: impl IntoIterator<Item = u64>, width: u32) -> BigUint {
    let mut halves = Vec::new();
    let (mut pending, mut pending_bits) = (0u128, 0);
    for digit in digits {
        pending += u128::from(digit) << pending_bits;
        pending_bits += width;
        while pending_bits >= 32 {
            halves.push(pending as u32);
            pending >>= 32;
            pending_bits -= 32;
        }
    }
    halves.extend([pending as u32, (pending >> 32) as u32, (pending >> 64) as u32]);
    BigUint::new(halves)
}

/// The inverse of an odd word modulo 2^64. Each Newton step doubles the 5 bits of the start.
#[inline(always)]
pub const fn word_inverse(odd: u64) -> u64 {
    let mut inverse = odd.wrapping_mul(3) ^ 2;
    let mut step = 0;
    while step < 4 {
        inverse = inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
        step += 1;
    }
    inverse
}

pub fn low_bits(value: &BigUint, count: u64) -> BigUint {
    value & ((BigUint::ONE << count) - 1u32)
}

pub fn low_word(value: &BigUint) -> u64 {
    value.iter_u64_digits().next().unwrap_or(0)
}

pub fn remainder_by_word(value: &BigUint, divisor: u64) -> u64 {
    let step = |high: u64, low: u64| ((u128::from(high) << 64 | u128::from(low)) % u128::from(divisor)) as u64;
    value.iter_u64_digits().rev().fold(0, step)
}

/// The remainder by [`CHECK_PRIME`], with one division in all.
pub fn check_residue(value: &BigUint) -> u64 {
    const WORD_RANGE: u128 = CHECK_PRIME.wrapping_neg() as u128;
    // The sum stays below 2^71.
    let step = |sum: u128, word: u64| {
        (sum >> 64) * WORD_RANGE * WORD_RANGE + u128::from(sum as u64) * WORD_RANGE + u128::from(word)
    };
    (value.iter_u64_digits().rev().fold(0, step) % u128::from(CHECK_PRIME)) as u64
}

/// `a * b + c + d` as (low, high). It cannot overflow two words.
#[inline(always)]
pub fn multiply_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let sum = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (sum as u64, (sum >> 64) as u64)
}

/// Keeps the compiler from gathering limbs into vectors, which stalls on their way through memory.
#[inline(always)]
pub fn in_register(limb: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let limb = {
        let mut limb = limb;
        // SAFETY: the assembly is empty.
        unsafe { std::arch::asm!("/* {} */", inout(reg) limb, options(pure, nomem, nostack, preserves_flags)) };
        limb
    };
    limb
}

/// Defines a carry chain. On x86 only the intrinsic keeps the carry in its flag.
macro_rules! carry_chain {
    ($name:ident, $intrinsic:ident, $portable:ident) => {
        /// Works in place on `a`; returns the carry or borrow.
        #[inline(always)]
        pub fn $name(a: &mut [u64], b: &[u64]) -> bool {
            let mut carry = false;
            for (a, &b) in a.iter_mut().zip(b) {
                #[cfg(target_arch = "x86_64")]
                {
                    carry = std::arch::x86_64::$intrinsic(carry.into(), *a, b, a) != 0;
                }
                #[cfg(not(target_arch = "x86_64"))]
                {
                    (*a, carry) = a.$portable(b, carry);
                }
            }
            carry
        }
    };
}

carry_chain!(add, _addcarry_u64, carrying_add);
carry_chain!(sub, _subborrow_u64, borrowing_sub);

/// `a *= 2`; returns the bit shifted out.
#[inline(always)]
pub fn double(a: &mut [u64]) -> bool {
    let mut carry = 0;
    for limb in a {
        (*limb, carry) = (*limb << 1 | carry, *limb >> 63);
    }
    carry == 1
}
