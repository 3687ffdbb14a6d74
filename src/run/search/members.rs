//! Tests a group of members together, one form after another, so that they share the lanes.

use super::job::{SearchJob, Survival};
use crate::candidate::Candidate;
use crate::expression::{Cause, Expression};
use crate::family::algebraic::has_algebraic_factor;
use crate::family::piece::Piece;
use crate::input::Number;
use crate::methods::Plan;
use crate::output::Record;
use crate::run::tally::Tally;
use crate::runtime::control::Control;
use crate::runtime::text::excerpt;
use crate::tuning::{LEAST_BITS_TO_TRUST_SIEVE, SLOW_SECONDS};
use crate::verdict::{Finding, Verdict};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What became of one member.
pub struct Outcome {
    pub index: usize,
    pub tally: Tally,
    pub output: Vec<u8>,
    pub error: Option<String>,
}

impl Outcome {
    pub fn is_find(&self) -> bool {
        self.tally.prime + self.tally.probable_prime > 0
    }
}

/// A member whose forms so far have not failed.
struct Open {
    place: usize,
    values: Vec<Expression>,
    results: Vec<(Number, Finding)>,
}

pub struct MemberTester<'a> {
    pub job: &'a SearchJob,
    pub piece: &'a Piece<'a>,
    /// Of the sieve, for each form.
    pub depths: &'a [u64],
    pub cancelled: Arc<AtomicBool>,
}

