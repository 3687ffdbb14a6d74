//! RSA keys.
//!
//! Sources: NIST SP 800-89, section 5.3.3, for a public key; SP 800-56B, section 6.4.1, and FIPS 186-5, appendix
//! A.1.1, for a private one. Unlike those, we take a short public exponent and more than two primes, as OpenSSL does.

use super::fault::Fault;
use super::object::{Rsa, RsaSecrets};
use super::policy::{Policy, passes};
use super::weak_forms;
use crate::arith::integer::division::{div_rem, remainder};
use crate::arith::integer::product::{self, multiply};
use crate::arith::integer::{euclid, roots, small_factors};
use crate::factor::close_factors;
use crate::methods::Plan;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::sort::SharedSort;
use crate::verdict::Method;
use num_bigint::BigUint;
use num_traits::One;

/// Trial division of a modulus uses the primes up to 2 to this power. The standard requires only primes up to 751.
const TRIAL_DEPTH_LOG2: u32 = 20;
/// The primes of a private key must differ within so many leading bits.
const DISTINCT_LEADING_BITS: u64 = 100;
/// A small private exponent makes the public one large, so this limit rules out Wiener's attack on a public key too.
const MOST_EXPONENT_BITS: u64 = 256;
/// An exponent modulo p - 1 can be found in about as many steps as its square root.
const LEAST_CRT_EXPONENT_BITS: u64 = 224;

pub fn faults(key: &Rsa, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let Rsa { modulus, exponent, private } = key;
    let mut faults: Vec<Fault> = Fault::TooSmall.unless(modulus.bits() >= policy.least_bits).collect();
    if !exponent.bit(0) || exponent.bits() <= 1 || exponent >= modulus {
        faults.push(Fault::BadPublicExponent);
    } else if exponent.bits() > MOST_EXPONENT_BITS {
        faults.push(Fault::LargePublicExponent);
    }
    faults.extend(Fault::Roca.unless(!weak_forms::has_roca_fingerprint(modulus)));
    faults.extend(Fault::PatternedModulus.unless(!weak_forms::is_patterned(modulus)));
    match private {
        _ if !modulus.bit(0) => faults.push(Fault::EvenModulus),
        Some(secrets) => faults.extend(faults_of_secrets(key, secrets, policy, control)?),
        None => faults.extend(fault_of_modulus(modulus, control)?),
    }
    Ok(faults)
}

/// For an odd modulus.
fn fault_of_modulus(modulus: &BigUint, control: &Control) -> Stoppable<Option<Fault>> {
    let factor = small_factors::least_in_octaves(modulus, 0..=TRIAL_DEPTH_LOG2, control)?;
    Ok(if factor.is_some_and(|factor| *modulus != factor.get().into()) {
        Some(Fault::SmallFactor)
    } else if passes(&Plan::of(Method::BailliePsw), modulus, control)? {
        Some(Fault::PrimeModulus)
    } else if modulus.is_one() || roots::perfect_power_root(modulus, control)?.is_some() {
        Some(Fault::PerfectPower)
    } else {
        close_factors::by_fermat(modulus).map(|_| Fault::ClosePrimes)
    })
}

/// The most primes that OpenSSL allows in a modulus. This limit keeps each prime too large for ECM to find.
fn most_primes(modulus_bits: u64) -> u64 {
    match modulus_bits {
        ..1024 => 2,
        1024..4096 => 3,
        4096..8192 => 4,
        _ => 5,
    }
}

fn faults_of_secrets(key: &Rsa, secrets: &RsaSecrets, policy: &Policy, control: &Control) -> Stoppable<Vec<Fault>> {
    let (primes, bits) = (&secrets.primes, key.modulus.bits());
    let mut faults: Vec<Fault> = Fault::WrongProduct.unless(product::of_numbers(primes) == key.modulus).collect();
    for prime in primes {
        if !policy.is_prime(prime, control)? {
            faults.push(Fault::FactorNotPrime);
            return Ok(faults);
        }
    }
    let mut ascending = primes.clone();
    ascending.shared_sort();
    let least_gap = ascending.windows(2).map(|pair| &pair[1] - &pair[0]).min().unwrap_or_default();
    if least_gap.bits() == 0 {
        faults.push(Fault::EqualPrimes);
        return Ok(faults);
    }
    let close_bits = (bits / primes.len() as u64).saturating_sub(DISTINCT_LEADING_BITS);
    faults.extend(Fault::ClosePrimes.unless(least_gap > BigUint::ONE << close_bits));
    // Close primes, and those of a patterned modulus, have their own codes.
    if faults.is_empty() && !weak_forms::is_patterned(&key.modulus) {
        let are_related = ascending.windows(2).any(|pair| weak_forms::are_related(&pair[0], &pair[1]));
        faults.extend(Fault::NonrandomPrimes.unless(!are_related && !primes.iter().any(weak_forms::is_patterned)));
    }
    let is_balanced = primes.len() as u64 <= most_primes(bits) && ascending[0].bits() + 8 >= bits / most_primes(bits);
    faults.extend(Fault::UnbalancedPrimes.unless(is_balanced));
    for neighbour in primes.iter().flat_map(|prime| [prime - 1u32, prime + 1u32]) {
        if weak_forms::is_smooth(&neighbour, control)? {
            faults.push(Fault::SmoothPrime);
            break;
        }
    }

    let undoing = multiply(&key.exponent, &secrets.exponent);
    if !primes.iter().all(|prime| remainder(&undoing, &(prime - 1u32)).is_one()) {
        faults.push(Fault::WrongPrivateExponent);
        return Ok(faults);
    }
    faults.extend(fault_of_private_exponent(secrets, bits));
    faults.extend(Fault::WrongCrtValue.unless(crt_values_agree(secrets)));
    Ok(faults)
}

/// Adding a multiple of the group's exponent to d changes nothing, so it is the least such d that must be large.
fn fault_of_private_exponent(RsaSecrets { exponent, primes, .. }: &RsaSecrets, bits: u64) -> Option<Fault> {
    let lcm = |a: BigUint, b: BigUint| multiply(&div_rem(&a, &euclid::gcd(&a, &b)).0, &b);
    let group_exponent = primes.iter().map(|prime| prime - 1u32).fold(BigUint::ONE, lcm);
    let is_small_modulo =
        |prime: &BigUint| remainder(exponent, &(prime - 1u32)).bits() < LEAST_CRT_EXPONENT_BITS.min(prime.bits() / 2);
    if remainder(exponent, &group_exponent) <= BigUint::ONE << (bits / 2) {
        Some(Fault::SmallPrivateExponent)
    } else {
        primes.iter().any(is_small_modulo).then_some(Fault::SmallCrtExponent)
    }
}

fn crt_values_agree(RsaSecrets { exponent, primes, prime_exponents, coefficients }: &RsaSecrets) -> bool {
    let is_reduced = |(given, prime): (&BigUint, &BigUint)| *given == remainder(exponent, &(prime - 1u32));
    let is_inverse = |(index, given): (usize, &BigUint)| {
        let (value, prime) = match index {
            0 => (primes[1].clone(), &primes[0]),
            _ => (product::of_numbers(&primes[..=index]), &primes[index + 1]),
        };
        given < prime && remainder(&multiply(given, &value), prime).is_one()
    };
    prime_exponents.iter().zip(primes).all(is_reduced)
        && coefficients.iter().take(primes.len() - 1).enumerate().all(is_inverse)
}
