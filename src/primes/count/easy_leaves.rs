//! The leaves phi(x/(p q), b - 1) whose bound is below p^2, where p is prime number b, and p < q <= y.
//!
//! Below p such a leaf is 1. Otherwise it is pi(N/q) - b + 2, with N = x/p. For the q above sqrt(N),
//! the sum of pi(N/q) counts the pairs of primes with q r <= N, and is taken by r instead. Those r
//! are mostly the q below sqrt(N) again, whose terms then count twice.

use super::quotients::{self, BATCH};
use super::tables::{TINY_PRIMES, Tables};
use crate::arith::cpu::backend::Backend;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::sieve::ranks::{Ranks, Spot, WORD_NUMBERS};
use crate::sieve::{Sieve, Window};
use crate::tuning::EASY_LEAF_WINDOW_NUMBERS;
use std::ops::Range;

/// `weight` times the sum of pi(`dividend`/q), over the primes with these indices.
struct Terms {
    dividend: u64,
    indices: Range<u32>,
    weight: u32,
}

/// The part of the sum that needs no table beyond y, and the terms for the rest.
fn split(tables: &Tables) -> (i128, Vec<Terms>) {
    let Tables { x, y, z, primes, .. } = tables;
    let (mut sum, mut all) = (0i128, Vec::new());
    for (index, p) in primes.iter().map(|&p| u64::from(p)).enumerate().skip(tables.pi(z.isqrt()).max(TINY_PRIMES.len()))
    {
        let n = x / p;
        sum += (primes.len() - tables.pi(p.max(n / p))) as i128;
        let (low, high) = (p.max(n / p / p), (*y).min(n / p));
        if low >= high {
            continue;
        }
        let middle = n.isqrt().clamp(low, high);
        let [before, at_middle, after] = [low, middle, high].map(|bound| tables.pi(bound));
        sum -= (after - before) as i128 * (index as i128 - 1);
        let direct = before..at_middle;
        let mut mirrored = 0..0;
        if middle < high {
            mirrored = tables.pi(n / high)..tables.pi(n / (middle + 1));
            sum += (mirrored.start * (after - at_middle)) as i128 - (mirrored.len() * at_middle) as i128;
        }
        let mut cuts = [direct.start, direct.end, mirrored.start, mirrored.end];
        cuts.sort_unstable();
        for pair in cuts.windows(2).filter(|pair| pair[0] < pair[1]) {
            let weight = u32::from(direct.contains(&pair[0])) + u32::from(mirrored.contains(&pair[0]));
            all.extend((weight > 0).then_some(Terms { dividend: n, indices: pair[0] as u32..pair[1] as u32, weight }));
        }
    }
    (sum, all)
}

/// The totals of the terms whose bounds lie in one window, counting primes only from the window's start.
struct Partial {
    sum: u128,
    weight: u128,
    primes: u64,
}

pub fn sum(tables: &Tables, control: &Control) -> Stoppable<i128> {
    let (known, all) = split(tables);
    let largest = |terms: &Terms| terms.dividend / u64::from(tables.primes[terms.indices.start as usize]);
    let last = all.iter().map(largest).max().unwrap_or(0);
    let windows = quotients::growing_ranges(0, last, 512 * WORD_NUMBERS, EASY_LEAF_WINDOW_NUMBERS);
    let sieve = Sieve::new(last.isqrt());
    control.begin("stage 2 of 3", all.iter().map(|terms| terms.indices.len() as u64 * u64::from(terms.weight)).sum());
    let in_window = |range: &Range<u64>| {
        let mut window = Window::default();
        sieve.sift(range.start, range.end - 1, &mut window, control)?;
        let partial = Backend::active().vectorised(
            #[inline(always)]
            || sum_in_window(tables, &all, range, &window),
        );
        control.advance(partial.weight as u64).map(|()| partial)
    };
    // Every bound is above 5.
    let mut primes_before = 3;
    let mut sum = known;
    for partial in parallel::try_map(&windows, in_window)? {
        sum += (partial.sum + partial.weight * u128::from(primes_before)) as i128;
        primes_before += partial.primes;
    }
    Ok(sum)
}

#[inline(always)]
fn sum_in_window(tables: &Tables, all: &[Terms], range: &Range<u64>, window: &Window) -> Partial {
    let mut ranks = Ranks::default();
    let mut partial = Partial { sum: 0, weight: 0, primes: ranks.fill_from(window) };
    let mut room = [Spot::default(); BATCH];
    // A bound is at most x/p^2, or y.
    let least_dividend = if range.start > tables.y { tables.x / (tables.x / range.start).isqrt() } else { 0 };
    for Terms { dividend, indices, weight } in all.iter().take_while(|terms| terms.dividend >= least_dividend) {
        let first = tables.pi(dividend / range.end).max(indices.start as usize);
        let end = tables.pi(dividend / range.start.max(1)).min(indices.end as usize).max(first);
        let mut sum = 0;
        for divisors in tables.primes[first..end].chunks(BATCH) {
            for &spot in quotients::spots(*dividend, divisors, range.start, &mut room) {
                sum += ranks.count_to(spot);
            }
        }
        partial.sum += u128::from(sum) * u128::from(*weight);
        partial.weight += (end - first) as u128 * u128::from(*weight);
    }
    partial
}
