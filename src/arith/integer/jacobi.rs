//! The Jacobi symbol (a|n), for odd n.

use super::limbs::low_word;
use super::natural::Natural;
use super::{division, euclid};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// Whether (2|n) = -1.
fn two_flips(n_low: u64) -> bool {
    matches!(n_low % 8, 3 | 5)
}

/// Whether (a|n) = -(n|a), by quadratic reciprocity.
fn swap_flips(a_low: u64, n_low: u64) -> bool {
    a_low & n_low & 2 != 0
}

pub fn of_words(mut a: u64, mut n: u64) -> i32 {
    let mut flipped = false;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        flipped ^= (twos % 2 == 1) & two_flips(n);
        flipped ^= (a < n) & swap_flips(a, n);
        (a, n) = (a.abs_diff(n), a.min(n));
    }
    if n != 1 {
        0
    } else if flipped {
        -1
    } else {
        1
    }
}

/// For a small numerator of either sign.
pub fn of_small<N: Natural>(a: i64, n: &N) -> i32 {
    let n_low = n.words().next().unwrap_or(0);
    if a == 0 {
        return n.is_one().into();
    }
    let twos = a.trailing_zeros();
    let odd = a.unsigned_abs() >> twos;
    let flipped = (a < 0 && n_low % 4 == 3) ^ (twos % 2 == 1 && two_flips(n_low)) ^ swap_flips(odd, n_low);
    of_words(n.rem_word(odd), odd) * if flipped { -1 } else { 1 }
}

pub fn jacobi<N: Natural>(a: &N, n: &N) -> i32 {
    within(a, n, &Control::default()).expect("there is no deadline")
}

/// For numbers that may be huge.
pub fn within<N: Natural>(a: &N, n: &N, control: &Control) -> Stoppable<i32> {
    match (a.to_word(), n.to_word()) {
        (Some(a), Some(n)) => Ok(of_words(a, n)),
        _ => of_big(&a.to_big(), &n.to_big(), control),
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
