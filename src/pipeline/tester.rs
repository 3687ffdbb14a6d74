//! Tests the numbers of any source. Quick ones go together, so that they share the lanes. A slow one
//! goes alone, with its own clock, progress and checkpoints.

use super::batch_prover::{BatchProver, Secrecy};
use super::slow_work::{Phase, SlowWorkList};
use crate::candidate::Candidate;
use crate::expression::{Cause, Expression};
use crate::input::{Number, Subject};
use crate::methods::Plan;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::{deadline, parallel};
use crate::tuning::{NOTICEABLE_SECONDS, SLOW_SECONDS};
use crate::verdict::{Evidence, Finding, Method};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

static BELOW_TWO: Finding = Finding { method: Method::Trial, evidence: Evidence::BelowTwo };

#[derive(Clone)]
pub struct Tester {
    /// For each number.
    pub timeout: Option<Duration>,
    slow_work: SlowWorkList,
    checkpoints: Option<Arc<NumberCheckpoints>>,
    /// What all work shares: its warnings and its cancellation.
    control: Control,
}

/// The prover for the subjects that pass, and which of them are secret, by their index.
#[derive(Clone, Copy)]
pub struct Proving<'a>(pub &'a Arc<BatchProver>, pub &'a (dyn Fn(usize) -> Secrecy + Sync));

/// Of one number among several.
pub enum Report {
    /// Its finding is not ready yet.
    Waiting,
    /// The cause is that of an expression which proved to have no value, or none that the method can take.
    Done(Result<Tested, Cause>),
}

pub struct Tested {
    /// The value of a subject that had none, unless its time ran out first.
    pub evaluated: Option<Number>,
    pub finding: Finding,
}

impl Tester {
    pub fn new(
        timeout: Option<Duration>,
        checkpoints: Option<Arc<NumberCheckpoints>>,
        slow_work: SlowWorkList,
        warn: fn(&str),
    ) -> Self {
        Self { timeout, slow_work, checkpoints, control: Control::default().with_warnings(warn) }
    }

    pub fn with_cancellation(self, cancelled: Arc<AtomicBool>) -> Self {
        Self { control: self.control.with_cancellation(cancelled), ..self }
    }

    /// For one of many workers that each have numbers of their own.
    pub fn with_busy_threads(self) -> Self {
        Self { control: self.control.with_busy_threads(), ..self }
    }

    pub fn with_notices(self, notify: fn(&str)) -> Self {
        Self { control: self.control.with_notices(notify), ..self }
    }

    fn control(&self) -> Control {
        self.control.starting_now(self.timeout, None)
    }

    /// A sieve is no part of any one number's time.
    pub fn sieving<T>(&self, work: impl FnOnce(&Control) -> T) -> T {
        self.slow_work.during(Phase::Sieve, "sieving the next candidates".into(), 0.0, |meter| {
            work(&self.control.starting_now(None, Some(meter)))
        })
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
        let of_words = plan.decide_candidates(&words, &self.control());
        let of_big = plan.decide_candidates(&big, &self.control());
        let of_two_words = plan.decide_candidates(&two_words.iter().collect::<Vec<_>>(), &self.control());
        Findings { of_words, of_two_words, of_big, words_taken: 0, two_words_taken: 0, big_taken: 0 }
    }

    /// With no timeout, a subject is evaluated at once, so that it can be tested together with others. With
    /// one, that waits for its own clock.
    pub fn prepare(&self, subject: Subject, label: impl FnOnce() -> String) -> Result<Subject, Cause> {
        match subject {
            Subject::Unevaluated(expression) if self.timeout.is_none() => {
                self.evaluate(&expression, label(), &self.control()).map(Subject::Number)
            }
            _ => Ok(subject),
        }
    }

    fn evaluate(&self, expression: &Arc<Expression>, label: String, control: &Control) -> Result<Number, Cause> {
        self.slow_work.during(
            Phase::Evaluation,
            format!("evaluating {label}"),
            self.expected(expression.seconds()),
            |meter| {
                let expression = expression.clone();
                deadline::keep(&control.clone().with_meter(meter), move |control| {
                    Ok(Number::of(&expression, expression.large_value(control)?))
                })?
            },
        )
    }

    fn expected(&self, seconds: f64) -> f64 {
        self.timeout.map_or(seconds, |timeout| seconds.min(timeout.as_secs_f64()))
    }

