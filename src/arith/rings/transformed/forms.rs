//! The ways in which a number is, or divides, k b^n + c.

use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, product, roots};
use crate::arith::transform::Modulus;
use crate::candidate::{Candidate, Form};
use num_bigint::{BigInt, BigUint};
use num_integer::{Integer, Roots};

/// A base is found from the value if it is below this, and has one of these factors.
const BASES_BELOW: u64 = 4096;
const SMALL_PRIMES: [u64; 6] = [2, 3, 5, 7, 11, 13];
const MOST_BASES_TRIED: usize = 40;
/// A remainder modulo nearly a word that is this small is no accident.
const LARGEST_FOUND_C: u64 = 1 << 40;

/// Each form with its known factor.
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
    if forms.is_empty() {
        forms.extend(
            SMALL_PRIMES.into_iter().find_map(|prime| from_value(candidate, prime)).map(|form| (form, BigUint::ONE)),
        );
    }
    forms.into_iter().filter_map(|(form, divisor)| Some((simplest(form)?, divisor))).collect()
}

/// With the least base, which gives the evenest digits, and the least k. The schemes divide by k and
/// by the base, so those must be units.
fn simplest(mut form: Modulus) -> Option<Modulus> {
    let c = form.c.unsigned_abs();
    if form.base < 2 || form.k == 0 || c.gcd(&form.k) != 1 || c.gcd(&form.base) != 1 {
        return None;
    }
    let is_exact = |&power: &u32| form.base.nth_root(power).pow(power) == form.base;
    let power = (1..=form.base.ilog2()).rev().find(is_exact)?;
    form.base = form.base.nth_root(power);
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

/// A form whose base this prime divides. Most numbers are turned away by one remainder.
fn from_value(value: &BigUint, prime: u64) -> Option<Modulus> {
    let power = word_power(prime);
    let rest = value.rem_word(power);
    let c = [i128::from(rest), i128::from(rest) - i128::from(power)]
        .into_iter()
        .find(|c| c.unsigned_abs() < LARGEST_FOUND_C.into())?;
    let (_, multiple) = (BigInt::from(value.clone()) - c).into_parts();
    let with_base = |base: u64| {
        let n = ((roots::log2(&multiple) - 63.9) / (base as f64).log2()).ceil() as u64;
        let (k, rest) = division::div_rem(&multiple, &product::pow(&base.into(), n));
        Some(Modulus { k: k.to_word().filter(|_| rest.bits() == 0)?, base, n, c: c as i64 })
    };
    // Only a base that divides many times over is worth a long division.
    let bases = (prime..BASES_BELOW).step_by(prime as usize).filter(|&base| multiple.rem_word(word_power(base)) == 0);
    bases.take(MOST_BASES_TRIED).find_map(with_base)
}
