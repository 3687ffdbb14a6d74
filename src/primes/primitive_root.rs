//! The least primitive root of a prime p: the least g for which no g^((p-1)/q) is 1, over the prime factors q of p - 1.

use crate::arith::integer::division::div_rem;
use crate::arith::integer::elementary::power_mod;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{euclid, jacobi};
use crate::arith::modular::power::{Power, modular_powers};
use crate::candidate::Candidate;
use crate::factor::{Factorisation, Schedule};
use crate::methods::factoring;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::PRIMITIVE_ROOT_FACTORING_SECONDS;
use num_bigint::BigUint;

pub fn of_words(primes: &[u64]) -> Vec<u64> {
    let orders: Vec<u64> = primes.iter().map(|prime| prime - 1).collect();
    let least_root = |(&prime, order): (&u64, Factorisation)| {
        let odd_factors = || order.powers.keys().filter_map(Natural::to_word).filter(|&factor| factor > 2);
        // The Jacobi symbol covers the factor q = 2.
        let is_root = |&base: &u64| {
            jacobi::of_words(base, prime) == -1
                && odd_factors().all(|factor| power_mod(base, (prime - 1) / factor, prime) != 1)
        };
        (2..prime).find(is_root).unwrap_or(1)
    };
    primes.iter().zip(factoring::of_words(&orders)).map(least_root).collect()
}

/// `None` if p - 1 resists factoring. What it shares with `modulus` is factored apart, since that may be a large prime.
pub fn of(prime: &BigUint, modulus: &BigUint, control: &Control) -> Stoppable<Option<u64>> {
    if let Some(word) = prime.to_word() {
        return Ok(of_words(&[word]).pop());
    }
    let order = prime - 1u32;
    let known = euclid::gcd(&order, modulus);
    let mut exponents = Vec::new();
    for part in [div_rem(&order, &known).0, known] {
        let (found, outcome) =
            factoring::of(&Candidate::new(part), Schedule::Auto, PRIMITIVE_ROOT_FACTORING_SECONDS, control);
        outcome?;
        if !found.is_complete() {
            return Ok(None);
        }
        let odd_factors = found.powers.keys().filter(|factor| factor.bit(0));
        exponents.extend(odd_factors.map(|factor| div_rem(&order, factor).0));
    }
    for base in (2u32..).filter(|&base| jacobi::of_small(base.into(), prime) == -1) {
        let power = |exponent: &BigUint| Power { base: base.into(), exponent: exponent.clone(), modulus: prime };
        let powers = modular_powers(&exponents.iter().map(power).collect::<Vec<_>>(), control)?;
        if !powers.contains(&BigUint::ONE) {
            return Ok(Some(base.into()));
        }
    }
    unreachable!("a prime has a primitive root")
}
