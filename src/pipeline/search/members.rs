//! Tests a group of members together, one form after another, so that they share the lanes.

use super::columns::{Cells, Column};
use super::job::{SearchJob, Survival};
use crate::expression::{Cause, Expression};
use crate::family::algebraic::has_algebraic_factor;
use crate::family::piece::Piece;
use crate::input::{Message, Number, Severity, Subject};
use crate::methods::{Plan, has_quick_proof};
use crate::output::{Format, Printer, Record};
use crate::pipeline::batch_prover::Secrecy;
use crate::pipeline::tally::Tally;
use crate::pipeline::tester::{self, Report, Tested, Tester};
use crate::runtime::sort::SharedSort;
use crate::runtime::text::excerpt;
use crate::tuning::LEAST_BITS_TO_TRUST_SIEVE;
use crate::verdict::{Evidence, Finding, Method, Verdict};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// With `--first`, at least this many candidates are tested together, even if only the first turns out to be needed.
const MEMBERS_TO_FILL_LANES: usize = 8;

/// What became of one member.
#[derive(Default)]
pub struct TestedMember {
    index: usize,
    /// With `--first`, the position of its variable.
    pub group: Option<u64>,
    pub tally: Tally,
    pub output: Vec<u8>,
    /// In place of the output, with `--print`.
    pub cells: Option<Cells>,
    /// The record of the form that failed, if those are kept.
    pub composite: Vec<u8>,
    pub message: Option<Message>,
}

impl TestedMember {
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
    /// Returns the outcomes in order. With `--first`, most candidates after a prime in their group are not tested.
    pub fn test(&self, indices: &[u32]) -> Vec<TestedMember> {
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
        outcomes.shared_sort_by_key(|outcome| outcome.index);
        outcomes
    }

