//! The default method: a search for factors, and then the quickest sound test for the size and form of each number.

use super::bases::Bases;
use super::proof_choice::{ProofChoice, Purpose};
use super::special::has_quick_proof;
use super::worklist::{self, Worklist};
use super::{baillie_psw, exact_bases, factor_search, fermat, single_power, special};
use crate::arith::dispatch::HasRings;
use crate::candidate::Candidate;
use crate::factor::neighbours::SmoothNeighbours;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning;
use crate::verdict::{Finding, Method};
use num_bigint::BigUint;
use std::path::Path;

pub struct Settings<'a> {
    /// Further Miller-Rabin rounds for a probable prime.
    pub extra_bases: &'a Bases,
    /// Whether a sieve has already removed the numbers with small factors.
    pub is_sieved: bool,
    /// The folder for PRP proofs.
    pub proofs: Option<&'a Path>,
}

impl Settings<'_> {
    pub const DEFAULT: Self = Self { extra_bases: &Bases::None, is_sieved: false, proofs: None };
}

/// Each stage settles some of the numbers, and leaves the others to the next stage.
pub fn test<N: HasRings>(worklist: &mut Worklist<N>, settings: &Settings, control: &Control) -> Stoppable<()> {
    // 1. Every number is divided by small primes, because most composites have a small factor.
    if !settings.is_sieved {
        factor_search::find_small_factors(worklist, control)?;
    }

    // 2. A huge number gets a deeper search for a factor, because its test would take minutes or more.
    factor_search::find_larger_factors(worklist, settings.is_sieved, control)?;

    // 3. With `--proofs`, a long number gets a test that writes a PRP proof, which shows that it was computed
    //    correctly.
    single_power::start_with_proofs(worklist, Method::Auto, settings.proofs, control)?;

    // 4. Above 3.3 * 10^24, k * 2^n + 1 or k * 2^n - 1 with k < 2^n gets the proof for its form, which costs no more.
    worklist.with_only(has_quick_proof, |worklist| special::test(worklist, Method::Auto, control))?;

    // 5. A number from 2^64 to 3.3 * 10^24 gets 13 Miller-Rabin rounds, which are a proof in that range.
    worklist.with_only(exact_bases::suits, |worklist| exact_bases::test(worklist, control))?;

    // 6. A long number with a smooth N - 1 or N + 1 gets its proof at once, because that proof starts with a test which
    //    detects composites as quickly as the next stage would.
    prove_from_neighbours(worklist, Purpose::AutoAtFirst, control)?;

    // 7. All others get the first half of Baillie-PSW, which removes nearly every composite that is left.
    baillie_psw::test_to_base_two(worklist, control)?;

    // 8. A number that is written as a factor of 2^n + 1 or 2^n - 1 often passes base 2 even if it is composite. It
    //    gets a Fermat test to base 3, which is quicker than the Lucas test.
    worklist.with_only(|n| n.period_of_two().is_some(), |worklist| test_to_base_three(worklist, control))?;

    // 9. The numbers that are left are almost surely prime, so a smooth N - 1 or N + 1 is now worth more factoring.
    prove_from_neighbours(worklist, Purpose::AutoAfterPass, control)?;

    // 10. The rest get the second half of Baillie-PSW. A pass is a proof below 2^64, and a probable prime above.
    baillie_psw::finish_with_lucas_test(worklist, settings.extra_bases, control)
}

pub fn finding_for(number: &BigUint, control: &Control) -> Finding {
    let number = Candidate::new(number.clone());
    worklist::decide(&[&number], Method::Auto, |worklist| test(worklist, &Settings::DEFAULT, control)).swap_remove(0)
}

fn test_to_base_three<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    let evidence = fermat::prp(worklist.open(), control)?;
    worklist.settle(Method::Prp, evidence);
    Ok(())
}

/// Settles the numbers above 2^64 for which enough factors of N - 1 or N + 1 are quickly found.
#[inline(always)]
fn prove_from_neighbours<N: HasRings>(
    worklist: &mut Worklist<N>,
    purpose: Purpose,
    control: &Control,
) -> Stoppable<()> {
    if const { size_of::<N>() == size_of::<u64>() } {
        return Ok(());
    }
    let least_bits = if purpose == Purpose::AutoAfterPass { 64 } else { tuning::LEAST_BITS_FOR_EARLY_LOOK };
    let is_promising = |n: &Candidate<N>| n.bits() > least_bits && SmoothNeighbours::of(n).is_any();
    worklist.with_only(is_promising, |worklist| {
        let prove = |n: &&Candidate<N>| {
            let n = n.to_big_candidate();
            ProofChoice::new(&n, purpose, &[], finding_for, control).decide_if_quick()
        };
        let seconds: f64 = worklist.open().iter().map(|n| tuning::powering_seconds(n.bits())).sum();
        let attempts = parallel::map_if(seconds > tuning::SECONDS_WORTH_SHARING, worklist.open(), prove);
        // If some proofs were stopped, the finished ones still count.
        let stop = attempts.iter().find_map(|attempt| attempt.as_ref().err().copied());
        let mut attempts = attempts.into_iter();
        worklist.settle_with(|_| attempts.next()?.ok()?);
        stop.map_or(Ok(()), Err)
    })
}
