//! The Miller-Rabin test to the first 13 primes, which is a proof below 3.3 * 10^24.
//!
//! Source: Sorenson and Webster (2017), theorem 1.1.

use super::witness_search::first_witnesses;
use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

const BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];
/// The least composite number that passes for all of [`BASES`].
const LIMIT: u128 = 3_317_044_064_679_887_385_961_981;
pub const LIMIT_BITS: u64 = LIMIT.ilog2() as u64 + 1;
/// Every number of up to so many bits is below the limit.
pub const EXACT_BASES_BITS: u64 = LIMIT_BITS - 1;

/// Whether this is the quickest proof. Below 2^64, Baillie-PSW is also a proof, and is quicker.
pub fn suits<N: HasRings>(n: &Candidate<N>) -> bool {
    (65..LIMIT_BITS).contains(&n.bits()) || (n.bits() == LIMIT_BITS && n.to_big() < LIMIT.into())
}

/// The numbers must be above 41 and below [`LIMIT`].
pub fn test<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    control.observe(|| Event::ExactBases { below: LIMIT });
    let schedules = std::iter::repeat(BASES.iter().map(|&base| N::from(base)));
    let searches = first_witnesses(worklist.open(), schedules, Method::MillerRabin, control)?;
    let evidence = searches.into_iter().map(|search| Some(search.err().unwrap_or(Evidence::Proof)));
    worklist.settle(Method::MillerRabin, evidence);
    Ok(())
}
