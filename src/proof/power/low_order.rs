//! The orders of the roots of unity that a forger can find modulo a prime N.
//!
//! Each divides N - 1. A challenge cancels an error of order q about one time in q, and a forger can try many. So
//! he could pass a prime off as composite, with a result that is off by such a root.
//!
//! Source: Hoffmann, Hubáček, Kamath and Pietrzak (2023), Certifying Giant Nonprimes.

use crate::arith::integer::division::remainder;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::product::{self, multiply};
use crate::arith::integer::{euclid, small_primes};
use crate::candidate::{Candidate, Factor, Form, Side};
use crate::factor::by_form::divisors_among;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::sieve::Sieve;
use crate::tuning;
use num_bigint::{BigInt, BigUint};

const MOST_BITS_OF_K_AND_C: u64 = 512;
/// One thread looks for primes among so many numbers at a time.
const STRETCH: u64 = 1 << 23;

/// k `base`^n + c, a multiple of N - 1.
struct FormOfEven {
    k: BigInt,
    base: u64,
    n: u64,
    c: BigInt,
}

impl FormOfEven {
    /// `None` unless the number has a form with a short k and c, since only then is the form faster than the value.
    fn of(number: &Candidate) -> Option<Self> {
        let form = match (number.form(), number.base_two_form()) {
            (Some(Form::Power(form)), _) => {
                Self { k: form.k.into(), base: form.base, n: form.n, c: form.c - BigInt::from(form.divisor.clone()) }
            }
            (_, Some(form)) => {
                Self { k: form.k.clone().into(), base: 2, n: form.n, c: if form.plus { 0 } else { -2 }.into() }
            }
            _ => return None,
        };
        (form.k.bits() + form.c.bits() <= MOST_BITS_OF_K_AND_C).then_some(form)
    }

    /// The odd primes up to the limit that divide it.
    fn prime_factors(&self, limit: u64, control: &Control) -> Stoppable<Vec<u64>> {
        let sieve = Sieve::new(limit.isqrt());
        let in_stretch = |&from: &u64| {
            let (to, mut found) = (limit.min(from + STRETCH - 1), Vec::new());
            sieve.find_map(from, to, &control.inner(), |primes| {
                found.extend(divisors_among(primes, &self.k, self.base, self.n, &self.c));
                Ok(None::<()>)
            })?;
            control.advance(to - from).map(|()| found)
        };
        let starts: Vec<u64> = (3..=limit).step_by(STRETCH as usize).collect();
        Ok(parallel::try_map(&starts, in_stretch)?.concat())
    }
}

/// The odd primes up to the limit that divide a number with no form.
fn prime_factors_of_value(number: &BigUint, limit: u64, control: &Control) -> Stoppable<Vec<u64>> {
    // The primes of one run have a product of about the number's size.
    let run = number.bits().max(1 << 18);
    let mut product = BigUint::ONE;
    for from in (3..=limit).step_by(run as usize) {
        let of_run = product::of_all_within(small_primes::between(from, limit.min(from + run - 1)), control)?;
        product = remainder(&multiply(&product, &of_run), number);
        control.advance(run)?;
    }
    let mut radical = euclid::gcd_within(number, &product, control)?;
    let mut factors = Vec::new();
    for prime in small_primes::between(3, limit) {
        if radical == BigUint::ONE {
            break;
        } else if radical.rem_word(prime) == 0 {
            radical /= prime;
            factors.push(prime);
            control.check_for_stop()?;
        }
    }
    Ok(factors)
}

/// The factors of N - 1 that its form shows, where they fit a word.
fn written_factors(number: &Candidate) -> Vec<u64> {
    let written = number.form().and_then(|form| form.factored_neighbour()).filter(|(side, _)| *side == Side::NMinusOne);
    let base_of = |factor: &Factor| if let Factor::Power { base, .. } = factor { base.to_word() } else { None };
    let k = number.base_two_form().filter(|form| form.plus).and_then(|form| form.k.to_word());
    written.iter().flat_map(|(_, factors)| factors.iter().filter_map(base_of)).chain(k).collect()
}

/// An even multiple of every order that a forger can find. Each challenge cancels at most 64 bits of an order.
pub fn multiple_of_low_orders(number: &Candidate, depth: u32, control: &Control) -> Stoppable<BigUint> {
    let (even, form) = (number.value() - 1u32, FormOfEven::of(number));
    let limit = tuning::low_order_prime_limit(number.bits(), form.is_some());
    control.begin("small factors of N-1", limit);
    let mut factors = match form {
        Some(form) => form.prime_factors(limit, control)?,
        None => prime_factors_of_value(&even, limit, control)?,
    };
    factors.push(2);
    let has_new_prime = |factor: &u64| *factor > limit;
    factors.extend(written_factors(number).into_iter().filter(has_new_prime));
    factors.sort_unstable();
    factors.dedup();
    let part_of_even = |&factor: &u64| {
        control.check_for_stop()?;
        let power = BigUint::from(factor).pow((64 * depth).div_ceil(factor.ilog2()));
        Ok(euclid::gcd(&power, &remainder(&even, &power)))
    };
    let multiple = product::of_numbers(&factors.iter().map(part_of_even).collect::<Stoppable<Vec<_>>>()?);
    // Written factors may share primes.
    Ok(multiple.min(even))
}
