//! Proves the large factors on which a proof from N - 1 or N + 1 rests.

use super::curve_prover::prover;
use crate::arith::integer::random::Key;
use crate::proof::chain::Chain;
use crate::proof::ecpp::{self, Failure};
use crate::proof::{MAX_BITS, write};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::text::rough_time;
use crate::tuning::LONG_SECONDS;
use crate::verdict::{Finding, Verdict};
use num_bigint::BigUint;

/// Given what `auto` found, the verdict after a proof by elliptic curves if that fits the time.
pub fn verdict(factor: &BigUint, finding: &Finding, most_seconds: f64, control: &Control) -> Stoppable<Verdict> {
    finding.verdict_unless_stopped()?;
    let seconds = ecpp::seconds(factor.bits());
    if finding.verdict() != Verdict::ProbablePrime || seconds > most_seconds || factor.bits() > MAX_BITS {
        return Ok(finding.verdict());
    }
    if seconds > LONG_SECONDS {
        control.warn(&format!("proving a factor of {} bits may take {}", factor.bits(), rough_time(seconds)));
    }
    let mut chain = Chain { number: factor.clone(), links: Vec::new() };
    match prover(Key::from_seed(0), control).prove(&mut chain, write::Format::Primo, &mut |_| {}) {
        Ok(_) => Ok(Verdict::Prime),
        Err(Failure::Stopped(stop)) => Err(stop),
        Err(Failure::Stuck(_)) => Ok(Verdict::ProbablePrime),
    }
}
