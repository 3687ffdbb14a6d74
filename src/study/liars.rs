//! The bases from 1 to n - 1 that an odd composite n fools.
//!
//! Source: Monier (1980), who counts the liars of each test.

use crate::arith::integer::euclid::gcd;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::Key;
use crate::arith::modular::power::modular_power;
use crate::factor::Factorisation;
use crate::methods::{factoring, passes};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use crate::verdict::Method;
use num_bigint::BigUint;
use std::collections::BTreeSet;

/// The liars of each test are a subset of the liars of the test before it.
pub const TESTS: [(Method, &str); 3] =
    [(Method::Fermat, "Fermat"), (Method::SolovayStrassen, "Euler"), (Method::MillerRabin, "strong")];
/// The search for a least witness ends here.
pub const LAST_WITNESS_TRIED: u32 = 1 << 12;

pub struct Liars {
    pub census: Census,
    pub least_witnesses: [Option<BigUint>; 3],
    pub is_carmichael: Option<bool>,
}

pub enum Census {
    Exact { factors: Box<Factorisation>, counts: [BigUint; 3], sharing_a_factor: BigUint },
    Sampled { bases: u64, counts: [u64; 3] },
}

pub fn survey(n: &BigUint, key: Key, control: &Control) -> Stoppable<Liars> {
    let mut least_witnesses = [None, None, None];
    for (least, (method, _)) in least_witnesses.iter_mut().zip(TESTS) {
        *least = least_witness(method, n, control)?;
    }
    let Some(factors) = factoring::complete_if_quick(n, control)? else {
        // A Carmichael number has no Fermat witness that is coprime to it.
        let is_carmichael = least_witnesses[0].as_ref().filter(|base| gcd(base, n) == BigUint::ONE).map(|_| false);
        return Ok(Liars { census: sample(n, key, control)?, least_witnesses, is_carmichael });
    };
    let is_carmichael = factors.makes_carmichael(n);
    if is_carmichael {
        least_witnesses[0] = factors.powers.keys().next().cloned();
    }
    let units = factors.powers.keys().fold(n.clone(), |units, p| units / p * (p - 1u32));
    let census =
        Census::Exact { counts: monier(n, &factors), sharing_a_factor: n - 1u32 - units, factors: factors.into() };
    Ok(Liars { census, least_witnesses, is_carmichael: Some(is_carmichael) })
}

fn least_witness(method: Method, n: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    for bits in 1..LAST_WITNESS_TRIED.ilog2() {
        let bases: Vec<BigUint> = (1u32 << bits..2 << bits).map(BigUint::from).filter(|base| base < n).collect();
        if let Some(at) = passes(method, n, &bases, control)?.iter().position(|passes| !passes) {
            return Ok(Some(bases[at].clone()));
        }
    }
    Ok(None)
}

/// Monier's formulas. Modulo each prime power the units are cyclic, so x^e = 1 has gcd(e, p - 1)
/// solutions there, for e coprime to p.
fn monier(n: &BigUint, factors: &Factorisation) -> [BigUint; 3] {
    let (twos, primes) = (n.twos_in_predecessor(), || factors.powers.keys());
    let solutions = |exponent: BigUint| primes().map(|p| gcd(&exponent, &(p - 1u32))).product::<BigUint>();
    let fewest_twos = primes().map(Natural::twos_in_predecessor).min().unwrap_or(0);
    let symbol_varies = factors.powers.iter().any(|(p, exponent)| exponent % 2 == 1 && p.twos_in_predecessor() < twos);
    let euler = match solutions(n >> 1) {
        count if fewest_twos == twos => count << 1,
        count if symbol_varies => count >> 1,
        count => count,
    };
    let ways_to_minus_one: BigUint = (0..fewest_twos).map(|r| BigUint::ONE << (r * primes().len() as u64)).sum();
    [solutions(n - 1u32), euler, (ways_to_minus_one + 1u32) * solutions(n >> twos)]
}

fn sample(n: &BigUint, key: Key, control: &Control) -> Stoppable<Census> {
    let size = (2.0 / tuning::powering_seconds(n.bits())).clamp(16.0, 10_000.0) as u64;
    let mut random = key.stream_for(n);
    let mut bases: Vec<BigUint> = (0..size).map(|_| random.below(&(n - 1u32)) + 1u32).collect();
    control.begin("sampling", size * n.bits());
    let mut counts = [0; 3];
    for (count, (method, _)) in counts.iter_mut().zip(TESTS) {
        bases = passing(method, n, bases, control)?;
        *count = bases.len() as u64;
    }
    Ok(Census::Sampled { bases: size, counts })
}

