//! The primes next to a number, on either side.

use super::found::{Found, past_words};
use super::walk::{Goal, Walk};
use super::word_range::WordRange;
use crate::arith::integer::natural::Natural;
use crate::runtime::control::Control;
use crate::tuning::WIDEST_NEAREST_STRETCH;
use crate::verdict::Verdict;
use num_bigint::BigUint;

/// Gives `take` the `count` nearest primes beyond `n`, nearest first, in runs. Returns how many
/// there were, which is fewer only when the primes below `n` run out.
pub fn visit<E>(
    n: &BigUint,
    descending: bool,
    count: u64,
    control: &Control,
    mut take: impl FnMut(&[Found]) -> Result<(), E>,
) -> Result<u64, E> {
    let goal = goal(n, count);
    control.begin("search", goal.tests() as u64);
    let sieving_primes = std::cell::LazyCell::new(|| goal.sieving_primes());
    let beyond_words = std::iter::once(()).flat_map(|()| match descending {
        true => (n.bits() > 64).then(|| Walk::new(goal, &sieving_primes, &past_words(), Some(n - 1u32), true, control)),
        false => Some(Walk::new(goal, &sieving_primes, &(n + 1u32), None, false, control)),
    });
    let width = (count.saturating_add(8).saturating_mul(n.bits().clamp(24, 64))).min(WIDEST_NEAREST_STRETCH);
    let nearest_word = n.to_word().map_or(descending.then_some(u64::MAX), |n| step(n, descending));
    let in_words = word_runs(nearest_word, descending, width);

    let runs: Box<dyn Iterator<Item = Vec<Found>>> = if descending {
        Box::new(beyond_words.flatten().chain(in_words))
    } else {
        Box::new(in_words.chain(beyond_words.flatten()))
    };
    let mut given = 0;
    for mut run in runs {
        run.truncate((count - given).try_into().unwrap_or(usize::MAX));
        given += run.len() as u64;
        take(&run)?;
        if given == count {
            break;
        }
    }
    Ok(given)
}

/// The `count`-th prime beyond `n`. The result means nothing if `control` has stopped the search.
pub fn nth(n: &BigUint, descending: bool, count: u64, control: &Control) -> Option<BigUint> {
    let mut last = None;
    let given = visit(n, descending, count, control, |found| {
        last = found.last().map(|found| found.value.clone());
        control.advance(0)
    });
    last.filter(|_| given == Ok(count))
}

pub fn goal(n: &BigUint, count: u64) -> Goal {
    Goal { bits: n.bits().max(64), wanted: count as f64, safe: false, modulo_8: None }
}

fn step(n: u64, descending: bool) -> Option<u64> {
    if descending { n.checked_sub(1) } else { n.checked_add(1) }
}

/// The primes of successive stretches, from `nearest` to the end of the words in that direction.
fn word_runs(mut nearest: Option<u64>, descending: bool, width: u64) -> impl Iterator<Item = Vec<Found>> {
    let stretches = std::iter::from_fn(move || {
        let near = nearest?;
        let far = if descending { near.saturating_sub(width) } else { near.saturating_add(width) };
        nearest = step(far, descending);
        let mut primes = WordRange::new(near.min(far), near.max(far)).primes();
        if descending {
            primes.reverse();
        }
        Some(primes)
    });
    stretches
        .map(|primes| primes.into_iter().map(|prime| Found { value: prime.into(), verdict: Verdict::Prime }).collect())
}
