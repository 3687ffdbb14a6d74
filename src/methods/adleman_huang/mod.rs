//! The Adleman-Huang test, which first put the primes in RP.
//!
//! Let y^2 = f(x) be a curve of genus 2 modulo every prime factor of n, and D a divisor that is zero modulo
//! none of them. Suppose that q D = 0 for a prime q > (n^(1/4) + 1)^4. Modulo a factor p, the Jacobian then
//! has an element of order q. But it has at most (sqrt(p) + 1)^4 elements, so p > sqrt(n), and n is prime.
//!
//! Random curves are tried until the order of one is such a q. A composite has none, so Miller-Rabin
//! runs beside the search.
//!
//! Source: Adleman and Huang (1992), Primality testing and abelian varieties over finite fields.

mod jacobian;
mod order;
mod polynomial;

#[cfg(test)]
mod tests;

use super::baillie_psw::is_prime_word;
use super::curve_prover::checked_chain;
use super::miller_rabin::MillerRabin;
use super::round::{Round, TestWithBase};
use crate::arith::integer::random::{Key, Random};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::runtime::parallel;
use crate::verdict::Evidence;
use jacobian::Jacobian;
use polynomial::{Factor, Modulo, polynomial};

/// Up to here, a product of two residues and the order of a Jacobian each fit a word.
pub const LIMIT: u64 = 4_000_000_000;
/// Enough curves to keep the threads busy, since most curves are rejected at once.
const CURVES_PER_ROUND: usize = 64;

/// A rough time on one thread.
pub fn seconds(bits: u64) -> f64 {
    if bits > 32 { 0.0 } else { 1e-3 + 6.0 * (0.5 * (bits as f64 - 30.0)).exp2() }
}

/// At least the whole part of (n^(1/4) + 1)^4, from a fourth root that is rounded up to 1/256.
fn theorem_bound(n: u64) -> u64 {
    (u128::from((n << 32).isqrt().isqrt() + 1 + 256).pow(4) >> 32) as u64
}

/// A curve through (0, y).
struct Curve {
    jacobian: Jacobian,
    y: u64,
}

impl Curve {
    fn random(n: u64, random: &mut Random) -> Self {
        let [y, f1, f2, f3, f4] = [(); 5].map(|()| random.below(&n));
        Self { jacobian: Jacobian { n: Modulo(n), f: polynomial([y * y % n, f1, f2, f3, f4, 1]) }, y }
    }

    /// Whether f has no repeated factor modulo any prime factor of n.
    fn is_smooth(&self) -> Result<bool, Factor> {
        let Jacobian { n, f } = &self.jacobian;
        let derivative = polynomial((1..6).map(|degree| n.mul(f[degree], degree as u64)));
        Ok(n.gcd(f, &derivative)?[0].len() == 1)
    }

    /// Modulo a prime, a factor of f gives an element of order 2. The polynomial f has a factor of degree 1 or 2
    /// exactly if it shares a factor with x^(n^2) - x.
    fn has_odd_order(&self) -> Result<bool, Factor> {
        let Jacobian { n, f } = &self.jacobian;
        let exponent = n.0 * n.0;
        let mut power = polynomial([1]);
        for bit in (0..=exponent.ilog2()).rev() {
            let factor: &[u64] = if exponent >> bit & 1 == 1 { &[0, 1] } else { &[1] };
            (_, power) = n.div_rem(&n.product(&n.product(&power, &power), factor), f)?;
        }
        Ok(n.gcd(f, &n.difference(&power, &[0, 1]))?[0].len() == 1)
    }

    /// Its order q, if that is a probable prime that meets the theorem.
    fn prime_order(&self) -> Result<Option<u64>, Factor> {
        if !self.is_smooth()? || !self.has_odd_order()? {
            return Ok(None);
        }
        let Self { jacobian, y } = self;
        let n = jacobian.n.0;
        // The second bound makes q the whole order, since that is an odd multiple of it.
        let bound = theorem_bound(n).max(order::possible_orders(n).end() / 3);
        for q in order::guesses(jacobian)?.into_iter().filter(|&q| q > bound && is_prime_word(q)) {
            if jacobian.multiple(&jacobian.divisor_of(0, *y), q, Jacobian::add)?.is_zero() {
                return Ok(Some(q));
            }
        }
        Ok(None)
    }
}

/// For an odd n above 3.
pub fn test(n: Option<u64>, key: Key, control: &Control) -> Stoppable<Evidence> {
    let Some(n) = n.filter(|&n| n <= LIMIT) else { return Ok(Evidence::BeyondMethod) };
    let mut random = key.stream_for(&n);
    let mut tried = 0;
    loop {
        control.check_for_stop()?;
        let round = Round { n: &Candidate::new(n), base: 2 + random.below(&(n - 3)) };
        if !MillerRabin.passes(&round, &control.unobserved())? {
            return Ok(Evidence::Witness(round.base.into()));
        }
        let curves: Vec<Curve> = (0..CURVES_PER_ROUND).map(|_| Curve::random(n, &mut random)).collect();
        let search = |curve: &Curve| control.check_for_stop().map(|()| curve.prime_order());
        for (curve, order) in curves.iter().zip(parallel::try_map_if(n > 1 << 16, &curves, search)?) {
            tried += 1;
            match order {
                Err(Factor(factor)) => return Ok(Evidence::Factor(factor.into())),
                Ok(None) => {}
                Ok(Some(q)) => {
                    control.observe(|| Event::Jacobian { tried, f: curve.jacobian.f.to_vec(), y: curve.y, order: q });
                    return prove_order(q, key, control);
                }
            }
        }
    }
}

fn prove_order(q: u64, key: Key, control: &Control) -> Stoppable<Evidence> {
    let chain = checked_chain(q.into(), key, &control.inner())?;
    Ok(if chain.is_some() { Evidence::Proof } else { Evidence::BeyondMethod })
}