    /// Its evaluation and its test share one clock.
    pub fn alone(&self, plan: &Plan, subject: &Subject, label: impl Fn() -> String) -> Result<Tested, Cause> {
        self.alone_within(plan, subject, label, &self.control())
    }

    fn alone_within(
        &self,
        plan: &Plan,
        subject: &Subject,
        label: impl Fn() -> String,
        control: &Control,
    ) -> Result<Tested, Cause> {
        let test =
            |number: &Number| self.test(plan, number, &label, control).unwrap_or_else(|stop| stopped(plan, stop));
        match subject {
            Subject::Number(number) => Ok(Tested { evaluated: None, finding: test(number) }),
            Subject::Unevaluated(expression) => match self.evaluate(expression, label(), control) {
                Err(Cause::Stopped(stop)) => Ok(Tested { evaluated: None, finding: stopped(plan, stop) }),
                number => {
                    let number = accepted(plan, number?)?;
                    Ok(Tested { finding: test(&number), evaluated: Some(number) })
                }
            },
        }
    }

    /// The finding once the number has its proof. That gets a clock of its own.
    pub fn proved(
        &self,
        prover: &Arc<BatchProver>,
        number: &Number,
        passed: Finding,
        secrecy: Secrecy,
        label: impl Fn() -> String,
    ) -> Finding {
        self.proved_within(prover, number, passed, secrecy, label, &self.control())
    }

    fn proved_within(
        &self,
        prover: &Arc<BatchProver>,
        number: &Number,
        passed: Finding,
        secrecy: Secrecy,
        label: impl Fn() -> String,
        control: &Control,
    ) -> Finding {
        let has_work = prover.has_work(number.bits(), passed.verdict(), secrecy);
        let Some(n) = has_work.then(|| number.to_candidate()).flatten() else { return passed };
        let (seconds, control) = (prover.seconds(&n), control.clone().with_checkpoints(self.checkpoints.clone()));
        if seconds <= NOTICEABLE_SECONDS {
            return prover.prove(&n, passed, secrecy, &control);
        }
        self.slow_work.during(Phase::Main, format!("proving {}", label()), self.expected(seconds), |meter| {
            prover.prove(&n, passed, secrecy, &control.with_meter(meter))
        })
    }

    /// Other work on a number, which gets the clock, the progress and the checkpoints that a slow test has.
    pub fn with_own_clock<T>(
        &self,
        subject: &Subject,
        label: String,
        work: impl FnOnce(&Number, &Control) -> T,
    ) -> Result<T, Cause> {
        let control = self.control();
        let evaluated;
        let number = match subject {
            Subject::Number(number) => number,
            Subject::Unevaluated(expression) => {
                evaluated = self.evaluate(expression, label.clone(), &control)?;
                &evaluated
            }
        };
        Ok(self.slow_work.during(Phase::Main, label, 0.0, |meter| {
            work(number, &control.with_meter(meter).with_checkpoints(self.checkpoints.clone()))
        }))
    }

    fn test(&self, plan: &Plan, number: &Number, label: impl Fn() -> String, control: &Control) -> Stoppable<Finding> {
        if plan.seconds(number.bits()) <= SLOW_SECONDS {
            return Ok(decide(plan, number, control));
        }
        let seconds = by_deadline(plan, number, control, |plan, number, _| seconds(plan, number))?;
        if seconds <= SLOW_SECONDS {
            return Ok(decide(plan, number, control));
        }
        self.slow_work.during(phase_of_test(plan, number), label(), self.expected(seconds), |meter| {
            by_deadline(
                plan,
                number,
                &control.clone().with_meter(meter).with_checkpoints(self.checkpoints.clone()),
                decide,
            )
        })
    }

