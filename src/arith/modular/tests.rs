use super::long_power::{checked_power, checked_squares};
use super::lucas_sequence::ladder;
use super::power::power_of_values;
use super::power_steps::Base;
use super::resumable::ResumableLoop;
use crate::arith::integer::random::Random;
use crate::arith::rings::faulty::{Faulty, counting_warnings};
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::number_checkpoint::NumberCheckpoints;
use num_bigint::BigUint;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

type Spoil = fn(&BigUint) -> BigUint;
const OFF_BY_ONE: Spoil = |value| value + 1u32;
const WIPED: Spoil = |_| BigUint::ZERO;

fn prime() -> BigUint {
    (BigUint::ONE << 89) - 1u32
}

/// The outcome, and the number of warnings.
fn with_faults<T>(faults: Range<u64>, spoil: Spoil, work: impl Fn(&Faulty, &Control) -> T) -> (T, u32) {
    counting_warnings(|control| work(&Faulty::new(&prime(), faults, spoil), &control))
}

/// Spoils every `stride`-th squaring in turn, those of the check included.
fn assert_repaired<T: PartialEq + std::fmt::Debug>(
    expected: T,
    stride: usize,
    spoils: &[Spoil],
    work: impl Fn(&Faulty, &Control) -> Stoppable<T>,
) {
    let (squarings, warnings) = with_faults(0..0, WIPED, |ring, control| work(ring, control).map(|_| ring.squarings()));
    assert_eq!(warnings, 0);
    for at in (0..squarings.unwrap()).step_by(stride) {
        for &spoil in spoils {
            let (outcome, warnings) = with_faults(at..at + 1, spoil, &work);
            assert_eq!((outcome.as_ref(), warnings), (Ok(&expected), 1), "{at}");
        }
    }
    assert_eq!(with_faults(0..u64::MAX, spoils[spoils.len() - 1], work), (Err(Stop::Unreliable), 3));
}

#[test]
fn an_error_anywhere_in_a_power_is_repaired() {
    let mut random = Random::for_test(140);
    for base in [2, 3, 7, 8, 1_000_003u32].map(BigUint::from) {
        for exponent in [1, 2, 9, 64, 150].map(|bits| random.odd(bits)) {
            assert_repaired(base.modpow(&exponent, &prime()), 1, &[OFF_BY_ONE, WIPED], |ring, control| {
                checked_power(ring, &Base::of_value(ring, base.clone()), &exponent, control)
            });
        }
        let exponent = random.odd(4500);
        assert_repaired(base.modpow(&exponent, &prime()), 397, &[OFF_BY_ONE, WIPED], |ring, control| {
            power_of_values(ring, |_| base.clone(), std::slice::from_ref(&exponent), control)
        });
    }
}

#[test]
fn a_power_of_many_checks_goes_back_only_to_the_last() {
    let (base, exponent) = (BigUint::from(3u32), Random::for_test(141).odd(1_700_000));
    let run = |ring: &Faulty, control: &Control| {
        (checked_power(ring, &Base::Small(3), &exponent, control).unwrap(), ring.squarings())
    };
    let ((power, squarings), warnings) = with_faults(1_690_000..1_690_001, OFF_BY_ONE, run);
    assert_eq!((power, warnings), (base.modpow(&exponent, &prime()), 1));
    assert!(squarings < 1_800_000);
}

#[test]
fn a_power_that_is_truly_zero_passes() {
    let modulus = BigUint::from(3u32).pow(50);
    let ring = Faulty::new(&modulus, 0..0, WIPED);
    assert_eq!(checked_power(&ring, &Base::Small(3), &(&modulus - 1u32), &Control::default()), Ok(BigUint::ZERO));
}

#[test]
fn an_error_in_a_run_of_squarings_is_repaired() {
    let (start, steps) = (BigUint::from(5u32), 4100);
    let squares = |ring: &Faulty, control: &Control| {
        let resumable = ResumableLoop { name: "squares", exponent: None, steps, squarings: 1 };
        let (left, value) = checked_squares(ring, &resumable, &start, control)?;
        assert!((100..300).contains(&left));
        Ok(value.modpow(&(BigUint::ONE << left), &prime()))
    };
    assert_repaired(start.modpow(&(BigUint::ONE << steps), &prime()), 211, &[OFF_BY_ONE, WIPED], squares);
}

#[test]
fn an_error_in_a_lucas_ladder_is_repaired() {
    let (p, index) = (BigUint::from(11u32), [Random::for_test(142).odd(4200)]);
    let run = |ring: &Faulty, control: &Control| ladder(ring, &p, &index, control);
    // The terms repeat with a period that divides n^2 - 1, and a short ladder has no checks.
    let short = [&index[0] % (prime().pow(2) - 1u32)];
    let (expected, _) = with_faults(0..0, WIPED, |ring, control| ladder(ring, &p, &short, control).unwrap());
    assert_repaired(expected, 97, &[OFF_BY_ONE], run);
}

/// Each run is cancelled at its first look at the clock, just after it has saved its state.
#[test]
fn a_power_carries_on_from_every_checkpoint_and_repairs_a_wrong_one() {
    let (folder, modulus) = (tempfile::tempdir().unwrap(), prime());
    let exponent = Random::for_test(143).odd(4500);
    for faults in [0..0, 5..6] {
        let checkpoints = NumberCheckpoints::open(&folder.path().join("out"), false).unwrap();
        let checkpoints = Some(Arc::new(checkpoints.with_interval(Some(Duration::ZERO))));
        let hurried = Control::new(Some(Duration::ZERO), None).with_checkpoints(checkpoints.clone());
        let power = |ring: &Faulty, control: &Control| checked_power(ring, &Base::Small(3), &exponent, control);
        for _ in 0..20 {
            assert_eq!(power(&Faulty::new(&modulus, faults.clone(), OFF_BY_ONE), &hurried), Err(Stop::TimedOut));
        }
        let ring = Faulty::new(&modulus, 0..0, WIPED);
        let outcome = power(&ring, &Control::default().with_checkpoints(checkpoints));
        assert_eq!(outcome, Ok(BigUint::from(3u32).modpow(&exponent, &modulus)));
        assert_eq!(ring.squarings() < 3000, faults.is_empty());
    }
}

#[test]
fn two_powers_agree_with_num_bigint() {
    let (mut random, modulus, base) = (Random::for_test(146), prime(), BigUint::from(12_345u32));
    let ring = Faulty::new(&modulus, 0..0, WIPED);
    for bits in (1..40).chain([300, 3000]) {
        let (a, b) = (random.odd(bits) << (bits % 19), random.odd(bits / 2 + 1));
        let expected = [&a, &b].map(|exponent| base.modpow(exponent, &modulus));
        assert_eq!(super::two_powers::two_powers(&ring, &base, [&a, &b], &Control::default()), Ok(expected));
    }
}
