//! Eight Jacobi symbols (a|n) at once, by the binary algorithm in vectors.
//!
//! A step divides a by a power of 2. If a is then odd, it swaps a and n if a is the smaller, and subtracts n from a.
//! When a is 0, n is the greatest common divisor. The symbol is 0 unless that is 1, and otherwise its sign depends on
//! how often the divisions and swaps have flipped it.

use super::limbs::split_words;
use super::natural::Natural;
use crate::arith::cpu::backend::Fma;
use std::array::from_fn;

/// Two vectors of AVX2.
pub const LANES: usize = 8;
/// The top bit of a word is left for the borrow of a subtraction.
const DIGIT_BITS: u64 = 63;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;
/// Every step passes over all the digits, so Lehmer's algorithm is quicker on longer numbers.
const MOST_DIGITS: usize = 9;
pub const MOST_BITS: u64 = MOST_DIGITS as u64 * DIGIT_BITS;

/// One word from each lane.
type Words = [u64; LANES];

/// The numbers have at most [`MOST_BITS`] bits, and each n is odd.
#[inline]
pub fn symbols<N: Natural>(fma: Fma, a: [&N; LANES], n: [&N; LANES]) -> [i32; LANES] {
    if const { size_of::<N>() == size_of::<u64>() } {
        let [a, n] = [a, n].map(|numbers| numbers.map(|number| number.to_word().unwrap_or(0)));
        return fma.enable(
            #[inline(always)]
            || of_words(a, n, [0; LANES]),
        );
    }
    let length = a.iter().chain(&n).map(|number| number.bits()).fold(1, u64::max).div_ceil(DIGIT_BITS) as usize;
    of_digits(fma, &mut digits_of(a, length)[..length], &mut digits_of(n, length)[..length])
}

fn digits_of<N: Natural>(numbers: [&N; LANES], length: usize) -> [Words; MOST_DIGITS] {
    let mut digits = [[0; LANES]; MOST_DIGITS];
    for (lane, number) in numbers.into_iter().enumerate() {
        for (words, digit) in digits[..length].iter_mut().zip(split_words(number.words(), DIGIT_BITS as u32)) {
            words[lane] = digit;
        }
    }
    digits
}

/// Bit 1 of `flips` says whether the sign has already changed.
#[inline(always)]
fn of_words(mut a: Words, mut n: Words, mut flips: Words) -> [i32; LANES] {
    while !is_zero(&a) {
        for ((a, n), flips) in a.iter_mut().zip(&mut n).zip(&mut flips) {
            let twos = twos_to_remove(*a);
            *a >>= twos;
            let odd_mask = (*a & 1).wrapping_neg();
            let swap_mask = u64::from(*a < *n).wrapping_neg() & odd_mask;
            *flips ^= flip_of_division(twos, *n) ^ flip_of_swap(swap_mask, *a, *n);
            let difference = a.wrapping_sub(*n & odd_mask);
            *n = n.wrapping_add(difference & swap_mask);
            *a = (difference ^ swap_mask).wrapping_sub(swap_mask);
        }
    }
    from_fn(|lane| if n[lane] == 1 { 1 - (flips[lane] & 2) as i32 } else { 0 })
}

/// The digits come lowest first.
fn of_digits(fma: Fma, a: &mut [Words], n: &mut [Words]) -> [i32; LANES] {
    fma.enable(
        #[inline(always)]
        || {
            let mut flips = [0; LANES];
            for length in (3..=a.len()).rev() {
                shorten(&mut a[..length], &mut n[..length], &mut flips);
            }
            // Two digits are the most common length, and copies of them can stay in registers.
            if a.len() >= 2 {
                let (mut low_a, mut low_n) = ([a[0], a[1]], [n[0], n[1]]);
                shorten(&mut low_a, &mut low_n, &mut flips);
                (a[0], n[0], n[1]) = (low_a[0], low_n[0], low_n[1]);
            }
            let symbols = of_words(a[0], n[0], flips);
            // A higher digit that is left in n belongs to a common factor.
            from_fn(|lane| if n[1..].iter().all(|words| words[lane] == 0) { symbols[lane] } else { 0 })
        },
    )
}

