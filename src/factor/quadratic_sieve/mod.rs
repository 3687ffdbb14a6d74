//! The self-initialising quadratic sieve, whose time depends only on the size of the number.
//!
//! It collects relations y^2 = Q modulo n in which Q has only small factors, and multiplies some of them so that the
//! product of their Q is a square. That gives X^2 = Y^2 modulo n, and often a factor. Each step has a module:
//!
//! 1. `factor_base` chooses the small primes.
//! 2. `polynomials` chooses polynomials whose values are such Q, and are small.
//! 3. `sieving` finds the values that have many small factors.
//! 4. `smooth_values` factors them.
//! 5. `relations` combines those that have a large prime or two.
//! 6. `dependencies` finds products that are squares.
//! 7. `square_root` draws a factor from them.
//!
//! The families of polynomials are taken in a fixed order, so the factor does not depend on the threads or the CPU.
//!
//! Source: Pomerance (1985); Contini (1997), Factoring integers with the self-initializing quadratic sieve.

mod dependencies;
mod factor_base;
mod gauss;
mod lanczos;
mod polynomials;
mod relations;
mod saved_relations;
mod sieving;
mod smooth_values;
mod square_root;
mod three_words;

#[cfg(test)]
mod tests;

use super::words::WordTest;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use crate::runtime::parallel;
use crate::tuning::{self, SieveParameters};
use factor_base::FactorBase;
use num_bigint::BigUint;
use polynomials::LeadingCoefficients;
use relations::{Cycle, Relation, Relations};
use sieving::Sieve;
use smooth_values::Collector;
use std::collections::VecDeque;
use std::sync::Mutex;

const PROGRESS_STEPS: u64 = 10_000;
/// Each thread takes so many families between two looks at the count of relations.
const FAMILIES_PER_THREAD: usize = 4;

/// A proper factor of n, which must be odd and composite, must not be a prime power, and must have a size in
/// [`tuning::QUADRATIC_SIEVE_BITS`].
pub fn factor(n: &BigUint, are_prime: WordTest, control: &Control) -> Stoppable<BigUint> {
    let parameters = tuning::sieve_parameters(n.bits());
    let base = match FactorBase::new(n, parameters.primes) {
        Ok(base) => base,
        Err(divisor) => return Ok(divisor.into()),
    };
    let mut run = Run::new(n, &base, &parameters, are_prime, control);
    // Some factors never occur, so there are dependencies before there is a cycle for each factor.
    let mut wanted = base.size() + if base.size() > tuning::MOST_DENSE_ROWS { 32 } else { 0 };
    loop {
        run.collect(wanted)?;
        if let Some(divisor) = run.try_dependencies()? {
            return Ok(divisor);
        }
        wanted = run.relations.cycle_count + 8 + base.size() / 100;
    }
}

struct Run<'a> {
    n: &'a BigUint,
    base: &'a FactorBase,
    collector: Collector<'a>,
    coefficients: LeadingCoefficients<'a>,
    /// The relations of families that have been sieved and not yet added.
    waiting: VecDeque<Vec<Relation>>,
    families_added: u64,
    relations: Relations,
    idle_sieves: Mutex<Vec<Sieve>>,
    shares_work: bool,
    checkpoint: Option<LoopCheckpoint<'a>>,
    control: &'a Control,
}

impl<'a> Run<'a> {
    /// It resumes from the checkpoint, if there is one.
    fn new(
        n: &'a BigUint,
        base: &'a FactorBase,
        parameters: &SieveParameters,
        are_prime: WordTest,
        control: &'a Control,
    ) -> Self {
        let collector = Collector::new(base, parameters, are_prime);
        let mut coefficients = LeadingCoefficients::new(base, collector.plan.interval);
        let checkpoint = LoopCheckpoint::new(control, saved_relations::LOOP_NAME, &[vec![base.multiple.clone()]]);
        let (mut relations, mut families_added) = (Relations::default(), 0);
        if let Some(state) = checkpoint.as_ref().and_then(|checkpoint| checkpoint.restore()?.pop())
            && let (&[families], 1) = (&state.steps[..], state.residue_count())
        {
            saved_relations::decode(state.residue(0), base).into_iter().for_each(|relation| relations.add(relation));
            // Nearly every family gives some relations, so a larger count is damaged.
            families_added = families.min(relations.all.len() as u64);
            coefficients.by_ref().take(families_added as usize).for_each(drop);
        }
        Self {
            n,
            base,
            collector,
            coefficients,
            waiting: VecDeque::new(),
            families_added,
            relations,
            idle_sieves: Mutex::default(),
            shares_work: parameters.seconds > tuning::SECONDS_WORTH_SHARING && parallel::threads() > 1,
            checkpoint,
            control,
        }
    }

