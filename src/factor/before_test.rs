//! The search for a factor before a long test: trial factoring, then P-1, each as far as it is expected to save time.
//!
//! A prime p divides one number in p, so it is worth trying while that costs less than 1/p of the test. The
//! times are those of the model, so the depth depends on the number alone.

use super::by_form::{among_multiples, first_divisor_among, step_between_factors};
use super::smoothness::chance_of_factor;
use super::stage_two::Bounds;
use super::{algebraic, p_minus_one};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::word_divisors::pack_into_words;
use crate::arith::integer::{division, residues};
use crate::candidate::{BaseTwoForm, Candidate, Form};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use crate::runtime::parallel;
use crate::sieve::Sieve;
use crate::tuning::{self, GCD_SQUARINGS, GENERAL_COST, LONG_TEST_SECONDS};
use num_bigint::{BigInt, BigUint};
use std::ops::Range;

/// The number of candidates that a thread takes at a time: normally, and for the slower `Trial::Remainders`.
const STRETCH: u64 = 1 << 24;
const STRETCH_OF_REMAINDERS: u64 = 1 << 14;
/// The step count in a checkpoint that means that the whole search, including P-1, is done.
const FINISHED: u64 = u64::MAX;

/// How a candidate factor is tried. `Multiples` indexes its candidates by j, and the others by the prime itself.
enum Trial {
    /// The factors are j `step` + 1.
    Multiples {
        form: BaseTwoForm,
        step: u64,
    },
    /// The number divides k `base`^n + c.
    ByForm {
        k: BigInt,
        base: u64,
        n: u64,
        c: i64,
    },
    Remainders,
}

pub struct Depth {
    trial: Trial,
    /// The exclusive upper bound on the index of a candidate factor.
    end: u64,
    pub p_minus_one: Option<Bounds>,
}

impl Trial {
    fn of(n: &Candidate) -> Self {
        match (n.base_two_form(), n.form()) {
            (Some(form), _) if let Some(step) = step_between_factors(&form) => {
                Self::Multiples { form: form.into_owned(), step }
            }
            (_, Some(Form::Power(form))) => Self::ByForm { k: form.k.into(), base: form.base, n: form.n, c: form.c },
            (Some(form), _) if form.k.bits() <= 128 => {
                Self::ByForm { k: form.k.clone().into(), base: 2, n: form.n, c: if form.plus { 1 } else { -1 } }
            }
            _ => Self::Remainders,
        }
    }

    /// The least factor among these candidates.
    fn search(&self, number: &BigUint, range: Range<u64>, control: &Control) -> Stoppable<Option<u128>> {
        let divides = |prime: u64| number.rem_word(prime) == 0;
        let among_primes = |first_among: &dyn Fn(&[u64]) -> Option<u64>| {
            let (from, to) = (range.start.max(3), range.end - 1);
            Ok(Sieve::new(to.isqrt()).find_map(from, to, control, |primes| Ok(first_among(primes)))?.map(u128::from))
        };
        match *self {
            Self::Multiples { ref form, step } => among_multiples(form, step, range, control),
            Self::ByForm { ref k, base, n, c } => {
                among_primes(&|primes| first_divisor_among(primes, k, base, n, c, &divides))
            }
            Self::Remainders => among_primes(&|primes| {
                pack_into_words(primes.iter().copied(), |&prime| prime).find_map(|(group, product)| {
                    let rest = number.rem_word(product);
                    group.into_iter().find(|&prime| rest.is_multiple_of(prime))
                })
            }),
        }
    }
}

