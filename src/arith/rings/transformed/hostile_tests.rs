//! Products of digits that are chosen for their rounding errors, at the limit of each length.

use super::choice::{Choice, Kind};
use super::fallback::Element;
use super::tests::{at_limits, packings, ring_of, shortest_with, value, wide_choices};
use super::{TransformRing, general};
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::float_vectors::MOST_LANES;
use crate::arith::integer::random::Random;
use crate::arith::rings::ring::{Factors, NO_FACTORS, Ring};
use crate::arith::transform::{Layout, Modulus, Packing, Rounding};
use num_bigint::BigUint;
use std::f64::consts::PI;

type TestRing<'a> = TransformRing<'a, MOST_LANES>;

/// Each scheme, with k, the base and c. The general scheme's form is its least Q.
const FORMS: [(Kind, u64, u64, i64); 15] = [
    (Kind::Cyclic, 1, 2, -1),
    (Kind::Cyclic, 1, 12, -1),
    (Kind::Cyclic, 1, 10, -3),
    (Kind::Cyclic, 8191, 2, -1),
    (Kind::Cyclic, 100, 1030, -1),
    (Kind::Cyclic, 2, 3001, -1),
    (Kind::Negacyclic, 1, 6006, 1),
    (Kind::Negacyclic, 1, 2, 1),
    (Kind::Negacyclic, 1, 6, 1),
    (Kind::Negacyclic, 3, 2, 1),
    (Kind::Negacyclic, 2, 3, 7),
    (Kind::Padded, 1, 2, -3),
    (Kind::Padded, 2_996_863_034_895, 2, 1),
    (Kind::Padded, 1, 10, 33_603),
    (Kind::General, 1, 2, 1),
];

fn pick<T: Copy>(items: &[T], random: &mut Random) -> T {
    items[random.below(&(items.len() as u64)) as usize]
}

/// From -1 to 1.
fn uniform(random: &mut Random) -> f64 {
    random.below(&(1u64 << 40)) as f64 / (1u64 << 39) as f64 - 1.0
}

/// For each of so many digits, its share of half the radix.
fn hostile_shares(length: usize, random: &mut Random) -> Vec<f64> {
    let period = pick(&[1, 1, 2, 2, 3, 4, 5, 6, 7, 8, 12, 16, 32], random);
    let mut shares: Vec<f64> = match random.below(&7u64) {
        // Periodic, or constant, with any values or with extreme ones.
        0 | 1 => (0..period).map(|_| uniform(random)).collect(),
        2 => (0..period).map(|_| uniform(random).signum()).collect(),
        // Extreme, with random signs.
        3 => (0..length).map(|_| uniform(random).signum()).collect(),
        // One frequency of a cyclic or a negacyclic transform.
        4 => {
            let (half_turns, phase) = (random.below(&(length as u64)) as f64, PI * uniform(random));
            (0..length).map(|digit| (phase + PI * half_turns * digit as f64 / length as f64).cos()).collect()
        }
        // A palindrome, whose square has one huge coefficient.
        5 => {
            let half: Vec<f64> = (0..length / 2).map(|_| uniform(random)).collect();
            half.iter().chain(half.iter().rev()).copied().collect()
        }
        _ => (0..length).map(|_| uniform(random)).collect(),
    };
    shares = shares.into_iter().cycle().take(length).collect();
    // Smaller digits, and patterns that lie under noise, come near the limits of the safeguard.
    let size = pick(&[1.0, 1.0, (-2.0 * uniform(random).abs()).exp2(), (-4.0 * uniform(random).abs()).exp2()], random);
    let noise = pick(&[0.0, 0.0, 0.0, 1e-6, 1.0 - size], random);
    shares.into_iter().map(|share| (size * share + noise * uniform(random)).clamp(-1.0, 1.0)).collect()
}

/// Balanced digits. A residue of the general scheme must leave its top digits free.
fn hostile_digits(layout: &Layout, kind: Kind, random: &mut Random) -> Vec<i32> {
    let count = layout.length() - if kind == Kind::General { 5 } else { 0 };
    let shares = hostile_shares(layout.length(), random);
    let digits =
        shares.into_iter().zip(layout.radices_from(0)).map(|(share, radix)| (share * (radix / 2) as f64) as i32);
    digits.take(count).collect()
}

