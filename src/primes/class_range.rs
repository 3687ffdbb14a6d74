//! The primes that meet some conditions, in a range where all their numbers fit a word.
//!
//! A few small primes split the class into the subclasses that can hold such a prime. Each is sieved by itself, up
//! to the square root where that is quicker than testing the survivors. Threads take a block of the range each.

use super::conditions::{Conditions, LEAST_SIEVED};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::small_primes;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::sieve::progression::{ProgressionSieve, Survivors};
use crate::tuning;
use std::iter::successors;
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub struct ClassRange<'a> {
    conditions: &'a Conditions,
    modulus: u64,
    residue: u64,
    from: u64,
    to: u64,
}

/// How one part of the range is sieved.
struct Layout {
    period: u64,
    residues: Vec<u64>,
    blocks: u64,
    segment_terms: u64,
    depth: u64,
    /// Whether the depth leaves only primes.
    is_complete: bool,
    seconds: f64,
}

impl<'a> ClassRange<'a> {
    /// The part of the range that this sieve can handle, or `None` if there is none. Both ends are included.
    pub fn within(from: u64, to: u64, conditions: &'a Conditions) -> Option<Self> {
        let class = conditions.class_to_sieve().filter(|_| conditions.request.coprime_to.is_none())?;
        let (from, to) = (from.max(LEAST_SIEVED), to.min(u64::MAX - conditions.largest_offset()));
        let (modulus, residue) = (class.modulus.to_word()?, class.residue.to_word()?);
        (from <= to).then_some(Self { conditions, modulus, residue, from, to })
    }

    pub fn bounds(&self) -> RangeInclusive<u64> {
        self.from..=self.to
    }

    /// A sieving prime must be below half of the start, so a part ends where it would need a larger one.
    fn parts(self) -> impl Iterator<Item = Self> {
        let part_from = move |from: u64| {
            let reach = ProgressionSieve::most_depth(from).checked_pow(2).map_or(u64::MAX, |square| square / 2);
            Self { from, to: self.to.min(reach), ..self }
        };
        successors(Some(part_from(self.from)), move |part| (part.to < self.to).then(|| part_from(part.to + 1)))
    }

    fn layout(&self, most_classes: usize) -> Layout {
        let (width, conditions) = (self.to - self.from, self.conditions);
        let (mut period, mut residues) = (self.modulus, vec![self.residue]);
        for prime in small_primes::between(3, 100).filter(|&prime| !self.modulus.is_multiple_of(prime)) {
            let allowed = conditions.allowed_residues(prime);
            if width / period / prime < tuning::LEAST_CLASS_TERMS || residues.len() * allowed.len() > most_classes {
                break;
            }
            let lifted = residues.iter().flat_map(|&residue| (0..prime).map(move |index| residue + index * period));
            residues = lifted.filter(|residue| allowed.contains(&(residue % prime))).collect();
            period *= prime;
        }
        let terms = width / period + 1;
        let threads = if terms >= tuning::LEAST_CLASS_TERMS / 16 { parallel::threads() as u64 } else { 1 };
        let blocks = terms.div_ceil(tuning::CLASS_SEGMENT_TERMS).next_multiple_of(threads);
        let segment_terms = terms.div_ceil(blocks);

        let root = (self.to + conditions.largest_offset()).isqrt();
        let enrichment = (period / self.modulus) as f64 / residues.len() as f64;
        let share = &|depth| (enrichment * conditions.surviving_share(depth)).min(1.0);
        let seconds =
            |depth| tuning::class_segment_seconds(depth, root, segment_terms as f64, conditions.numbers(), share);
        let depths = (6..=25).map(|log| root.min(1 << log).min(ProgressionSieve::most_depth(self.from)));
        let depth = depths.min_by(|&a, &b| seconds(a).total_cmp(&seconds(b))).expect("there are depths");
        let seconds = seconds(depth) * blocks as f64 * residues.len() as f64;
        Layout { period, residues, blocks, segment_terms, depth, is_complete: depth == root, seconds }
    }

