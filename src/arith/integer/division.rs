//! Quotients of large integers, on the fast product.

use super::limbs::low_bits;
use super::product::multiply;
use crate::tuning::TRANSFORM_PRODUCT_BITS;
use num_bigint::BigUint;
use num_integer::Integer;

/// Divides recursively, after Burnikel and Ziegler.
pub fn div_rem(dividend: &BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
    let quotient_bits = dividend.bits().saturating_sub(divisor.bits());
    if divisor.bits() < 2 * TRANSFORM_PRODUCT_BITS {
        return dividend.div_rem(divisor);
    }
    if divisor.bits() <= quotient_bits + 64 {
        let half = quotient_bits / 2;
        let (high, rest) = div_rem(&(dividend >> half), divisor);
        let (low, rest) = div_rem(&(rest << half | low_bits(dividend, half)), divisor);
        return (high << half | low, rest);
    }
    // The leading bits give a quotient that is right or one too large.
    let dropped = divisor.bits() - quotient_bits - 64;
    let (quotient, rest) = div_rem(&(dividend >> dropped), &(divisor >> dropped));
    let rest = rest << dropped | low_bits(dividend, dropped);
    let owed = multiply(&quotient, &low_bits(divisor, dropped));
    if rest >= owed { (quotient, rest - owed) } else { (quotient - 1u32, rest + divisor - owed) }
}

pub fn remainder(dividend: &BigUint, divisor: &BigUint) -> BigUint {
    div_rem(dividend, divisor).1
}

/// How often `factor`, which must be above 1, divides a positive value, and what is left.
pub fn remove_factor(value: &BigUint, factor: &BigUint) -> (u64, BigUint) {
    let exact_quotient = |value: &BigUint| Some(div_rem(value, factor)).filter(|(_, rest)| rest.bits() == 0);
    let Some((quotient, _)) = exact_quotient(value) else { return (0, value.clone()) };
    let (pairs, rest) = remove_factor(&quotient, &multiply(factor, factor));
    match exact_quotient(&rest) {
        Some((quotient, _)) => (2 * pairs + 2, quotient),
        None => (2 * pairs + 1, rest),
    }
}

/// -1/`odd` modulo 2^`bits`, by Newton's method.
#[cfg(any(target_arch = "x86_64", test))]
pub fn negative_inverse(odd: &BigUint, bits: u64) -> BigUint {
    use super::limbs::{low_word, word_inverse};
    let mut inverse = BigUint::from(word_inverse(low_word(odd)).wrapping_neg());
    let mut known = 64;
    while known < bits {
        known = bits.min(2 * known);
        let error = low_bits(&(multiply(&low_bits(odd, known), &inverse) + 2u32), known);
        inverse = low_bits(&multiply(&inverse, &error), known);
    }
    low_bits(&inverse, bits)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn a_factor_is_removed_as_often_as_it_divides() {
        for exponent in (0..70).chain([40_000]) {
            let (factor, rest) = (BigUint::from(6u32), BigUint::from(3u32 * 1009));
            assert_eq!(remove_factor(&(factor.pow(exponent) * &rest), &factor), (exponent.into(), rest));
        }
    }

    #[test]
    fn undoes_a_product() {
        let (mut random, edge) = (Random::for_test(21), 2 * TRANSFORM_PRODUCT_BITS);
        for divisor_bits in [edge - 1, edge, 5 * edge + 7] {
            for quotient_bits in [1, 70, edge - 64, divisor_bits - 64, divisor_bits, 3 * divisor_bits] {
                for divisor in [random.odd(divisor_bits), (BigUint::ONE << divisor_bits) - 1u32] {
                    for rest in [BigUint::ZERO, &divisor - 1u32, random.below(&divisor)] {
                        let quotient = random.odd(quotient_bits) - 1u32;
                        assert!(div_rem(&(&quotient * &divisor + &rest), &divisor) == (quotient, rest));
                    }
                }
            }
        }
    }
}