/// In lanes, each number gets a pattern of its own.
fn hostile_element(ring: &TestRing, kind: Kind, random: &mut Random) -> Element {
    let residues = &ring.lengths.usual;
    let layouts = residues.scheme.borrow().carrier().layouts().to_vec();
    let digits: Vec<Vec<i32>> = layouts.iter().map(|layout| hostile_digits(layout, kind, random)).collect();
    ring.lengths.element(residues.grid.arrange(|number| digits[number].clone()).into())
}

/// The proof of exactness assumes these bounds.
fn has_bounded_digits(ring: &TestRing, element: &Element) -> bool {
    let (residues, digits) = (ring.lengths.residues(), &ring.lengths.residue(element).digits);
    let scheme = residues.scheme.borrow();
    let mut layouts = scheme.carrier().layouts().iter().enumerate();
    layouts.all(|(number, layout)| {
        layout.has_bounded_digits(scheme.carrier().packing(), &residues.grid.extract(digits, number))
    })
}

#[derive(Default, Debug)]
struct Counts {
    /// Of single numbers, by the length at which they were made.
    measured: usize,
    redone: usize,
    proved: usize,
}

/// Each way of making a product is tried in turn, and starts at the ring's usual length.
fn check_products(numbers: &[(BigUint, Choice)], rounds: usize, counts: &mut Counts, random: &mut Random) {
    let (ring, choice) = (&ring_of::<MOST_LANES>(numbers), &numbers[0].1);
    for round in 0..rounds {
        ring.lengths.end_stay();
        let [mut a, mut b] = [(); 2].map(|()| hostile_element(ring, choice.kind, random));
        let (of_a, of_b) = (ring.values(&a), ring.values(&b));
        let factors: Factors = std::array::from_fn(|_| pick(&[1, 1, 2, 3, 7], random));
        let way = round % 5;
        match way {
            0 => ring.square_repeatedly(&mut a, &[factors], None),
            1 => ring.square_repeatedly(&mut a, &[NO_FACTORS, factors], Some(&ring.subtrahend(&b))),
            2 => ring.mul(&mut a, &b),
            3 => {
                ring.keep_transformed(&mut a);
                ring.mul(&mut a, &b);
            }
            _ => {
                [&mut a, &mut b].into_iter().for_each(|factor| ring.keep_transformed(factor));
                ring.mul(&mut a, &b);
            }
        }
        for (number, (found, (n, _))) in ring.values(&a).into_iter().zip(numbers).enumerate() {
            let (x, y) = (&of_a[number], &of_b[number]);
            let expected = match way {
                0 => x * x * factors[number],
                1 => ((x * x + n - y) % n).pow(2) * factors[number] + n - y,
                _ => x * y,
            };
            assert!(found == expected % n, "{way} {:?} {:?} {:?}", choice.rounding, choice.packing, choice.layout);
        }
        assert!(has_bounded_digits(ring, &a), "{:?} {:?}", choice.packing, choice.layout);
        ring.add(&mut a, &b);
        assert!(has_bounded_digits(ring, &a), "{:?} {:?}", choice.packing, choice.layout);
        let count = match choice.rounding {
            Rounding::Proved => &mut counts.proved,
            Rounding::Measured if ring.lengths.is_at_proved_length() => &mut counts.redone,
            Rounding::Measured => &mut counts.measured,
        };
        *count += numbers.len();
    }
}

/// A modulus for the choice. For the general scheme it is random or periodic.
fn modulus_for(choice: &Choice, random: &mut Random) -> BigUint {
    if choice.kind != Kind::General {
        return value(choice.layout.modulus());
    }
    let bits = choice.layout.modulus().n - general::least_q(0).n;
    pick(&[Some(3u32), Some(255), None, None], random).map_or_else(
        || random.odd(bits),
        |divisor| ((BigUint::ONE << (bits + u64::from(divisor.ilog2()))) / divisor) | BigUint::ONE,
    )
}

