//! The quickest ring for a modulus, or for a group of them.

use super::job::LaneJob;
use crate::arith::cpu::backend::Backend;
#[cfg(target_arch = "x86_64")]
use crate::arith::cpu::integer_vectors::simd::Simd;
use crate::arith::rings::fixed::FixedRing;
use crate::arith::rings::ring::PerLane;
use crate::arith::rings::transformed::{TransformRing, convolutions_per_product};
use crate::arith::rings::wide::WideRing;
#[cfg(target_arch = "x86_64")]
use crate::arith::rings::{lanes::LaneRing, wide_ifma};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Timed};
use crate::tuning;
use num_bigint::BigUint;
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub struct LanePlan {
    pub lanes: usize,
    /// With fewer jobs than this, it is quicker to run each alone.
    pub fewest_jobs: usize,
}

pub fn lane_plan<J: LaneJob<BigUint>>(backend: Backend, n: &BigUint, candidate: Option<&Candidate>) -> LanePlan {
    let plan = if modulus_for_transforms(backend, n, candidate).is_some() {
        None
    } else if backend.ifma.is_some() {
        tuning::fewest_jobs_for_ifma_lanes(n.bits()).map(|fewest_jobs| LanePlan { lanes: 8, fewest_jobs })
    } else if backend.avx2.is_some() {
        tuning::fewest_jobs_for_avx2_lanes(n.bits(), J::SUMS_PRODUCTS)
            .map(|fewest_jobs| LanePlan { lanes: 4, fewest_jobs })
    } else {
        None
    };
    plan.unwrap_or(LanePlan { lanes: 1, fewest_jobs: 1 })
}

/// The modulus with its forms, if transforms are the quickest way to multiply modulo it.
fn modulus_for_transforms<'a>(
    backend: Backend,
    n: &BigUint,
    candidate: Option<&'a Candidate>,
) -> Option<Cow<'a, Candidate>> {
    let least_bits = tuning::least_bits_for_transform(backend.ifma.is_some());
    if n.bits() < least_bits {
        return None;
    }
    let modulus = candidate.map_or_else(|| Cow::Owned(Candidate::new(n.clone())), Cow::Borrowed);
    (n.bits() as f64 >= least_bits as f64 * convolutions_per_product(&modulus)).then_some(modulus)
}

/// How many jobs with this modulus run at once.
pub fn lanes_for<J: LaneJob<BigUint>>(n: &BigUint) -> usize {
    lane_plan::<J>(Backend::active(), n, None).lanes
}

/// A rough time for one squaring modulo this number, whose form may make it quicker.
pub fn squaring_seconds(n: &Candidate) -> f64 {
    tuning::squaring_seconds(n.bits()).min(tuning::convolution_seconds(n.bits()) * convolutions_per_product(n))
}

/// For a group that follows [`lane_plan`].
pub fn run_group<J: LaneJob<BigUint>>(backend: Backend, group: &[&J], control: &Control) -> Timed<PerLane<J::Output>> {
    control.advance(0)?;
    #[cfg(target_arch = "x86_64")]
    if group.len() > 1 {
        match (backend.ifma, backend.avx2) {
            (Some(ifma), _) => return run_in_lanes(ifma, group, control),
            (_, Some(avx2)) => return run_in_lanes(avx2, group, control),
            _ => {}
        }
    }
    run_alone(backend, group[0], control)
}

#[cfg(target_arch = "x86_64")]
fn run_in_lanes<S: Simd, J: LaneJob<BigUint>>(simd: S, group: &[&J], control: &Control) -> Timed<PerLane<J::Output>> {
    let padded: PerLane<&J> = (0..S::LANES).map(|lane| group[lane.min(group.len() - 1)]).collect();
    let ring = LaneRing::new(simd, padded.iter().map(|job| job.modulus()).collect())
        .expect("the lane plan keeps to sizes that have a layout");
    let mut outputs = J::run(&ring, &padded, control)?;
    outputs.truncate(group.len());
    Ok(outputs)
}

fn run_alone<J: LaneJob<BigUint>>(backend: Backend, job: &J, control: &Control) -> Timed<PerLane<J::Output>> {
    let (n, jobs) = (job.modulus(), &[job]);
    macro_rules! if_it_fits {
        ($($limbs:literal)*) => {$(
            if const { J::AT_EVERY_LENGTH || $limbs % 4 == 0 } && n.bits() <= 64 * $limbs {
                return J::run(&FixedRing::<$limbs>::new(backend.adx, n), jobs, control);
            }
        )*};
    }
    if_it_fits!(2 3 4 5 6 7 8);
    if let Some(modulus) = modulus_for_transforms(backend, n, job.candidate()) {
        return J::run(&TransformRing::new(backend, &modulus), jobs, control);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(ifma) = backend.ifma.filter(|_| n.bits() <= wide_ifma::MAX_BITS) {
        return J::run(&wide_ifma::WideIfmaRing::new(ifma, n), jobs, control);
    }
    J::run(&WideRing::new(backend.adx, n), jobs, control)
}
