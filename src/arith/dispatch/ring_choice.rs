//! The quickest ring for a modulus, or for a group of them.

use super::job::{LaneJob, Profile};
use super::transform_groups::Member;
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::float_vectors::MOST_LANES;
#[cfg(target_arch = "x86_64")]
use crate::arith::cpu::integer_vectors::simd::Simd;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::fixed::FixedRing;
use crate::arith::rings::ring::PerLane;
use crate::arith::rings::transformed::{Choice, TransformRing};
use crate::arith::rings::wide::{WideRing, kernel::Kernel, scalar::ScalarKernel};
#[cfg(target_arch = "x86_64")]
use crate::arith::rings::{
    lanes::LaneRing,
    lanes::short::FourWordLaneRing,
    wide::folding::{self, FoldingKernel},
    wide::ifma::{self, IfmaKernel},
};
use crate::arith::transform::Rounding;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::tuning;
use num_bigint::BigUint;
use std::borrow::Cow;

/// What the choice of a ring needs to know about a job. It is not generic, so that the choice is compiled only once.
#[derive(Clone, Copy)]
pub struct Modulus<'a> {
    pub value: &'a BigUint,
    /// As in [`LaneJob::candidate`].
    candidate: Option<&'a Candidate>,
}

impl<'a> Modulus<'a> {
    pub fn of(job: &'a impl LaneJob<BigUint>) -> Self {
        Self { value: job.modulus(), candidate: job.candidate() }
    }

    /// `None` if the number is too short for a transform, so that its forms do not matter.
    fn with_forms(self) -> Option<Cow<'a, Candidate>> {
        let of_value = || Cow::Owned(Candidate::new(self.value.clone()));
        (self.value.bits() >= tuning::LEAST_BITS_FOR_TRANSFORM)
            .then(|| self.candidate.map_or_else(of_value, Cow::Borrowed))
    }
}

#[derive(Clone, Copy)]
pub struct LanePlan {
    pub lanes: usize,
    /// With fewer jobs than this, it is quicker to run each alone.
    pub fewest_jobs: usize,
}

pub fn lane_plan(backend: Backend, profile: Profile, modulus: Modulus) -> LanePlan {
    let n = modulus.value;
    let plan = if !profile.uses_lanes() || transforms_for(backend, modulus, true).is_some() {
        None
    } else if backend.ifma.is_some() {
        tuning::fewest_jobs_for_ifma_lanes(n.bits()).map(|fewest_jobs| LanePlan { lanes: 8, fewest_jobs })
    } else if backend.avx2.is_some() {
        // The short ring interleaves two vectors.
        let lanes = if takes_short_lanes(profile, n) { 8 } else { 4 };
        tuning::fewest_jobs_for_avx2_lanes(
            n.bits(),
            matches!(profile, Profile::BatchOfSums),
            backend.has_narrow_vector_units,
        )
        .map(|fewest_jobs| LanePlan { lanes, fewest_jobs })
    } else {
        None
    };
    plan.unwrap_or(LanePlan { lanes: 1, fewest_jobs: 1 })
}

fn takes_short_lanes(profile: Profile, n: &BigUint) -> bool {
    profile.uses_short_lanes() && n.bits() <= tuning::MOST_BITS_FOR_SHORT_LANES
}

fn quadratic_cost(backend: Backend, n: &BigUint, in_lanes: bool) -> f64 {
    let cost = tuning::quadratic_cost(n.bits(), backend.float_lanes(), backend.ifma.is_some(), in_lanes);
    // It stays sparse enough beside any number that may share its lanes.
    let is_sparse = 4 * n.twos_in_neighbour() >= 3 * n.bits();
    if in_lanes && is_sparse && backend.avx2.is_some() { cost * tuning::SPARSE_LANE_COST } else { cost }
}

/// The scheme for this modulus alone, if that is quicker than a quadratic ring.
fn transforms_for(backend: Backend, n: Modulus, in_lanes: bool) -> Option<Choice> {
    let choice = Choice::alone(backend, &*n.with_forms()?, Rounding::required()?)?;
    (choice.cost() < quadratic_cost(backend, n.value, in_lanes)).then_some(choice)
}

