//! The primes from 2^64 up: sieve a stretch by small primes, then test the survivors in lanes.

use super::found::{Found, past_words};
use crate::arith::dispatch;
use crate::arith::integer::natural::Natural;
use crate::arith::modular::power::Power;
use crate::methods::Plan;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::sieve::progression::{Progression, SievingPrimes};
use crate::tuning;
use crate::tuning::MOST_SIEVED_TERMS;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::VecDeque;

/// What a walk looks for.
#[derive(Clone, Copy)]
pub struct Goal {
    pub bits: u64,
    /// About how many primes will be taken, which decides how much is done ahead.
    pub wanted: f64,
    /// Whether (p - 1)/2 must be prime too.
    pub safe: bool,
    /// What p must be modulo 8, if that matters.
    pub modulo_8: Option<u32>,
}

impl Goal {
    /// A safe prime is 3 modulo 4.
    fn step_log2(self) -> u32 {
        if self.modulo_8.is_some() { 3 } else { 1 + u32::from(self.safe) }
    }

    /// The least term from `low` up.
    fn first_term(self, low: BigUint) -> BigUint {
        let step = 1u32 << self.step_log2();
        let ahead = self.modulo_8.unwrap_or(step - 1) + step - low.rem_word(step.into()) as u32;
        low + ahead % step
    }

    /// The terms from one hit to the next on average, by the prime number theorem, and for safe
    /// primes by Hardy and Littlewood's constant 1.32.
    fn terms_per_prime(self) -> f64 {
        let log = self.bits as f64 * std::f64::consts::LN_2;
        if self.safe { log * log / 2.64 } else { log / 2.0 }
    }

    fn stretch_terms(self) -> f64 {
        ((self.wanted + 3.0) * self.terms_per_prime()).min(MOST_SIEVED_TERMS)
    }

    /// The share of terms that survive a sieve to 2^20, which is typical.
    fn surviving_share(self) -> f64 {
        if self.safe { 0.0087 } else { 0.081 }
    }

    pub fn tests(self) -> f64 {
        self.wanted * self.terms_per_prime() * self.surviving_share()
    }

    pub fn seconds(self) -> f64 {
        (self.tests() + 2.0 * self.wanted) * tuning::powering_seconds(self.bits) / parallel::threads() as f64
    }

    pub fn sieving_primes(self) -> SievingPrimes {
        let tests_per_stretch = self.tests().min(MOST_SIEVED_TERMS * self.surviving_share());
        SievingPrimes::up_to(tuning::progression_sieve_depth(self.bits, tests_per_stretch))
    }
}

/// Yields the primes between two bounds, which are included, from either end.
pub struct Walk<'a> {
    goal: Goal,
    primes: &'a SievingPrimes,
    control: &'a Control,
    descending: bool,
    /// The terms that are still to be sieved.
    low: BigUint,
    high: Option<BigUint>,
    /// The survivors of the last stretch, as its start and their indices.
    start: BigUint,
    untested: VecDeque<usize>,
    yielded: f64,
}

impl<'a> Walk<'a> {
    /// Nothing below 2^64 is visited. A descending walk needs an upper bound.
    pub fn new(
        goal: Goal,
        primes: &'a SievingPrimes,
        low: &BigUint,
        high: Option<BigUint>,
        descending: bool,
        control: &'a Control,
    ) -> Self {
        let low = goal.first_term(low.clone().max(past_words()));
        Self {
            goal,
            primes,
            control,
            descending,
            low,
            high,
            start: BigUint::ZERO,
            untested: VecDeque::new(),
            yielded: 0.0,
        }
    }

    fn sieve_next_stretch(&mut self) -> Option<()> {
        let step_log2 = self.goal.step_log2();
        let mut count = self.goal.stretch_terms() as usize;
        self.start = self.low.clone();
        if let Some(high) = &self.high {
            let terms_left = (high >= &self.low).then(|| ((high - &self.low) >> step_log2) + 1u32)?;
            count = count.min(terms_left.to_usize().unwrap_or(usize::MAX));
            if self.descending {
                self.start += (terms_left - count) << step_log2;
            }
        }
        let progression = Progression { start: &self.start, step_log2, count, safe: self.goal.safe };
        let survivors = self.primes.survivors(&progression, self.control).ok()?;
        if self.descending {
            (self.high, self.untested) = (Some(&self.start - 1u32), survivors.into_iter().rev().collect());
        } else {
            (self.low, self.untested) = (&self.start + (count << step_log2), survivors.into());
        }
        Some(())
    }

    /// Enough to fill the lanes and threads, but not many more than the last wanted prime needs.
    fn wave_size(&self) -> usize {
        let tests_left = Goal { wanted: (self.goal.wanted - self.yielded).max(1.0), ..self.goal }.tests();
        let affordable = 0.5 / tuning::powering_seconds(self.goal.bits);
        let unit = dispatch::lanes_for::<Power>(&self.start) * parallel::threads();
        ((tests_left / 8.0).min(affordable).min(8192.0) as usize).max(1).next_multiple_of(unit)
    }
}

/// Each item is the primes among the next few survivors, so that the caller keeps control.
/// The walk ends early if its [`Control`] stops it.
impl Iterator for Walk<'_> {
    type Item = Vec<Found>;

    fn next(&mut self) -> Option<Vec<Found>> {
        while self.untested.is_empty() {
            self.sieve_next_stretch()?;
        }
        let size = self.wave_size().min(self.untested.len());
        let step_log2 = self.goal.step_log2();
        let wave: Vec<BigUint> = self.untested.drain(..size).map(|index| &self.start + (index << step_log2)).collect();
        let mut found = passing(wave, self.control);
        if self.goal.safe {
            let halves = passing(found.iter().map(|prime| &prime.value >> 1).collect(), self.control);
            found.retain(|prime| halves.iter().any(|half| half.value == &prime.value >> 1));
        }
        self.control.advance(size as u64).ok()?;
        self.yielded += found.len() as f64;
        Some(found)
    }
}

fn passing(numbers: Vec<BigUint>, control: &Control) -> Vec<Found> {
    let fewest_bits = numbers.iter().map(BigUint::bits).min().unwrap_or(0);
    let findings = Plan::after_sieving(fewest_bits).decide_any(&numbers.iter().collect::<Vec<_>>(), &control.inner());
    let found = numbers.into_iter().zip(findings).map(|(value, finding)| Found { value, verdict: finding.verdict() });
    found.filter(|found| found.verdict.passed()).collect()
}
