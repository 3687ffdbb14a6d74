//! Miller's test. If the generalised Riemann hypothesis holds, every odd composite n has a strong
//! witness of at most 2 ln(n)^2 (Bach). The hypothesis is open, so a pass is not called a proof.
//!
//! Source: Miller (1976), theorem 2; the bound is from Bach (1990), theorem 2.

use super::worklist::Worklist;
use super::{miller_rabin, rounds};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::roots::log2;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

/// 2 ln(n)^2 rounded down, after a nudge upward that outweighs any floating-point error.
pub fn last_base(log2_n: f64) -> u64 {
    (2.0 * (log2_n * std::f64::consts::LN_2).powi(2) * (1.0 + 1e-12)) as u64
}

pub fn test<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    let last = |n: &N| N::from(last_base(log2(n))).min(n.minus(2));
    let squarings = worklist.open().iter().map(|&n| n.bits() as f64 * last_base(log2(n.value())) as f64);
    control.begin(Method::Miller.title(), squarings.sum::<f64>() as u64);
    for &n in worklist.open() {
        control.observe(|| Event::MillerBound { last_base: last_base(log2(n.value())) });
    }
    let outcomes =
        rounds::first_witnesses(worklist.open(), |n| rounds::from_two_to(last(n)), miller_rabin::judge, control)?;
    let conclude = |outcome: Result<u64, Evidence>| {
        Some(outcome.map_or_else(|evidence| evidence, |rounds| Evidence::Passed { rounds, random: false }))
    };
    worklist.settle(Method::Miller, outcomes.into_iter().map(conclude).collect());
    Ok(())
}