    /// One outcome for each index.
    fn test_together(&self, indices: &[usize]) -> Vec<TestedMember> {
        let family = &self.job.family;
        let blank = |&index: &usize| {
            let group = self.job.first.map(|variable| self.piece.position(variable, index));
            TestedMember { index, group, ..TestedMember::default() }
        };
        let mut outcomes: Vec<TestedMember> = indices.iter().map(blank).collect();
        let start = |(place, &index): (usize, &usize)| Open {
            place,
            values: family.expressions_at(&self.piece.positions(index)),
            results: Vec::new(),
        };
        let mut open: Vec<Open> = indices.iter().enumerate().map(start).collect();
        for form in 0..family.forms.len() {
            if matches!(self.job.survival, Survival::Row(_)) && self.needs_no_value(form, indices) {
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
                let number = if let Subject::Number(number) = subject { Some(number) } else { evaluated };
                if verdict == Verdict::Composite {
                    self.count_composite(form, (number.as_ref(), &finding), outcome);
                }
                member.results.push((number, finding));
                verdict.passed() || verdict == Verdict::Undecided
            });
        }
        for mut member in open {
            let outcome = &mut outcomes[member.place];
            if self.prove(&mut member, outcome) {
                self.print(&member, outcome);
            }
        }
        outcomes
    }

    /// With `--prove`, proves each form of a member, now that all have passed. False if one turns out to be composite.
    fn prove(&self, member: &mut Open, outcome: &mut TestedMember) -> bool {
        let Some(prover) = &self.job.prover else { return true };
        for (form, (number, finding)) in member.results.iter_mut().enumerate() {
            let Some(number) = number else { continue };
            let label = || excerpt(&self.text(form, outcome.index));
            *finding = self.tester.proved(prover, number, finding.clone(), Secrecy::Public, label);
            if finding.verdict() == Verdict::Composite {
                self.count_composite(form, (Some(number), finding), outcome);
                return false;
            }
        }
        true
    }

    fn count_composite(&self, form: usize, result: (Option<&Number>, &Finding), outcome: &mut TestedMember) {
        outcome.tally.composite += 1;
        if self.job.keeps_composites {
            let printer = &Printer { format: Format::Jsonl, ..Printer::default() };
            self.print_form(printer, form, outcome.index, result, &mut outcome.composite);
        }
    }

    /// Whether this form is sure to be an integer above 1 at these indices, which ascend.
    fn needs_no_value(&self, form: usize, indices: &[usize]) -> bool {
        let form = &self.job.family.forms[form];
        let bounds = form.bounds(&self.piece.bounds(indices[0]..indices[indices.len() - 1] + 1));
        !form.has_division() && bounds.is_some_and(|bounds| bounds.least > 1.0)
    }

    fn text(&self, form: usize, index: usize) -> String {
        self.job.notations[form].text(&self.job.family.values_at(&self.piece.positions(index)))
    }

    /// Records an error, unless the candidate is merely not an integer. Always returns `None`, to drop the candidate.
    fn refuse<T>(&self, form: usize, cause: &Cause, outcome: &mut TestedMember) -> Option<T> {
        if !matches!(cause, Cause::NoInteger(_)) {
            let text = format!("`{}`: {cause}", excerpt(&self.text(form, outcome.index)));
            outcome.message = Some(Message { text, severity: Severity::Error });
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
        let test = |plan: &Plan, places: &[usize]| {
            let label = |number: usize| excerpt(&self.text(form, indices[open[places[number]].place]));
            let mut findings = Vec::with_capacity(places.len());
            self.tester.each(
                plan,
                &places.iter().map(|&place| &subjects[place]).collect::<Vec<_>>(),
                label,
                None,
                |_, report| {
                    if let Report::Done(tested) = report {
                        findings.push(tested);
                    }
                    Some(())
                },
            );
            findings
        };
        let all: Vec<usize> = (0..subjects.len()).collect();
        if !self.job.keeps_composites || plan.method != Method::Auto {
            return test(plan, &all);
        }
        // `auto` reports a residue only if it has a quick proof, so other numbers first get a PRP test for one.
        let lacks_residue =
            |&place: &usize| !matches!(&subjects[place], Subject::Number(Number::Big(n)) if has_quick_proof(n));
        let first: Vec<usize> = all.iter().copied().filter(lacks_residue).collect();
        let has_passed = |tested: &Result<Tested, Cause>| {
            tested
                .as_ref()
                .is_ok_and(|it| it.finding.verdict().passed() || it.finding.evidence == Evidence::NoUsableBase)
        };
        let prp = Plan { proofs: plan.proofs.clone(), ..Plan::of(Method::Prp) };
        let failed = first.iter().copied().zip(test(&prp, &first)).filter(|(_, it)| !has_passed(it));
        let mut findings: BTreeMap<usize, Result<Tested, Cause>> = failed.collect();
        let rest: Vec<usize> = all.into_iter().filter(|place| !findings.contains_key(place)).collect();
        findings.extend(rest.iter().copied().zip(test(plan, &rest)));
        findings.into_values().collect()
    }

    fn print_form(
        &self,
        printer: &Printer,
        form: usize,
        index: usize,
        result: (Option<&Number>, &Finding),
        out: &mut Vec<u8>,
    ) {
        let values = self.job.family.values_at(&self.piece.positions(index));
        let input = &self.job.notations[form].text(&values);
        let texts = || values.iter().map(ToString::to_string).collect();
        printer.print_member(&Record::new(input, Ok(result)), &self.job.names, texts, out);
    }

    fn print(&self, member: &Open, outcome: &mut TestedMember) {
        let (job, index) = (self.job, outcome.index);
        let values = || job.family.values_at(&self.piece.positions(index));
        if let Survival::Row(layout) = &job.survival {
            outcome.output = layout.row(&values()).into();
            outcome.tally.undecided = 1;
            return;
        }
        let has = |verdict: &Verdict| member.results.iter().any(|(_, finding)| finding.verdict() == *verdict);
        let verdict = [Verdict::Undecided, Verdict::ProbablePrime].into_iter().find(has).unwrap_or(Verdict::Prime);
        match verdict {
            Verdict::Undecided => outcome.tally.undecided = 1,
            Verdict::ProbablePrime => outcome.tally.probable_prime = 1,
            _ => outcome.tally.prime = 1,
        }
        if job.columns.is_empty() {
            for (form, (number, finding)) in member.results.iter().enumerate() {
                self.print_form(&job.printer, form, index, (number.as_ref(), finding), &mut outcome.output);
            }
            return;
        }
        let numbers = member.results.iter().filter_map(|(number, _)| number.as_ref());
        outcome.cells = verdict.passed().then(|| Cells::new(&job.columns, &values(), numbers, verdict));
        let doubt = match verdict {
            Verdict::Undecided => "is undecided, so it is left out of the results",
            Verdict::ProbablePrime if !job.columns.contains(&Column::Verdict) => "is only a probable prime",
            _ => return,
        };
        let form = member.results.iter().position(|(_, finding)| finding.verdict() == verdict).unwrap_or(0);
        outcome.message =
            Some(Message { text: format!("{} {doubt}", excerpt(&self.text(form, index))), severity: Severity::Notice });
    }
}
