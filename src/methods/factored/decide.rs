//! From the search for factors to a finding.

use super::proof::{Exponents, Factorisations, prove};
use super::search::Search;
use crate::candidate::{Candidate, Side};
use crate::factor::{Factorisation, bits_of};
use crate::methods::fermat;
use crate::proof::certificate::{Neighbours, Witness};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::BRIEF_SEARCH_SECONDS;
use crate::verdict::{Evidence, Method};

impl Factorisations {
    /// The N - 1 or the N + 1 method, whichever has the larger factored part.
    pub fn method(&self) -> Method {
        if bits_of(&self.minus) >= bits_of(&self.plus) { Method::NMinusOne } else { Method::NPlusOne }
    }
}

impl Neighbours {
    /// As [`Factorisations::method`], for the factors that the proof has used.
    pub fn method(&self) -> Method {
        let powers = |witnesses: &[Witness]| {
            witnesses.iter().flat_map(|it| &it.factors).map(|it| (it.prime.clone(), it.exponent)).collect()
        };
        Factorisations { minus: powers(&self.minus), plus: powers(self.plus.as_slice()) }.method()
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

/// A proof from one side, helped by the other. If the other side suffices alone, that is reported instead.
pub fn by_side(n: &Candidate, side: Side, search: &Search) -> Stoppable<Evidence> {
    let control = search.control;
    let mut own = search.on_side(n, side)?;
    if search.alone(n, side, &own).is_none() {
        search.deepen(n, side, &mut own, BRIEF_SEARCH_SECONDS)?;
    }
    if let Some(known) = search.alone(n, side, &own) {
        search.show(side, &own);
        return by_factors(n, &known, false, control);
    }
    let mut other = search.on_side(n, side.other())?;
    let together = |own: &Factorisation, other: &Factorisation| {
        search.combined(n, if side == Side::NMinusOne { [own, other] } else { [other, own] })
    };
    let is_lacking = together(&own, &other).is_none();
    if is_lacking {
        // Run Fermat's test first: the proof would start with it anyway, and a composite is not worth a factor search.
        if let Some(evidence) = fermat::prp(&[n], &control.unobserved())?.swap_remove(0) {
            return Ok(evidence);
        }
        search.deepen(n, side, &mut own, search.seconds)?;
        if together(&own, &other).is_none() {
            search.deepen(n, side.other(), &mut other, search.seconds)?;
        }
    }
    search.show(side, &own);
    let percent = (100.0 * own.share()) as u8;
    if let Some(known) = search.alone(n, side, &own) {
        return by_factors(n, &known, is_lacking, control);
    } else if search.alone(n, side.other(), &other).is_some() {
        return Ok(Evidence::TooFewFactors { percent, other_side_has_enough: true });
    }
    search.show(side.other(), &other);
    match together(&own, &other) {
        Some(known) => by_factors(n, &known, is_lacking, control),
        None => Ok(Evidence::TooFewFactors { percent, other_side_has_enough: false }),
    }
}
