//! Perfect powers and logarithms.

use super::division::div_rem;
use super::elementary::{power_mod, prime_factors};
use super::natural::Natural;
use super::product::multiply;
use super::{product, small_primes};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

pub fn exact_square_root<N: Natural>(n: &N) -> Option<N> {
    // Bit r is set if r is a square modulo 63. This turns away three numbers in four.
    const SQUARES_MOD_63: u64 = 0x0402_4830_1245_0293;
    if SQUARES_MOD_63 >> n.rem_word(63) & 1 == 0 {
        return None;
    } else if n.bits() > MOST_BITS_FOR_PLAIN_ROOT {
        return of_long_square(&n.to_big()).map(|root| n.reduce(&root));
    }
    let root = n.sqrt();
    (root.clone() * root.clone() == *n).then_some(root)
}

const MOST_BITS_FOR_PLAIN_ROOT: u64 = 20_000;

fn of_long_square(n: &BigUint) -> Option<BigUint> {
    // These turn away all but one in a thousand of the rest.
    const PRIMES: [u64; 11] = [11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];
    let rest = n.rem_word(PRIMES.iter().product());
    if PRIMES.iter().any(|&prime| power_mod(rest, prime / 2, prime) == prime - 1) {
        return None;
    }
    let above = near_square_root(n);
    [&above - 1u32, above].into_iter().find(|root| multiply(root, root) == *n)
}

/// Rounded down.
pub fn square_root(n: &BigUint) -> BigUint {
    let near = near_square_root(n);
    if multiply(&near, &near) > *n { near - 1u32 } else { near }
}

/// The root rounded down, or one more. A step of Newton's method doubles the bits of the root of the top half.
fn near_square_root(n: &BigUint) -> BigUint {
    if n.bits() <= MOST_BITS_FOR_PLAIN_ROOT {
        return n.sqrt();
    }
    let dropped = n.bits() / 4 - 2;
    let guess = near_square_root(&(n >> (2 * dropped)));
    ((div_rem(&(n >> dropped), &guess).0) + (guess << dropped)) >> 1
}

/// Some r < n of which n is a power.
pub fn perfect_power_root(n: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    const TRIED_PRIMES: usize = 6;
    for exponent in small_primes::between(2, n.bits().saturating_sub(1)) {
        control.check_for_stop()?;
        // Modulo a prime that is 1 modulo the exponent, few numbers are such powers.
        let primes = (1..).map(|multiple| 2 * multiple * exponent + 1).filter(|&q| prime_factors(q).next() == Some(q));
        if primes.take(TRIED_PRIMES).any(|q| power_mod(n.rem_word(q), q / exponent, q) > 1) {
            continue;
        }
        let root = if exponent == 2 { exact_square_root(n).unwrap_or_default() } else { n.nth_root(exponent as u32) };
        if product::pow(&root, exponent) == *n {
            return Ok(Some(root));
        }
    }
    Ok(None)
}

/// Right to about 15 significant digits.
pub fn log2<N: Natural>(n: &N) -> f64 {
    let dropped = n.bits().saturating_sub(64);
    n.shifted_right(dropped).to_word().and_then(|top| top.to_f64()).map_or(f64::NAN, f64::log2) + dropped as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn long_squares_are_told_from_their_neighbours() {
        let mut random = Random::for_test(26);
        let half = MOST_BITS_FOR_PLAIN_ROOT / 2;
        for bits in [half, half + 1, half + 2, 2 * half + 5, 9 * half] {
            for root in [random.odd(bits), BigUint::ONE << bits, (BigUint::ONE << bits) - 1u32] {
                let square = &root * &root;
                // This one is a square modulo all the small primes too.
                let other = &square + 63 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47u64;
                assert!(exact_square_root(&square) == Some(root));
                assert!(exact_square_root(&(square - 1u32)).is_none() && exact_square_root(&other).is_none());
            }
        }
    }
}