    /// On one thread.
    pub fn seconds(self) -> f64 {
        self.parts().map(|part| part.layout(tuning::MOST_LISTED_CLASSES).seconds).sum()
    }

    /// Runs `work` on the segments of each block, on all threads, and `take` on the results in ascending order.
    fn for_each_block<T: Send, E>(
        self,
        most_classes: usize,
        control: &Control,
        work: impl Fn(&mut dyn Iterator<Item = Segment>) -> T + Sync,
        mut take: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        control.begin("sieving", self.to - self.from);
        for part in self.parts() {
            let layout = &part.layout(most_classes);
            let (shifts, terms) = (self.conditions.shifts(), layout.segment_terms as usize);
            let sieve = ProgressionSieve::new(&layout.period.into(), shifts, layout.depth, terms);
            let [from, to, period] = [part.from, part.to, layout.period].map(u128::from);
            let block_width = period * u128::from(layout.segment_terms);
            let segment = |block: u64, residue: u64| {
                let low = from + u128::from(block) * block_width;
                let first = low + (u128::from(residue) + period - low % period) % period;
                let count = (to.checked_sub(first)? / period + 1).min(layout.segment_terms.into()) as usize;
                let survivors = sieve.sift(&first.into(), count, 1, &Control::default()).ok()?;
                // The caller looks for a stop after each block.
                let _ = control.advance((count as u64).saturating_mul(layout.period / layout.residues.len() as u64));
                Some(Segment { conditions: self.conditions, layout, first: first as u64, survivors })
            };
            for first in (0..layout.blocks).step_by(parallel::threads()) {
                let wave: Vec<u64> = (first..layout.blocks).take(parallel::threads()).collect();
                let of_block = |&block: &u64| work(&mut layout.residues.iter().filter_map(|&it| segment(block, it)));
                parallel::map(&wave, of_block).into_iter().try_for_each(&mut take)?;
            }
        }
        Ok(())
    }

    pub fn count(self, control: &Control) -> Stoppable<u64> {
        let mut total = 0;
        let count = |segments: &mut dyn Iterator<Item = Segment>| segments.map(|segment| segment.count()).sum::<u64>();
        self.for_each_block(tuning::MOST_COUNTED_CLASSES, control, count, |count| {
            total += count;
            control.check_for_stop()
        })?;
        Ok(total)
    }

    /// Runs `prepare` on successive runs of primes, on all threads, and `take` on the results in ascending order.
    pub fn for_each<T: Default + Send, E>(
        self,
        control: &Control,
        prepare: impl Fn(&[u64], &mut T) + Sync,
        mut take: impl FnMut(&T) -> Result<(), E>,
    ) -> Result<(), E> {
        let in_order = |segments: &mut dyn Iterator<Item = Segment>| {
            let mut primes: Vec<u64> = segments.flat_map(|segment| segment.primes()).collect();
            // The stable sort merges the runs that it finds.
            primes.sort();
            let mut prepared = T::default();
            prepare(&primes, &mut prepared);
            prepared
        };
        self.for_each_block(tuning::MOST_LISTED_CLASSES, control, in_order, |prepared| take(&prepared))
    }
}

/// What the sieve has left of one subclass in one block.
struct Segment<'a> {
    conditions: &'a Conditions,
    layout: &'a Layout,
    first: u64,
    survivors: Survivors,
}

impl Segment<'_> {
    fn primes(&self) -> Vec<u64> {
        let mut terms = Vec::with_capacity(self.survivors.count() as usize);
        self.survivors.indices().for_each(|index| terms.push(self.first + index as u64 * self.layout.period));
        if !self.layout.is_complete {
            self.conditions.keep_prime_words(&mut terms);
        }
        terms
    }

    fn count(&self) -> u64 {
        if self.layout.is_complete { self.survivors.count() } else { self.primes().len() as u64 }
    }
}