/// The job as a member of a group, if a full group of transforms is the quickest way to run it.
pub fn transform_member(backend: Backend, index: usize, modulus: Modulus) -> Option<Member> {
    let n = modulus.value;
    let (candidate, rounding) = (&*modulus.with_forms()?, Rounding::required()?);
    let choice =
        Choice::in_lanes(backend, candidate, rounding).filter(|it| it.length() <= tuning::MOST_DIGITS_IN_LANES)?;
    if choice.cost() >= quadratic_cost(backend, n, true) {
        return None;
    }
    let by_transforms = Choice::alone(backend, candidate, rounding).map_or(f64::INFINITY, |alone| alone.cost());
    Some(Member { index, bits: n.bits(), choice, cost_alone: by_transforms.min(quadratic_cost(backend, n, false)) })
}

pub fn run_transform_group<J: LaneJob<BigUint>>(
    jobs: &[J],
    group: &[Member],
    control: &Control,
) -> Stoppable<PerLane<J::Output>> {
    control.check_for_stop()?;
    let padded = |lanes: usize| (0..lanes).map(|lane| &group[lane.min(group.len() - 1)]);
    let numbers: Vec<_> =
        padded(group[0].choice.packing.numbers()).map(|it| (jobs[it.index].modulus(), &it.choice)).collect();
    let ring = TransformRing::<MOST_LANES>::new(&numbers, control)?;
    let mut outputs = J::run(&ring, &padded(MOST_LANES).map(|it| &jobs[it.index]).collect::<Vec<_>>(), control)?;
    outputs.truncate(group.len());
    Ok(outputs)
}

/// How many jobs with this modulus run at once.
pub fn lanes_for<J: LaneJob<BigUint>>(n: &BigUint) -> usize {
    lane_plan(Backend::active(), J::PROFILE, Modulus { value: n, candidate: None }).lanes
}

/// A rough time for one squaring modulo this number, whose form may make it quicker.
pub fn squaring_seconds(n: &Candidate) -> f64 {
    squaring_seconds_with(Backend::active(), n)
}

/// As [`squaring_seconds`], but the same on every CPU.
pub fn portable_squaring_seconds(n: &Candidate) -> f64 {
    squaring_seconds_with(Backend::default(), n)
}

fn squaring_seconds_with(backend: Backend, n: &Candidate) -> f64 {
    match transforms_for(backend, Modulus { value: n, candidate: Some(n) }, false) {
        Some(choice) => choice.convolutions() * tuning::convolution_seconds(20 * choice.length() as u64),
        None if Rounding::required().is_none() => tuning::quadratic_squaring_seconds(n.bits()),
        None => tuning::squaring_seconds(n.bits()),
    }
}

/// For a group that follows [`lane_plan`].
pub fn run_group<J: LaneJob<BigUint>>(
    backend: Backend,
    group: &[&J],
    control: &Control,
) -> Stoppable<PerLane<J::Output>> {
    control.check_for_stop()?;
    #[cfg(target_arch = "x86_64")]
    if const { J::PROFILE.uses_lanes() } && group.len() > 1 {
        let is_short = group.iter().all(|job| takes_short_lanes(J::PROFILE, job.modulus()));
        match (backend.ifma, backend.avx2) {
            (Some(ifma), _) if const { J::PROFILE.uses_short_lanes() } && is_short => {
                return run_in_short_lanes::<_, 1, _>(ifma, group, control);
            }
            (_, Some(avx2)) if const { J::PROFILE.uses_short_lanes() } && is_short => {
                return run_in_short_lanes::<_, 2, _>(avx2, group, control);
            }
            (Some(ifma), _) => return run_in_lanes(ifma, group, control),
            (_, Some(avx2)) => return run_in_lanes(avx2, group, control),
            _ => {}
        }
    }
    run_alone(backend, group[0], control)
}

