//! Square roots modulo a prime, by Tonelli and Shanks, with the powers done in lanes.
//!
//! Source: Tonelli (1891); Shanks (1973).

use super::failure::{Failure, not_a_prime};
use super::polynomial_roots;
use crate::arith::integer::jacobi;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::Key;
use crate::arith::modular::power::{Power, modular_powers};
use crate::runtime::control::Control;
use num_bigint::BigUint;
use num_traits::One;

pub fn least_non_residue(n: &BigUint) -> Result<BigUint, Failure> {
    let found = (2..1 << 24).find(|&base| jacobi::of_small(base, n) == -1);
    found.map(|base| BigUint::from(base as u64)).ok_or_else(not_a_prime)
}

/// A square root of each value, modulo the prime that it is paired with.
pub fn of(squares: &[(BigUint, &BigUint)], control: &Control) -> Result<Vec<BigUint>, Failure> {
    // With n - 1 = 2^s d, each square a needs a^((d-1)/2), and each n with s > 1 an element of order 2^s.
    let mut primes: Vec<&BigUint> = squares.iter().map(|&(_, n)| n).filter(|n| n.twos_in_predecessor() > 1).collect();
    primes.dedup();
    let mut jobs = Vec::new();
    for &n in &primes {
        jobs.push(Power { base: least_non_residue(n)?, exponent: n >> n.twos_in_predecessor(), modulus: n });
    }
    jobs.extend(squares.iter().map(|&(ref square, n)| Power {
        base: square.clone(),
        exponent: n >> (n.twos_in_predecessor() + 1),
        modulus: n,
    }));
    let powers = modular_powers(&jobs, control)?;
    let (generators, powers) = powers.split_at(primes.len());

    let root = |(&(ref square, n), power): (&(BigUint, &BigUint), &BigUint)| {
        let twos = n.twos_in_predecessor();
        // The correction takes about s^2/4 products, which is too many for k * 2^s + 1.
        let root = if twos * twos > 4 * n.bits() {
            polynomial_roots::by_splitting(
                vec![(n - square) % n, BigUint::ZERO],
                n,
                &mut Key::from_seed(0).stream_for(square),
                control,
            )?
        } else {
            let generator =
                primes.iter().position(|&prime| prime == n).map_or(BigUint::ONE, |index| generators[index].clone());
            corrected(square, power, generator, twos, n).ok_or_else(not_a_prime)?
        };
        if &root * &root % n == *square { Ok(root) } else { Err(not_a_prime()) }
    };
    squares.iter().zip(powers).map(root).collect()
}

/// Keeps root^2 = square * error while it lowers the order of the error, a power of two, to 1.
fn corrected(square: &BigUint, power: &BigUint, mut generator: BigUint, mut twos: u64, n: &BigUint) -> Option<BigUint> {
    let squared = |value: &BigUint| value * value % n;
    let mut root = square * power % n;
    let mut error = &root * power % n;
    while error.bits() > 1 {
        let order = std::iter::successors(Some(error.clone()), |value| Some(squared(value)))
            .take(twos as usize)
            .position(|value| value.is_one())? as u64;
        let correction = (order + 1..twos).fold(generator, |value, _| squared(&value));
        (generator, twos) = (squared(&correction), order);
        (root, error) = (root * correction % n, error * &generator % n);
    }
    Some(root)
}
