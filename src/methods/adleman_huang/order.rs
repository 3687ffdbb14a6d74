//! Guesses the order of a Jacobian, as if n were prime. The proof checks the guess.
//!
//! The order lies in a range of 8 n^1.5, which baby steps and giant steps would take n^0.75 steps to
//! search. Far fewer steps suffice if the order is a product of small primes and one larger factor. A prime order never
//! is, but the order of the curve's twist may be, and that narrows the curve's own order to a few values.
//!
//! Source: Shanks (1971); Sutherland (2009), A generic approach to searching for Jacobians.

use super::jacobian::{Divisor, Jacobian};
use super::polynomial::{Factor, polynomial};
use crate::arith::integer::{jacobi, small_primes};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// A divisor of a small order leaves too many orders possible for its group.
const MOST_MULTIPLES: u64 = 32;

/// From (sqrt(n) - 1)^4 to (sqrt(n) + 1)^4, by Weil's theorem.
pub fn possible_orders(n: u64) -> RangeInclusive<u64> {
    let spread = (16 * u128::from(n) * u128::from(n + 1).pow(2)).isqrt() as u64;
    n * n + 6 * n + 1 - spread..=n * n + 6 * n + 1 + spread
}

/// Candidates for the Jacobian's order, which must be odd. The list is either empty or contains the order.
pub fn guesses(jacobian: &Jacobian) -> Result<Vec<u64>, Factor> {
    let n = jacobian.n.0;
    let Some((twist, divisor)) = twist(jacobian) else { return Ok(Vec::new()) };
    let Some(order) = order_if_smooth(&twist, &divisor)? else { return Ok(Vec::new()) };
    let possible = possible_orders(n);
    let multiples = possible.start().div_ceil(order)..=possible.end() / order;
    if multiples.end().saturating_sub(*multiples.start()) > MOST_MULTIPLES {
        return Ok(Vec::new());
    }
    // The two orders are n^2 + 1 + a2 + a1 (n + 1) and the same with -a1, where a2 is from -2n to 6n.
    let of_twist = |twist_order: u64| {
        let n = i128::from(n);
        let least_a1 = (n * n + 1 - 2 * n - i128::from(twist_order)).div_euclid(n + 1);
        (least_a1..=least_a1 + 9).filter_map(move |a1| u64::try_from(i128::from(twist_order) + 2 * a1 * (n + 1)).ok())
    };
    Ok(multiples.flat_map(|multiple| of_twist(multiple * order)).filter(|guess| possible.contains(guess)).collect())
}

/// The twist y^2 = c^5 f(X/c) for a non-square c = f(x), with the divisor of its point (c x, c^3).
fn twist(Jacobian { n, f }: &Jacobian) -> Option<(Jacobian, Divisor)> {
    let (x, c) = (1..n.0.min(100)).map(|x| (x, n.value_at(f, x))).find(|&(_, c)| jacobi::of_words(c, n.0) == -1)?;
    let power = |exponent: usize| (0..exponent).fold(1, |power, _| n.mul(power, c));
    let twist = Jacobian { n: *n, f: polynomial((0..6).map(|degree| n.mul(f[degree], power(5 - degree)))) };
    let divisor = twist.divisor_of(n.mul(c, x), power(3));
    Some((twist, divisor))
}

/// The order of a divisor, if it is odd, and is a product of primes up to B and a factor up to 4 B^2.
fn order_if_smooth(jacobian: &Jacobian, divisor: &Divisor) -> Result<Option<u64>, Factor> {
    let times = |divisor: &Divisor, factor: u64| jacobian.multiple(divisor, factor, Jacobian::quick_add);
    let bound = ((jacobian.n.0 as f64).powf(0.44) as u64).max(8);
    let repeated = |prime: u64| std::iter::repeat_n(prime, (9 * bound).ilog(prime) as usize);
    let primes: Vec<u64> = small_primes::between(3, bound).flat_map(repeated).collect();
    // Four of these primes fit a word, and one long multiple takes fewer steps than several short ones.
    let rough = primes.chunks(4).try_fold(divisor.clone(), |multiple, some| times(&multiple, some.iter().product()))?;
    let Some(mut order) = odd_order_up_to(jacobian, &rough, 2 * bound)? else { return Ok(None) };

    // The remaining order divides the product of `primes`. The prime at which the multiple becomes zero divides it.
    let mut smooth = times(divisor, order)?;
    while !smooth.is_zero() {
        let mut multiple = smooth.clone();
        let mut primes = primes.iter();
        let last = loop {
            let Some(&prime) = primes.next() else { return Ok(None) };
            multiple = times(&multiple, prime)?;
            if multiple.is_zero() {
                break prime;
            }
        };
        let Some(larger) = order.checked_mul(last) else { return Ok(None) };
        (order, smooth) = (larger, times(&smooth, last)?);
    }
    Ok(Some(order))
}

/// For an even m, the least odd multiple up to m^2 that is zero. A divisor and its negative share their u,
/// so the baby steps are the odd multiples below m, and the giant steps the multiples of 2m.
fn odd_order_up_to(jacobian: &Jacobian, divisor: &Divisor, m: u64) -> Result<Option<u64>, Factor> {
    let twice = jacobian.quick_add(divisor, divisor)?;
    let mut babies = HashMap::with_capacity(m as usize / 2);
    let key = |divisor: &Divisor| (divisor.u[0], divisor.u.get(1).copied(), divisor.u.len());
    let mut baby = divisor.clone();
    for odd in (1..m).step_by(2) {
        if baby.is_zero() {
            return Ok(Some(odd));
        }
        babies.insert(key(&baby), odd);
        baby = jacobian.quick_add(&baby, &twice)?;
    }
    let giant_step = jacobian.multiple(divisor, 2 * m, Jacobian::quick_add)?;
    let mut giant = giant_step.clone();
    for middle in (1..=m / 2).map(|steps| 2 * m * steps) {
        for order in babies.get(&key(&giant)).into_iter().flat_map(|odd| [middle - odd, middle + odd]) {
            if jacobian.multiple(divisor, order, Jacobian::quick_add)?.is_zero() {
                return Ok(Some(order));
            }
        }
        giant = jacobian.quick_add(&giant, &giant_step)?;
    }
    Ok(None)
}
