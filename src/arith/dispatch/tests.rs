//! Results and saved work do not depend on which jobs share the lanes of a transform.

use super::ring_choice::{Modulus, transform_member};
use super::run_with_backend;
use super::transform_groups::{group, keep_threads_busy};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::random::Random;
use crate::arith::modular::power::{BigPower, Power};
use crate::runtime::control::{Control, Meter, Stop};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use num_bigint::{BigInt, BigUint};
use std::sync::Arc;
use std::time::Duration;

fn number(k: u64, base: u32, n: u32, c: i32) -> BigUint {
    (BigInt::from(base).pow(n) * k + c).into_parts().1
}

fn group_sizes(backend: Backend, jobs: &[BigPower], threads: usize) -> Vec<usize> {
    let mut groups = group(
        jobs.iter().enumerate().filter_map(|(index, job)| transform_member(backend, index, Modulus::of(job))).collect(),
    );
    keep_threads_busy(&mut groups, threads);
    groups.iter().map(Vec::len).collect()
}

#[test]
fn powers_of_every_kind_of_modulus_agree_with_num_bigint() {
    let mut random = Random::for_test(40);
    let of_each_kind = |step: u32| {
        [
            number(1001 + 2 * u64::from(step), 2, 7000 + 31 * step, 1),
            number(2, 3, 4400 + 17 * step, -1),
            number(3_000_000_001 + 2 * u64::from(step), 3, 4400 + step, 2),
            random.odd(7000 + 40 * u64::from(step)),
            number(3, 2, 16_300 + 12 * step, -1),
        ]
    };
    let moduli: Vec<BigUint> = (0..15).flat_map(of_each_kind).collect();
    for has_small_bases in [true, false] {
        let job = |(index, modulus): (u64, _)| Power {
            base: if has_small_bases { (2 + index % 6).into() } else { random.below(modulus) },
            exponent: random.odd(60 + index % 7 * 9),
            modulus,
        };
        let jobs: Vec<BigPower> = (0..).zip(&moduli).map(job).collect();
        let expected: Vec<BigUint> = jobs.iter().map(|job| job.base.modpow(&job.exponent, job.modulus)).collect();
        for backend in Backend::all() {
            assert!(group_sizes(backend, &jobs, 1).iter().sum::<usize>() > 60);
            assert!(run_with_backend(backend, &jobs, &Control::default()).unwrap() == expected);
        }
    }
}

#[test]
fn slow_groups_leave_no_thread_idle() {
    let (backend, modulus) = (Backend::default(), number(3, 2, 40_000, 1));
    let jobs: Vec<BigPower> =
        (0..7).map(|_| Power { base: 3u32.into(), exponent: BigUint::ONE, modulus: &modulus }).collect();
    assert_eq!([1, 2, 4].map(|threads| group_sizes(backend, &jobs, threads)), [vec![2, 2, 2], vec![2, 2], vec![]]);
}

#[test]
fn a_lane_carries_on_from_the_state_of_its_job_alone_and_the_reverse() {
    let (mut random, backend, modulus) = (Random::for_test(41), Backend::detect(), number(3, 2, 17_000, 1));
    let exponent = random.odd(3000);
    let jobs: Vec<BigPower> =
        (0..8).map(|_| Power { base: random.below(&modulus), exponent: exponent.clone(), modulus: &modulus }).collect();
    assert_eq!(group_sizes(backend, &jobs, 1).iter().sum::<usize>(), 8);
    let expected = run_with_backend(backend, &jobs, &Control::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for sizes in [[8, 1], [1, 8]] {
        let checkpoints = NumberCheckpoints::open(&folder.path().join("out"), false).unwrap();
        let control = Control::default()
            .with_checkpoints(Some(Arc::new(checkpoints.with_interval(Some(Duration::from_secs(3600))))));
        let run = |size: usize, control: &Control| {
            jobs.chunks(size).map(|jobs| run_with_backend(backend, jobs, control)).collect::<Result<Vec<_>, Stop>>()
        };
        assert!(run(sizes[0], &control).unwrap().concat() == expected);
        let meter = Arc::<Meter>::default();
        let resumed = control.with_meter(Arc::clone(&meter));
        resumed.begin("powers", 8 * 3000);
        assert!(run(sizes[1], &resumed).unwrap().concat() == expected);
        assert_eq!(meter.read().unwrap().share_skipped, 1.0);
    }
}
