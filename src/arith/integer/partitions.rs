//! The partition numbers, by Euler's recurrence over the pentagonal numbers.

use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::sync::Mutex;

/// Each needs all those before it, and a search asks for them in turn.
static KNOWN: Mutex<Vec<BigUint>> = Mutex::new(Vec::new());

/// p(n) = p(n-1) + p(n-2) - p(n-5) - p(n-7) + ..., where the steps are k (3k -+ 1)/2.
fn next(known: &[BigUint]) -> BigUint {
    if known.is_empty() {
        return BigUint::ONE;
    }
    let mut sums = [BigUint::ZERO, BigUint::ZERO];
    let steps = (1..).flat_map(|k: usize| [(k, k * (3 * k - 1) / 2), (k, k * (3 * k + 1) / 2)]);
    for (k, step) in steps.take_while(|&(_, step)| step <= known.len()) {
        sums[k % 2] += &known[known.len() - step];
    }
    &sums[1] - &sums[0]
}

pub fn count(n: usize, control: &Control) -> Stoppable<BigUint> {
    loop {
        let mut known = KNOWN.lock().expect("no holder panics");
        if let Some(count) = known.get(n) {
            return Ok(count.clone());
        }
        let next = next(&known);
        known.push(next);
        control.check_for_stop()?;
    }
}
