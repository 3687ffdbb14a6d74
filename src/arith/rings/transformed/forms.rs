//! The ways in which a number is, or divides, k b^n + c.

use crate::arith::integer::elementary::{CHECK_PRIME, least_root, multiply_mod, power_mod};
use crate::arith::integer::limbs::check_residue;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{product, roots};
use crate::arith::transform::Modulus;
use crate::candidate::{Candidate, Factor, Form};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

/// A base is detected from the number's value only if it is below this and divisible by one of `SMALL_PRIMES`.
const BASES_BELOW: u64 = 4096;
const SMALL_PRIMES: [u64; 6] = [2, 3, 5, 7, 11, 13];
/// From this index up, a factorial or primorial is never k b^n with a k that fits a word.
const LEAST_LONG_PRODUCT_INDEX: u64 = 1000;
/// A remainder below this, modulo a prime power of nearly 64 bits, is unlikely by chance and is tried as c.
const LARGEST_FOUND_C: u64 = 1 << 40;

/// The forms that the candidate divides, each with its cofactor.
pub fn of(candidate: &Candidate) -> Vec<(Modulus, BigUint)> {
    let mut forms = Vec::new();
    if let Some(form) = candidate.base_two_form()
        && let Some(k) = form.k.to_word()
    {
        forms.push((Modulus { k, base: 2, n: form.n, c: if form.plus { 1 } else { -1 } }, BigUint::ONE));
    }
    if let Some(Form::Power(form)) = candidate.form() {
        forms.push((Modulus { k: form.k, base: form.base, n: form.n, c: form.c }, form.divisor.clone()));
    }
    if forms.is_empty() && !has_long_product(candidate) {
        forms.extend(
            SMALL_PRIMES.into_iter().find_map(|prime| from_value(candidate, prime)).map(|form| (form, BigUint::ONE)),
        );
    }
    forms.into_iter().filter_map(|(form, divisor)| Some((simplest(form)?, divisor))).collect()
}

fn has_long_product(candidate: &Candidate) -> bool {
    let is_long = |factor: &Factor| match *factor {
        Factor::Factorial { n, step } => n / step >= LEAST_LONG_PRODUCT_INDEX,
        Factor::Primorial { n } => n >= LEAST_LONG_PRODUCT_INDEX,
        Factor::Power { .. } => false,
    };
    matches!(candidate.form(), Some(Form::Product { factors, .. }) if factors.iter().any(is_long))
}

/// Rewrites the form with the least base, which gives the most even digits, and the least k. The schemes divide by k
/// and by the base, so the result is `None` unless both are units.
fn simplest(mut form: Modulus) -> Option<Modulus> {
    let c = form.c.unsigned_abs();
    if form.base < 2 || form.k == 0 || c.gcd(&form.k) != 1 || c.gcd(&form.base) != 1 {
        return None;
    }
    let (root, power) = least_root(form.base)?;
    form.base = root;
    form.n *= u64::from(power);
    while form.k.is_multiple_of(form.base) {
        form.k /= form.base;
        form.n += 1;
    }
    Some(form)
}

/// The highest power of the base that fits a word.
fn word_power(base: u64) -> u64 {
    base.pow(u64::MAX.ilog(base))
}

/// Detects a form whose base is a multiple of `prime`. One remainder rules out most numbers.
fn from_value(value: &BigUint, prime: u64) -> Option<Modulus> {
    let power = word_power(prime);
    let rest = value.rem_word(power);
    let c = [i128::from(rest), i128::from(rest) - i128::from(power)]
        .into_iter()
        .find(|c| c.unsigned_abs() < LARGEST_FOUND_C.into())?;
    let (_, multiple) = (BigInt::from(value.clone()) - c).into_parts();
    let (log2, residue) = (roots::log2(&multiple), check_residue(&multiple));
    // Each k is below `CHECK_PRIME`, so one remainder gives the only k that a base could have. For a wrong base, that k
    // almost never has the right size.
    let with_base = |base: u64| {
        let n = ((log2 - 63.9) / (base as f64).log2()).ceil() as u64;
        let k = multiply_mod(residue, power_mod(base, CHECK_PRIME - 1 - n, CHECK_PRIME), CHECK_PRIME);
        let misfit = ((k as f64).log2() + n as f64 * (base as f64).log2() - log2).abs();
        let is_form = misfit < 16.0 * f64::EPSILON * log2 && product::pow(&base.into(), n) * k == multiple;
        is_form.then_some(Modulus { k, base, n, c: c as i64 })
    };
    (prime..BASES_BELOW).step_by(prime as usize).find_map(with_base)
}
