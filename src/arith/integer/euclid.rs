//! Greatest common divisors and inverses. Long numbers are first shortened by the half-gcd.

use super::half_gcd::{self, Matrix};
use super::product::multiply;
use super::{division, lehmer};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::LEAST_BITS_FOR_HALF_GCD;
use num_bigint::BigUint;

pub fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    gcd_within(a, b, &Control::default()).expect("there is no deadline")
}

pub fn gcd_within(a: &BigUint, b: &BigUint, control: &Control) -> Stoppable<BigUint> {
    gcd_by_steps(a.max(b), a.min(b), control, |_| {})
}

/// For `a` >= `b`. Each step takes a multiple of the second number from the first, which does not become
/// negative, and then swaps them. `on_quotient` gets the low word of each multiplier, which may be 0.
pub fn gcd_by_steps(
    a: &BigUint,
    b: &BigUint,
    control: &Control,
    mut on_quotient: impl FnMut(u64),
) -> Stoppable<BigUint> {
    let shortened = shorten(a, b, control, &mut on_quotient, drop)?;
    let (a, b) = shortened.as_ref().map_or((a, b), |[a, b]| (a, b));
    Ok(lehmer::remainders(a, b, &BigUint::ZERO, control, |quotient, _| on_quotient(quotient))?.0)
}

/// For `a` >= `b`. The sequence starts with `b`.
pub fn first_remainder_at_most(a: &BigUint, b: &BigUint, limit: &BigUint) -> BigUint {
    lehmer::remainders(a, b, limit, &Control::default(), |_, _| {}).expect("there is no deadline").1
}

/// A later pair whose second number is short, unless `b` is. `on_stage` gets the steps that lead there.
fn shorten(
    a: &BigUint,
    b: &BigUint,
    control: &Control,
    on_quotient: &mut dyn FnMut(u64),
    mut on_stage: impl FnMut(Matrix),
) -> Stoppable<Option<[BigUint; 2]>> {
    if b.bits() < LEAST_BITS_FOR_HALF_GCD {
        return Ok(None);
    }
    let mut pair = [a.clone(), b.clone()];
    while pair[1].bits() >= LEAST_BITS_FOR_HALF_GCD {
        on_stage(half_gcd::stage(&mut pair, control, on_quotient)?);
    }
    Ok(Some(pair))
}

/// 1/`value` modulo `modulus`, which is the larger, if they are coprime.
pub fn inverse(value: &BigUint, modulus: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    let mut stages = Vec::new();
    let Some([a, b]) = shorten(modulus, value, control, &mut |_| {}, |stage| stages.push(stage))? else {
        return lehmer::inverse(value, modulus, control);
    };
    // The sizes of u and v in u a + v b = 1, whose signs differ.
    let (mut cofactors, mut is_v_negative) = if b.bits() == 0 {
        if a != BigUint::ONE {
            return Ok(None);
        }
        ([BigUint::ONE, BigUint::ZERO], true)
    } else {
        let Some(v) = lehmer::inverse(&b, &a, control)? else { return Ok(None) };
        ([division::div_rem(&(multiply(&v, &b) - 1u32), &a).0, v], false)
    };
    // From the last stage back, so that the factors of each product are of like size.
    for stage in stages.iter().rev() {
        control.check_for_stop()?;
        cofactors = stage.cofactors_before(&cofactors);
        is_v_negative ^= stage.is_odd;
    }
    let size = division::remainder(&cofactors[1], modulus);
    Ok(Some(if is_v_negative { modulus - size } else { size }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;
    use num_integer::Integer;

    #[test]
    fn agrees_with_plain_euclid() {
        let mut random = Random::for_test(17);
        for round in 0..3000 {
            let (bits, common) = (2 + round % 400, random.odd(1 + round % 7 * 20));
            let a = if round % 5 == 0 { (BigUint::ONE << bits) - 1u32 } else { random.odd(bits) } * &common;
            let b = match round % 4 {
                0 => &a - &common,
                1 => (&a >> 31u32) / &common * &common,
                _ => random.below(&a) / &common * &common,
            };
            assert_eq!(gcd(&b, &a), a.gcd(&b));
            let (limit, mut pair) = (random.below(&a) >> (round % 300), (a.clone(), b.clone()));
            while pair.1 > limit {
                pair = (pair.1.clone(), pair.0 % pair.1);
            }
            assert_eq!(first_remainder_at_most(&a, &b, &limit), pair.1);
        }
    }

    /// Pairs with random quotients, with huge ones among them, with the smallest ones, and with common factors.
    fn long_pairs() -> Vec<[BigUint; 2]> {
        let mut random = Random::for_test(18);
        let edge = LEAST_BITS_FOR_HALF_GCD;
        let mut pairs = Vec::new();
        for bits in [edge - 1, edge, edge + 65, 2 * edge + 3, 7 * edge] {
            let (a, common) = (random.odd(bits + 1), random.odd(bits / 3));
            let b = random.odd(bits);
            let ones = (BigUint::ONE << (bits + 1)) - 1u32;
            pairs.extend([[&a * &common, &b * &common], [a.clone(), &a - 2u32], [&a * &b + 1u32, b.clone()]]);
            pairs.extend([[ones.clone(), b.clone()], [ones, (BigUint::ONE << (bits - 7)) - 1u32], [a, b]]);
            for quotient_bits in [1, 70, bits / 9, bits / 3] {
                let mut pair = [BigUint::ONE, BigUint::ZERO];
                while pair[1].bits() < bits {
                    let quotient = if random.below(&900u64) == 0 { random.odd(quotient_bits) } else { BigUint::ONE };
                    pair = [&pair[0] * quotient + &pair[1], pair[0].clone()];
                }
                pairs.push(pair);
            }
        }
        pairs
    }

    #[test]
    fn the_half_gcd_agrees_with_num_bigint() {
        for [a, b] in long_pairs() {
            let common = a.gcd(&b);
            assert!(gcd(&a, &b) == common);
            let inverse = inverse(&b, &a, &Control::default()).unwrap();
            assert_eq!(inverse.is_some(), common == BigUint::ONE);
            assert!(inverse.is_none_or(|inverse| inverse < a && inverse * &b % &a == BigUint::ONE));
        }
    }

    #[test]
    fn the_jacobi_symbol_of_long_numbers_agrees_with_the_binary_algorithm() {
        let binary = |mut a: BigUint, mut n: BigUint| {
            let mut symbol = 1;
            while let Some(twos) = a.trailing_zeros() {
                a >>= twos;
                symbol *= if twos % 2 == 1 && n.bit(1) != n.bit(2) { -1 } else { 1 };
                if a < n {
                    symbol *= if a.bit(1) && n.bit(1) { -1 } else { 1 };
                    std::mem::swap(&mut a, &mut n);
                }
                a -= &n;
            }
            if n == BigUint::ONE { symbol } else { 0 }
        };
        for [n, a] in long_pairs().into_iter().filter(|[n, _]| n.bit(0)) {
            assert_eq!(crate::arith::integer::jacobi::jacobi(&a, &n), binary(a, n));
        }
    }
}
