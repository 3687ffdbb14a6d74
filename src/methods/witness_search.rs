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
use crate::tuning::ROUND_WAVE_BITS;
use crate::verdict::{Evidence, Method};

/// Settles every number by a test with these bases.
pub fn settle_all<N: HasRings>(
    worklist: &mut Worklist<N>,
    method: Method,
    bases: &Bases,
    control: &Control,
) -> Stoppable<()> {
    control.begin(method.title(), bases.squarings_for(worklist.open()));
    let outcomes = first_witnesses(worklist.open(), |n| bases.schedule(n), method, control)?;
    let conclude = |outcome| match outcome {
        Ok(0) => Some(Evidence::NoUsableBase),
        Ok(rounds) => Some(bases.passed(rounds)),
        Err(evidence) => Some(evidence),
    };
    worklist.settle(method, outcomes.into_iter().map(conclude));
    Ok(())
}

/// For each number, the number of bases that passed, or as the error the evidence from its first witness.
///
/// Rounds run in batches that fill the lanes. The first batch has only one base for each number, since that is nearly
/// always enough for a composite.
pub fn first_witnesses<'a, N: HasRings, I: Iterator<Item = N>>(
    numbers: &[&'a Candidate<N>],
    schedule: impl Fn(&'a N) -> I,
    method: Method,
    control: &Control,
) -> Stoppable<Vec<Result<u64, Evidence>>> {
    let mut outcomes = vec![Ok(0); numbers.len()];
    let mut open: Vec<(usize, I)> = numbers.iter().map(|n| schedule(n.value())).enumerate().collect();
    let mut width = 1;
    while !open.is_empty() {
        control.check_for_stop()?;
        let (mut owners, mut rounds) = (Vec::with_capacity(open.len()), Vec::with_capacity(open.len()));
        open.retain_mut(|(owner, bases)| {
            let before = rounds.len();
            rounds.extend(bases.by_ref().take(width).map(|base| Round { n: numbers[*owner], base }));
            owners.resize(rounds.len(), *owner);
            rounds.len() - before == width
        });
        for ((owner, round), result) in owners.into_iter().zip(&rounds).zip(run_rounds(method, &rounds, control)?) {
            if let Ok(passed) = outcomes[owner] {
                outcomes[owner] = round.evidence(result, control)?.map_or(Ok(passed + 1), Err);
            }
        }
        open.retain(|(owner, _)| outcomes[*owner].is_ok());
        let open_bits: u64 = open.iter().map(|(owner, _)| numbers[*owner].bits().max(64)).sum();
        // `explain` shows no round after the witness, so it gets one round at a time.
        if !control.is_observed() {
            width = (width * 16).min((ROUND_WAVE_BITS / open_bits.max(1)) as usize).max(parallel::threads());
        }
    }
    Ok(outcomes)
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
