//! The number of primes up to x, in about x^(2/3) steps.
//!
//! Let phi(v, b) count the numbers from 1 to v that none of the first b primes divides. With y at least
//! the cube root of x, and a = pi(y),
//!
//! ```text
//! pi(x) = phi(x, a) + a - 1 - P2
//! ```
//!
//! where P2 counts the products of two primes above y. The rule phi(v, b) = phi(v, b - 1) -
//! phi(v/p(b), b - 1) unfolds phi(x, a) into a tree of terms mu(n) phi(x/n, b). A term is an ordinary
//! leaf once only the tiny primes are left, and a special leaf as soon as its n is above z. The special
//! leaves are easy or hard, by whether a table of pi gives them.
//!
//! Source: Lagarias, Miller and Odlyzko (1985); Deléglise and Rivat (1996). The bound z, and the
//! pairing of easy leaves, are from Gourdon (2001).

use super::tables::{PATTERN_BYTES, Tables};
use super::{easy_leaves, hard_leaves, two_primes};
use crate::runtime::control::{Control, Stoppable};
use crate::sieve::ranks::{Ranks, Spot};
use crate::tuning;
use num_integer::Roots;

/// From here, y can be above the tiny primes.
pub const LEAST_BOUND: u64 = 1000;

pub fn count_to(x: u64, control: &Control) -> Stoppable<u64> {
    let [y_factor, z_factor] = tuning::combinatorial_count_factors(x);
    with_factors(x, y_factor, z_factor, control)
}

/// y is about the first factor times the cube root of x, and z the second times y.
pub fn with_factors(x: u64, y_factor: f64, z_factor: f64, control: &Control) -> Stoppable<u64> {
    let y = ((x.cbrt() as f64 * y_factor) as u64).clamp(x.cbrt().max(19), x.isqrt());
    let z = ((y as f64 * z_factor) as u64).clamp(y, x.isqrt());
    let tables = &Tables::new(x, y, z, control)?;
    let phi = ordinary_leaves(tables) + hard_leaves::sum(tables, control)? + easy_leaves::sum(tables, control)?;
    Ok((phi + tables.primes.len() as i128 - 1 - two_primes::count(tables, control)?) as u64)
}

fn ordinary_leaves(tables: &Tables) -> i128 {
    const PERIOD: u64 = 30 * PATTERN_BYTES as u64;
    let mut ranks = Ranks::default();
    let in_period = ranks.fill(tables.pattern.as_chunks().0);
    let leaf = |(&n, &least_factor): (&u32, &i16)| {
        let bound = tables.x / u64::from(n);
        let phi = bound / PERIOD * in_period + ranks.count_to(Spot::at((bound % PERIOD) as u32));
        i128::from(least_factor.signum()) * i128::from(phi)
    };
    tables.cofactors.values.iter().zip(&tables.cofactors.least_factors).map(leaf).sum()
}
