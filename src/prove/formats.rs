//! Which proofs from N - 1 and N + 1 each format can hold.

use crate::arith::integer::product::multiply;
use crate::candidate::{Candidate, Side};
use crate::factor::neighbours::Promise;
use crate::methods::auto;
use crate::methods::factored::{Exponents, Factorisations, OfferedFactor, Search};
use crate::proof::MAX_BITS;
use crate::proof::write::Format;
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::Verdict;
use num_bigint::BigUint;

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
    let offered: Vec<&BigUint> = offered.iter().filter(|it| it.divides_a_neighbour(n)).map(|it| &it.value).collect();
    let is_thorough = !offered.is_empty();
    let sides: Vec<Side> = if is_thorough { Side::BOTH.into() } else { Promise::of(n).sides().collect() };
    let judge = |factor: &BigUint| {
        let verdict = auto::finding_for(factor, &control.inner()).verdict_unless_stopped()?;
        Ok(if verdict.passed() { Verdict::Prime } else { verdict })
    };
    let search = Search { offered, is_thorough, judge: &judge, control };
    if format == Format::Json {
        return search.on_sides(n, sides);
    }
    let of_minus = search.on_sides(n, sides.iter().copied().filter(|&side| side == Side::NMinusOne))?;
    if of_minus.is_some() || format == Format::Pari || !sides.contains(&Side::NPlusOne) {
        return Ok(of_minus);
    }
    // Math::Prime::Util has a step for N + 1 only with one prime above the square root.
    let largest = search.on_side(n, Side::NPlusOne)?.powers.pop_last();
    let largest = largest.filter(|(prime, _)| multiply(prime, prime) > *n.value());
    Ok(largest.map(|power| Factorisations::of_side(Side::NPlusOne, [power].into())))
}