#[cfg(target_arch = "x86_64")]
fn run_in_lanes<S: Simd, J: LaneJob<BigUint>>(
    simd: S,
    group: &[&J],
    control: &Control,
) -> Stoppable<PerLane<J::Output>> {
    let padded: PerLane<&J> = (0..S::LANES).map(|lane| group[lane.min(group.len() - 1)]).collect();
    let ring = LaneRing::new(simd, padded.iter().map(|job| job.modulus()).collect())
        .expect("the lane plan keeps to sizes that have a layout");
    let mut outputs = J::run(&ring, &padded, control)?;
    outputs.truncate(group.len());
    Ok(outputs)
}

#[cfg(target_arch = "x86_64")]
fn run_in_short_lanes<S: Simd, const VECTORS: usize, J: LaneJob<BigUint>>(
    simd: S,
    group: &[&J],
    control: &Control,
) -> Stoppable<PerLane<J::Output>> {
    let padded: PerLane<&J> = (0..VECTORS * S::LANES).map(|lane| group[lane.min(group.len() - 1)]).collect();
    let moduli: PerLane<&BigUint> = padded.iter().map(|job| job.modulus()).collect();
    let mut outputs = J::run(&FourWordLaneRing::<S, VECTORS>::new(simd, &moduli), &padded, control)?;
    outputs.truncate(group.len());
    Ok(outputs)
}

fn run_alone<J: LaneJob<BigUint>>(backend: Backend, job: &J, control: &Control) -> Stoppable<PerLane<J::Output>> {
    let (n, jobs) = (job.modulus(), &[job]);
    #[cfg(test)]
    if crate::arith::rings::faulty::is_in_use() {
        return J::run(&crate::arith::rings::faulty::Faulty(n), jobs, control);
    }
    macro_rules! if_it_fits {
        ($($limbs:literal)*) => {$(
            if const { J::PROFILE.uses_fixed_ring($limbs) } && n.bits() <= 64 * $limbs {
                return J::run(&FixedRing::<$limbs>::new(backend.adx, n), jobs, control);
            }
        )*};
    }
    if_it_fits!(2 3 4 5 6 7 8);
    if let Some(choice) = transforms_for(backend, Modulus::of(job), false) {
        return J::run(&TransformRing::<1>::new(&[(n, &choice)], control)?, jobs, control);
    }
    J::run(&WideRing::new(n, &*wide_kernel(backend, n)), jobs, control)
}

fn wide_kernel(backend: Backend, n: &BigUint) -> Box<dyn Kernel> {
    #[cfg(target_arch = "x86_64")]
    const LEAST_BITS_FOR_VECTORS: u64 = 513;
    #[cfg(target_arch = "x86_64")]
    if let Some(ifma) = backend.ifma.filter(|_| (LEAST_BITS_FOR_VECTORS..=ifma::MAX_BITS).contains(&n.bits())) {
        return Box::new(IfmaKernel::new(ifma, n));
    }
    // With narrow units, folding takes 1.6 times as long as scalar rows. Measured on Zen 1.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = backend.avx2.filter(|_| {
        (LEAST_BITS_FOR_VECTORS..=folding::MAX_BITS).contains(&n.bits()) && !backend.has_narrow_vector_units
    }) {
        return Box::new(FoldingKernel::new(avx2, n));
    }
    Box::new(ScalarKernel::new(backend.adx, n))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::exact::{self, Exactness};
    use crate::runtime::parallel;

    #[test]
    fn the_required_exactness_decides_the_transform_on_every_thread() {
        let n = (BigUint::from(3u32) << 27_559) - 1u32;
        parallel::set_threads(Some(2));
        let rounding =
            |&backend: &Backend| Some(transforms_for(backend, Modulus { value: &n, candidate: None }, false)?.rounding);
        let roundings = || parallel::map(&Backend::all(), rounding);
        assert_eq!(exact::require(Exactness::Integer, roundings), vec![None; Backend::all().len()]);
        assert_eq!(exact::require(Exactness::Proved, roundings), vec![Some(Rounding::Proved); Backend::all().len()]);
        assert_eq!(roundings(), vec![Some(Rounding::Measured); Backend::all().len()]);
    }
}
