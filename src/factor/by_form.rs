//! Small factors of k * b^n + c, found from the form without touching the long number.

use crate::arith::cpu::backend::Backend;
use crate::arith::integer::elementary::{largest_prime_factor, power_mod};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::residues::{self, Moduli};
use crate::arith::integer::small_factors;
use crate::arith::integer::small_primes;
use crate::candidate::BaseTwoForm;
use crate::candidate::PowerForm;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::sieve::Sieve;
use crate::tuning;
use num_bigint::{BigInt, BigUint};

/// The factors of 2^p - 1 are 1 modulo 2p, and those of 2^2^m + 1 are 1 modulo 2^(m+2).
fn step_between_factors(form: &BaseTwoForm) -> Option<u64> {
    if form.is_fermat() {
        Some(4 * form.n)
    } else {
        (form.is_mersenne() && largest_prime_factor(form.n) == form.n).then_some(2 * form.n)
    }
}

/// Whether this search is quicker than dividing the number, which must be above 2^64.
pub fn suits(form: &BaseTwoForm) -> bool {
    step_between_factors(form).is_some() || (form.n >= tuning::LEAST_BITS_FOR_FORM_SEARCH && form.k.bits() <= 128)
}

pub fn search(form: &BaseTwoForm, control: &Control) -> Stoppable<Option<u64>> {
    let depth = tuning::form_search_depth(form.n);
    let (limit, factor) = match step_between_factors(form) {
        Some(step) => (depth / 16 * step + 1, among_multiples(form, step, depth / 16, control)?),
        None => {
            let c = if form.plus { 1 } else { -1 };
            (depth, among_primes(&form.k.clone().into(), 2, form.n, c, depth, &|_| true, control)?)
        }
    };
    control.observe(|| Event::Division { limit, factor });
    Ok(factor)
}

/// The least factor among the first numbers that are 1 modulo `step`. It is prime.
fn among_multiples(form: &BaseTwoForm, step: u64, count: u64, control: &Control) -> Stoppable<Option<u64>> {
    // 2 is a square modulo such a factor.
    let is_possible = |q: &u64| matches!(q % 8, 1 | 7) && [3, 5, 7, 11].iter().all(|&prime| !q.is_multiple_of(prime));
    control.begin("small factors", count * step);
    let mut reported = 0;
    for (index, q) in (1..=count).map(|j| j * step + 1).filter(is_possible).enumerate() {
        if power_mod(2, form.n, q) == if form.plus { q - 1 } else { 1 } {
            return Ok(Some(q));
        } else if index % 4096 == 0 {
            control.advance(q - std::mem::replace(&mut reported, q))?;
        }
    }
    Ok(None)
}

/// What dividing the number would find, for one that is written as a power.
pub fn least_small_factor(n: &BigUint, form: &PowerForm, control: &Control) -> Stoppable<Option<u64>> {
    // A prime may divide the divisor and not the quotient.
    let divides = |prime: u64| n.rem_word(prime) == 0;
    let limit = small_factors::depth(n.bits());
    let factor = among_primes(&form.k.into(), form.base, form.n, form.c, limit, &divides, control)?;
    control.observe(|| Event::Division { limit, factor });
    Ok(factor)
}

/// The least odd prime up to the limit that divides k * `base`^n + c, and is confirmed.
fn among_primes(
    k: &BigInt,
    base: u64,
    n: u64,
    c: i64,
    limit: u64,
    is_confirmed: &dyn Fn(u64) -> bool,
    control: &Control,
) -> Stoppable<Option<u64>> {
    let c = &BigInt::from(c);
    let in_block = |primes: &[u64]| {
        let moduli = Moduli::new(Backend::active(), primes);
        let multiple = moduli.product(&moduli.power(&moduli.of_word(base), n), &moduli.of_integer(k));
        let zeros = moduli.zeros(&moduli.sum(&multiple, &moduli.of_integer(c)));
        residues::each(zeros).map(|lane| primes[lane]).find(|&prime| is_confirmed(prime))
    };
    let in_run = |primes: &[u64]| primes.chunks(residues::WIDTH).find_map(in_block);
    // Most numbers have a factor among the first few primes, so the stretches start short.
    let mut to = limit.min(1 << 10);
    let mut found = in_run(&small_primes::between(3, to).collect::<Vec<_>>());
    control.begin("small factors", limit);
    while found.is_none() && to < limit {
        let from = to + 1;
        to = limit.min(to + (31 * to).min(1 << 24));
        found = Sieve::new(to.isqrt()).find_map(from, to, control, |primes| Ok(in_run(primes)))?;
        control.advance(to - from)?;
    }
    Ok(found)
}
