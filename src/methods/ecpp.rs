//! Elliptic curves: `auto` finds the composites, and the rest get a certificate that is checked.
//!
//! Source: Atkin and Morain (1993), Elliptic curves and primality proving.

use super::curve_prover::checked_chain;
use super::worklist::Worklist;
use super::{auto, worklist};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::random::Key;
use crate::proof::MAX_BITS;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method, Verdict};

pub fn test<N: HasRings>(worklist: &mut Worklist<N>, key: Key, control: &Control) -> Stoppable<()> {
    let findings =
        worklist::decide(worklist.open(), Method::Auto, |open| auto::test(open, &auto::Settings::DEFAULT, control));
    let mut findings = findings.into_iter();
    worklist.settle_with(|n| {
        findings.next().filter(|it| it.verdict() == Verdict::Composite || (n.bits() <= 64 && it.verdict().passed()))
    });
    control.check_for_stop()?;
    worklist.settle_in_parallel(Method::Ecpp, |n| {
        if n.bits() > MAX_BITS {
            return Ok(Evidence::BeyondMethod);
        }
        control.observe(|| Event::Stage(Method::Ecpp));
        let Some(links) = checked_chain(n.to_big(), key, &control.unobserved())? else {
            return Ok(Evidence::BeyondMethod);
        };
        for link in links {
            control.observe(|| Event::Curve { discriminant: link.discriminant(), n: link.n, s: link.s, r: link.r });
        }
        Ok(Evidence::Proof)
    })
}
