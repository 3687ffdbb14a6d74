//! Tests the numbers of any source. Quick ones go together, so that they share the lanes. A slow one
//! goes alone, with its own clock, progress and checkpoints.

use super::slow_work::SlowWorkList;
use crate::candidate::Candidate;
use crate::input::Number;
use crate::methods::Plan;
use crate::runtime::control::{Control, Meter, Stop};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::parallel;
use crate::tuning::SLOW_SECONDS;
use crate::verdict::{Evidence, Finding, Method};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

static BELOW_TWO: Finding = Finding { method: Method::Trial, evidence: Evidence::BelowTwo };

#[derive(Clone)]
pub struct Tester {
    /// For each number.
    pub timeout: Option<Duration>,
    pub slow_work: SlowWorkList,
    pub checkpoints: Option<Arc<NumberCheckpoints>>,
    /// What all work shares: its warnings and its cancellation.
    control: Control,
}

/// Of one number among several.
pub enum Report {
    /// Its finding is not ready yet.
    Waiting,
    Found(Finding),
}

impl Tester {
    pub fn new(timeout: Option<Duration>, checkpoints: Option<Arc<NumberCheckpoints>>, warn: fn(&str)) -> Self {
        Self {
            timeout,
            slow_work: SlowWorkList::default(),
            checkpoints,
            control: Control::default().with_warnings(warn),
        }
    }

    pub fn with_cancellation(self, cancelled: Arc<AtomicBool>) -> Self {
        Self { control: self.control.with_cancellation(cancelled), ..self }
    }

    fn control(&self, meter: Option<Arc<Meter>>) -> Control {
        self.control.starting_now(self.timeout, meter)
    }

    /// For work that is shown as slow, and is no part of any one number's time.
    pub fn untimed<T>(&self, label: &str, work: impl FnOnce(&Control) -> T) -> T {
        self.slow_work.during(label.into(), 0.0, |meter| work(&self.control.starting_now(None, Some(meter))))
    }

    /// The numbers share one allowance of time.
    #[inline(always)]
    pub fn together<'a>(&self, plan: &Plan, numbers: impl Iterator<Item = &'a Number>) -> Findings {
        let mut words = Vec::with_capacity(numbers.size_hint().1.unwrap_or(0));
        let mut two_words = Vec::new();
        let mut big: Vec<&Candidate> = Vec::new();
        for number in numbers {
            match number {
                Number::Word(word) => words.push(word),
                Number::TwoWords(words) => two_words.push(Candidate::new(Number::join(*words))),
                Number::Big(value) => big.push(value),
                Number::Negative(_) => {}
            }
        }
        let of_words = plan.decide_candidates(&words, &self.control(None));
        let of_big = plan.decide_candidates(&big, &self.control(None));
        let of_two_words = plan.decide_two_words(&two_words.iter().collect::<Vec<_>>(), &self.control(None));
        Findings { of_words, of_two_words, of_big, words_taken: 0, two_words_taken: 0, big_taken: 0 }
    }

    pub fn alone(&self, plan: &Plan, number: &Number, label: impl FnOnce() -> String) -> Finding {
        let test = |control: Control| match number {
            Number::Word(word) => plan.decide_candidates(&[word], &control).swap_remove(0),
            Number::TwoWords(words) => plan.decide_one(&Candidate::new(Number::join(*words).into()), &control),
            Number::Big(value) => plan.decide_candidates(&[&**value], &control).swap_remove(0),
            Number::Negative(_) => BELOW_TWO.clone(),
        };
        if !is_slow(plan, number) {
            return test(self.control(None));
        }
        self.slow_work.during(label(), seconds(plan, number), |meter| {
            test(self.control(Some(meter)).with_checkpoints(self.checkpoints.clone()))
        })
    }

    /// Reports on each number in order, by its index, and stops early if `report` gives `None`. The quick
    /// numbers share one allowance of time. Slow ones, and any that it did not cover, get their own.
    pub fn each(
        &self,
        plan: &Plan,
        numbers: &[&Number],
        label: impl Fn(usize) -> String + Sync,
        mut report: impl FnMut(usize, Report) -> Option<()>,
    ) -> Option<()> {
        let quick: Vec<usize> = (0..numbers.len()).filter(|&index| !is_slow(plan, numbers[index])).collect();
        let mut of_quick = self.together(plan, quick.iter().map(|&index| numbers[index]));
        let mut so_far: Vec<Option<Finding>> = vec![None; numbers.len()];
        for &index in &quick {
            let finding = of_quick.next_for(numbers[index]);
            if quick.len() == 1 || finding.evidence != Stop::TimedOut.into() {
                so_far[index] = Some(finding.clone());
            }
        }
        let open: Vec<usize> = (0..numbers.len()).filter(|&index| so_far[index].is_none()).collect();
        let test = |&index: &usize| self.alone(plan, numbers[index], || label(index));
        parallel::stream(&open, test, |of_open| {
            for (index, finding) in so_far.into_iter().enumerate() {
                if finding.is_none() {
                    report(index, Report::Waiting)?;
                }
                report(index, Report::Found(finding.or_else(|| of_open.next())?))?;
            }
            Some(())
        })
    }
}

/// The time that the number takes if it is prime.
pub fn seconds(plan: &Plan, number: &Number) -> f64 {
    match number {
        Number::Word(word) => plan.seconds_for(word),
        Number::Big(value) => plan.seconds_for(value),
        Number::TwoWords(_) | Number::Negative(_) => 0.0,
    }
}

/// The size alone gives a bound, and spares most numbers a look at their form.
fn is_slow(plan: &Plan, number: &Number) -> bool {
    plan.seconds(number.bits()) > SLOW_SECONDS && seconds(plan, number) > SLOW_SECONDS
}

/// Why the method cannot be used on this number, if it cannot.
pub fn refusal(plan: &Plan, number: &Number) -> Option<String> {
    match number {
        Number::Word(word) => plan.refusal(word),
        Number::Big(value) => plan.refusal(value),
        Number::TwoWords(_) | Number::Negative(_) => None,
    }
}

/// The findings for some numbers, handed out in the numbers' order.
pub struct Findings {
    of_words: Vec<Finding>,
    of_two_words: Vec<Finding>,
    of_big: Vec<Finding>,
    words_taken: usize,
    two_words_taken: usize,
    big_taken: usize,
}

impl Findings {
    #[inline(always)]
    pub fn next_for(&mut self, number: &Number) -> &Finding {
        let (findings, taken) = match number {
            Number::Word(_) => (&self.of_words, &mut self.words_taken),
            Number::TwoWords(_) => (&self.of_two_words, &mut self.two_words_taken),
            Number::Big(_) => (&self.of_big, &mut self.big_taken),
            Number::Negative(_) => return &BELOW_TWO,
        };
        *taken += 1;
        &findings[*taken - 1]
    }
}
