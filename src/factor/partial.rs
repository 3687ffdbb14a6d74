//! A number of which some prime factors are known, and the cheap ways to find more.

use super::rho::Rho;
use crate::arith::dispatch::Dispatch;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, product, roots, small_primes};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// Primes with their exponents.
pub type PrimePowers = BTreeMap<BigUint, u64>;

pub fn product_of(powers: &PrimePowers) -> BigUint {
    product::of_numbers(&powers.iter().map(|(prime, &exponent)| product::pow(prime, exponent)).collect::<Vec<_>>())
}

pub fn bits_of(powers: &PrimePowers) -> f64 {
    powers.iter().map(|(prime, &exponent)| roots::log2(prime) * exponent as f64).sum()
}

#[derive(Clone)]
pub struct Partial {
    /// Each with its full exponent.
    pub powers: PrimePowers,
    pub rest: BigUint,
    whole_bits: f64,
}

impl Partial {
    /// For a positive even number.
    pub fn new(even: BigUint) -> Self {
        let twos = even.trailing_zeros().expect("it is positive");
        Self { powers: [(2u32.into(), twos)].into(), whole_bits: roots::log2(&even), rest: even >> twos }
    }

    pub fn factored_bits(&self) -> f64 {
        self.whole_bits - roots::log2(&self.rest)
    }

    /// The length of the factored part, over that of the whole.
    pub fn share(&self) -> f64 {
        self.factored_bits() / self.whole_bits
    }

    /// The caller vouches that it is prime. It need not divide.
    pub fn take(&mut self, prime: &BigUint) {
        let (exponent, rest) = division::remove_factor(&self.rest, prime);
        if exponent > 0 {
            *self.powers.entry(prime.clone()).or_default() += exponent;
            self.rest = rest;
        }
    }

    /// Stops early once more than half is factored.
    pub fn divide_by_primes_to(&mut self, limit: u64, control: &Control) -> Stoppable<()> {
        let mut primes = small_primes::between(3, limit).peekable();
        while primes.peek().is_some() && self.rest.bits() > 1 && self.factored_bits() < self.whole_bits / 2.0 + 64.0 {
            let mut group = Vec::new();
            let mut modulus = 1u64;
            while let Some(prime) = primes.next_if(|&prime| modulus.checked_mul(prime).is_some()) {
                modulus *= prime;
                group.push(prime);
            }
            self.take_group(group, modulus);
            control.advance(0)?;
        }
        Ok(())
    }

    /// One division serves all the primes that divide only once, as those of a primorial do.
    fn take_group(&mut self, mut primes: Vec<u64>, product: u64) {
        let remainder = self.rest.rem_word(product);
        primes.retain(|&prime| remainder.is_multiple_of(prime));
        if primes.is_empty() {
            return;
        }
        let divisor: u64 = primes.iter().product();
        self.rest /= divisor;
        let remainder = self.rest.rem_word(divisor);
        for prime in primes {
            self.powers.insert(prime.into(), 1);
            if remainder.is_multiple_of(prime) {
                self.take(&prime.into());
            }
        }
    }
}

/// A proper factor of an odd composite, if one turns up in about so long.
pub fn brief_split(composite: &BigUint, seconds: f64, control: &Control) -> Stoppable<Option<BigUint>> {
    if let Some(root) = roots::exact_square_root(composite) {
        return Ok(Some(root));
    }
    // The work allowed depends on the size alone, so that the output does too.
    let steps = (seconds / 3.0 / tuning::squaring_seconds(composite.bits().max(256))) as u64;
    if steps < 64 { Ok(None) } else { BigUint::run_job(&Rho { n: composite, steps }, control) }
}
