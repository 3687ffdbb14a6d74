//! Tests a group of members together, one form after another, so that they share the lanes.

use super::job::{SearchJob, Survival};
use crate::expression::{Cause, Expression};
use crate::family::algebraic::has_algebraic_factor;
use crate::family::piece::Piece;
use crate::input::{Number, Subject};
use crate::methods::Plan;
use crate::output::Record;
use crate::run::tally::Tally;
use crate::run::tester::{self, Report, Tested, Tester};
use crate::runtime::text::excerpt;
use crate::tuning::LEAST_BITS_TO_TRUST_SIEVE;
use crate::verdict::{Finding, Verdict};
use std::borrow::Cow;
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
    results: Vec<(Option<Number>, Finding)>,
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
            let mut subjects = Vec::new();
            open.retain(|member| {
                let subject = self.subject(form, member, indices[member.place]);
                let subject = subject.unwrap_or_else(|cause| self.refuse(form, &cause, &mut outcomes[member.place]));
                subject.map(|subject| subjects.push(subject)).is_some()
            });
            let Survival::Test(plan) = &self.job.survival else { continue };
            let mut results = self.findings(plan, form, &open, &subjects, indices).into_iter().zip(subjects);
            open.retain_mut(|member| {
                let (tested, subject) = results.next().expect("each has a result");
                let outcome = &mut outcomes[member.place];
                let tested = tested.map_or_else(|cause| self.refuse(form, &cause, outcome), Some);
                let Some(Tested { evaluated, finding }) = tested else { return false };
                let verdict = finding.verdict();
                outcome.tally.composite += u64::from(verdict == Verdict::Composite);
                member
                    .results
                    .push((if let Subject::Number(number) = subject { Some(number) } else { evaluated }, finding));
                verdict.passed() || verdict == Verdict::Undecided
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

    /// A member that is no integer is passed over in silence. Either way there is nothing to go on with.
    fn refuse<T>(&self, form: usize, cause: &Cause, outcome: &mut Outcome) -> Option<T> {
        if !matches!(cause, Cause::NoInteger(_)) {
            outcome.error = Some(format!("`{}`: {cause}", excerpt(&self.text(form, outcome.index))));
            outcome.tally.invalid = 1;
        }
        None
    }

    /// `None` if the form needs no test.
    fn subject(&self, form: usize, member: &Open, index: usize) -> Result<Option<Subject>, Cause> {
        let expression = self.job.family.forms[form].with_values(&member.values);
        let has_factor = |bits: u64| bits > LEAST_BITS_TO_TRUST_SIEVE && has_algebraic_factor(&expression, bits);
        let subject = Subject::of(Cow::Borrowed(&expression))?;
        let number = match self.tester.prepare(subject, || excerpt(&self.text(form, index)))? {
            Subject::Number(number) => number,
            unevaluated => return Ok((!has_factor(expression.log2_of_value()? as u64)).then_some(unevaluated)),
        };
        if matches!(number, Number::Negative(_)) || number.bits() < 2 || has_factor(number.bits()) {
            return Ok(None);
        }
        let Survival::Test(plan) = &self.job.survival else { return Ok(Some(Subject::Number(number))) };
        Ok(Some(Subject::Number(tester::accepted(plan, number)?)))
    }

    fn findings(
        &self,
        plan: &Plan,
        form: usize,
        open: &[Open],
        subjects: &[Subject],
        indices: &[usize],
    ) -> Vec<Result<Tested, Cause>> {
        let is_sieved = |subject: &Subject| match subject {
            // The factors of 2^n +- 1 have a deeper search of their own.
            Subject::Number(Number::Big(n)) => n.bits() > LEAST_BITS_TO_TRUST_SIEVE && n.period_of_two().is_none(),
            _ => false,
        };
        let plan = &Plan { is_sieved: self.depths[form] > 1 && subjects.iter().all(is_sieved), ..plan.clone() };
        let label = |place: usize| excerpt(&self.text(form, indices[open[place].place]));
        let mut findings = Vec::with_capacity(subjects.len());
        self.tester.each(plan, &subjects.iter().collect::<Vec<_>>(), label, |_, report| {
            if let Report::Done(tested) = report {
                findings.push(tested);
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
            self.job.printer.print(&Record::new(input, Ok((number.as_ref(), finding))), &mut outcome.output);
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
