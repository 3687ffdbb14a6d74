//! Which proofs from N - 1 and N + 1 each format can hold.

use crate::arith::integer::product::multiply;
use crate::candidate::{Candidate, Side};
use crate::factor::PrimePowers;
use crate::methods::auto;
use crate::methods::factored::{Exponents, Factorisations, OfferedFactor};
use crate::methods::proof_choice::{ProofChoice, Purpose};
use crate::proof::MAX_BITS;
use crate::proof::write::Format;
use crate::runtime::control::{Control, Stoppable};

pub fn exponents(format: Format) -> Exponents {
    if format == Format::Json { Exponents::Any } else { Exponents::Full }
}

/// Enough factors for a step of this format, if they are at hand. The large ones are only probable primes.
pub fn for_format(
    format: Format,
    n: &Candidate,
    offered: &[OfferedFactor],
    control: &Control,
) -> Stoppable<Option<Factorisations>> {
    if format == Format::Primo || n.bits() <= 64 || (format != Format::Json && n.bits() > MAX_BITS) {
        return Ok(None);
    }
    let choice = ProofChoice::new(n, Purpose::Certificate(exponents(format)), offered, auto::finding_for, control);
    let sides = choice.sides();
    if format == Format::Json {
        return choice.factorisations(sides);
    }
    let of_minus = choice.factorisations(sides.iter().copied().filter(|&side| side == Side::NMinusOne))?;
    if of_minus.is_some() || format == Format::Pari || !sides.contains(&Side::NPlusOne) {
        return Ok(of_minus);
    }
    // Math::Prime::Util has a step for N + 1 only with one prime above the square root.
    let largest = choice.factors_of(Side::NPlusOne)?.powers.pop_last();
    let largest = largest.filter(|(prime, _)| multiply(prime, prime) > *n.value());
    Ok(largest.map(|power| Factorisations::of_side(Side::NPlusOne, [power].into())))
}

/// Enough factors for a proof of a short number, if they can be found in less time than elliptic curves would take.
pub fn for_short_proof(n: &Candidate, control: &Control) -> Stoppable<Option<Factorisations>> {
    let known = ProofChoice::new(n, Purpose::ShortProof, &[], auto::finding_for, control).factorisations(Side::BOTH)?;
    Ok(known.map(|known| {
        // A large prime needs a proof of its own, so it is used only if the small ones are too few.
        let small = |powers: &PrimePowers| powers.clone().into_iter().filter(|(prime, _)| prime.bits() <= 64).collect();
        let of_small = Factorisations { minus: small(&known.minus), plus: small(&known.plus) };
        if known.largest_prime_bits() > 64 && of_small.are_enough(n, Exponents::Any) { of_small } else { known }
    }))
}
