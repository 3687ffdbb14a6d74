//! The large primes modulo which a base has a small order, found without visiting every prime.
//!
//! A prime with order e divides base^e - 1 and is 1 modulo e, so each e has a progression to search.

use crate::arith::dispatch::HasRings;
use crate::arith::integer::elementary::prime_factors;
use crate::arith::integer::euclid::gcd;
use crate::arith::integer::natural::Natural;
use crate::arith::modular::power::Power;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_integer::Integer;

const SIEVING_PRIMES: [u64; 17] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59];
const BLOCK: u64 = 1 << 13;

/// Computes the modular powers, and returns the moduli for which the result is 1.
pub fn moduli_where_one(powers: &[Power<u64>], control: &Control) -> Stoppable<Vec<u64>> {
    let values = u64::run_jobs(powers, control)?;
    Ok(powers.iter().zip(values).filter(|&(_, value)| value == 1).map(|(power, _)| power.modulus).collect())
}

/// The part of `base`^`order` - 1 whose primes have exactly that order and are not sieved by.
/// `None` where that is sure to be too large to shorten the search.
fn primitive_part(base: u64, order: u64) -> Option<BigUint> {
    let less_one = |exponent: u64| BigUint::from(base).pow(exponent as u32) - 1u32;
    let mut part = (order * base.bits() <= 2048).then(|| less_one(order))?;
    for known in prime_factors(order).map(|prime| less_one(order / prime)).chain(SIEVING_PRIMES.map(BigUint::from)) {
        while let Some(common) = Some(gcd(&part, &known)).filter(|common| common.bits() > 1) {
            part /= common;
        }
    }
    Some(part)
}

/// Divisors of `base`^`order` - 1 up to `limit`, among them every prime above 59 with that order.
pub fn divisors(base: u64, order: u64, limit: u64, control: &Control) -> Stoppable<Vec<u64>> {
    let step = order.lcm(&2);
    let mut part = primitive_part(base, order);
    let mut found = Vec::new();
    for first in (1..).step_by(BLOCK as usize) {
        let reach = part.as_ref().and_then(|part| part.sqrt().to_word()).map_or(limit, |root| root.min(limit));
        let count = (reach.saturating_sub(1) / step + 1).saturating_sub(first).min(BLOCK);
        if count == 0 {
            break;
        }
        let (start, mut crossed) = (first * step + 1, vec![false; count as usize]);
        for prime in SIEVING_PRIMES.into_iter().filter(|&prime| prime < count) {
            if let Some(offset) = (0..prime).find(|offset| (start + offset * step).is_multiple_of(prime)) {
                crossed[offset as usize..].iter_mut().step_by(prime as usize).for_each(|flag| *flag = true);
            }
        }
        let survivors = (0..count).filter(|&index| !crossed[index as usize]);
        let powers: Vec<_> =
            survivors.map(|index| Power { base, exponent: order, modulus: start + index * step }).collect();
        for divisor in moduli_where_one(&powers, control)? {
            found.push(divisor);
            while let Some(part) = part.as_mut().filter(|part| part.rem_word(divisor) == 0) {
                *part /= divisor;
            }
        }
    }
    // If the search reached its square root, what is left is prime.
    found.extend(part.and_then(|part| part.to_word()).filter(|rest| (2..=limit).contains(rest)));
    Ok(found)
}
