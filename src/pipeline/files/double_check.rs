//! Compares what a log says of a number with what we find.

use crate::input::{Claim, PrpSettings, Residue};
use crate::methods::fermat::PRP_BASE;
use crate::verdict::{Finding, Method, Verdict};

/// The residue of a finding, if it comes from this test.
fn residue_of_test(method: Method, settings: PrpSettings, finding: &Finding) -> Option<u64> {
    let is_same_type = finding.evidence.special_residue_type() == settings.residue_type;
    let is_same_test = match finding.evidence.witness() {
        Some(base) => method == Method::Prp && is_same_type && *base == settings.base.unwrap_or(PRP_BASE).into(),
        None => method == finding.method,
    };
    finding.evidence.residue().filter(|_| is_same_test)
}

/// In words, if there is any. Where the line's residue could be that of another test, `run` runs it.
/// It gives `None` if that test cannot take the number.
pub fn disagreement(claim: Claim, finding: &Finding, run: impl Fn(Method) -> Option<Finding>) -> Option<String> {
    let verdict = finding.verdict();
    if claim.passed != verdict.passed() && verdict != Verdict::Undecided {
        let theirs = if claim.passed { "prime or probable prime" } else { "composite" };
        return Some(format!("the line says {theirs}, but this run's verdict differs: {}", verdict.words()));
    }
    let Residue { low_bits: theirs, methods, settings } = claim.residue?;
    let residue_by = |method: Method, finding: &Finding| residue_of_test(method, settings, finding);
    let is_composite = verdict == Verdict::Composite;
    let by_rerun = || residue_by(methods[0], &(claim.insists_on_residue && is_composite).then(|| run(methods[0]))??);
    let ours = methods.iter().find_map(|&method| residue_by(method, finding)).or_else(by_rerun);
    let ours = ours.filter(|&ours| ours != theirs)?;
    let mut others = methods.iter().filter(|&&method| residue_by(method, finding).is_none());
    let may_match = |&method: &Method| {
        run(method)
            .is_some_and(|other| other.verdict() == Verdict::Undecided || residue_by(method, &other) == Some(theirs))
    };
    (claim.insists_on_residue || !others.any(may_match))
        .then(|| format!("the line has the residue {theirs:016X}, but this run's residue differs: {ours:016X}"))
}
