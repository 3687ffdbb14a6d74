//! One round of a test: one number with one base. This file runs any such test in the lanes of a ring.

use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::{LaneSet, PerLane, Ring, contains, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::verdict::Evidence;

/// An odd number above 3, and a base from 1 to n - 1.
pub struct Round<'a, N: HasRings> {
    pub n: &'a Candidate<N>,
    pub base: N,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RoundResult {
    Passed,
    /// The base shows that the number is composite.
    Witness,
    /// The base is a witness, and these are the low 64 bits of the test's last value.
    WitnessWithResidue(u64),
    /// The base and the number have a common factor.
    CommonFactor,
    /// The round failed in a way that a hardware error could also explain.
    Doubtful,
}

impl<N: HasRings> Round<'_, N> {
    /// The evidence that the number is composite, or `None` if the round passed.
    #[inline]
    pub fn evidence(&self, result: RoundResult, control: &Control) -> Stoppable<Option<Evidence>> {
        Ok(Some(match result {
            RoundResult::Passed => return Ok(None),
            RoundResult::Witness => Evidence::Witness(self.base.to_big()),
            RoundResult::WitnessWithResidue(residue) => Evidence::fermat_residue(self.base.to_big(), residue),
            RoundResult::CommonFactor => Evidence::Factor(self.n.common_factor(&self.base, &control.inner())?.into()),
            RoundResult::Doubtful => return Err(Stop::Unreliable),
        }))
    }
}

/// The results of a round in every lane.
#[derive(Default)]
pub struct Results {
    pub passed: LaneSet,
    pub has_common_factor: LaneSet,
    pub is_doubtful: LaneSet,
    /// For a test that reports the residue of a composite number.
    pub residues: Option<PerLane<u64>>,
}

impl Results {
    /// The base is a witness in all other lanes.
    #[inline(always)]
    pub fn passed_if(passed: LaneSet) -> Self {
        Self { passed, ..Self::default() }
    }

    #[inline(always)]
    fn of_lane(&self, lane: usize) -> RoundResult {
        match &self.residues {
            _ if contains(self.passed, lane) => RoundResult::Passed,
            _ if contains(self.has_common_factor, lane) => RoundResult::CommonFactor,
            _ if contains(self.is_doubtful, lane) => RoundResult::Doubtful,
            Some(residues) => RoundResult::WitnessWithResidue(residues[lane]),
            None => RoundResult::Witness,
        }
    }
}

/// A test of a number n that starts from a base a.
pub trait TestWithBase<N: HasRings>: Sync + Sized {
    const PROFILE: Profile = Profile::Power;

    /// The mathematics of the test.
    fn test<R: Ring<Int = N>>(&self, n: &Moduli<R>, a: &Base<R>) -> Stoppable<Results>;

    /// Runs the rounds in the quickest rings. The results are in the order of the rounds.
    fn run_rounds(&self, rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<RoundResult>> {
        N::run_jobs(&rounds.iter().map(|round| RoundJob { test: self, round }).collect::<Vec<_>>(), control)
    }

    /// For each round, the evidence that its number is composite, if there is any.
    fn find_evidence(&self, rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
        let mut evidence = Vec::with_capacity(rounds.len());
        for (round, result) in rounds.iter().zip(self.run_rounds(rounds, control)?) {
            evidence.push(round.evidence(result, control)?);
        }
        Ok(evidence)
    }

    /// For a number of one word, this allocates nothing.
    fn passes(&self, round: &Round<N>, control: &Control) -> Stoppable<bool> {
        Ok(N::run_job(&RoundJob { test: self, round }, control)? == RoundResult::Passed)
    }
}

struct RoundJob<'a, N: HasRings, Test> {
    test: &'a Test,
    round: &'a Round<'a, N>,
}

impl<N: HasRings, Test: TestWithBase<N>> LaneJob<N> for RoundJob<'_, N, Test> {
    type Output = RoundResult;
    const PROFILE: Profile = Test::PROFILE;

    fn modulus(&self) -> &N {
        self.round.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.round.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<RoundResult>> {
        let numbers = per_lane::<R, _>(|lane| jobs[lane].round.n);
        let bases = per_lane::<R, _>(|lane| jobs[lane].round.base.clone());
        let n = Moduli::new(ring, &numbers, control);
        let results = jobs[0].test.test(&n, &n.base(&bases))?;
        Ok(per_lane::<R, _>(|lane| results.of_lane(lane)))
    }
}
