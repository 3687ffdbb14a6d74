//! Numbers whose form makes them easy to factor, or makes logarithms modulo them easy.

use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, euclid, product, roots, small_primes};
use crate::candidate::Candidate;
use crate::factor::Schedule;
use crate::methods::factoring;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use num_integer::Integer;
use std::iter::successors;

/// A shorter number has some of these forms by chance.
const LEAST_BITS: u64 = 256;

/// Whether the modulus is a power of 65537 modulo the product of the primes up to 167, as every modulus from
/// Infineon's RSALib is. A random modulus passes with probability 2^-154.
///
/// Source: Nemec, Sys, Svenda, Klinec and Matyas (2017), The return of Coppersmith's attack.
pub fn has_roca_fingerprint(modulus: &BigUint) -> bool {
    // Each logarithm is known modulo the order of 65537, and one exponent must fit them all.
    let mut logarithms: Vec<(usize, usize)> = Vec::new();
    for prime in small_primes::between(3, 167) {
        let powers: Vec<u64> =
            successors(Some(1), |power| Some(power * 65_537 % prime).filter(|&it| it != 1)).collect();
        let residue = modulus.rem_word(prime);
        let Some(logarithm) = powers.iter().position(|&power| power == residue) else { return false };
        if logarithms.iter().any(|&(other, order)| !logarithm.abs_diff(other).is_multiple_of(order.gcd(&powers.len())))
        {
            return false;
        }
        logarithms.push((logarithm, powers.len()));
    }
    modulus.bits() >= LEAST_BITS
}

/// Whether a count of random bits is further from half of them than chance allows, which is 7 standard deviations.
fn is_biased(count: u64, bits: u64) -> bool {
    (2 * count).abs_diff(bits) as f64 > 7.0 * (bits as f64).sqrt()
}

/// Sixteen bytes that each repeat a byte shortly before, or too many ones or zeros, show that a number was not drawn at
/// random.
pub fn is_patterned(number: &BigUint) -> bool {
    const RUN_BYTES: usize = 16;
    const LONGEST_PERIOD: usize = 8;
    let bytes = number.to_bytes_be();
    let has_run = |period: usize| {
        let runs = bytes.iter().zip(&bytes[period..]).scan(0, |run, (first, second)| {
            *run = if first == second { *run + 1 } else { 0 };
            Some(*run)
        });
        runs.max() >= Some(RUN_BYTES)
    };
    bytes.len() > RUN_BYTES && (is_biased(number.count_ones(), number.bits()) || (1..=LONGEST_PERIOD).any(has_run))
}

/// Whether p/q is very near a fraction a/b with small terms, so that Fermat's method factors a b n. Also whether p - 1
/// and q - 1 share a large factor, which then divides n - 1.
pub fn are_related(p: &BigUint, q: &BigUint) -> bool {
    const MOST_BITS: u64 = 64;
    // As for close primes, which are the case a = b.
    const MOST_TERM_BITS: u64 = 100;
    // A good approximation makes the next term of the continued fraction huge.
    let (mut larger, mut smaller) = (p.max(q).clone(), p.min(q).clone());
    let end_bits = smaller.bits().saturating_sub(MOST_BITS);
    let mut is_near_fraction = false;
    while smaller.bits() > end_bits.max(2 * MOST_BITS) && !is_near_fraction {
        larger %= &smaller;
        std::mem::swap(&mut larger, &mut smaller);
        is_near_fraction = larger.bits() - smaller.bits() > MOST_TERM_BITS;
    }
    is_near_fraction || euclid::gcd(&(p - 1u32), &(q - 1u32)).bits() > MOST_BITS
}

/// Whether a short search splits a number completely into primes of at most 64 bits, and of a tenth of its length.
/// For a random number the probability of that is below 10^-10.
pub fn is_smooth(number: &BigUint, control: &Control) -> Stoppable<bool> {
    /// The search goes on for as long as each turn of this length finds a prime that is beyond trial division.
    const SECONDS_PER_TURN: f64 = 0.01;
    const LEAST_BITS_OF_PROGRESS: u64 = 24;
    let (most_bits, mut rest) = ((number.bits() / 10).min(64), number.clone());
    while number.bits() >= LEAST_BITS {
        let (found, outcome) = factoring::of(&Candidate::new(rest), Schedule::Auto, SECONDS_PER_TURN, &control.inner());
        outcome?;
        let largest = found.powers.keys().map(BigUint::bits).max().unwrap_or(0);
        if found.is_complete() || !(LEAST_BITS_OF_PROGRESS..=most_bits).contains(&largest) {
            return Ok(found.is_complete() && largest <= most_bits);
        }
        rest = found.cofactor;
    }
    Ok(false)
}

/// Whether p is a polynomial with few or small coefficients, which is what the special number field sieve needs.
pub fn is_special(p: &BigUint, control: &Control) -> Stoppable<bool> {
    const MOST_BASE: u32 = 256;
    const MOST_DEGREE: u32 = 16;
    let bits = p.bits();
    if bits < LEAST_BITS {
        return Ok(false);
    }
    // A sum of a few powers of 2 has long runs of equal bits. In a random number, every other bit ends a run.
    if (p ^ (p >> 1u32)).count_ones() < bits / 4 {
        return Ok(true);
    }
    let is_small = |difference: BigUint| difference.bits() < bits / 4;
    // p = k * b^n + c, where k and c are small.
    for base in (2..=MOST_BASE).map(BigUint::from) {
        let power = product::pow_within(&base, (0.75 * bits as f64 / roots::log2(&base)) as u64, control)?;
        let remainder = division::remainder(p, &power);
        if is_small(&power - &remainder) || is_small(remainder) {
            return Ok(true);
        }
        control.check_for_stop()?;
    }
    // p = m^d + c, where c is small.
    for degree in small_primes::between(2, MOST_DEGREE.into()) {
        let root = p.nth_root(degree as u32);
        if is_small(p - product::pow(&root, degree)) || is_small(product::pow(&(root + 1u32), degree) - p) {
            return Ok(true);
        }
        control.check_for_stop()?;
    }
    Ok(false)
}
