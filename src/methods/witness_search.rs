//! Tries base after base for each number, until one is a witness or none is left.

use super::bases::Bases;
use super::fermat::Fermat;
use super::gcd;
use super::miller_rabin::MillerRabin;
use super::round::{Round, RoundResult, TestWithBase};
use super::solovay_strassen::SolovayStrassen;
use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning::{ROUND_WAVE_BITS, SHORT_NUMBERS_PER_WITNESS_SEARCH};
use crate::verdict::{Evidence, Method};

/// Settles every number by a test with these bases.
pub fn settle_all<N: HasRings>(
    worklist: &mut Worklist<N>,
    method: Method,
    bases: &Bases,
    control: &Control,
) -> Stoppable<()> {
    control.begin(method.title(), bases.squarings_for(worklist.open()));
    let outcomes = first_witnesses(worklist.open(), bases.schedules(worklist.open()), method, control)?;
    let conclude = |outcome| match outcome {
        Ok(0) => Some(Evidence::NoUsableBase),
        Ok(rounds) => Some(bases.passed(rounds)),
        Err(evidence) => Some(evidence),
    };
    worklist.settle(method, outcomes.into_iter().map(conclude));
    Ok(())
}

/// For each number, the number of bases that passed, or as the error the evidence from its first witness. Each number
/// has its own schedule of bases.
pub fn first_witnesses<N: HasRings>(
    numbers: &[&Candidate<N>],
    mut schedules: impl Iterator<Item: Iterator<Item = N>>,
    method: Method,
    control: &Control,
) -> Stoppable<Vec<Result<u64, Evidence>>> {
    let mut outcomes: Vec<_> = numbers.iter().map(|_| Ok(0)).collect();
    let at_a_time = if N::FITS_REGISTERS { SHORT_NUMBERS_PER_WITNESS_SEARCH } else { usize::MAX };
    for (numbers, outcomes) in numbers.chunks(at_a_time).zip(outcomes.chunks_mut(at_a_time)) {
        let open = schedules.by_ref().take(numbers.len()).enumerate().collect();
        search_together(numbers, open, outcomes, method, control)?;
    }
    Ok(outcomes)
}

/// Runs the rounds in batches that fill the lanes. The first batch has only one base for each number, since that is
/// nearly always enough for a composite. `open` holds the index and the remaining bases of each undecided number.
fn search_together<N: HasRings>(
    numbers: &[&Candidate<N>],
    mut open: Vec<(usize, impl Iterator<Item = N>)>,
    outcomes: &mut [Result<u64, Evidence>],
    method: Method,
    control: &Control,
) -> Stoppable<()> {
    let (mut owners, mut rounds) = (Vec::with_capacity(open.len()), Vec::with_capacity(open.len()));
    let mut bases_each = 1;
    while !open.is_empty() {
        control.check_for_stop()?;
        owners.clear();
        rounds.clear();
        open.retain_mut(|(owner, bases)| {
            for _ in 0..bases_each {
                let Some(base) = bases.next() else { return false };
                owners.push(*owner);
                rounds.push(Round { n: numbers[*owner], base });
            }
            true
        });
        for ((&owner, round), result) in owners.iter().zip(&rounds).zip(run_rounds(method, &rounds, control)?) {
            if let Ok(passed) = &mut outcomes[owner] {
                match round.evidence(result, control)? {
                    None => *passed += 1,
                    Some(witness) => outcomes[owner] = Err(witness),
                }
            }
        }
        open.retain(|(owner, _)| outcomes[*owner].is_ok());
        // `explain` shows no round after the witness, so it gets one round at a time.
        if !control.is_observed() {
            let open_bits: u64 = open.iter().map(|(owner, _)| numbers[*owner].bits().max(64)).sum();
            let affordable = (ROUND_WAVE_BITS / open_bits.max(1)) as usize;
            bases_each = (16 * bases_each).min(affordable).max(parallel::threads());
        }
    }
    Ok(())
}

/// The method must be one that tries base after base.
pub fn run_rounds<N: HasRings>(method: Method, rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<RoundResult>> {
    match method {
        Method::Gcd => gcd::run_rounds(rounds, control),
        Method::Fermat | Method::Prp => Fermat { reports_residue: method == Method::Prp }.run_rounds(rounds, control),
        Method::SolovayStrassen => SolovayStrassen.run_rounds(rounds, control),
        Method::MillerRabin => MillerRabin.run_rounds(rounds, control),
        _ => panic!("--method {} has no rounds of its own", method.name()),
    }
}
