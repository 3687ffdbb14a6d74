//! The default: small factors, then the quickest sound test for the size.

use super::batch::Batch;
use super::rounds::{self, Bases};
use super::{baillie_psw, miller_rabin};
use crate::arith::natural::Natural;
use crate::arith::small_factors::DECIDED_BELOW;
use crate::control::{Control, Timed};
use crate::verdict::{Evidence, Method};

/// The least composite that passes the strong test to all of [`EXACT_BASES`] (Sorenson and Webster).
const EXACT_BELOW: u128 = 3_317_044_064_679_887_385_961_981;
pub const EXACT_BITS: u64 = EXACT_BELOW.ilog2() as u64 + 1;
const EXACT_BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

pub fn test<N: Natural>(batch: &mut Batch<N>, extra_bases: &Bases, control: &Control) -> Timed<()> {
    let mut factors = N::small_factors(batch.open()).into_iter();
    batch.settle_each(Method::Trial, |n| match (factors.next().flatten().map(u32::from), n.to_word()) {
        (Some(factor), word) if word != Some(factor.into()) => Some(Evidence::Factor(factor.into())),
        (_, Some(..DECIDED_BELOW)) => Some(Evidence::Proof),
        _ => None,
    });
    if batch.open().iter().any(|&n| takes_exact_bases(n)) {
        batch.with_only(takes_exact_bases, |batch| with_exact_bases(batch, control))?;
    }
    baillie_psw::test(batch, extra_bases, control)
}

/// Within a word, Baillie-PSW is exact and quicker.
fn takes_exact_bases<N: Natural>(n: &N) -> bool {
    (65..=EXACT_BITS).contains(&n.bits()) && n.to_big() < EXACT_BELOW.into()
}

fn with_exact_bases<N: Natural>(batch: &mut Batch<N>, control: &Control) -> Timed<()> {
    let schedule = |_| Box::new(EXACT_BASES.into_iter().map(N::from)) as _;
    let outcomes = rounds::first_witnesses(batch.open(), schedule, miller_rabin::judge, control)?;
    batch.settle(
        Method::MillerRabin,
        outcomes.into_iter().map(|outcome| outcome.err().or(Some(Evidence::Proof))).collect(),
    );
    Ok(())
}
