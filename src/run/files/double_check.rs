//! Compares what a log says of a number with what we find.

use crate::input::Claim;
use crate::verdict::{Finding, Method, Verdict};

/// In words, if there is any.
pub fn disagreement(claim: Claim, finding: &Finding) -> Option<String> {
    let verdict = finding.verdict();
    if claim.passed != verdict.passed() && verdict != Verdict::Undecided {
        let theirs = if claim.passed { "prime or probably so" } else { "composite" };
        return Some(format!("the line says {theirs}, and our verdict differs: {}", verdict.words()));
    }
    let (method, theirs) = claim.residue?;
    let is_same_test = match finding.evidence.witness() {
        Some(base) => method == Method::Prp && *base == 3u32.into(),
        None => method == finding.method,
    };
    let ours = finding.evidence.residue().filter(|&ours| is_same_test && ours != theirs)?;
    Some(format!("the line has the residue {theirs:016X}, and ours differs: {ours:016X}"))
}
