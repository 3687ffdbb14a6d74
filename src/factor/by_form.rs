//! Small factors of k * b^n + c, found from the form without touching the long number.

use crate::arith::cpu::backend::Backend;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::elementary::{divide_mod, largest_prime_factor, subtract_mod};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::residues::{self, SieveModuli};
use crate::arith::integer::{small_factors, small_primes};
use crate::arith::modular::power::Power;
use crate::candidate::{BaseTwoForm, PowerForm};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::sieve::Sieve;
use crate::tuning;
use num_bigint::{BigInt, BigUint};
use std::ops::Range;

/// The factors of 2^p - 1 are 1 modulo 2p, and those of 2^2^m + 1 are 1 modulo 2^(m+2).
pub(super) fn step_between_factors(form: &BaseTwoForm) -> Option<u64> {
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
        Some(step) => {
            control.begin("small factors", 1);
            (
                depth / 16 * step + 1,
                among_multiples(form, step, 1..depth / 16 + 1, control)?.map(|factor| factor as u64),
            )
        }
        None => {
            let c = if form.plus { 1 } else { -1 };
            (depth, among_primes(&form.k.clone().into(), 2, form.n, c, depth, &|_| true, control)?)
        }
    };
    control.observe(|| Event::Division { limit, factor });
    Ok(factor)
}

/// The first of the numbers modulo which 2^n is 1, for the form 2^n - 1, or -1, for the form 2^n + 1.
fn first_divisor<N: HasRings>(
    form: &BaseTwoForm,
    numbers: impl Iterator<Item = N>,
    control: &Control,
) -> Stoppable<Option<N>> {
    let jobs: Vec<Power<N>> =
        numbers.map(|modulus| Power { base: 2.into(), exponent: form.n.into(), modulus }).collect();
    let powers = N::run_jobs(&jobs, control)?;
    let divides =
        |(job, power): &(Power<N>, N)| if form.plus { *power == job.modulus.minus(1) } else { power.is_one() };
    Ok(jobs.into_iter().zip(powers).find(divides).map(|(job, _)| job.modulus))
}

/// The least factor j `step` + 1 for a j in the range. If no lesser j gives one, it is prime.
pub(super) fn among_multiples(
    form: &BaseTwoForm,
    step: u64,
    range: Range<u64>,
    control: &Control,
) -> Stoppable<Option<u128>> {
    const BLOCK: u64 = 1 << 18;
    let control = &control.inner();
    let candidate = |j: u64| u128::from(j) * u128::from(step) + 1;
    for start in range.clone().step_by(BLOCK as usize) {
        let count = BLOCK.min(range.end - start);
        let mut is_crossed = vec![false; count as usize];
        // These primes are below every candidate. Each divides the candidates whose j is -1/step modulo that prime.
        for prime in small_primes::between(3, (count / 32).min(step)) {
            let Some(j) = divide_mod(prime - 1, step % prime, prime) else { continue };
            let first = subtract_mod(j, start % prime, prime) as usize;
            is_crossed.iter_mut().skip(first).step_by(prime as usize).for_each(|flag| *flag = true);
        }
        // 2 is a square modulo such a factor.
        let survivors = (start..).zip(is_crossed).filter(|&(_, is_crossed)| !is_crossed).map(|(j, _)| candidate(j));
        let survivors = survivors.filter(|q| matches!(q % 8, 1 | 7));
        let (words, longer): (Vec<u128>, Vec<u128>) = survivors.partition(|&q| q <= u64::MAX.into());
        let of_words = first_divisor(form, words.into_iter().map(|q| q as u64), control)?.map(u128::from);
        if let Some(factor) = of_words.or(first_divisor(form, longer.into_iter(), control)?) {
            return Ok(Some(factor));
        }
        control.check_for_stop()?;
    }
    Ok(None)
}

/// The least small factor of a number written as a power: the one that trial division would find.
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
    let in_run = |primes: &[u64]| first_divisor_among(primes, k, base, n, c, is_confirmed);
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

/// The first of these odd primes that divides k * `base`^n + c, and is confirmed.
pub(super) fn first_divisor_among(
    primes: &[u64],
    k: &BigInt,
    base: u64,
    n: u64,
    c: i64,
    is_confirmed: &dyn Fn(u64) -> bool,
) -> Option<u64> {
    divisors_among(primes, k, base, n, &c.into()).find(|&prime| is_confirmed(prime))
}

/// Those of the odd primes that divide k * `base`^n + c.
pub fn divisors_among(primes: &[u64], k: &BigInt, base: u64, n: u64, c: &BigInt) -> impl Iterator<Item = u64> {
    primes.chunks(residues::WIDTH).flat_map(move |primes| {
        let moduli = SieveModuli::new(Backend::active(), primes);
        let multiple = moduli.product(&moduli.power(&moduli.of_word(base), n), &moduli.of_integer(k));
        let zeros = moduli.zeros(&moduli.sum(&multiple, &moduli.of_integer(c)));
        residues::each(zeros).map(|lane| primes[lane])
    })
}
