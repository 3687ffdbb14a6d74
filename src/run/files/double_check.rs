//! Compares what a log says of a number with what we find.

use crate::input::Claim;
use crate::verdict::{Finding, Method, Verdict};

/// The residue of a finding, if it comes from this test.
fn residue_by(method: Method, finding: &Finding) -> Option<u64> {
    let is_same_test = match finding.evidence.witness() {
        Some(base) => method == Method::Prp && *base == 3u32.into(),
        None => method == finding.method,
    };
    finding.evidence.residue().filter(|_| is_same_test)
}

/// In words, if there is any. Where the line's residue could be that of another test, `run` runs it.
/// It gives `None` if that test cannot take the number.
pub fn disagreement(claim: Claim, finding: &Finding, run: impl Fn(Method) -> Option<Finding>) -> Option<String> {
    let verdict = finding.verdict();
    if claim.passed != verdict.passed() && verdict != Verdict::Undecided {
        let theirs = if claim.passed { "prime or probably so" } else { "composite" };
        return Some(format!("the line says {theirs}, and our verdict differs: {}", verdict.words()));
    }
    let (methods, theirs) = claim.residue?;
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
        .then(|| format!("the line has the residue {theirs:016X}, and ours differs: {ours:016X}"))
}