    /// Sieves until the relations have so many cycles.
    fn collect(&mut self, wanted: usize) -> Stoppable<()> {
        self.control.begin("quadratic sieve", PROGRESS_STEPS);
        let mut shown = self.progress(wanted);
        self.control.skip(shown);
        while self.relations.cycle_count < wanted {
            let outcome = self.add_next_family().and_then(|()| {
                let gained = self.progress(wanted).saturating_sub(shown);
                shown += gained;
                self.control.advance(gained)
            });
            if let Some(checkpoint) = self.checkpoint.as_mut().filter(|it| it.is_due() || outcome.is_err()) {
                let relations = || Ok(vec![vec![saved_relations::encode(&self.relations.all, self.base)]]);
                checkpoint.save(&[self.families_added], relations)?;
            }
            outcome?;
        }
        Ok(())
    }

    fn add_next_family(&mut self) -> Stoppable<()> {
        if self.waiting.is_empty() {
            let count = if self.shares_work { FAMILIES_PER_THREAD * parallel::threads() } else { 1 };
            let families: Vec<Vec<usize>> = self.coefficients.by_ref().take(count).collect();
            let (collector, base, control) = (&self.collector, self.base, self.control);
            let idle_sieves = || self.idle_sieves.lock().expect("no holder panics");
            let relations_of = |indices: &Vec<usize>| {
                let idle = idle_sieves().pop();
                let mut sieve = idle.unwrap_or_else(|| Sieve::new(base, &collector.plan));
                collector.relations_of(indices, &mut sieve, control).inspect(|_| idle_sieves().push(sieve))
            };
            self.waiting = parallel::try_map(&families, relations_of)?.into();
        }
        self.waiting.pop_front().into_iter().flatten().for_each(|relation| self.relations.add(relation));
        self.families_added += 1;
        Ok(())
    }

    /// The share of the sieving that is done, in steps. Full relations come at a steady rate, and the other cycles as a
    /// power of the time.
    fn progress(&self, wanted: usize) -> u64 {
        let Relations { cycle_count, full_count, .. } = self.relations;
        let power = if self.collector.allows_two_large_primes() { 2.5 } else { 1.8 };
        let is_past = |steps: u64| {
            let growth = PROGRESS_STEPS as f64 / steps as f64;
            full_count as f64 * growth + (cycle_count - full_count) as f64 * growth.powf(power) >= wanted as f64
        };
        (0..=PROGRESS_STEPS.ilog2())
            .rev()
            .fold(0, |steps, bit| if is_past(steps + (1 << bit)) { steps + (1 << bit) } else { steps })
    }

    fn dependencies(&self, cycles: &[Cycle]) -> Stoppable<Vec<u64>> {
        let columns = cycles.iter().map(|cycle| self.relations.odd_factors(cycle)).collect();
        dependencies::find(columns, self.base.size(), self.control)
    }

    /// `None` if there is no dependency, or all are trivial.
    fn try_dependencies(&self) -> Stoppable<Option<BigUint>> {
        let cycles = self.relations.cycles();
        let membership = self.dependencies(&cycles)?;
        for dependency in 0..u64::BITS {
            self.control.check_for_stop()?;
            let members = cycles.iter().zip(&membership).filter(|&(_, word)| word >> dependency & 1 == 1);
            let relations = members.flat_map(|(cycle, _)| cycle).map(|&index| &self.relations.all[index as usize]);
            if let Some(divisor) = square_root::factor_from(self.n, self.base, relations) {
                return Ok(Some(divisor));
            }
        }
        Ok(None)
    }
}