/// Takes steps until the top digits of a and n are 0 in every lane, or until a is 0 in every lane.
#[inline(always)]
fn shorten(a: &mut [Words], n: &mut [Words], flips: &mut Words) {
    let top = a.len() - 1;
    while !is_zero(&a[top]) || !is_zero(&n[top]) && !a.iter().all(is_zero) {
        remove_twos(a, &n[0], flips);
        swap_and_subtract(a, n, flips);
    }
}

#[inline(always)]
fn remove_twos(a: &mut [Words], lowest_of_n: &Words, flips: &mut Words) {
    let twos: Words = from_fn(|lane| twos_to_remove(a[0][lane]));
    *flips = from_fn(|lane| flips[lane] ^ flip_of_division(twos[lane], lowest_of_n[lane]));
    let mut higher = [0; LANES];
    for words in a.iter_mut().rev() {
        let old = *words;
        *words = from_fn(|lane| (old[lane] >> twos[lane] | higher[lane] << (DIGIT_BITS - twos[lane])) & DIGIT_MASK);
        higher = old;
    }
}

/// Lanes in which a is still even stay as they are.
#[inline(always)]
fn swap_and_subtract(a: &mut [Words], n: &mut [Words], flips: &mut Words) {
    let mut is_less = [0; LANES];
    for (a, n) in a.iter().zip(&*n) {
        is_less = from_fn(|lane| a[lane].wrapping_sub(n[lane]).wrapping_sub(is_less[lane]) >> DIGIT_BITS);
    }
    let odd_mask: Words = from_fn(|lane| (a[0][lane] & 1).wrapping_neg());
    let swap_mask: Words = from_fn(|lane| is_less[lane].wrapping_neg() & odd_mask[lane]);
    *flips = from_fn(|lane| flips[lane] ^ flip_of_swap(swap_mask[lane], a[0][lane], n[0][lane]));

    let mut borrow = [0; LANES];
    for (a, n) in a.iter_mut().zip(n) {
        let change: Words = from_fn(|lane| (a[lane] ^ n[lane]) & swap_mask[lane]);
        let larger: Words = from_fn(|lane| a[lane] ^ change[lane]);
        let smaller: Words = from_fn(|lane| n[lane] ^ change[lane]);
        let difference: Words =
            from_fn(|lane| larger[lane].wrapping_sub(smaller[lane] & odd_mask[lane]).wrapping_sub(borrow[lane]));
        borrow = from_fn(|lane| difference[lane] >> DIGIT_BITS);
        *a = from_fn(|lane| difference[lane] & DIGIT_MASK);
        *n = smaller;
    }
}

#[inline(always)]
fn is_zero(words: &Words) -> bool {
    words.iter().fold(0, |any, word| any | word) == 0
}

/// Vectors cannot count trailing zeros, so a step removes at most four of them.
#[inline(always)]
fn twos_to_remove(a: u64) -> u64 {
    /// Hexadecimal digit i is the number of trailing zeros of i, or 4 for 0.
    const TRAILING_ZEROS: u64 = 0x0102_0103_0102_0104;
    TRAILING_ZEROS >> (a % 16 * 4) & 7
}

/// Bit 1 says whether (2^`twos`|n) = -1. That needs an odd power, and an n that is 3 or 5 modulo 8.
#[inline(always)]
fn flip_of_division(twos: u64, n: u64) -> u64 {
    twos << 1 & (n ^ n >> 1)
}

/// Bit 1 says whether a swap changes the sign. By quadratic reciprocity, it does if a and n are both 3 modulo 4.
#[inline(always)]
fn flip_of_swap(swap_mask: u64, a: u64, n: u64) -> u64 {
    swap_mask & a & n
}