/// The longest number of each length, and the longest whose digits all have one width. Those have no weights to
/// blur a pattern.
fn hardest_choices(rounding: Rounding, form: (Kind, u64, u64, i64), packing: Packing, most_bits: u64) -> Vec<Choice> {
    let (kind, k, base, c) = form;
    let choice_at = |n: u64| shortest_with(rounding, kind, packing, Modulus { k, base, n, c });
    let places = |bits: u64| (bits as f64 / (base as f64).log2()) as u64;
    let longest = at_limits(places(1100)..places(most_bits), choice_at);
    let uniform = longest.iter().filter_map(|choice| {
        let (n, digits) = (choice.layout.modulus().n, choice.layout.length() as u64);
        choice_at(n - n % digits).filter(|it| it.length() == choice.length() && it.layout.modulus().n >= places(1000))
    });
    uniform.chain(longest.iter().cloned()).collect()
}

fn check_every_length(rounding: Rounding, most_bits: u64, rounds: impl Fn(&Choice) -> usize, seed: u64) -> Counts {
    let (mut counts, mut random) = (Counts::default(), Random::for_test(seed));
    for (packing, limit) in packings() {
        let of_forms =
            FORMS.into_iter().flat_map(|form| hardest_choices(rounding, form, packing, most_bits.min(limit)));
        for choice in of_forms.chain(wide_choices(rounding, packing, most_bits.saturating_mul(2).min(limit))) {
            let numbers: Vec<_> =
                (0..packing.numbers()).map(|_| (modulus_for(&choice, &mut random), choice.clone())).collect();
            check_products(&numbers, rounds(&choice), &mut counts, &mut random);
        }
    }
    counts
}

#[test]
fn the_safeguard_lets_no_wrong_product_through() {
    let counts = check_every_length(Rounding::Measured, 7000, |choice| 40 / choice.packing.numbers(), 41);
    assert!(counts.measured > 5000 && counts.redone > 5000, "{counts:?}");
}

#[test]
fn proved_lengths_are_exact_for_any_digits() {
    let counts = check_every_length(Rounding::Proved, 7000, |_| 5, 42);
    assert!(counts.proved > 10_000, "{counts:?}");
}

/// The square of a palindrome has one huge coefficient. Near 2^50 its error can pass 0.6 while all others are tiny.
#[test]
fn a_lone_large_coefficient_is_never_rounded_wrongly() {
    let mut random = Random::for_test(48);
    let form = Modulus { k: 1, base: 2, n: 5674, c: -3 };
    let choice =
        shortest_with(Rounding::Measured, Kind::Padded, Packing::one_number(Backend::default()), form).unwrap();
    let (layout, numbers) = (choice.layout, [(value(form), choice)]);
    let (ring, mut accepted) = (ring_of::<1>(&numbers), 0);
    for _ in 0..20_000 {
        let half: Vec<f64> = (0..layout.length() / 2).map(|_| uniform(&mut random)).collect();
        let shares = half.iter().chain(half.iter().rev());
        let digits: Vec<f64> =
            shares.zip(layout.radices_from(0)).map(|(share, radix)| share * (radix / 2) as f64).collect();
        let middle_coefficient: f64 = digits.iter().zip(digits.iter().rev()).map(|(a, b)| a * b).sum();
        let size = ((49.0 + uniform(&mut random)).exp2() / middle_coefficient).sqrt().min(1.0);
        let digits = ring.lengths.usual.grid.arrange(|_| digits.iter().map(|digit| (size * digit) as i32).collect());
        let mut x = ring.lengths.element(digits.into());
        let expected = ring.values(&x)[0].pow(2) % &numbers[0].0;
        ring.square(&mut x);
        assert!(ring.values(&x)[0] == expected);
        accepted += u32::from(!ring.lengths.is_at_proved_length());
        ring.lengths.end_stay();
    }
    assert!((2000..18_000).contains(&accepted), "{accepted}");
}

/// These lengths have stripes, and carries in several runs.
#[test]
fn long_transforms_take_hostile_digits() {
    let (mut counts, mut random) = (Counts::default(), Random::for_test(43));
    for (rounding, n) in [(Rounding::Measured, 20 << 15), (Rounding::Proved, 15 << 15)] {
        let form = Modulus { k: 1, base: 2, n, c: -1 };
        let choice = shortest_with(rounding, Kind::Cyclic, Packing::one_number(Backend::detect()), form).unwrap();
        assert_eq!(choice.length(), 1 << 15);
        check_products(&[(value(form), choice)], 10, &mut counts, &mut random);
    }
    assert!(counts.redone > 0);
}