/// Wilson's 95% interval for a share.
pub fn interval(hits: u64, trials: u64) -> [f64; 2] {
    const Z: f64 = 1.96;
    let (hits, trials) = (hits as f64, trials as f64);
    let reach = Z * (hits * (trials - hits) / trials + Z * Z / 4.0).sqrt();
    [-reach, reach].map(|reach| ((hits + Z * Z / 2.0 + reach) / (trials + Z * Z)).clamp(0.0, 1.0))
}

pub fn passing(method: Method, n: &BigUint, mut bases: Vec<BigUint>, control: &Control) -> Stoppable<Vec<BigUint>> {
    let mut passed = passes(method, n, &bases, control)?.into_iter();
    bases.retain(|_| passed.next() == Some(true));
    Ok(bases)
}

/// In ascending order. They form a group, which is built up from one prime power at a time.
pub fn fermat_liars(n: &BigUint, factors: &Factorisation, control: &Control) -> Stoppable<Vec<BigUint>> {
    let mut group = BTreeSet::from([BigUint::ONE]);
    for (p, &exponent) in &factors.powers {
        let (modulus, order) = (p.pow(exponent as u32), gcd(&(n - 1u32), &(p - 1u32)));
        let others = n / &modulus;
        let lift = others.modinv(&modulus).expect("the prime powers are coprime") * others;
        let wanted = &order * group.len();
        let into_group = &modulus / p * (p - 1u32) / order;
        let mut units = (2u64..).map(BigUint::from).filter(|unit| unit % p != BigUint::ZERO);
        while wanted > group.len().into() {
            let member = modular_power(&units.next().expect("units have no end"), &into_group, &modulus, control)?;
            let generator = ((member - 1u32) * &lift + 1u32) % n;
            let mut coset: Vec<BigUint> = group.iter().cloned().collect();
            while !group.contains(&(&coset[0] * &generator % n)) {
                coset.iter_mut().for_each(|member| *member = &*member * &generator % n);
                group.extend(coset.iter().cloned());
            }
        }
    }
    Ok(group.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::elementary::power_mod;
    use crate::arith::integer::jacobi;

    #[test]
    fn the_formulas_agree_with_brute_force() {
        let control = Control::default();
        for n in (9..5000u64).step_by(2).filter(|&n| !crate::methods::is_prime_word(n)) {
            let (twos, big) = ((n - 1).trailing_zeros(), BigUint::from(n));
            let lies: [&dyn Fn(&u64) -> bool; 3] = [
                &|&a| power_mod(a, n - 1, n) == 1,
                &|&a| [(1, 1), (-1, n - 1)].contains(&(jacobi::of_words(a, n), power_mod(a, n / 2, n))),
                &|&a| power_mod(a, n >> twos, n) == 1 || (0..twos).any(|r| power_mod(a, n >> twos << r, n) == n - 1),
            ];
            let Liars { census: Census::Exact { factors, counts, sharing_a_factor }, least_witnesses, is_carmichael } =
                survey(&big, Key::from_seed(0), &control).unwrap()
            else {
                panic!("{n} was not factored");
            };
            let units = (1..n).filter(|a| num_integer::gcd(*a, n) == 1).count();
            assert_eq!(counts, lies.map(|lies| (1..n).filter(lies).count().into()), "{n}");
            assert_eq!(least_witnesses, lies.map(|lies| (1..n).find(|a| !lies(a)).map(BigUint::from)), "{n}");
            assert_eq!(
                (sharing_a_factor, is_carmichael),
                (&big - 1u32 - units, Some(counts[0] == units.into())),
                "{n}"
            );
            assert!(
                fermat_liars(&big, &factors, &control)
                    .unwrap()
                    .into_iter()
                    .eq((1..n).filter(lies[0]).map(BigUint::from))
            );
        }
    }

    #[test]
    fn the_interval_is_wilsons() {
        let rounded = |hits, trials| interval(hits, trials).map(|share| (share * 1000.0).round());
        assert_eq!([rounded(0, 10), rounded(50, 100)], [[0.0, 278.0], [404.0, 596.0]]);
    }
}