impl MemberTester<'_> {
    /// One outcome for each index.
    pub fn test(&self, indices: &[usize]) -> Vec<Outcome> {
        let family = &self.job.family;
        let blank = |&index: &usize| Outcome { index, tally: Tally::default(), output: Vec::new(), error: None };
        let mut outcomes: Vec<Outcome> = indices.iter().map(blank).collect();
        let start = |(place, &index): (usize, &usize)| Open {
            place,
            values: family.expressions_at(&self.piece.positions(index)),
            results: Vec::new(),
        };
        let mut open: Vec<Open> = indices.iter().enumerate().map(start).collect();
        for form in 0..family.forms.len() {
            if matches!(self.job.survival, Survival::Row(_)) && self.needs_no_value(form) {
                open.retain(|member| {
                    let number = family.forms[form].with_values(&member.values);
                    !has_algebraic_factor(&number, number.log2_of_value().unwrap_or(0.0) as u64)
                });
                continue;
            }
            let mut numbers = Vec::new();
            open.retain(|member| {
                let number = self.number(form, member, &mut outcomes[member.place]);
                number.map(|number| numbers.push(number)).is_some()
            });
            let Survival::Test(plan) = &self.job.survival else { continue };
            let mut results = self.findings(plan, form, &open, &numbers, indices).into_iter().zip(numbers);
            open.retain_mut(|member| {
                let (finding, number) = results.next().expect("each has a result");
                let is_composite = finding.verdict() == Verdict::Composite;
                outcomes[member.place].tally.composite += u64::from(is_composite);
                member.results.push((number, finding));
                !is_composite
            });
        }
        for member in open {
            self.print(&member, &mut outcomes[member.place]);
        }
        outcomes
    }

    /// Whether this form is sure to be an integer above 1 in the whole piece.
    fn needs_no_value(&self, form: usize) -> bool {
        let form = &self.job.family.forms[form];
        let bounds = form.bounds(&self.piece.bounds(0..self.piece.count()));
        !form.has_division() && bounds.is_some_and(|bounds| bounds.least > 1.0)
    }

    fn text(&self, form: usize, index: usize) -> String {
        self.job.notations[form].text(&self.job.family.values_at(&self.piece.positions(index)))
    }

    /// `None` if the form needs no test, or cannot have one.
    fn number(&self, form: usize, member: &Open, outcome: &mut Outcome) -> Option<Number> {
        let expression = self.job.family.forms[form].with_values(&member.values);
        let mut refuse = |cause: Cause| {
            outcome.error = Some(format!("`{}`: {cause}", excerpt(&self.text(form, outcome.index))));
            outcome.tally.invalid = 1;
        };
        let value = match expression.value() {
            Ok(value) => value,
            Err(Cause::NoInteger(_)) => return None,
            Err(cause) => {
                refuse(cause);
                return None;
            }
        };
        if value < 2.into()
            || (value.bits() > LEAST_BITS_TO_TRUST_SIEVE && has_algebraic_factor(&expression, value.bits()))
        {
            return None;
        }
        let number = Number::of(&expression, value);
        let refusal = match (&self.job.survival, &number) {
            (Survival::Test(plan), Number::Word(word)) => plan.refusal(word),
            (Survival::Test(plan), Number::Big(value)) => plan.refusal(value),
            _ => None,
        };
        refusal.map(|cause| refuse(cause.into())).is_none().then_some(number)
    }

    fn findings(&self, plan: &Plan, form: usize, open: &[Open], numbers: &[Number], indices: &[usize]) -> Vec<Finding> {
        // The factors of 2^n +- 1 have a deeper search of their own.
        let is_sieved = |number: &Number| matches!(number, Number::Big(n) if n.bits() > LEAST_BITS_TO_TRUST_SIEVE && n.period_of_two().is_none());
        let plan = &Plan { is_sieved: self.depths[form] > 1 && numbers.iter().all(is_sieved), ..plan.clone() };
        let control = |meter| {
            Control::new(self.job.timeout, meter).with_warnings(self.job.warn).with_cancellation(self.cancelled.clone())
        };
        let seconds = |number: &Number| match number {
            Number::Big(n) if plan.seconds(n.bits()) > SLOW_SECONDS => plan.seconds_for(n),
            _ => plan.seconds(number.bits()),
        };
        if self.job.timeout.is_none() && numbers.iter().all(|number| seconds(number) <= SLOW_SECONDS) {
            return together(plan, numbers, &control(None));
        }
        let alone = |(member, number): (&Open, &Number)| {
            let test = |control: Control| together(plan, std::slice::from_ref(number), &control).swap_remove(0);
            if seconds(number) <= SLOW_SECONDS {
                return test(control(None));
            }
            self.job.slow_work.during(excerpt(&self.text(form, indices[member.place])), seconds(number), |meter| {
                test(control(Some(meter)).with_checkpoints(self.job.checkpoints.clone()))
            })
        };
        open.iter().zip(numbers).map(alone).collect()
    }

    fn print(&self, member: &Open, outcome: &mut Outcome) {
        if let Survival::Row(order) = &self.job.survival {
            let values = self.job.family.values_at(&self.piece.positions(outcome.index));
            let row: Vec<String> = order.iter().map(|&variable| values[variable].to_string()).collect();
            outcome.output.extend((row.join(" ") + "\n").bytes());
            outcome.tally.undecided = 1;
            return;
        }
        for (form, (number, finding)) in member.results.iter().enumerate() {
            let input = &self.text(form, outcome.index);
            self.job
                .printer
                .print(&Record { input, outcome: Ok((number, finding)), is_secret: false }, &mut outcome.output);
        }
        let has = |verdict: Verdict| member.results.iter().any(|(_, finding)| finding.verdict() == verdict);
        if has(Verdict::Undecided) {
            outcome.tally.undecided = 1;
        } else if has(Verdict::ProbablePrime) {
            outcome.tally.probable_prime = 1;
        } else {
            outcome.tally.prime = 1;
        }
    }
}

fn together(plan: &Plan, numbers: &[Number], control: &Control) -> Vec<Finding> {
    let mut words = Vec::new();
    let mut big: Vec<&Candidate> = Vec::new();
    for number in numbers {
        match number {
            Number::Word(word) => words.push(word),
            Number::Big(value) => big.push(value),
            Number::Negative(_) | Number::TwoWords(_) => unreachable!("no member becomes one of these"),
        }
    }
    let mut of_words = plan.decide_candidates(&words, control).into_iter();
    let mut of_big = plan.decide_candidates(&big, control).into_iter();
    numbers
        .iter()
        .filter_map(|number| if matches!(number, Number::Word(_)) { of_words.next() } else { of_big.next() })
        .collect()
}
