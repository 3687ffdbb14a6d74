//! From the search for factors to a finding.

use super::proof::{Exponents, Factorisations, prove};
use super::search::{self, Search};
use crate::candidate::{Candidate, Side};
use crate::factor::partial::bits_of;
use crate::methods::fermat;
use crate::proof::certificate::Neighbours;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::{Evidence, Method};

impl Factorisations {
    /// The method of the side that does the most.
    pub fn method(&self) -> Method {
        if bits_of(&self.minus) >= bits_of(&self.plus) { Method::NMinusOne } else { Method::NPlusOne }
    }
}

pub fn evidence_of(proof: &Neighbours) -> Evidence {
    if proof.plus.is_some() && !proof.minus.is_empty() { Evidence::CombinedProof } else { Evidence::Proof }
}

/// A Lucas sequence costs two powers and most numbers are composite, so unless the number has passed
/// a test already, a proof from N + 1 starts with Fermat's.
pub fn by_factors(n: &Candidate, known: &Factorisations, has_passed: bool, control: &Control) -> Stoppable<Evidence> {
    if known.minus.is_empty()
        && !has_passed
        && let Some(evidence) = fermat::prp(&[n], control)?.swap_remove(0)
    {
        return Ok(evidence);
    }
    match prove(n, known, Exponents::Any, control) {
        Ok(proof) => Ok(evidence_of(&proof)),
        Err(Evidence::Stopped(stop)) => Err(stop),
        Err(evidence) => Ok(evidence),
    }
}

/// The other side may help, but where it is enough by itself, that is the other method's proof.
pub fn by_side(n: &Candidate, side: Side, search: &Search) -> Stoppable<Evidence> {
    let own = search.on_side(n, side)?;
    search.show(side, &own);
    if let Some(known) = search::alone(n, side, &own) {
        return by_factors(n, &known, false, search.control);
    }
    let percent = (100.0 * own.share()) as u8;
    let other = search.on_side(n, side.other())?;
    if search::alone(n, side.other(), &other).is_some() {
        return Ok(Evidence::TooFewFactors { percent, other_side_has_enough: true });
    }
    search.show(side.other(), &other);
    let [minus, plus] = if side == Side::NMinusOne { [own, other] } else { [other, own] };
    match search::combined(n, minus, plus) {
        Some(known) => by_factors(n, &known, false, search.control),
        None => Ok(Evidence::TooFewFactors { percent, other_side_has_enough: false }),
    }
}
