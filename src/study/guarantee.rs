//! What each method, and each finding, promises, in words.

use crate::verdict::{Evidence, Finding, Method, Verdict};

/// What a pass means, and the cost in the length b of n, with M for the cost of a product.
pub fn of_method(method: Method, rounds: u64) -> (String, &'static str) {
    let (certainty, cost) = match method {
        Method::Auto => ("proof below 3.3*10^24; no known error", "b M"),
        Method::Trial | Method::Sieve => ("proof", "2^(b/2)"),
        Method::Gcd => ("no error bound", "K b^2"),
        Method::Fermat => ("no error bound", "K b M"),
        Method::Prp => ("no error bound", "b M"),
        Method::SolovayStrassen => return (format!("error at most 2^-{rounds}"), "K b M"),
        Method::MillerRabin => return (format!("error at most 4^-{rounds}"), "K b M"),
        Method::Miller => ("proof if GRH holds", "b^3 M"),
        Method::Lucas => ("no error bound", "b M"),
        Method::BailliePsw => ("proof below 2^64; no known error", "b M"),
        Method::Aks => ("proof", "about b^6"),
        Method::LucasLehmer | Method::Pepin | Method::Proth | Method::Llr => ("proof, for one form", "b M"),
        Method::NMinusOne | Method::NPlusOne => ("proof, given enough factors", "b M"),
        Method::AdlemanHuang => ("proof", "about 2^(b/2)"),
        Method::Ecpp => ("proof", "about b^3 M"),
    };
    (certainty.into(), cost)
}

pub fn of_finding(finding: &Finding) -> String {
    if let Some(log2) = finding.error_log2() {
        return format!("A composite number passes this many random rounds with probability at most 2^{log2}.");
    }
    match (finding.verdict(), finding.method) {
        (Verdict::Prime, _) if finding.evidence == Evidence::EveryBase => {
            "This is a proof: if n were composite, its smallest factor would be one of the bases tried, and n would \
             have failed for that base."
        }
        (Verdict::Prime, Method::BailliePsw) => {
            "This is a proof: every composite below 2^64 is known to fail this test."
        }
        (Verdict::Prime, _) => "This is a proof.",
        (Verdict::Composite, _) if matches!(finding.evidence, Evidence::Factor(_)) => {
            "This is certain: you can check it by dividing n by the factor."
        }
        (Verdict::Composite, _) => "This is certain: a prime would have passed this test.",
        (Verdict::NotPrime, _) => "This holds by definition.",
        (Verdict::Undecided, _) => "The test did not decide whether n is prime.",
        (_, Method::BailliePsw) => {
            "This is not a proof, although no composite is known to pass. For a proof, use `primality prove`."
        }
        (_, Method::Miller) => "This is a proof only if the generalised Riemann hypothesis holds.",
        (_, Method::Gcd) => "This is very weak evidence: hardly any base shares a factor with a large composite.",
        (_, Method::Fermat | Method::Prp) => {
            "This is not a proof: a Carmichael number passes for every base that is coprime to it."
        }
        (_, Method::Lucas) => "This is not a proof: composites such as 5459 pass too.",
        _ => "This is not a proof, and has no error bound: for any fixed bases, some composites pass.",
    }
    .into()
}
