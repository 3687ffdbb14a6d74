//! Tests a group of members together, one form after another, so that they share the lanes.

use super::job::{SearchJob, Survival};
use crate::expression::{Cause, Expression};
use crate::family::algebraic::has_algebraic_factor;
use crate::family::piece::Piece;
use crate::input::Number;
use crate::methods::Plan;
use crate::output::Record;
use crate::run::tally::Tally;
use crate::run::tester::{self, Report, Tester};
use crate::runtime::text::excerpt;
use crate::tuning::LEAST_BITS_TO_TRUST_SIEVE;
use crate::verdict::{Finding, Verdict};
use std::collections::BTreeMap;

/// With `--first`, so many members are tested at a time even if the first of them may be the last needed.
const MEMBERS_TO_FILL_LANES: usize = 8;

/// What became of one member.
pub struct Outcome {
    index: usize,
    /// With `--first`, the position of its variable.
    pub group: Option<u64>,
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
    pub tester: &'a Tester,
    pub piece: &'a Piece,
    /// Of the sieve, for each form.
    pub depths: &'a [u64],
}

impl MemberTester<'_> {
    /// The outcomes in order. With `--first`, most members that follow a find in their group have none.
    pub fn test(&self, indices: &[u32]) -> Vec<Outcome> {
        let indices = indices.iter().map(|&index| index as usize);
        let Some(variable) = self.job.first else { return self.test_together(&indices.collect::<Vec<_>>()) };
        // The earliest member of each group is at the end of its list.
        let mut waiting: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        indices.rev().for_each(|index| waiting.entry(self.piece.position(variable, index)).or_default().push(index));
        let mut outcomes = Vec::new();
        loop {
            let finished = self.job.finished();
            waiting.retain(|group, members| !members.is_empty() && !finished.contains(group));
            drop(finished);
            if waiting.is_empty() {
                break;
            }
            let each = MEMBERS_TO_FILL_LANES.div_ceil(waiting.len());
            let round = waiting.values_mut().flat_map(|members| members.drain(members.len().saturating_sub(each)..));
            for outcome in self.test_together(&round.collect::<Vec<_>>()) {
                if outcome.is_find() {
                    waiting.remove(&self.piece.position(variable, outcome.index));
                }
                outcomes.push(outcome);
            }
        }
        outcomes.sort_unstable_by_key(|outcome| outcome.index);
        outcomes
    }

    /// One outcome for each index.
    fn test_together(&self, indices: &[usize]) -> Vec<Outcome> {
        let family = &self.job.family;
        let blank = |&index: &usize| {
            let group = self.job.first.map(|variable| self.piece.position(variable, index));
            Outcome { index, group, tally: Tally::default(), output: Vec::new(), error: None }
        };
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
        let Survival::Test(plan) = &self.job.survival else { return Some(number) };
        let refusal = tester::refusal(plan, &number);
        refusal.map(|cause| refuse(cause.into())).is_none().then_some(number)
    }

    fn findings(&self, plan: &Plan, form: usize, open: &[Open], numbers: &[Number], indices: &[usize]) -> Vec<Finding> {
        // The factors of 2^n +- 1 have a deeper search of their own.
        let is_sieved = |number: &Number| matches!(number, Number::Big(n) if n.bits() > LEAST_BITS_TO_TRUST_SIEVE && n.period_of_two().is_none());
        let plan = &Plan { is_sieved: self.depths[form] > 1 && numbers.iter().all(is_sieved), ..plan.clone() };
        let label = |place: usize| excerpt(&self.text(form, indices[open[place].place]));
        let mut findings = Vec::with_capacity(numbers.len());
        self.tester.each(plan, &numbers.iter().collect::<Vec<_>>(), label, |_, report| {
            if let Report::Found(finding) = report {
                findings.push(finding);
            }
            Some(())
        });
        findings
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