/// With `--nocapture` it prints the counts.
#[test]
#[ignore = "takes minutes"]
fn over_a_million_hostile_products_agree_with_num_bigint() {
    let rounds = |choice: &Choice| (100_000 / choice.length() / choice.packing.numbers()).max(10);
    let measured = check_every_length(Rounding::Measured, u64::MAX, rounds, 44);
    let proved = check_every_length(Rounding::Proved, u64::MAX, |choice| rounds(choice) / 2, 45);
    println!("{measured:?} {proved:?}");
    assert!(measured.measured + measured.redone >= 1_000_000 && proved.proved >= 500_000);
}

/// Every power of 1 + j N/d is of the same kind, and with d = 2^23 - 1 all its digits but the lowest are alike.
#[test]
fn a_ring_stays_at_the_proved_length_while_its_digits_are_periodic() {
    let form = Modulus { k: 1, base: 2, n: 23 * 128, c: -1 };
    let choice = shortest_with(Rounding::Measured, Kind::Cyclic, Packing::one_number(Backend::default()), form);
    let numbers = [(value(form), choice.unwrap())];
    let (ring, n) = (ring_of::<1>(&numbers), &numbers[0].0);
    let share_at_proved_length = |base: BigUint| {
        let factor = ring.element(|_| base.clone());
        let (mut power, mut count) = (factor.clone(), 0);
        for _ in 1..10_000 {
            ring.mul(&mut power, &factor);
            count += u32::from(ring.lengths.is_at_proved_length());
        }
        assert!(ring.values(&power)[0] == base.modpow(&10_000u32.into(), n));
        f64::from(count) / 10_000.0
    };
    assert_eq!(share_at_proved_length(Random::for_test(46).below(n)), 0.0);
    assert!(share_at_proved_length(n / 8_388_607u32 * 2_345_678u32 + 1u32) > 0.99);
}

#[test]
fn a_ring_returns_to_its_usual_length_after_a_few_periodic_terms() {
    let form = Modulus { k: 1, base: 2, n: 21 * 1024, c: -1 };
    let choice = shortest_with(Rounding::Measured, Kind::Cyclic, Packing::one_number(Backend::detect()), form);
    let numbers = [(value(form), choice.unwrap())];
    let (ring, n) = (ring_of::<1>(&numbers), &numbers[0].0);
    let (start, subtrahend) = (n / 3u32, Random::for_test(47).below(n));
    let (mut term, less) = (ring.element(|_| start.clone()), ring.subtrahend(&ring.element(|_| subtrahend.clone())));
    (0..100).for_each(|_| ring.square_and_subtract(&mut term, &less));
    assert!(ring.lengths.has_rejected_a_product() && !ring.lengths.is_at_proved_length());
    assert!(ring.values(&term)[0] == (0..100).fold(start, |term, _| (&term * &term + n - &subtrahend) % n));
}

#[test]
fn any_numbers_that_share_a_transform_have_a_proved_one() {
    let large =
        [(Kind::Negacyclic, (1 << 24) - 1, 2, 1), (Kind::Negacyclic, 1, 1534, 1), (Kind::Cyclic, 1, 1_000_003, -1)];
    for (packing, _) in packings() {
        for (kind, k, base, c) in FORMS.into_iter().chain(large) {
            let choice_at = |bits: u64| {
                let form = Modulus { k, base, n: (bits as f64 / (base as f64).log2()) as u64, c };
                shortest_with(Rounding::Measured, kind, packing, form)
            };
            for (bits, first) in (1000..6000).step_by(37).filter_map(|bits| Some((bits, choice_at(bits)?))) {
                let shorter = choice_at(bits * 3 / 4).and_then(|it| it.sharing_with(&first)).unwrap_or(first.clone());
                let moduli = [&first, &shorter].map(|choice| value(choice.layout.modulus()));
                let pair = [(&moduli[0], first), (&moduli[1], shorter)];
                let numbers: Vec<_> = pair.into_iter().cycle().take(packing.numbers()).collect();
                assert!(Choice::proved_in_place_of(&numbers).iter().all(|it| it.rounding == Rounding::Proved));
            }
        }
    }
}
