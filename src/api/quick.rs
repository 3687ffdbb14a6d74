//! The calls that need no settings and cannot fail.

use crate::arith::integer::natural::Natural;
use crate::candidate::Candidate;
use crate::methods::{self, Plan, factoring};
use crate::primes::count::{self as counting, WORD_PRIMES};
use crate::primes::word_range::WordRange;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::{Finding, Method, Verdict};
use num_bigint::BigUint;
use std::ops::{Bound, RangeBounds};

/// Tests one number as `primality test` does by default.
///
/// ```
/// assert_eq!(primality::test(&97u32.into()), primality::Verdict::Prime);
/// ```
pub fn test(n: &BigUint) -> Verdict {
    methods::verdict_of(n, &Control::default())
}

/// As [`test()`], with no `BigUint`. Above 3.3 * 10^24 a pass is mostly [`Verdict::ProbablePrime`].
///
/// ```
/// assert!(primality::test_u128(u128::MAX - 158).passed());
/// ```
pub fn test_u128(n: u128) -> Verdict {
    let (plan, control) = (Plan::of(Method::Auto), &Control::default());
    let findings = match u64::try_from(n) {
        Ok(word) => plan.decide(&[&word], control),
        Err(_) => plan.decide_candidates(&[&Candidate::new(n)], control),
    };
    findings[0].verdict()
}

/// Tests many numbers on the calling thread, several times quicker than one by one.
///
/// ```
/// use primality::Verdict::{Composite, Prime};
///
/// assert_eq!(primality::test_all(&[91u32.into(), 97u32.into()]), [Composite, Prime]);
/// ```
pub fn test_all(numbers: &[BigUint]) -> Vec<Verdict> {
    let findings = Plan::of(Method::Auto).decide_any(&numbers.iter().collect::<Vec<_>>(), &Control::default());
    findings.iter().map(Finding::verdict).collect()
}

/// Whether a word is prime. The answer is exact, and nothing is allocated.
///
/// ```
/// assert!(primality::is_prime(u64::MAX - 58));
/// ```
pub fn is_prime(n: u64) -> bool {
    methods::is_prime_word(n)
}

/// The primes in a range, in ascending order. They are sieved as they are asked for.
///
/// ```
/// assert!(primality::primes(10..19).eq([11, 13, 17]));
/// assert_eq!(primality::primes(1_000_000..).next(), Some(1_000_003));
/// ```
pub fn primes<R: RangeBounds<u64>>(range: R) -> impl Iterator<Item = u64> + use<R> {
    const FIRST_WIDTH: u64 = 1 << 12;
    const WIDEST: u64 = 1 << 26;
    let (mut next, last) = ends_of(&range).map_or((None, 0), |(first, last)| (Some(first), last));
    // Stretches grow, so that a caller who takes only a few primes pays for few.
    let mut width = FIRST_WIDTH;
    let stretches = std::iter::from_fn(move || {
        let from = next.filter(|&from| from <= last)?;
        let to = last.min(from.saturating_add(width));
        next = to.checked_add(1);
        width = WIDEST.min(4 * width);
        Some(WordRange::new(from, to).primes())
    });
    stretches.flatten()
}

/// The prime factors of a word, in ascending order, each with its exponent. 0 and 1 have none.
/// [`Tester::factor`](crate::Tester::factor) takes a number of any size.
///
/// ```
/// assert_eq!(primality::factor(360), [(2, 3), (3, 2), (5, 1)]);
/// ```
pub fn factor(n: u64) -> Vec<(u64, u32)> {
    let powers = factoring::of_words(&[n.max(1)]).swap_remove(0).powers;
    powers.iter().map(|(prime, &exponent)| (prime.to_word().expect("it divides a word"), exponent as u32)).collect()
}

/// The number of primes in a range. The time grows with about the 2/3 power of its end, and is a second at 10^15.
/// [`Tester::count`](crate::Tester::count) can be cancelled.
///
/// ```
/// assert_eq!(primality::count(..=1_000_000_000), 50_847_534);
/// ```
pub fn count(range: impl RangeBounds<u64>) -> u64 {
    count_within(&range, &Control::default()).expect("nothing stops it")
}

/// The k-th prime, where the first is 2. `None` if k is 0, or the prime does not fit a word.
/// [`Tester::nth`](crate::Tester::nth) can be cancelled.
///
/// ```
/// assert_eq!(primality::nth(1_000_000), Some(15_485_863));
/// ```
pub fn nth(k: u64) -> Option<u64> {
    nth_within(k, &Control::default()).expect("nothing stops it")
}

pub(super) fn count_within(range: &impl RangeBounds<u64>, control: &Control) -> Stoppable<u64> {
    ends_of(range).map_or(Ok(0), |(first, last)| counting::between(first, last, control))
}

pub(super) fn nth_within(k: u64, control: &Control) -> Stoppable<Option<u64>> {
    (1..=WORD_PRIMES).contains(&k).then(|| counting::nth_prime(k, control)).transpose()
}

/// The first and the last number of a range. `None` if it is empty.
fn ends_of(range: &impl RangeBounds<u64>) -> Option<(u64, u64)> {
    let first = match range.start_bound() {
        Bound::Included(&first) => first,
        Bound::Excluded(before) => before.checked_add(1)?,
        Bound::Unbounded => 0,
    };
    let last = match range.end_bound() {
        Bound::Included(&last) => last,
        Bound::Excluded(after) => after.checked_sub(1)?,
        Bound::Unbounded => u64::MAX,
    };
    (first <= last).then_some((first, last))
}
