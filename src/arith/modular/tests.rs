use super::lucas_sequence::ladder;
use super::power::modular_power;
use crate::arith::integer::random::Random;
use crate::arith::long_loop::Guarded;
use crate::arith::rings::faulty::{self, Fault, Faulty, OFF_BY_ONE, WIPED};
use crate::arith::rings::ring::{Ring, first_value};
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use num_bigint::BigUint;
use std::sync::Arc;
use std::time::Duration;

fn prime() -> BigUint {
    (BigUint::ONE << 89) - 1u32
}

/// Spoils every `stride`-th squaring in turn, those of the check included.
fn assert_repaired<T: PartialEq + std::fmt::Debug>(expected: T, stride: usize, work: impl Fn(Control) -> Stoppable<T>) {
    let sound = faulty::run(Fault::None, &work);
    assert_eq!((sound.outcome.as_ref(), sound.warnings), (Ok(&expected), 0));
    for at in (0..sound.squarings).step_by(stride) {
        for spoil in [OFF_BY_ONE, WIPED] {
            let run = faulty::run(Fault::Squarings(at..at + 1, spoil), &work);
            assert_eq!((run.outcome.as_ref(), run.warnings), (Ok(&expected), 1), "{at}");
        }
    }
    let broken = faulty::run(Fault::Squarings(0..u64::MAX, OFF_BY_ONE), work);
    assert_eq!((broken.outcome, broken.warnings), (Err(Stop::Unreliable), 3));
}

#[test]
fn an_error_anywhere_in_a_power_is_repaired() {
    let mut random = Random::for_test(140);
    for base in [2, 3, 7, 8, 1_000_003u32].map(BigUint::from) {
        for (bits, stride) in [(9, 1), (64, 1), (150, 1), (4500, 397)] {
            let exponent = random.odd(bits);
            let power = |control: Control| modular_power(&base, &exponent, &prime(), &control);
            assert_repaired(base.modpow(&exponent, &prime()), stride, power);
        }
    }
}

/// Nearly all its digits are zero, so the check must not share the power's table.
#[test]
fn no_fault_changes_a_power_with_a_sparse_exponent() {
    for exponent in [1u128, 2, 5, 13 << 70].map(BigUint::from) {
        let base = BigUint::from(1_000_003u32);
        let power = |control: Control| modular_power(&base, &exponent, &prime(), &control);
        let sound = faulty::run(Fault::None, power);
        assert_eq!(sound.outcome, Ok(base.modpow(&exponent, &prime())));
        for fault in faulty::every_fault(&sound, OFF_BY_ONE) {
            assert_eq!(faulty::run(fault.clone(), power).outcome, sound.outcome, "{exponent} {fault:?}");
        }
    }
}

#[test]
fn a_power_of_many_checks_goes_back_only_to_the_last() {
    let (base, exponent) = (BigUint::from(3u32), Random::for_test(141).odd(1_700_000));
    let fault = Fault::Squarings(1_690_000..1_690_001, OFF_BY_ONE);
    let run = faulty::run(fault, |control| modular_power(&base, &exponent, &prime(), &control));
    assert_eq!((run.outcome, run.warnings), (Ok(base.modpow(&exponent, &prime())), 1));
    assert!(run.squarings < 1_800_000);
}

#[test]
fn a_power_that_is_truly_zero_passes() {
    let modulus = BigUint::from(3u32).pow(50);
    let power = |control: Control| modular_power(&3u32.into(), &(&modulus - 1u32), &modulus, &control);
    assert_eq!(faulty::run(Fault::None, power).outcome, Ok(BigUint::ZERO));
}

