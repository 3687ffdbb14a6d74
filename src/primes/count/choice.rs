//! Chooses the quicker way to count the primes in a range.

use super::combinatorial::{self, LEAST_BOUND};
use crate::primes::word_range::WordRange;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;

pub fn by_sieve(from: u64, to: u64, control: &Control) -> Stoppable<u64> {
    WordRange::new(from, to).count(control)
}

fn seconds_to(bound: u64) -> f64 {
    tuning::sieve_seconds(0, bound).min(tuning::combinatorial_count_seconds(bound))
}

/// On one thread.
pub fn seconds_between(from: u64, to: u64) -> f64 {
    tuning::sieve_seconds(from, to).min(tuning::combinatorial_count_seconds(to) + seconds_to(from))
}

/// Both ends are included, and `from` must not exceed `to`.
pub fn between(from: u64, to: u64, control: &Control) -> Stoppable<u64> {
    if to < LEAST_BOUND || seconds_between(from, to) >= tuning::sieve_seconds(from, to) {
        return by_sieve(from, to, control);
    }
    let below = if from == 0 { 0 } else { between(0, from - 1, control)? };
    Ok(combinatorial::count_to(to, control)? - below)
}
