//! Factoring: complete below 2^64, and as far as a second of work goes above.

use super::rho::Rho;
use crate::arith::dispatch::Dispatch;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{euclid, roots, small_primes};
use crate::arith::modular::power::modular_power;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use crate::tuning::MOST_RHO_BITS;
use crate::verdict::Verdict;
use num_bigint::BigUint;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Factors {
    /// Each prime with its exponent.
    pub powers: BTreeMap<BigUint, u32>,
    /// Whether some of them are only probable primes.
    pub probable: bool,
}

impl Factors {
    /// Korselt's criterion, for the n that these factor.
    pub fn make_carmichael(&self, n: &BigUint) -> bool {
        let fits = |(p, &exponent): (&BigUint, &u32)| exponent == 1 && (n - 1u32) % (p - 1u32) == BigUint::ZERO;
        self.powers.len() > 1 && self.powers.iter().all(fits)
    }
}

/// A primality test, which tells the parts that need no more splitting.
pub type Test = fn(&BigUint, &Control) -> Verdict;

/// For odd n. `None` if some part resists.
pub fn of(n: &BigUint, test: Test, control: &Control) -> Stoppable<Option<Factors>> {
    let (mut factors, mut rest) = (Factors::default(), n.clone());
    for prime in small_primes::between(3, 1000) {
        while rest.rem_word(prime) == 0 {
            rest /= prime;
            *factors.powers.entry(prime.into()).or_default() += 1;
            control.advance(0)?;
        }
    }
    let mut parts: Vec<BigUint> = Some(rest).filter(|rest| rest.bits() > 1).into_iter().collect();
    while let Some(part) = parts.pop() {
        let verdict = test(&part, control);
        if verdict.passed() {
            factors.probable |= verdict != Verdict::Prime;
            *factors.powers.entry(part).or_default() += 1;
        } else if let Some(divisor) = split(&part, n, control)? {
            parts.extend([part / &divisor, divisor]);
        } else {
            return Ok(None);
        }
    }
    Ok(Some(factors))
}

fn split(part: &BigUint, n: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    if part.bits() > 64 {
        if let Some(divisor) = by_fermat_liars(part, n, control)? {
            return Ok(Some(divisor));
        } else if part.bits() > MOST_RHO_BITS {
            return Ok(None);
        } else if let Some(root) = roots::perfect_power_root(part, control)? {
            return Ok(Some(root));
        }
    }
    // The work allowed depends on the size alone, so that the output does too.
    let steps =
        if part.bits() <= 64 { u64::MAX } else { (0.1 / tuning::squaring_seconds(part.bits().max(256))) as u64 };
    BigUint::run_job(&Rho { n: part, steps }, control)
}

/// A Fermat liar of n that is a strong witness gives a square root of 1 that splits it. For a
/// Carmichael number, at least half of all bases do.
fn by_fermat_liars(part: &BigUint, n: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    let twos = n.twos_in_predecessor();
    for base in small_primes::between(2, 1000) {
        let mut power = modular_power(&base.into(), &(n >> twos), part, control)?;
        let mut root_of_one = None;
        for _ in 0..twos {
            if power != BigUint::ONE {
                let square = &power * &power % part;
                root_of_one = Some(std::mem::replace(&mut power, square));
                control.advance(0)?;
            }
        }
        match root_of_one.filter(|root| root + 1u32 != *part) {
            _ if power != BigUint::ONE => break,
            Some(root) => return Ok(Some(euclid::gcd(&(root - 1u32), part))),
            None => {}
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn every_word_is_factored() {
        let mut random = Random::for_test(31);
        let hard =
            [1009 * 1009, 1009 * 1013, 1009u64.pow(6), 4_294_967_291 * 4_294_967_291, 4_294_967_291 * 4_294_967_279];
        for n in hard.map(BigUint::from).into_iter().chain((0..600).map(|index| random.odd(5 + index % 60))) {
            let factors = of(&n, crate::methods::verdict_of, &Control::default()).unwrap().unwrap();
            assert_eq!(factors.powers.iter().map(|(p, &exponent)| p.pow(exponent)).product::<BigUint>(), n);
            assert!(factors.powers.keys().all(|p| crate::methods::is_prime_word(p.to_word().unwrap())));
        }
    }
}