    /// Reports on each subject in order, by its index, and stops early if `report` gives `None`. The quick
    /// numbers share one allowance of time. Slow ones, and any that it did not cover, get their own.
    pub fn each(
        &self,
        plan: &Plan,
        subjects: &[&Subject],
        label: impl Fn(usize) -> String + Sync,
        proving: Option<Proving>,
        mut report: impl FnMut(usize, Report) -> Option<()>,
    ) -> Option<()> {
        let quick = |index: usize| Some((index, subjects[index].number().filter(|number| !is_slow(plan, number))?));
        let quick: Vec<(usize, &Number)> = (0..subjects.len()).filter_map(quick).collect();
        let mut of_quick = self.together(plan, quick.iter().map(|&(_, number)| number));
        let mut so_far: Vec<Option<Finding>> = vec![None; subjects.len()];
        for &(index, number) in &quick {
            let finding = of_quick.next_for(number);
            if quick.len() == 1 || finding.evidence != Stop::TimedOut.into() {
                so_far[index] = Some(finding.clone());
            }
        }
        let is_done = |index: usize| {
            let (Some(finding), Some(number)) = (&so_far[index], subjects[index].number()) else { return false };
            proving.is_none_or(|Proving(prover, secrecy)| {
                !prover.has_work(number.bits(), finding.verdict(), secrecy(index))
            })
        };
        let open: Vec<usize> = (0..subjects.len()).filter(|&index| !is_done(index)).collect();
        let finish = |&index: &usize| {
            let (subject, label, control) = (subjects[index], || label(index), &self.control());
            let Tested { evaluated, mut finding } = match so_far[index].clone() {
                Some(finding) => Tested { evaluated: None, finding },
                None => self.alone_within(plan, subject, label, control)?,
            };
            if let (Some(Proving(prover, secrecy)), Some(number)) = (proving, subject.number().or(evaluated.as_ref())) {
                finding = self.proved_within(prover, number, finding, secrecy(index), label, control);
            }
            Ok(Tested { evaluated, finding })
        };
        parallel::stream(&open, finish, |of_open| {
            for (index, finding) in so_far.iter().enumerate() {
                let outcome = match finding.as_ref().filter(|_| is_done(index)) {
                    Some(finding) => Ok(Tested { evaluated: None, finding: finding.clone() }),
                    None => report(index, Report::Waiting).and_then(|()| of_open.next())?,
                };
                report(index, Report::Done(outcome))?;
            }
            Some(())
        })
    }
}

fn phase_of_test(plan: &Plan, number: &Number) -> Phase {
    let is_mersenne = matches!(number, Number::Big(n) if n.base_two_form().is_some_and(|form| form.is_mersenne()));
    let starts_with_form = matches!(plan.method, Method::Auto | Method::LucasLehmer) && plan.proofs.is_none();
    if is_mersenne && starts_with_form { Phase::LucasLehmer } else { Phase::Main }
}

fn stopped(plan: &Plan, stop: Stop) -> Finding {
    Evidence::Stopped(stop).by(plan.method)
}

fn decide(plan: &Plan, number: &Number, control: &Control) -> Finding {
    match number {
        Number::Word(word) => plan.decide_candidates(&[word], control).swap_remove(0),
        Number::TwoWords(words) => plan.decide(&[&Number::join(*words)], control).swap_remove(0),
        Number::Big(value) => plan.decide_candidates(&[&**value], control).swap_remove(0),
        Number::Negative(_) => BELOW_TWO.clone(),
    }
}

/// The number is copied only if there is a deadline to keep.
fn by_deadline<T: Send + 'static>(
    plan: &Plan,
    number: &Number,
    control: &Control,
    work: fn(&Plan, &Number, &Control) -> T,
) -> Stoppable<T> {
    if control.time_left().is_none() {
        return Ok(work(plan, number, control));
    }
    let (plan, number) = (plan.clone(), number.clone());
    deadline::keep(control, move |control| work(&plan, &number, control))
}

/// The time that the number takes if it is prime.
pub fn seconds(plan: &Plan, number: &Number) -> f64 {
    match number {
        Number::Word(word) => plan.seconds_for(word),
        Number::Big(value) => plan.seconds_for(value),
        Number::TwoWords(words) => plan.seconds_for(&Candidate::new(Number::join(*words))),
        Number::Negative(_) => 0.0,
    }
}

/// The size alone gives a bound, and spares most numbers a look at their form.
fn is_slow(plan: &Plan, number: &Number) -> bool {
    plan.seconds(number.bits()) > SLOW_SECONDS && seconds(plan, number) > SLOW_SECONDS
}

/// The number, unless the method cannot be used on it.
pub fn accepted(plan: &Plan, number: Number) -> Result<Number, Cause> {
    let refusal = match &number {
        Number::Word(word) => plan.refusal(word),
        Number::Big(value) => plan.refusal(value),
        Number::TwoWords(words) => plan.refusal(&Candidate::new(Number::join(*words))),
        Number::Negative(_) => None,
    };
    refusal.map_or(Ok(number), |cause| Err(cause.into()))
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
