//! Puts jobs of like size together, so that they share the lanes of a ring.

use super::job::{LaneJob, Profile};
use super::ring_choice::{LanePlan, Modulus, lane_plan, run_group, run_transform_group, transform_member};
use super::transform_groups::{self, Member};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::word::Word;
#[cfg(test)]
use crate::arith::rings::faulty;
use crate::arith::rings::float::FloatRing;
use crate::arith::rings::ring::{MAX_LANES, PerLane, Ring, per_lane};
use crate::arith::rings::word::WordRing;
#[cfg(target_arch = "x86_64")]
use crate::arith::{cpu::integer_vectors::simd::Simd, rings::lanes::short::TwoWordLaneRing};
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

/// Runs a group of jobs on a ring with at least as many lanes. The last job fills any spare lanes.
#[inline(always)]
fn run_padded<R: Ring, J: LaneJob<R::Int>>(
    ring: &R,
    group: &[J],
    outputs: &mut Vec<J::Output>,
    control: &Control,
) -> Stoppable<()> {
    let padded = per_lane::<R, _>(|lane| &group[lane.min(group.len() - 1)]);
    let length = outputs.len() + group.len();
    outputs.extend(J::run(ring, &padded, control)?);
    outputs.truncate(length);
    Ok(())
}

#[inline(always)]
fn padded_moduli<W: Word, const LANES: usize>(group: &[impl LaneJob<W>]) -> [W; LANES] {
    from_fn(|lane| *group[lane.min(group.len() - 1)].modulus())
}

fn run_interleaved<W: Word, const LANES: usize, J: LaneJob<W>>(
    jobs: &[J],
    outputs: &mut Vec<J::Output>,
    control: &Control,
) -> Stoppable<()> {
    for group in jobs.chunks(LANES) {
        run_padded(&WordRing::<W, LANES>::new(padded_moduli(group)), group, outputs, control)?;
    }
    Ok(())
}

impl HasRings for u64 {
    fn run_jobs<J: LaneJob<Self>>(jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>> {
        let fma = Backend::active().fma();
        let mut outputs = Vec::with_capacity(jobs.len() + MAX_LANES);
        for group in jobs.chunks(FloatRing::LANES) {
            if let [job] = group {
                outputs.push(Self::run_job(job, control)?);
            } else if let Some(ring) = fma.and_then(|fma| FloatRing::new(fma, padded_moduli(group))) {
                run_padded(&ring, group, &mut outputs, control)?;
            } else if const { matches!(J::PROFILE, Profile::LucasLadder) } {
                // Its two independent products already fill the CPU's pipelines with half as many lanes.
                run_interleaved::<_, { WORD_LANES / 2 }, _>(group, &mut outputs, control)?;
            } else {
                run_interleaved::<_, WORD_LANES, _>(group, &mut outputs, control)?;
            }
        }
        Ok(outputs)
    }

    fn run_job<J: LaneJob<Self>>(job: &J, control: &Control) -> Stoppable<J::Output> {
        Ok(J::run(&WordRing::new([*job.modulus()]), &[job], control)?.swap_remove(0))
    }
}

#[cfg(target_arch = "x86_64")]
fn run_in_two_word_lanes<S: Simd, const VECTORS: usize, J: LaneJob<u128>>(
    simd: S,
    jobs: &[J],
    control: &Control,
) -> Stoppable<Vec<J::Output>> {
    let lanes = TwoWordLaneRing::<S, VECTORS>::LANES;
    let mut outputs = Vec::with_capacity(jobs.len() + lanes);
    for group in jobs.chunks(lanes) {
        let moduli: PerLane<&u128> = (0..lanes).map(|lane| group[lane.min(group.len() - 1)].modulus()).collect();
        run_padded(&TwoWordLaneRing::<S, VECTORS>::new(simd, &moduli), group, &mut outputs, control)?;
    }
    Ok(outputs)
}

impl HasRings for u128 {
    fn run_jobs<J: LaneJob<Self>>(jobs: &[J], control: &Control) -> Stoppable<Vec<J::Output>> {
        #[cfg(target_arch = "x86_64")]
        if let Some(ifma) = Backend::active().ifma {
            return run_in_two_word_lanes::<_, { tuning::TWO_WORD_IFMA_VECTORS }, _>(ifma, jobs, control);
        } else if let Some(avx2) = Backend::active().avx2 {
            return run_in_two_word_lanes::<_, { tuning::TWO_WORD_AVX2_VECTORS }, _>(avx2, jobs, control);
        }
        let mut outputs = Vec::with_capacity(jobs.len() + TWO_WORD_LANES);
        run_interleaved::<_, TWO_WORD_LANES, _>(jobs, &mut outputs, control)?;
        Ok(outputs)
    }

