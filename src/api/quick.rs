//! The calls that need no settings and cannot fail.

use crate::methods::{self, Plan};
use crate::primes::word_range::WordRange;
use crate::runtime::control::Control;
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
    let mut next = match range.start_bound() {
        Bound::Included(&first) => Some(first),
        Bound::Excluded(before) => before.checked_add(1),
        Bound::Unbounded => Some(0),
    };
    let last = match range.end_bound() {
        Bound::Included(&last) => last,
        Bound::Excluded(after) => after.saturating_sub(1),
        Bound::Unbounded => u64::MAX,
    };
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
