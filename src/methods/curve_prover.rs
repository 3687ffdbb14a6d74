//! The prover by elliptic curves, with Baillie-PSW to screen its curve orders.

use super::bases::Bases;
use super::{baillie_psw, worklist};
use crate::arith::integer::random::Key;
use crate::candidate::Candidate;
use crate::proof::chain::{Chain, Link};
use crate::proof::ecpp::{Failure, Prover};
use crate::proof::write::Format;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::{Method, Verdict};
use num_bigint::BigUint;

pub fn prover(key: Key, control: &Control) -> Prover<'_> {
    fn screen(numbers: &[&BigUint], control: &Control) -> Stoppable<Vec<bool>> {
        let candidates: Vec<Candidate> = numbers.iter().map(|&n| Candidate::new(n.clone())).collect();
        let numbers: Vec<&Candidate> = candidates.iter().collect();
        let findings =
            worklist::decide(&numbers, Method::BailliePsw, |open| baillie_psw::test(open, &Bases::None, control));
        findings.iter().map(|it| it.verdict_unless_stopped().map(Verdict::passed)).collect()
    }
    Prover { screen, key, control }
}

/// The steps of a proof that the checker has accepted, or `None` if none was found.
pub fn checked_chain(number: BigUint, key: Key, control: &Control) -> Stoppable<Option<Vec<Link>>> {
    let mut chain = Chain { number, links: Vec::new() };
    match prover(key, control).prove(&mut chain, Format::Primo, &mut |_| {}) {
        Ok(_) => Ok(Some(chain.links)),
        Err(Failure::Stopped(stop)) => Err(stop),
        Err(Failure::Stuck(_)) => Ok(None),
    }
}