    /// This type is used only for batches, so a single job is not worth a ring of its own.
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
        [a, b] if const { J::PROFILE.uses_transform_lanes() } && faulty::is_in_use() => {
            let ring = faulty::FaultyLanes([a, b].map(|job| faulty::Faulty(job.modulus())));
            return Ok(J::run(&ring, &[a, b], control)?.into_iter().collect());
        }
        [] => return Ok(Vec::new()),
        [job] => return Ok(vec![run_group(backend, &[job], control)?.swap_remove(0)]),
        _ => {}
    }
    let moduli: Vec<Modulus> = jobs.iter().map(Modulus::of).collect();
    let groups = form_groups(backend, J::PROFILE, &moduli, control);
    let seconds: f64 = groups.iter().map(|group| tuning::powering_seconds(moduli[group.indices[0]].value.bits())).sum();
    let run = |group: &Group| match &group.transform_lanes {
        Some(members) if const { J::PROFILE.uses_transform_lanes() } => run_transform_group(jobs, members, control),
        _ => run_group(backend, &group.indices.iter().map(|&index| &jobs[index]).collect::<PerLane<_>>(), control),
    };
    let of_groups = parallel::try_map_if(seconds > tuning::SECONDS_WORTH_SHARING, &groups, run)?;

    let mut outputs: Vec<Option<J::Output>> = jobs.iter().map(|_| None).collect();
    for (group, of_group) in groups.iter().zip(of_groups) {
        for (&index, output) in group.indices.iter().zip(of_group) {
            outputs[index] = Some(output);
        }
    }
    Ok(outputs.into_iter().map(|output| output.expect("each job is in a group")).collect())
}

/// Jobs that share one ring.
struct Group {
    indices: PerLane<usize>,
    /// `None` unless the jobs share the lanes of a transform.
    transform_lanes: Option<Vec<Member>>,
}

fn form_groups(backend: Backend, profile: Profile, moduli: &[Modulus], control: &Control) -> Vec<Group> {
    let mut groups = Vec::new();
    let mut is_grouped = vec![false; moduli.len()];
    if profile.uses_transform_lanes() {
        let members = moduli.iter().enumerate().filter_map(|(index, &n)| transform_member(backend, index, n));
        let mut of_transforms = transform_groups::group(members.collect());
        if !control.has_busy_threads() {
            transform_groups::keep_threads_busy(&mut of_transforms, parallel::threads());
        }
        for members in of_transforms {
            members.iter().for_each(|member| is_grouped[member.index] = true);
            let indices = members.iter().map(|member| member.index).collect();
            groups.push(Group { indices, transform_lanes: Some(members) });
        }
    }
    let bits: Vec<u64> = moduli.iter().map(|n| n.value.bits()).collect();
    let others = (0..moduli.len()).filter(|&index| !is_grouped[index]).collect();
    for indices in group_by_size(others, &bits, &|index| lane_plan(backend, profile, moduli[index])) {
        groups.push(Group { indices, transform_lanes: None });
    }
    groups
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