impl Depth {
    /// `None` unless the test is long.
    pub fn of(n: &Candidate) -> Option<Self> {
        let (bits, trial) = (n.bits(), Trial::of(n));
        let convolutions = if matches!(trial, Trial::Remainders) { GENERAL_COST } else { 1.0 };
        let seconds = bits as f64 * convolutions * tuning::convolution_seconds(bits);
        if seconds <= LONG_TEST_SECONDS {
            return None;
        }
        let end = match trial {
            Trial::Multiples { .. } => (seconds / tuning::MULTIPLE_TRIAL_SECONDS) as u64,
            Trial::ByForm { .. } => ((seconds / tuning::FORM_TRIAL_SECONDS) as u64).min(residues::LARGEST_MODULUS),
            Trial::Remainders => (seconds / tuning::remainder_trial_seconds(n.bits())) as u64,
        };
        let mut depth = Self { trial, end, p_minus_one: None };
        let (trial_log2, known_log2) = (depth.trial_limit_log2(), (algebraic::known_order(n) as f64).log2());
        let gain = |bounds: &Bounds| {
            let cost = tuning::p_minus_one_squarings(bounds.b1, bounds.second_stage_count()) + GCD_SQUARINGS;
            chance_of_factor(trial_log2, known_log2, *bounds) * n.bits() as f64 - cost
        };
        let first_bounds = (0..6).flat_map(|tens| [100, 150, 200, 300, 500, 700].map(|b1| b1 * 10u64.pow(tens)));
        let all_bounds = first_bounds.flat_map(|b1| [1, 3, 6, 10, 20].map(|ratio| Bounds { b1, b2: ratio * b1 }));
        let (best_gain, bounds) =
            all_bounds.map(|bounds| (gain(&bounds), bounds)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        depth.p_minus_one = (best_gain > 0.0).then_some(bounds);
        Some(depth)
    }

    pub fn trial_limit_log2(&self) -> f64 {
        let step = if let Trial::Multiples { step, .. } = self.trial { step } else { 1 };
        (self.end as f64 * step as f64).log2()
    }

    /// Returns a proper factor, and whether P-1 found it. `is_sieved` means that a sieve has already gone as far as
    /// trial factoring by primes would repay.
    pub fn search(&self, n: &Candidate, is_sieved: bool, control: &Control) -> Stoppable<Option<(BigUint, bool)>> {
        let mut checkpoint = LoopCheckpoint::new(control, "search for a factor", &[vec![n.value().clone()]]);
        let saved = checkpoint.as_ref().and_then(LoopCheckpoint::restore).filter(|states| states[0].is_intact());
        let mut done = saved.and_then(|states| states[0].steps.first().copied()).unwrap_or(1);
        if done == FINISHED {
            return Ok(None);
        }
        let mut save = |done: u64, is_forced: bool| match &mut checkpoint {
            Some(checkpoint) if is_forced || checkpoint.is_due() => checkpoint.save(&[done], || Ok(vec![Vec::new()])),
            _ => Ok(()),
        };
        let end = if is_sieved && !matches!(self.trial, Trial::Multiples { .. }) { 0 } else { self.end };
        let steps = [
            (end > 0).then(|| format!("trial factoring to 2^{:.1}", self.trial_limit_log2())),
            self.p_minus_one.map(|Bounds { b1, b2 }| format!("P-1 with B1 = {b1} and B2 = {b2}")),
        ];
        let steps: Vec<String> = steps.into_iter().flatten().collect();
        if !steps.is_empty() {
            control.notify(&format!(
                "looking for a factor before the long test of this {}-bit number, using {}",
                n.bits(),
                steps.join(" and ")
            ));
        }

        let stretch = if matches!(self.trial, Trial::Remainders) { STRETCH_OF_REMAINDERS } else { STRETCH };
        control.begin("trial factoring", end);
        control.skip(done);
        while done < end {
            let starts = (done..end).step_by(stretch as usize).take(parallel::threads());
            let ranges: Vec<Range<u64>> = starts.map(|start| start..end.min(start + stretch)).collect();
            let factors = parallel::try_map(&ranges, |range| self.trial.search(n, range.clone(), &control.inner()))?;
            // Confirm the factor by dividing the number itself.
            let mut factors = factors.into_iter().flatten().map(BigUint::from);
            if let Some(factor) = factors.find(|factor| division::remainder(n, factor).bits() == 0) {
                return Ok(Some((factor, false)));
            }
            let before = std::mem::replace(&mut done, ranges[ranges.len() - 1].end);
            save(done, done == end)?;
            control.advance(done - before)?;
        }
        if let Some(bounds) = self.p_minus_one
            && let Some(factor) = p_minus_one::factor(n, algebraic::known_order(n), bounds, control)?
            && division::remainder(n, &factor).bits() == 0
        {
            return Ok(Some((factor, true)));
        }
        save(FINISHED, true).map(|()| None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::number_checkpoint::NumberCheckpoints;
    use std::sync::Arc;

    fn mersenne(exponent: u64) -> Candidate {
        let form = crate::candidate::PowerForm { k: 1, base: 2, n: exponent, c: -1, divisor: BigUint::ONE };
        Candidate::new((BigUint::ONE << exponent) - 1u32).with_form(Form::Power(form))
    }

    /// GIMPS goes further with graphics cards, and with a second stage by polynomials.
    #[test]
    fn the_depths_are_near_those_that_gimps_used_on_processors() {
        assert!(Depth::of(&mersenne(216_091)).is_none());
        let depth = Depth::of(&mersenne(86_275_669)).unwrap();
        assert!((68.0..72.0).contains(&depth.trial_limit_log2()));
        assert!((200_000..1_500_000).contains(&depth.p_minus_one.unwrap().b1));
    }

    #[test]
    fn each_way_finds_the_least_factor_up_to_its_end() {
        let with_trial = |trial, end| Depth { trial, end, p_minus_one: None };
        // 2^67 - 1 is 193707721 * 761838257287.
        let n = &mersenne(67);
        let by_form = || Trial::ByForm { k: 1.into(), base: 2, n: 67, c: -1 };
        let ways: [(&dyn Fn() -> Trial, u64); 2] = [(&|| Trial::of(n), 193_707_720 / 134), (&by_form, 193_707_721)];
        for (trial, candidate) in ways {
            assert_eq!(with_trial(trial(), candidate).search(n, false, &Control::default()), Ok(None));
            assert_eq!(
                with_trial(trial(), candidate + 1).search(n, false, &Control::default()),
                Ok(Some((193_707_721u32.into(), false)))
            );
        }
        let n = &Candidate::new(n.value() * 1_000_003u32 * 1_000_033u32);
        assert_eq!(
            with_trial(Trial::of(n), 1 << 21).search(n, false, &Control::default()),
            Ok(Some((1_000_003u32.into(), false)))
        );
    }

    #[test]
    fn a_multiple_may_take_two_words() {
        let (factor, step) = (36_963_258_258_267_123_886_417u128, 2 * 86_275_669);
        let form = BaseTwoForm { k: BigUint::ONE, n: 86_275_669, plus: false };
        let j = (factor / u128::from(step)) as u64;
        assert_eq!(among_multiples(&form, step, j - 50_000..j + 1, &Control::default()), Ok(Some(factor)));
    }

    /// 193707720 is 2^3 3^3 5 67 2677.
    #[test]
    fn p_minus_one_follows_and_a_finished_search_is_not_repeated() {
        let (n, folder) = (&mersenne(67), tempfile::tempdir().unwrap());
        let control = &Control::default()
            .with_checkpoints(Some(Arc::new(NumberCheckpoints::open(&folder.path().join("out"), false).unwrap())));
        let search = |b2, control: &Control| {
            Depth { trial: Trial::of(n), end: 100, p_minus_one: Some(Bounds { b1: 30, b2 }) }.search(n, false, control)
        };
        assert_eq!(search(2677, &Control::default()), Ok(Some((193_707_721u32.into(), true))));
        assert_eq!(search(2676, control), Ok(None));
        assert_eq!(search(2677, control), Ok(None));
    }
}
