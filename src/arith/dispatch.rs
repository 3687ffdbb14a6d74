//! The one place where size and CPU choose a ring, and where work is grouped into its lanes.

use super::cpu::backend::Backend;
#[cfg(target_arch = "x86_64")]
use super::cpu::integer_vectors::simd::Simd;
use super::integer::natural::Natural;
use super::rings::fixed::FixedRing;
#[cfg(target_arch = "x86_64")]
use super::rings::lanes::LaneRing;
use super::rings::ring::{PerLane, Ring};
use super::rings::rows::PortableRows;
use super::rings::transformed::{TransformRing, convolutions_per_product};
use super::rings::wide::WideRing;
#[cfg(target_arch = "x86_64")]
use super::rings::wide_ifma;
use super::rings::word::WordRing;
use crate::runtime::control::{Control, Timed};
use crate::runtime::parallel;
use crate::tuning::{self, WORD_LANES};
use num_bigint::BigUint;
use std::array::from_fn;

/// A computation modulo one odd number above 1, written once for every ring.
pub trait LaneJob<N>: Sync {
    type Output: Send;
    /// Whether to compile a copy for every short length. Only jobs that often run alone gain by it.
    const AT_EVERY_LENGTH: bool = false;
    /// Whether most of its products are in sums, which lanes make quicker even at the least sizes.
    const SUMS_PRODUCTS: bool = false;

    fn modulus(&self) -> &N;

    /// Does one job in each lane. There are exactly `R::LANES` jobs.
    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Timed<PerLane<Self::Output>>;
}

pub fn run_on_words<J: LaneJob<u64>>(jobs: &[J], control: &Control) -> Timed<Vec<J::Output>> {
    let mut outputs = Vec::with_capacity(jobs.len());
    for group in jobs.chunks(WORD_LANES) {
        if let [job] = group {
            outputs.extend(J::run(&WordRing::new([*job.modulus()]), &[job], control)?);
            continue;
        }
        let padded: [&J; WORD_LANES] = from_fn(|lane| &group[lane.min(group.len() - 1)]);
        let ring = WordRing::new(padded.map(|job| *job.modulus()));
        outputs.extend(J::run(&ring, &padded, control)?.into_iter().take(group.len()));
    }
    Ok(outputs)
}

/// The number of lanes for moduli of this size, and the fewest jobs that make them pay.
fn lane_plan(backend: Backend, n: &BigUint, sums_products: bool) -> (usize, usize) {
    let bits = n.bits();
    if takes_transform(backend, n) {
        (1, 1)
    } else if backend.ifma.is_some() {
        tuning::fewest_jobs_for_ifma_lanes(bits).map_or((1, 1), |fewest| (8, fewest))
    } else if backend.avx2.is_some() {
        tuning::fewest_jobs_for_avx2_lanes(bits, sums_products).map_or((1, 1), |fewest| (4, fewest))
    } else {
        (1, 1)
    }
}

fn takes_transform(backend: Backend, n: &BigUint) -> bool {
    let least = tuning::least_bits_for_transform(backend.ifma.is_some());
    n.bits() >= least && n.bits() as f64 >= least as f64 * convolutions_per_product(n)
}

/// How many jobs with this modulus run at once.
pub fn lanes_for<J: LaneJob<BigUint>>(n: &BigUint) -> usize {
    lane_plan(Backend::active(), n, J::SUMS_PRODUCTS).0
}

/// A rough time for one squaring modulo this number, whose form may make it quicker.
pub fn squaring_seconds(n: &BigUint) -> f64 {
    tuning::squaring_seconds(n.bits()).min(tuning::convolution_seconds(n.bits()) * convolutions_per_product(n))
}

pub fn run_on_big<J: LaneJob<BigUint>>(jobs: &[J], control: &Control) -> Timed<Vec<J::Output>> {
    run_with_backend(Backend::active(), jobs, control)
}

pub fn run_with_backend<J: LaneJob<BigUint>>(backend: Backend, jobs: &[J], control: &Control) -> Timed<Vec<J::Output>> {
    match jobs {
        [] => return Ok(Vec::new()),
        [job] => return Ok(run_group(backend, &[job], control)?.into_iter().collect()),
        _ => {}
    }
    let bits = |index: usize| Natural::bits(jobs[index].modulus());
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse(bits(index)));

    // Every lane costs as much as the largest, so a group takes only moduli of like size.
    let mut groups: Vec<PerLane<&J>> = Vec::new();
    let mut rest = &order[..];
    while let Some(&largest) = rest.first() {
        let (lanes, fewest) = lane_plan(backend, jobs[largest].modulus(), J::SUMS_PRODUCTS);
        let alike = rest.iter().take(lanes).take_while(|&&index| 4 * bits(index) >= 3 * bits(largest)).count();
        let (group, others) = rest.split_at(if alike >= fewest { alike } else { 1 });
        groups.push(group.iter().map(|&index| &jobs[index]).collect());
        rest = others;
    }

    let run = |group: &PerLane<&J>| run_group(backend, group, control);
    let seconds: f64 = groups.iter().map(|group| tuning::powering_seconds(group[0].modulus().bits())).sum();
    let outputs = if seconds > tuning::SECONDS_WORTH_SHARING {
        parallel::try_map(&groups, run)?
    } else {
        groups.iter().map(run).collect::<Timed<_>>()?
    };
    let mut placed: Vec<_> = order.into_iter().zip(outputs.into_iter().flatten()).collect();
    placed.sort_by_key(|&(index, _)| index);
    Ok(placed.into_iter().map(|(_, output)| output).collect())
}

fn run_group<J: LaneJob<BigUint>>(backend: Backend, group: &[&J], control: &Control) -> Timed<PerLane<J::Output>> {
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
    if takes_transform(backend, n) {
        return J::run(&TransformRing::new(backend, n), jobs, control);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(ifma) = backend.ifma.filter(|_| n.bits() <= wide_ifma::MAX_BITS) {
        return J::run(&wide_ifma::WideIfmaRing::new(ifma, n), jobs, control);
    } else if let Some(adx) = backend.adx {
        return J::run(&WideRing::new(adx, n), jobs, control);
    }
    J::run(&WideRing::new(PortableRows, n), jobs, control)
}
