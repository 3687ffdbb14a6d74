//! Tests and splits the parts of a number, the cheapest step first.
//!
//! The steps and their budget follow a model of the running time, and the lowest-numbered successful curve is used. So
//! the factors found do not depend on the CPU or the threads, unless a deadline ends the work.

use super::ecm::{Curve, Stages};
use super::factorisation::{Factorisation, Part};
use super::rho::Rho;
use super::schedule::{Schedule, Step};
use super::stage_two::Bounds;
use super::words::{self, WordTest};
use super::{algebraic, carmichael, close_factors, p_minus_one, quadratic_sieve};
use crate::arith::dispatch::{HasRings, lanes_for};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, roots};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning::{self, MOST_CARMICHAEL_BITS, MOST_UNTESTED_ROOT_BITS};
use crate::verdict::Verdict;
use num_bigint::BigUint;
use std::ops::Range;

/// Tests an odd part above 1. A composite may come with a proper factor. An undecided part is left alone.
pub type Judge<'a> = &'a dyn Fn(&Candidate) -> Stoppable<(Verdict, Option<BigUint>)>;

/// Sees all that is known before each test, and before each step of the schedule.
pub type Watcher<'a> = &'a dyn Fn(&Factorisation, Option<Step>);

pub struct Engine<'a> {
    pub whole: &'a Candidate,
    pub schedule: Schedule,
    /// The most that the splitting may cost in all, by the model. Tests are not counted.
    pub seconds: f64,
    pub judge: Judge<'a>,
    pub are_prime: WordTest,
    pub watcher: Watcher<'a>,
    pub control: &'a Control,
}

