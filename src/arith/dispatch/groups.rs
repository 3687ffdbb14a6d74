//! Puts jobs of like size together, so that they share the lanes of a ring.

use super::job::LaneJob;
use super::ring_choice::{LanePlan, lane_plan, run_group, run_transform_group, transform_member};
use super::transform_groups::{self, Member};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::word::Word;
#[cfg(test)]
use crate::arith::rings::faulty;
use crate::arith::rings::ring::PerLane;
use crate::arith::rings::word::WordRing;
#[cfg(target_arch = "x86_64")]
use crate::arith::{cpu::integer_vectors::simd::Simd, rings::lanes::two_words::TwoWordLaneRing, rings::ring::Ring};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning::{self, TWO_WORD_LANES, WORD_LANES};
use num_bigint::BigUint;
use std::array::from_fn;
use std::cmp::Reverse;

/// An integer type that can be a modulus: 64 bits, 128 bits or any size.
pub trait HasRings: Natural {
    /// Runs each job on the best ring for its modulus. The outputs are in the jobs' order.
    fn run_jobs<J: LaneJob<Self>>(jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>>;

    fn run_job<J: LaneJob<Self>>(job: &J, control: &Control) -> Stoppable<J::Output>;
}

fn run_interleaved<W: Word, const LANES: usize, J: LaneJob<W>>(
    group: &[J],
    control: &Control,
) -> Stoppable<PerLane<J::Output>> {
    let padded: [&J; LANES] = from_fn(|lane| &group[lane.min(group.len() - 1)]);
    let mut outputs = J::run(&WordRing::new(padded.map(|job| *job.modulus())), &padded, control)?;
    outputs.truncate(group.len());
    Ok(outputs)
}

impl HasRings for u64 {
    fn run_jobs<J: LaneJob<Self>>(jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>> {
        let mut outputs = Vec::with_capacity(jobs.len());
        for group in jobs.chunks(if J::HAS_TWO_CHAINS { WORD_LANES / 2 } else { WORD_LANES }) {
            match group {
                [job] => outputs.push(Self::run_job(job, control)?),
                _ => outputs.extend(if const { J::HAS_TWO_CHAINS } {
                    run_interleaved::<_, { WORD_LANES / 2 }, _>(group, control)?
                } else {
                    run_interleaved::<_, WORD_LANES, _>(group, control)?
                }),
            }
        }
        Ok(outputs)
    }

    fn run_job<J: LaneJob<Self>>(job: &J, control: &Control) -> Stoppable<J::Output> {
        Ok(J::run(&WordRing::new([*job.modulus()]), &[job], control)?.swap_remove(0))
    }
}

#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn run_two_words<J: LaneJob<u128>>(backend: Backend, jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>> {
    #[cfg(target_arch = "x86_64")]
    if const { J::AT_EVERY_LENGTH } {
        match (backend.ifma, backend.avx2) {
            (Some(ifma), _) => {
                return run_two_words_in_lanes::<_, { tuning::TWO_WORD_IFMA_VECTORS }, _>(ifma, jobs, control);
            }
            (_, Some(avx2)) => {
                return run_two_words_in_lanes::<_, { tuning::TWO_WORD_AVX2_VECTORS }, _>(avx2, jobs, control);
            }
            _ => {}
        }
    }
    let mut outputs = Vec::with_capacity(jobs.len());
    for group in jobs.chunks(TWO_WORD_LANES) {
        outputs.extend(run_interleaved::<_, TWO_WORD_LANES, _>(group, control)?);
    }
    Ok(outputs)
}

#[cfg(target_arch = "x86_64")]
fn run_two_words_in_lanes<S: Simd, const VECTORS: usize, J: LaneJob<u128>>(
    simd: S,
    jobs: &[J],
    control: &Control,
) -> Stoppable<Vec<J::Output>> {
    let lanes = TwoWordLaneRing::<S, VECTORS>::LANES;
    let mut outputs = Vec::with_capacity(jobs.len());
    for group in jobs.chunks(lanes) {
        let padded: PerLane<&J> = (0..lanes).map(|lane| &group[lane.min(group.len() - 1)]).collect();
        let moduli: PerLane<u128> = padded.iter().map(|job| *job.modulus()).collect();
        let ring = TwoWordLaneRing::<S, VECTORS>::new(simd, &moduli);
        outputs.extend(J::run(&ring, &padded, control)?.into_iter().take(group.len()));
    }
    Ok(outputs)
}

/// Only files take this path, so a lone job is not worth a ring of its own.
impl HasRings for u128 {
    fn run_jobs<J: LaneJob<Self>>(jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>> {
        run_two_words(Backend::active(), jobs, control)
    }

    fn run_job<J: LaneJob<Self>>(job: &J, control: &Control) -> Stoppable<J::Output> {
        Ok(Self::run_jobs(std::slice::from_ref(job), control)?.swap_remove(0))
    }
}

impl HasRings for BigUint {
    fn run_jobs<J: LaneJob<Self>>(jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>> {
        run_with_backend(Backend::active(), jobs, control)
    }

    fn run_job<J: LaneJob<Self>>(job: &J, control: &Control) -> Stoppable<J::Output> {
        Ok(run_group(Backend::active(), &[job], control)?.swap_remove(0))
    }
}

pub fn run_with_backend<J: LaneJob<BigUint>>(
    backend: Backend,
    jobs: &[J],
    control: &Control,
) -> Stoppable<Vec<J::Output>> {
    match jobs {
        #[cfg(test)]
        [a, b] if const { J::IS_ONE_TEST } && faulty::is_in_use() => {
            let ring = faulty::FaultyLanes([a, b].map(|job| faulty::Faulty(job.modulus())));
            return Ok(J::run(&ring, &[a, b], control)?.into_iter().collect());
        }
        [] => return Ok(Vec::new()),
        [job] => return Ok(vec![run_group(backend, &[job], control)?.swap_remove(0)]),
        _ => {}
    }
    let mut groups = Vec::new();
    let mut is_grouped = vec![false; jobs.len()];
    if const { J::IS_ONE_TEST } {
        let members = jobs.iter().enumerate().filter_map(|(index, job)| transform_member(backend, index, job));
        let mut of_transforms = transform_groups::group(members.collect());
        if !control.has_busy_threads() {
            transform_groups::keep_threads_busy(&mut of_transforms, parallel::threads());
        }
        for members in of_transforms {
            members.iter().for_each(|member| is_grouped[member.index] = true);
            groups.push((members.iter().map(|member| member.index).collect(), Some(members)));
        }
    }
    let bits: Vec<u64> = jobs.iter().map(|job| job.modulus().bits()).collect();
    let plan_for = |index: usize| lane_plan::<J>(backend, jobs[index].modulus(), jobs[index].candidate());
    let others = (0..jobs.len()).filter(|&index| !is_grouped[index]).collect();
    groups.extend(group_by_size(others, &bits, &plan_for).into_iter().map(|indices| (indices, None)));

    let seconds: f64 = groups.iter().map(|(indices, _)| tuning::powering_seconds(bits[indices[0]])).sum();
    let run = |(indices, members): &(PerLane<usize>, Option<Vec<Member>>)| match members {
        Some(members) if const { J::IS_ONE_TEST } => run_transform_group(jobs, members, control),
        _ => run_group(backend, &indices.iter().map(|&index| &jobs[index]).collect::<Vec<_>>(), control),
    };
    let of_groups = parallel::try_map_if(seconds > tuning::SECONDS_WORTH_SHARING, &groups, run)?;

    let mut outputs: Vec<Option<J::Output>> = jobs.iter().map(|_| None).collect();
    for ((indices, _), of_group) in groups.iter().zip(of_groups) {
        for (&index, output) in indices.iter().zip(of_group) {
            outputs[index] = Some(output);
        }
    }
    Ok(outputs.into_iter().map(|output| output.expect("each job is in a group")).collect())
}

/// The indices of each group, largest modulus first. Every lane costs as much as the largest, so
/// a group takes only moduli of like size.
fn group_by_size(mut order: Vec<usize>, bits: &[u64], plan_for: &dyn Fn(usize) -> LanePlan) -> Vec<PerLane<usize>> {
    order.sort_by_key(|&index| Reverse(bits[index]));
    let mut groups = Vec::new();
    let mut rest = &order[..];
    while let Some(&largest) = rest.first() {
        let plan = plan_for(largest);
        let is_alike = |index: &&usize| bits[**index] as f64 >= tuning::LEAST_SHARE_OF_LANE * bits[largest] as f64;
        let alike = rest.iter().take(plan.lanes).take_while(is_alike).count();
        let (group, others) = rest.split_at(if alike >= plan.fewest_jobs { alike } else { 1 });
        groups.push(group.iter().copied().collect());
        rest = others;
    }
    groups
}
