//! The primes of any size that meet some conditions: sieve a stretch of their class by small primes, then test the
//! survivors in lanes.

use super::conditions::{Conditions, LEAST_SIEVED};
use super::found::Found;
use crate::arith::dispatch;
use crate::arith::modular::power::BigPower;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use crate::sieve::progression::ProgressionSieve;
use crate::tuning;
use crate::tuning::MOST_SIEVED_TERMS;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::VecDeque;
use std::iter::once;
use std::sync::OnceLock;

/// What a walk looks for.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub bits: u64,
    /// About how many primes will be taken, which decides how much is done ahead.
    pub wanted: f64,
    pub conditions: &'a Conditions,
}

impl<'a> Goal<'a> {
    /// For all such primes of a range, both ends included.
    pub fn of_range(from: &BigUint, to: &BigUint, conditions: &'a Conditions) -> Self {
        let terms = conditions.class_to_sieve().map(|class| class.count(from, to)).unwrap_or_default();
        let wanted = terms.to_f64().unwrap_or(f64::MAX).min(f64::MAX) * conditions.share_of_primes(to.bits());
        Self { bits: to.bits().max(64), wanted, conditions }
    }

    fn terms(self, primes: f64) -> f64 {
        self.conditions.class_to_sieve().map_or(0.0, |_| primes / self.conditions.share_of_primes(self.bits))
    }

    fn stretch_terms(self) -> f64 {
        self.terms(self.wanted + 3.0).clamp(1.0, MOST_SIEVED_TERMS)
    }

    /// The share of terms left at a typical sieve depth. A long tuple leaves so few that deep sieving does not pay.
    fn surviving_share(self) -> f64 {
        self.conditions.surviving_share(if self.conditions.numbers() <= 2 { 1 << 20 } else { 1 << 13 })
    }

    pub fn tests(self) -> f64 {
        self.terms(self.wanted) * self.surviving_share()
    }

    pub fn seconds(self) -> f64 {
        let testing = (self.tests() + 2.0 * self.wanted) * tuning::powering_seconds(self.bits);
        testing / parallel::threads() as f64 + self.terms(self.wanted) * tuning::PROGRESSION_TERM_SECONDS
    }
}

/// A goal with its sieve, which is made when it is first needed and serves every walk.
pub struct Walker<'a> {
    pub goal: Goal<'a>,
    sieve: OnceLock<ProgressionSieve>,
}

/// Each item is the primes among the next few survivors, so that the caller keeps control.
pub type Runs<'a> = Box<dyn Iterator<Item = Vec<Found>> + 'a>;

impl<'a> Walker<'a> {
    pub fn new(goal: Goal<'a>) -> Self {
        Self { goal, sieve: OnceLock::new() }
    }

    fn sieve(&self, step: &BigUint) -> &ProgressionSieve {
        self.sieve.get_or_init(|| {
            let Goal { bits, conditions, .. } = self.goal;
            let terms = self.goal.stretch_terms() as usize;
            let tests_per_stretch = self.goal.tests().min(MOST_SIEVED_TERMS * self.goal.surviving_share());
            let by_patterns = tuning::progression_pattern_limit(conditions.numbers(), terms);
            let depth = tuning::progression_sieve_depth(bits, tests_per_stretch).max(by_patterns);
            ProgressionSieve::new(step, conditions.shifts(), depth, terms)
        })
    }

    /// The primes between two bounds, which are included, from either end. A descending walk needs an upper bound.
    /// It ends early if `control` stops it.
    pub fn walk(&'a self, low: &BigUint, high: Option<BigUint>, descending: bool, control: &'a Control) -> Runs<'a> {
        let conditions = self.goal.conditions;
        let has_exceptions = *low < LEAST_SIEVED.into() || conditions.class_to_sieve().is_none();
        let mut exceptions = if has_exceptions { conditions.exceptions() } else { Vec::new() };
        exceptions.retain(|p| p >= low && high.as_ref().is_none_or(|high| p <= high));
        if descending {
            exceptions.reverse();
        }
        let exceptional = once(exceptions).filter(|terms| !terms.is_empty()).map(|it| conditions.meeting(it, control));
        let sieved = conditions.class_to_sieve().map(|class| Walk {
            walker: self,
            control,
            descending,
            low: class.first_from(&low.clone().max(LEAST_SIEVED.into())),
            high,
            start: BigUint::ZERO,
            untested: VecDeque::new(),
            yielded: 0.0,
        });
        let sieved = sieved.into_iter().flatten();
        if descending { Box::new(sieved.chain(exceptional)) } else { Box::new(exceptional.chain(sieved)) }
    }
}

struct Walk<'a> {
    walker: &'a Walker<'a>,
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

impl Walk<'_> {
    fn sieve_next_stretch(&mut self) -> Option<()> {
        self.control.check_for_stop().ok()?;
        let class = self.walker.goal.conditions.class_to_sieve()?;
        let mut count = self.walker.goal.stretch_terms() as usize;
        self.start = self.low.clone();
        if let Some(high) = &self.high {
            let terms_left = Some(class.count(&self.low, high)).filter(|terms| terms.bits() > 0)?;
            count = count.min(terms_left.to_usize().unwrap_or(usize::MAX));
            if self.descending {
                self.start += (terms_left - count) * &class.modulus;
            }
        }
        let sieve = self.walker.sieve(&class.modulus);
        self.untested = sieve.sift(&self.start, count, parallel::threads(), self.control).ok()?.indices().collect();
        if self.descending {
            self.untested.make_contiguous().reverse();
            self.high = Some(&self.start - 1u32);
        } else {
            self.low = &self.start + &class.modulus * count;
        }
        Some(())
    }

    /// Enough to fill the lanes and threads, but not many more than the last wanted prime needs.
    fn wave_size(&self) -> usize {
        let goal = self.walker.goal;
        let tests_left = Goal { wanted: (goal.wanted - self.yielded).max(1.0), ..goal }.tests();
        let affordable = 0.5 / tuning::powering_seconds(goal.bits);
        let unit = dispatch::lanes_for::<BigPower>(&self.start) * parallel::threads();
        ((tests_left / 8.0).min(affordable).min(8192.0) as usize).max(1).next_multiple_of(unit)
    }
}

impl Iterator for Walk<'_> {
    type Item = Vec<Found>;

    fn next(&mut self) -> Option<Vec<Found>> {
        while self.untested.is_empty() {
            self.sieve_next_stretch()?;
        }
        let conditions = self.walker.goal.conditions;
        let step = &conditions.class_to_sieve()?.modulus;
        let size = self.wave_size().min(self.untested.len());
        let wave = self.untested.drain(..size).map(|index| &self.start + step * index).collect();
        let found = conditions.meeting(wave, self.control);
        self.control.advance(size as u64).ok()?;
        self.yielded += found.len() as f64;
        Some(found)
    }
}
