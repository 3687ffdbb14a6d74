//! The primes next to a number, on either side.

use super::conditions::Conditions;
use super::found::{Found, past_words};
use super::walk::{Goal, Runs, Walker};
use super::word_range::WordRange;
use crate::arith::integer::natural::Natural;
use crate::runtime::control::Control;
use crate::tuning::WIDEST_NEAREST_STRETCH;
use crate::verdict::Verdict;
use num_bigint::BigUint;

/// Gives `take` the `count` nearest primes beyond `n` that meet the conditions, nearest first, in runs. Returns how
/// many there were, which is fewer only when they run out.
pub fn visit<E>(
    n: &BigUint,
    descending: bool,
    count: u64,
    conditions: &Conditions,
    control: &Control,
    mut take: impl FnMut(&[Found]) -> Result<(), E>,
) -> Result<u64, E> {
    let walker = Walker::new(goal(n, count, conditions));
    control.begin("testing candidates", walker.goal.tests() as u64);
    // With no conditions, the words have a quicker sieve.
    let least_walked = if conditions.are_none() { past_words() } else { BigUint::ZERO };
    let walked = match descending {
        true => (*n > least_walked).then(|| walker.walk(&least_walked, Some(n - 1u32), true, control)),
        false => Some(walker.walk(&least_walked.max(n + 1u32), None, false, control)),
    };
    let walked = walked.into_iter().flatten();
    let width = (count.saturating_add(8).saturating_mul(n.bits().clamp(24, 64))).min(WIDEST_NEAREST_STRETCH);
    let nearest_word = n.to_word().map_or(descending.then_some(u64::MAX), |n| step(n, descending));
    let in_words = word_runs(nearest_word.filter(|_| conditions.are_none()), descending, width);

    let runs: Runs = if descending { Box::new(walked.chain(in_words)) } else { Box::new(in_words.chain(walked)) };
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
    nth_meeting(n, descending, count, Conditions::none(), control)
}

/// As [`nth`], of the primes that meet the conditions.
pub fn nth_meeting(
    n: &BigUint,
    descending: bool,
    count: u64,
    conditions: &Conditions,
    control: &Control,
) -> Option<BigUint> {
    let mut last = None;
    let given = visit(n, descending, count, conditions, control, |found| {
        last = found.last().map(|found| found.value.clone());
        control.check_for_stop()
    });
    last.filter(|_| given == Ok(count))
}

pub fn goal<'a>(n: &BigUint, count: u64, conditions: &'a Conditions) -> Goal<'a> {
    Goal { bits: n.bits().max(conditions.request.class.modulus.bits()).max(64), wanted: count as f64, conditions }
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
