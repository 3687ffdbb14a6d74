//! The k-th prime, from an estimate, a count and a short sieve.

use super::choice::{between, by_sieve, seconds_between};
use crate::primes::word_range::WordRange;
use crate::runtime::control::{Control, Stoppable};

/// The number of primes below 2^64.
pub const WORD_PRIMES: u64 = 425_656_284_035_217_743;
/// Once the target is at most this many primes ahead, primes are listed rather than counted.
const MOST_LISTED: u64 = 20_000;

/// The logarithmic integral, by its series in ln x.
fn li(x: f64) -> f64 {
    const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;
    let mut term = 1.0;
    let series = (1..200).map(f64::from).map(|k| {
        term *= x.ln() / k;
        term / k
    });
    EULER_GAMMA + x.ln().ln() + series.sum::<f64>()
}

/// Estimates the k-th prime from the first terms of Riemann's R function, to within about its square root.
fn estimate(k: u64) -> u64 {
    let k = k.max(10) as f64;
    let improved = |x: f64, _| x - (li(x) - li(x.sqrt()) / 2.0 - li(x.cbrt()) / 3.0 - k) * x.ln();
    (0..20).fold(k * k.ln(), improved) as u64
}

pub fn seconds_for_nth(k: u64) -> f64 {
    seconds_between(0, estimate(k))
}

/// For k from 1 to [`WORD_PRIMES`].
pub fn nth_prime(k: u64, control: &Control) -> Stoppable<u64> {
    let mut bound = estimate(k);
    let mut count = between(0, bound, control)?;
    let control = &control.inner();
    // Each step aims a little short of the k-th prime or, after overshooting, goes back to well before it.
    loop {
        let width_of = |primes: u64| (primes as f64 * (bound.max(3) as f64).ln()) as u64;
        if count >= k {
            let back = (width_of(count - k) / 50 * 51 + 1000).min(bound);
            count -= by_sieve(bound - back + 1, bound, control)?;
            bound -= back;
        } else if k - count > MOST_LISTED {
            let next = bound.saturating_add(width_of(k - count) / 50 * 49);
            count += by_sieve(bound + 1, next, control)?;
            bound = next;
        } else {
            let next = bound.saturating_add(width_of(k - count) / 10 * 11 + 1000);
            let primes = WordRange::new(bound + 1, next).primes();
            if let Some(&prime) = primes.get((k - count - 1) as usize) {
                return Ok(prime);
            }
            count += primes.len() as u64;
            bound = next;
        }
    }
}