#[test]
fn an_error_in_a_lucas_ladder_is_repaired() {
    let (modulus, index) = (prime(), Random::for_test(142).odd(4200));
    let odd_term = |index: &BigUint, control: &Control| {
        let ring = &Faulty(&modulus);
        let p = Guarded::new(ring, control, ring.element(|_| 11u32.into()));
        let [_, odd] = ladder(ring, &p, std::slice::from_ref(index), control)?;
        odd.read(control, |odd| first_value(ring, odd))
    };
    // The terms repeat with a period that divides n^2 - 1.
    let short = &index % (modulus.pow(2) - 1u32);
    let expected = faulty::run(Fault::None, |control| odd_term(&short, &control.checked_if(false))).outcome;
    assert_repaired(expected.unwrap(), 97, |control| odd_term(&index, &control));
}

/// Each run is stopped at its first look at the clock after it has saved its state.
#[test]
fn a_power_carries_on_from_every_checkpoint_and_repairs_a_wrong_one() {
    let (folder, modulus) = (tempfile::tempdir().unwrap(), prime());
    let exponent = Random::for_test(143).odd(4500);
    let power = |control: Control| {
        let ring = &Faulty(&modulus);
        let power = super::power::power_of_values(ring, &[3u32.into()], std::slice::from_ref(&exponent), &control)?;
        power.read(&control, |power| first_value(ring, power))
    };
    for spoilt in [0..0, 5..6] {
        let checkpoints = NumberCheckpoints::open(&folder.path().join("out"), false).unwrap();
        let checkpoints = Some(Arc::new(checkpoints.with_interval(Some(Duration::ZERO))));
        let hurried = Control::new(Some(Duration::ZERO), None).with_checkpoints(checkpoints.clone());
        for _ in 0..20 {
            let run = faulty::run(Fault::Squarings(spoilt.clone(), OFF_BY_ONE), |_| power(hurried.clone()));
            assert_eq!(run.outcome, Err(Stop::TimedOut));
        }
        let run = faulty::run(Fault::None, |control| power(control.with_checkpoints(checkpoints)));
        assert_eq!(run.outcome, Ok(BigUint::from(3u32).modpow(&exponent, &modulus)));
        assert_eq!(run.squarings < 3000, spoilt.is_empty());
    }
}

#[test]
fn two_powers_agree_with_num_bigint() {
    let (mut random, modulus, base) = (Random::for_test(146), prime(), BigUint::from(12_345u32));
    let ring = &Faulty(&modulus);
    for bits in (1..40).chain([300, 3000]) {
        let (a, b) = (random.odd(bits) << (bits % 19), random.odd(bits / 2 + 1));
        let run = faulty::run(Fault::None, |control| {
            let powers = super::two_powers::two_powers(ring, &ring.element(|_| base.clone()), [&a, &b], &control);
            powers.unwrap().map(|power| first_value(ring, &power))
        });
        assert_eq!(run.outcome, [&a, &b].map(|exponent| base.modpow(exponent, &modulus)));
    }
}

/// Modulo 97 the first lane is at -1 after one squaring, and the second after four.
#[test]
fn a_lane_that_has_met_its_target_is_not_forgotten_by_a_resumed_run() {
    let (folder, modulus) = (tempfile::tempdir().unwrap(), BigUint::from(97u32));
    let checkpoints = NumberCheckpoints::open(&folder.path().join("out"), false).unwrap();
    let checkpoints = Some(Arc::new(checkpoints.with_interval(Some(Duration::ZERO))));
    let search = |timeout| {
        let control = &Control::new(timeout, None).with_checkpoints(checkpoints.clone()).checked_if(false);
        let ring = &faulty::FaultyLanes([Faulty(&modulus), Faulty(&modulus)]);
        let start = Guarded::new(ring, control, ring.element(|lane| [22u32, 28][lane].into()));
        super::squares::meet_minus_one(ring, start, &[5, 5], control)
    };
    for _ in 0..2 {
        assert_eq!(faulty::run(Fault::None, |_| search(Some(Duration::ZERO))).outcome, Err(Stop::TimedOut));
    }
    assert_eq!(faulty::run(Fault::None, |_| search(None)).outcome, Ok(0b11));
}
