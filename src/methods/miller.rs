//! Miller's test. If the generalised Riemann hypothesis holds, every odd composite n has a Miller-Rabin
//! witness of at most 2 ln(n)^2. The hypothesis is unproved, so a pass is not called a proof.
//!
//! Source: Miller (1976), theorem 2; the bound is from Bach (1990), theorem 2.

use super::witness_search::first_witnesses;
use super::worklist::Worklist;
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
    let squarings = worklist.open().iter().map(|&n| n.bits() as f64 * last_base(log2(n.value())) as f64);
    control.begin(Method::Miller.title(), squarings.sum::<f64>() as u64);
    for &n in worklist.open() {
        control.observe(|| Event::MillerBound { last_base: last_base(log2(n.value())) });
    }

    // Run the Miller-Rabin test to every base from 2 to 2 ln(n)^2, or to n - 2 if that is less.
    let last = |n: &N| last_base(log2(n)).min(n.to_word().map_or(u64::MAX, |n| n - 2));
    let schedules = worklist.open().iter().map(|n| (2..=last(n)).map(N::from));
    let searches = first_witnesses(worklist.open(), schedules, Method::MillerRabin, control)?;
    let evidence = searches.into_iter().map(|search| match search {
        Ok(rounds) => Some(Evidence::Passed { rounds, random: false }),
        Err(witness) => Some(witness),
    });
    worklist.settle(Method::Miller, evidence);
    Ok(())
}
