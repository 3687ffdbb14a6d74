//! The Jacobi symbol (a|n), for odd n.

use super::jacobi_lanes::{self, LANES};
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

/// The symbol of each pair, for `record`, which gets them in order.
#[inline]
pub fn of_pairs<N: Natural>(
    a: &[N],
    n: &[&Candidate<N>],
    control: &Control,
    mut record: impl FnMut(i32),
) -> Stoppable<()> {
    if let Some(fma) = Backend::active().fma()
        && a.len() >= LANES / 2
        && a.iter().zip(n).all(|(a, n)| a.bits().max(n.value().bits()) <= jacobi_lanes::MOST_BITS)
    {
        for (a, n) in a.chunks(LANES).zip(n.chunks(LANES)) {
            // Spare lanes repeat the last pair.
            let indices: [usize; LANES] = from_fn(|lane| lane.min(a.len() - 1));
            let symbols = jacobi_lanes::symbols(fma, indices.map(|at| &a[at]), indices.map(|at| n[at].value()));
            symbols.into_iter().take(a.len()).for_each(&mut record);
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
    fn the_binary_algorithm_agrees_with_the_one_for_long_numbers() {
        let (mut random, control) = (Random::for_test(28), &Control::default());
        for bits in (2..=128).cycle().take(1500) {
            let all_ones = u128::MAX >> (128 - bits);
            let n = [all_ones, all_ones / 2 + 2, random.below(&all_ones) | 1][random.below(&3u64) as usize];
            let a = [0, 1, n - 1, n / 3, 1 << (bits - 1), n / 2, random.below(&n), random.below(&n) & !0xFF];
            let expected = a.map(|a| of_big(&a.into(), &n.into(), control).unwrap());
            assert_eq!(a.map(|a| jacobi(&a, &n)), expected, "{n}");
        }
    }

    /// Equal, zero and common digits are the cases in which the borrows and the shortening could go wrong.
    fn hostile_numerators(n: &BigUint, random: &mut Random) -> Vec<BigUint> {
        let bits = n.bits();
        let mut numerators = vec![BigUint::ZERO, BigUint::ONE, n.clone(), n - 1u32, n + 2u32, n / 3u32, n / 2u32];
        for position in [62, 63, 64, 126, bits / 2, bits - 1].map(|position| position % bits) {
            let power = BigUint::ONE << position;
            numerators.extend([n - &power, &power - 1u32, random.below(n) >> position << position, power]);
        }
        numerators.extend((0..5).map(|_| random.below(n)));
        numerators
    }

    fn check_pairs<N: Natural + TryFrom<BigUint>>(a: &[BigUint], n: &[&BigUint]) {
        let narrow = |value: &BigUint| N::try_from(value.clone()).ok();
        let (narrow_a, narrow_n): (Vec<N>, Vec<Candidate<N>>) =
            a.iter().zip(n).filter_map(|(a, n)| Some((narrow(a)?, Candidate::new(narrow(n)?)))).unzip();
        let (candidates, control): (Vec<_>, _) = (narrow_n.iter().collect(), &Control::default());
        let expected = narrow_a.iter().zip(&narrow_n).map(|(a, n)| of_big(&a.to_big(), &n.value().to_big(), control));
        let mut symbols = Vec::new();
        of_pairs(&narrow_a, &candidates, control, |symbol| symbols.push(symbol)).unwrap();
        assert_eq!(symbols, expected.map(Result::unwrap).collect::<Vec<_>>(), "{a:?} {n:?}");
    }

    #[test]
    fn lanes_agree_with_the_algorithm_for_long_numbers() {
        let mut random = Random::for_test(39);
        for bits in 2..=jacobi_lanes::MOST_BITS + 1 {
            let all_ones = (BigUint::ONE << bits) - 1u32;
            // As a common factor, this number looks like 1 in its lowest digit.
            let sparse = (BigUint::ONE << (bits - 1)) + 1u32;
            let short = random.below(&(&all_ones >> (bits / 2))) | BigUint::ONE;
            let moduli = [random.below(&all_ones) | BigUint::ONE, all_ones, short, &sparse * 3u32, sparse];
            for n in &moduli {
                let a = hostile_numerators(n, &mut random);
                let same = vec![n; a.len()];
                let mixed = moduli.iter().cycle().take(a.len()).collect();
                for n in [same, mixed] {
                    check_pairs::<u64>(&a, &n);
                    check_pairs::<u128>(&a, &n);
                    check_pairs::<BigUint>(&a, &n);
                }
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
