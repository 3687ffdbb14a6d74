//! The primes of any range that meet some conditions. Each part of the range uses the fastest method that applies.
//!
//! A narrow range, or one past 2^64, is sieved by small primes only, and the survivors are tested.

use super::class_range::ClassRange;
use super::conditions::Conditions;
use super::found::Found;
use super::walk::{Goal, Walker};
use super::word_range::{self, ALL_PRIMES, WordRange};
use crate::arith::integer::natural::Natural;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::parallel;
use crate::tuning;
use num_bigint::BigUint;

enum Part<'a> {
    /// Every prime between these two words.
    Words(u64, u64),
    /// The tuples with these offsets, taken from a sieve of all primes.
    Tuples(u64, u64, &'a [u32]),
    Classes(ClassRange<'a>),
    Walked(BigUint, BigUint, Goal<'a>),
}

/// Consecutive primes: either the result of `prepare` for 64-bit primes, or primes of any size.
pub enum Run<'a, T> {
    Words(&'a T),
    Found(&'a [Found]),
}

pub struct Range<'a>(Vec<Part<'a>>);

fn walk<E>(
    (from, to, goal): (&BigUint, &BigUint, &Goal),
    control: &Control,
    mut take: impl FnMut(&[Found]) -> Result<(), E>,
) -> Result<(), E> {
    control.begin("tests", goal.tests() as u64);
    Walker::new(*goal).walk(from, Some(to.clone()), false, control).try_for_each(|found| take(&found))
}

/// High up, each subclass has so many sieving primes that it is quicker to sieve all numbers once.
fn quicker_part<'a>(range: ClassRange<'a>, conditions: &'a Conditions) -> Part<'a> {
    let (from, to) = range.bounds().into_inner();
    match conditions.as_plain_tuple() {
        Some(offsets) if tuning::tuple_sieve_seconds(from, to) < range.seconds() => Part::Tuples(from, to, offsets),
        _ => Part::Classes(range),
    }
}

impl<'a> Range<'a> {
    /// Both ends are included, and `from` must not exceed `to`.
    pub fn new(from: BigUint, to: BigUint, conditions: &'a Conditions) -> Self {
        let in_words = from.to_word().and_then(|from| {
            let to = to.to_word().unwrap_or(u64::MAX);
            if conditions.are_none() {
                return Some((from..=to, Part::Words(from, to)));
            }
            ClassRange::within(from, to, conditions).map(|range| (range.bounds(), quicker_part(range, conditions)))
        });
        let walked = |from: BigUint, to: BigUint| {
            let goal = Goal::of_range(&from, &to, conditions);
            Part::Walked(from, to, goal)
        };
        let Some((bounds, part)) = in_words else { return Self(vec![walked(from, to)]) };
        let (first, last) = (BigUint::from(*bounds.start()), BigUint::from(*bounds.end()));
        let before = (from < first).then(|| walked(from, first - 1u32));
        let after = (last < to).then(|| walked(last + 1u32, to));
        Self(before.into_iter().chain([part]).chain(after).collect())
    }

    /// The estimated time. `of_words` gives the time for all the primes of a 64-bit range on one thread.
    pub fn seconds(&self, of_words: fn(u64, u64) -> f64) -> f64 {
        let seconds = |part: &Part| match part {
            &Part::Words(from, to) => of_words(from, to) / parallel::threads() as f64,
            &Part::Tuples(from, to, _) => tuning::tuple_sieve_seconds(from, to) / parallel::threads() as f64,
            Part::Classes(range) => range.seconds() / parallel::threads() as f64,
            Part::Walked(.., goal) => goal.seconds(),
        };
        self.0.iter().map(seconds).sum()
    }

    /// Gives `take` the primes in ascending order. Words first go through `prepare`, on all threads. It must replace
    /// the content of the buffer that it is given, because buffers are used again.
    pub fn for_each<T: Default + Send, E>(
        &self,
        control: &Control,
        prepare: impl Fn(&[u64], &mut T) + Sync,
        mut take: impl FnMut(Run<T>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.0.iter().try_for_each(|part| match part {
            &Part::Words(from, to) => {
                word_range::for_each_at_once(from, to, ALL_PRIMES, control, &prepare, |words| take(Run::Words(words)))
            }
            &Part::Tuples(from, to, offsets) => {
                word_range::for_each_at_once(from, to, offsets, control, &prepare, |words| take(Run::Words(words)))
            }
            Part::Classes(range) => range.for_each(control, &prepare, |words| take(Run::Words(words))),
            Part::Walked(from, to, goal) => walk((from, to, goal), control, |found| take(Run::Found(found))),
        })
    }

    /// `of_words` counts all primes of a range of words. `note` sees each prime that may be only probable.
    pub fn count(
        &self,
        of_words: fn(u64, u64, &Control) -> Stoppable<u64>,
        control: &Control,
        mut note: impl FnMut(&[Found]),
    ) -> Stoppable<u64> {
        let mut count = 0;
        for part in &self.0 {
            match part {
                &Part::Words(from, to) => count += of_words(from, to, control)?,
                &Part::Tuples(from, to, offsets) => count += WordRange::of_tuples(from, to, offsets).count(control)?,
                Part::Classes(range) => count += range.count(control)?,
                Part::Walked(from, to, goal) => walk((from, to, goal), control, |found| {
                    note(found);
                    count += found.len() as u64;
                    Ok::<_, Stop>(())
                })?,
            }
        }
        control.check_for_stop().map(|()| count)
    }
}