impl Engine<'_> {
    /// From trial division to the end of the schedule or of the budget. A named method runs alone. After a stop,
    /// `found` holds all that is known.
    pub fn factor(&self, found: &mut Factorisation) -> Stoppable<()> {
        let mut rest = found.cofactor.clone();
        if self.schedule == Schedule::Auto {
            self.control.begin("trial division", 1);
            found.divide_by_primes_to(tuning::factor_trial_limit(self.whole.bits()), 64, &self.control.inner())?;
            (self.watcher)(found, None);
            rest = found.add_parts(&algebraic::pieces(self.whole, self.control)?, true, self.control)?;
        }
        found.add_part(rest);
        self.work_until(found, &|_| false)
    }

    /// Works on the parts that have been added.
    pub fn work_until(&self, found: &mut Factorisation, is_enough: &dyn Fn(&Factorisation) -> bool) -> Stoppable<()> {
        while !is_enough(found) {
            self.control.check_for_stop()?;
            if let Some(index) = found.parts.iter().position(|part| part.verdict.is_none()) {
                (self.watcher)(found, None);
                self.test(found, index)?;
            } else if let Some((index, step)) = self.cheapest_step(found) {
                (self.watcher)(found, Some(step));
                self.take_step(found, index, step)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    fn test(&self, found: &mut Factorisation, index: usize) -> Stoppable<()> {
        let value = found.parts[index].value.clone();
        // A word is too short for the quadratic sieve.
        if let (Some(word), Schedule::Auto | Schedule::Brief | Schedule::QuadraticSieve) =
            (value.to_word(), self.schedule)
        {
            let primes = words::factorisations(&[word], self.are_prime).swap_remove(0).powers;
            primes.keys().for_each(|prime| found.take(prime, Verdict::Prime));
            return Ok(());
        }
        match (self.judge)(&algebraic::with_form_of(self.whole, &value))? {
            (verdict, _) if verdict.passed() => found.take(&value, verdict),
            (_, Some(divisor)) => split(found, index, divisor),
            (verdict, None) => found.parts[index].verdict = Some(verdict),
        }
        Ok(())
    }

    /// The cheapest next step and the index of its part. An ECM step is cut to the curves that the budget allows.
    fn cheapest_step(&self, found: &Factorisation) -> Option<(usize, Step)> {
        let budget = self.seconds - found.effort.seconds;
        let next_step = |(index, part): (usize, &Part)| {
            let is_open = part.verdict == Some(Verdict::Composite) || self.schedule.is_one_method();
            let mut step = self.schedule.step(part.step, part.value.bits(), budget).filter(|_| is_open)?;
            let mut seconds = step.seconds(part.value.bits());
            if seconds > budget.max(0.0) {
                return None;
            } else if let Step::Ecm { curves, .. } = &mut step {
                let affordable = part.curves_done.saturating_add((budget / seconds) as u64);
                (seconds, *curves) = (seconds * *curves as f64, affordable.min(*curves));
            }
            Some((seconds, index, step))
        };
        let cheapest = found.parts.iter().enumerate().filter_map(next_step).min_by(|a, b| a.0.total_cmp(&b.0));
        cheapest.map(|(_, index, step)| (index, step))
    }

    fn take_step(&self, found: &mut Factorisation, index: usize, step: Step) -> Stoppable<()> {
        let (control, Factorisation { parts, effort, .. }) = (self.control, &mut *found);
        let part = &mut parts[index];
        let (n, seconds) = (&part.value, step.seconds(part.value.bits()));
        let divisor = match step {
            Step::Root if part.verdict == Some(Verdict::Undecided) && n.bits() > MOST_UNTESTED_ROOT_BITS => None,
            Step::Root => {
                if let Some(root) = roots::perfect_power_root(n, control)? {
                    *part = Part::new(root);
                    return Ok(());
                }
                None
            }
            Step::CloseFactors => close_factors::by_fermat(n).filter(|divisor| divisor.bits() > 1),
            // The part may have become a power since its first step, and the sieve cannot split the power of a prime.
            Step::QuadraticSieve => match roots::perfect_power_root(n, control)? {
                Some(root) => Some(root),
                None if part.verdict == Some(Verdict::Composite) => {
                    Some(quadratic_sieve::factor(n, self.are_prime, control)?)
                }
                None => None,
            },
            Step::Rho { steps } => BigUint::run_job(&Rho { n, steps }, control)?,
            Step::FermatLiars if n.bits() > MOST_CARMICHAEL_BITS || !self.whole.bit(0) => None,
            Step::FermatLiars => carmichael::by_fermat_liars(n, self.whole, &control.inner())?,
            Step::PMinusOne(bounds) => {
                let (n, known) = (algebraic::with_form_of(self.whole, n), algebraic::known_order(self.whole));
                let divisor = p_minus_one::factor(&n, known, bounds, control)?;
                effort.p_minus_one = effort.p_minus_one.max(Some(bounds));
                divisor
            }
            Step::Ecm { bounds, first, curves } => {
                let done_before = part.curves_done;
                let outcome = try_curves(n, bounds, first..first + curves, &mut part.curves_done, control);
                effort.ecm = effort.ecm.max(Some(bounds));
                effort.curves += part.curves_done - done_before;
                effort.seconds += seconds * (part.curves_done - done_before) as f64;
                if let Some(divisor) = outcome? {
                    split(found, index, divisor);
                } else {
                    (part.step, part.curves_done) = (part.step + 1, 0);
                }
                return Ok(());
            }
        };
        effort.seconds += seconds;
        // A step that found a factor may find more, so the part stays on that step.
        match divisor {
            Some(divisor) => split(found, index, divisor),
            None => part.step += 1,
        }
        Ok(())
    }
}

/// Splits a part in two. The larger keeps its place in the schedule. The smaller restarts it, and is tested first.
fn split(found: &mut Factorisation, index: usize, divisor: BigUint) {
    let part = &mut found.parts[index];
    let (quotient, remainder) = division::div_rem(&part.value, &divisor);
    assert!(remainder.bits() == 0 && quotient.bits() > 1 && divisor.bits() > 1, "a split is a proper factor");
    let (smaller, larger) = if divisor < quotient { (divisor, quotient) } else { (quotient, divisor) };
    (part.value, part.verdict) = (larger, None);
    found.parts.insert(index, Part::new(smaller));
}

/// Tries the curves that are not done, in order, and counts each up to the first that finds a proper factor.
fn try_curves(
    n: &BigUint,
    bounds: Bounds,
    indices: Range<u64>,
    done: &mut u64,
    control: &Control,
) -> Stoppable<Option<BigUint>> {
    let stages = &Stages::new(bounds, n.bits(), control)?;
    let at_a_time = lanes_for::<Curve<BigUint>>(n) as u64;
    control.begin("ECM", (indices.end - indices.start - *done).saturating_mul(stages.steps()));
    // Fast curves are not worth spreading over threads.
    let is_slow =
        Step::Ecm { bounds, first: 0, curves: 1 }.seconds(n.bits()) * at_a_time as f64 > tuning::SECONDS_WORTH_SHARING;
    let threads = if is_slow { parallel::threads() as u64 } else { 1 };
    while indices.start + *done < indices.end {
        let first = indices.start + *done;
        let curves: Vec<_> =
            (first..indices.end.min(first + threads * at_a_time)).map(|index| Curve { n, index, stages }).collect();
        let groups: Vec<_> = curves.chunks(at_a_time as usize).collect();
        let divisors = parallel::try_map(&groups, |group| BigUint::run_jobs(group, control))?;
        for (curve, mut divisor) in curves.iter().zip(divisors.into_iter().flatten()) {
            *done += 1;
            // The curve found all factors at once. Retry it with lower bounds, which miss some of them.
            let mut lower = bounds;
            while divisor == *n && lower.b1 > Bounds::LEAST_B1 {
                let b1 = if lower.b2 > lower.b1 { lower.b1 } else { (lower.b1 * 2 / 3).max(Bounds::LEAST_B1) };
                lower = Bounds { b1, b2: (lower.b2 / 2).clamp(b1, Bounds::for_ecm(b1).b2) };
                let stages = &Stages::new(lower, n.bits(), control)?;
                divisor = BigUint::run_job(&Curve { stages, ..*curve }, &control.inner())?;
            }
            if divisor != BigUint::ONE && divisor != *n {
                return Ok(Some(divisor));
            }
        }
    }
    Ok(None)
}
