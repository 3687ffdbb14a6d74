//! The Jacobi symbol (a|n), for odd n.

use super::limbs::low_word;
use super::natural::Natural;
use super::word::Word;
use super::{division, euclid};
use crate::arith::cpu::backend::Backend;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::array::from_fn;
use std::hint::select_unpredictable;
use std::sync::OnceLock;

/// Whether (2|n) = -1.
fn two_flips(n_low: u64) -> bool {
    // That is, n is 3 or 5 modulo 8.
    (n_low ^ n_low >> 1) & 2 != 0
}

/// Whether (a|n) = -(n|a), by quadratic reciprocity.
fn swap_flips(a_low: u64, n_low: u64) -> bool {
    a_low & n_low & 2 != 0
}

/// The binary algorithm.
pub fn of_words<W: Word>(mut a: W, mut n: W) -> i32 {
    let mut flipped = false;
    while !a.is_zero() {
        let twos = a.twos() as u32;
        a = a >> twos;
        let (a_low, n_low) = (a.into_wide() as u64, n.into_wide() as u64);
        let (difference, is_less) = a.overflowing_sub(&n);
        flipped ^= (twos % 2 == 1) & two_flips(n_low);
        flipped ^= is_less & swap_flips(a_low, n_low);
        n = select_unpredictable(is_less, a, n);
        a = select_unpredictable(is_less, difference.wrapping_neg(), difference);
    }
    if !n.is_one() {
        0
    } else if flipped {
        -1
    } else {
        1
    }
}

/// Two vectors of AVX2.
const LANES: usize = 8;

/// As [`of_words`], in vectors. These cannot count trailing zeros, so a step removes at most four of them.
#[inline(always)]
fn of_words_in_lanes(mut a: [u64; LANES], mut n: [u64; LANES]) -> [i32; LANES] {
    /// Hexadecimal digit i is the number of trailing zeros of i, or 4 for 0.
    const TRAILING_ZEROS: u64 = 0x0102_0103_0102_0104;
    // Only bit 1 of each of these counts.
    let mut flips = [0; LANES];
    while a.iter().fold(0, |any, a| any | a) != 0 {
        for ((a, n), flips) in a.iter_mut().zip(&mut n).zip(&mut flips) {
            let twos = TRAILING_ZEROS >> (*a % 16 * 4) & 7;
            *a >>= twos;
            let odd_mask = (*a & 1).wrapping_neg();
            let swap_mask = u64::from(*a < *n).wrapping_neg() & odd_mask;
            *flips ^= (twos << 1 & (*n ^ *n >> 1)) ^ (swap_mask & *a & *n);
            let difference = a.wrapping_sub(*n & odd_mask);
            *n = n.wrapping_add(difference & swap_mask);
            *a = (difference ^ swap_mask).wrapping_sub(swap_mask);
        }
    }
    from_fn(|lane| if n[lane] == 1 { 1 - (flips[lane] & 2) as i32 } else { 0 })
}

/// The symbol of each pair, for `record`, which gets them in order.
#[inline]
pub fn of_pairs<N: Natural>(
    a: &[N],
    n: &[&Candidate<N>],
    control: &Control,
    mut record: impl FnMut(i32),
) -> Stoppable<()> {
    if const { size_of::<N>() == size_of::<u64>() }
        && a.len().is_multiple_of(LANES)
        && let Some(fma) = Backend::active().fma()
    {
        for (a, n) in a.chunks_exact(LANES).zip(n.chunks_exact(LANES)) {
            let [a, n] =
                [from_fn(|lane| a[lane].to_word().unwrap_or(0)), from_fn(|lane| n[lane].to_word().unwrap_or(1))];
            fma.enable(
                #[inline(always)]
                || of_words_in_lanes(a, n),
            )
            .into_iter()
            .for_each(&mut record);
        }
        return Ok(());
    }
    for (a, n) in a.iter().zip(n) {
        record(within(a, n.value(), control)?);
    }
    Ok(())
}

/// (a|n) for a < n < 64, from a table. The search for a test's parameter seldom needs more.
#[inline(always)]
fn small_symbol(a: u64, n: u64) -> i32 {
    static ROWS: [OnceLock<[i8; 64]>; 32] = [const { OnceLock::new() }; 32];
    ROWS[n as usize / 2].get_or_init(|| from_fn(|a| of_words(a as u64, n) as i8))[a as usize].into()
}

