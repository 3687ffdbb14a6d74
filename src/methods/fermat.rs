//! Fermat's little theorem: a prime n has a^(n-1) = 1 for every a that it does not divide.
//! A Carmichael number passes for every base coprime to it, so there is no error bound.
//!
//! Source: Fermat (1640); Crandall and Pomerance, Prime Numbers (2005), theorem 3.4.1.

use super::rounds::Round;
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::modular::power::power_of_values;
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::Evidence;

/// The base of the probable-prime tests of PFGW, LLR, PRST and Prime95.
pub const PRP_BASE: u64 = 3;

struct FermatRound<'a, N: HasRings> {
    round: &'a Round<'a, N>,
    keeps_residue: bool,
}

impl<N: HasRings> LaneJob<N> for FermatRound<'_, N> {
    type Output = Option<Evidence>;
    const PROFILE: Profile = Profile::Power;

    fn modulus(&self) -> &N {
        self.round.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.round.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>> {
        let exponents = per_lane::<R, _>(|lane| jobs[lane].round.n.minus(1));
        let power =
            power_of_values(ring, &per_lane::<R, _>(|lane| jobs[lane].round.base.clone()), &exponents, control)?;
        if is_observed::<R>(control) {
            let power = first_value(ring, power.get(control)?);
            control.observe(|| Event::Base(jobs[0].round.base.to_big()));
            control.observe(|| Event::FermatPower(power));
        }
        let keeps_residues = jobs.iter().any(|job| job.keeps_residue);
        let (passed, residues) = power
            .read(control, |power| (ring.equal(power, &ring.one()), keeps_residues.then(|| ring.values(power))))?;
        Ok(per_lane::<R, _>(|lane| match &residues {
            Some(residues) if !contains(passed, lane) && jobs[lane].keeps_residue => Some(Evidence::fermat_residue(
                jobs[lane].round.base.to_big(),
                residues[lane].words().next().unwrap_or(0),
            )),
            _ => jobs[lane].round.witness_unless(contains(passed, lane)),
        }))
    }
}

pub fn judge<N: HasRings>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    N::run_jobs(&rounds.iter().map(|round| FermatRound { round, keeps_residue: false }).collect::<Vec<_>>(), control)
}

/// As [`judge`], but a witness comes with its residue.
pub fn judge_with_residue<N: HasRings>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    N::run_jobs(&rounds.iter().map(|round| FermatRound { round, keeps_residue: true }).collect::<Vec<_>>(), control)
}

/// The test to [`PRP_BASE`], for numbers above that.
pub fn prp<N: HasRings>(numbers: &[&Candidate<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    control.begin("Fermat to base 3", numbers.iter().map(|n| n.bits()).sum());
    judge_with_residue(&numbers.iter().map(|&n| Round { n, base: N::from(PRP_BASE) }).collect::<Vec<_>>(), control)
}