/// For a small numerator of either sign.
#[inline]
pub fn of_small<N: Natural>(a: i64, n: &N) -> i32 {
    let n_low = n.words().next().unwrap_or(0);
    if a == 0 {
        return n.is_one().into();
    }
    let twos = a.trailing_zeros();
    let odd = a.unsigned_abs() >> twos;
    let flipped = (a < 0 && n_low % 4 == 3) ^ (twos % 2 == 1 && two_flips(n_low)) ^ swap_flips(odd, n_low);
    let rest = n.rem_word(odd);
    let swapped = if odd < 64 { small_symbol(rest, odd) } else { of_words(rest, odd) };
    swapped * if flipped { -1 } else { 1 }
}

pub fn jacobi<N: Natural>(a: &N, n: &N) -> i32 {
    within(a, n, &Control::default()).expect("there is no deadline")
}

/// For numbers that may be huge.
pub fn within<N: Natural>(a: &N, n: &N, control: &Control) -> Stoppable<i32> {
    if let Some((a, n)) = a.to_word().zip(n.to_word()) {
        Ok(of_words(a, n))
    } else if let Some((a, n)) = a.to_u128().zip(n.to_u128()) {
        Ok(of_words(a, n))
    } else {
        of_big(&a.to_big(), &n.to_big(), control)
    }
}

/// Follows Euclid's algorithm by the low bits of its pair, of which one is the odd denominator.
fn of_big(a: &BigUint, n: &BigUint, control: &Control) -> Stoppable<i32> {
    let a = division::remainder(a, n);
    let mut larger = low_word(n);
    let mut smaller = low_word(&a);
    let mut larger_is_below = true;
    let mut flipped = false;
    let common = euclid::gcd_by_steps(n, &a, control, |quotient| {
        let rest = larger.wrapping_sub(quotient.wrapping_mul(smaller));
        if larger_is_below && smaller % 2 == 1 {
            (flipped, larger_is_below) = (flipped ^ swap_flips(larger, smaller), false);
        } else if larger_is_below && smaller % 4 == 2 {
            // Apart from these signs, (2b|n) depends only on n modulo b. With 4b there are none.
            let signs = |n_low: u64| two_flips(n_low) ^ swap_flips(smaller / 2, n_low);
            flipped ^= signs(larger) ^ signs(rest);
        }
        (larger, smaller, larger_is_below) = (smaller, rest, !larger_is_below);
    })?;
    Ok(if common != BigUint::ONE {
        0
    } else if flipped {
        -1
    } else {
        1
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    fn euler(a: &BigUint, prime: &BigUint) -> i32 {
        a.modpow(&(prime >> 1), prime).to_word().filter(|&power| power <= 1).map_or(-1, |power| power as i32)
    }

    #[test]
    fn every_path_agrees_with_the_one_for_long_numbers() {
        let (mut random, control) = (Random::for_test(28), &Control::default());
        for bits in (2..=128).cycle().take(1500) {
            let all_ones = u128::MAX >> (128 - bits);
            let n = [all_ones, all_ones / 2 + 2, random.below(&all_ones) | 1][random.below(&3u64) as usize];
            let a: [u128; LANES] =
                [0, 1, n - 1, n / 3, 1 << (bits - 1), n / 2, random.below(&n), random.below(&n) & !0xFF];
            let expected = a.map(|a| of_big(&a.into(), &n.into(), control).unwrap());
            assert_eq!(a.map(|a| jacobi(&a, &n)), expected, "{n}");
            if bits <= 64 {
                assert_eq!(of_words_in_lanes(a.map(|a| a as u64), [n as u64; LANES]), expected, "{n}");
            }
        }
    }

    #[test]
    fn is_the_product_of_euler_criteria() {
        let mersennes = [2, 3, 5, 31, 61, 89, 521].map(|p| (BigUint::ONE << p) - 1u32);
        let primes: Vec<BigUint> = [5u32, 13, 17, 11].map(BigUint::from).into_iter().chain(mersennes).collect();
        let mut random = Random::for_test(1);
        for p in &primes {
            for q in &primes {
                let n = p * q;
                for small in -20i64..=20 {
                    let a = random.below(&(&n << 3));
                    assert_eq!(jacobi(&a, &n), euler(&a, p) * euler(&a, q), "({a}|{n})");
                    let a = &n * 20u32 + (small + 20) as u32 - 20u32;
                    assert_eq!(of_small(small, &n), euler(&a, p) * euler(&a, q), "({small}|{n})");
                }
            }
        }
    }
}
