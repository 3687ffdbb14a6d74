use super::choice::{Choice, Kind};
use super::fallback::Element;
use super::residues::Residues;
use super::scheme::Operands;
use super::{TransformRing, forms, general};
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::float_vectors::MOST_LANES;
use crate::arith::integer::product;
use crate::arith::integer::random::Random;
use crate::arith::rings::ring::{Factors, NO_FACTORS, Ring};
use crate::arith::rings::tests::check;
use crate::arith::transform::{Extras, Layout, Modulus, Packing, Rounding};
use crate::candidate::Candidate;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use num_bigint::{BigInt, BigUint};
use std::io::Write;
use std::ops::Range;
use std::process::{Command, Stdio};

pub(super) fn value(Modulus { k, base, n, c }: Modulus) -> BigUint {
    (BigInt::from(product::pow(&base.into(), n)) * k + c).into_parts().1
}

fn shortest(kind: Kind, packing: Packing, form: Modulus) -> Option<Choice> {
    shortest_with(Rounding::Measured, kind, packing, form)
}

pub(super) fn shortest_with(rounding: Rounding, kind: Kind, packing: Packing, form: Modulus) -> Option<Choice> {
    Choice::shortest(kind, packing, rounding, &[(form, BigUint::ONE)])?.pop()
}

fn general_choice(packing: Packing, bits: u64) -> Option<Choice> {
    shortest(Kind::General, packing, general::least_q(bits))
}

pub(super) fn ring_of<const LANES: usize>(numbers: &[(BigUint, Choice)]) -> TransformRing<'_, LANES> {
    let numbers: Vec<_> = numbers.iter().map(|(n, choice)| (n, choice)).collect();
    TransformRing::new(&numbers, &Control::default()).unwrap()
}

/// The sizes on both sides of each change of length.
fn edges(sizes: Range<u64>, length: impl Fn(u64) -> Option<usize>) -> Vec<u64> {
    let mut edges = Vec::new();
    let mut first = sizes.start;
    while first < sizes.end {
        let (mut last, mut beyond) = (first, 2 * first);
        while beyond - last > 1 {
            let middle = last.midpoint(beyond);
            if length(middle) == length(first) {
                last = middle;
            } else {
                beyond = middle;
            }
        }
        edges.extend([first, last]);
        first = beyond;
    }
    edges
}

const FACTORS: Factors = [7, 1, 2, 3, 4, 5, 6, 7];

/// For each number a, b and ((a b)^2 f - b)^2 - b, with its factor f. Random operands must pass the rounding
/// check, or the slow way round could hide any fault.
fn products(residues: &Residues, random: &mut Random) -> Vec<[BigUint; 3]> {
    let operands: Vec<_> = residues.moduli.iter().map(|n| [random.below(*n), random.below(*n)]).collect();
    let [x, y] = [0, 1].map(|which| residues.encode(&|number| operands[number][which].clone()).digits);
    let (mut product, mut same, mut square) = (x.clone(), x.clone(), x.clone());
    let (mut scheme, team) = (residues.scheme.borrow_mut(), &residues.team);
    let [mut of_x, mut of_y] = [scheme.new_spectra(), scheme.new_spectra()];
    scheme.transform(team, &x, &mut of_x);
    scheme.transform(team, &y, &mut of_y);
    let extras = scheme.carrier().subtracting(Some(&y));
    let errors = [
        scheme.multiply(team, Operands::OneTransformed(&x, &of_y), &Extras::NONE, &mut product),
        scheme.multiply(team, Operands::BothTransformed([&of_x, &of_y]), &Extras::NONE, &mut same),
        scheme.square_repeatedly(team, &product, (&[FACTORS, NO_FACTORS], 1), extras, &mut square),
    ];
    assert!(errors.iter().all(Option::is_some) && product == same, "{:?}", scheme.carrier().layouts());
    drop(scheme);
    operands.into_iter().enumerate().map(|(number, [a, b])| [a, b, residues.value(&square, number)]).collect()
}

fn agrees(numbers: &[(BigUint, Choice)], random: &mut Random) {
    let ring = ring_of::<MOST_LANES>(numbers);
    for (([a, b, square], (n, choice)), factor) in
        products(&ring.lengths.usual, random).into_iter().zip(numbers).zip(FACTORS)
    {
        let step = |term: BigUint, factor: u8| (&term * &term * factor + n - &b) % n;
        assert!(square == step(step(&a * &b % n, factor), 1), "{:?} {:?}", choice.packing, choice.layout);
    }
    let moduli: Vec<&BigUint> = numbers.iter().map(|(n, _)| n).collect();
    match (numbers.len(), moduli[0].bits()) {
        (1, ..6000) => check(&ring_of::<1>(numbers), &moduli, 0, random),
        (2, ..2000) => check(&ring_of::<2>(numbers), &moduli, 0, random),
        (4, ..2000) => check(&ring_of::<4>(numbers), &moduli, 0, random),
        (8, ..2000) => check(&ring, &moduli, 0, random),
        _ => {}
    }
}

/// Each with the size up to which its lengths are tried.
pub(super) fn packings() -> impl Iterator<Item = (Packing, u64)> {
    let backends = || Backend::all().into_iter().chain([Backend::emulated()]);
    let of_one_number = backends().map(Packing::one_number).zip([9000, 30_000, 110_000, 60_000]);
    of_one_number.chain(backends().map(Packing::number_per_lane).zip([6000, 14_000, 14_000, 6000]))
}

/// For each k, base and c, in the first lane. The other lanes take those forms in turn, and are up to a
/// quarter shorter. A size that the scheme cannot take is left out, but several must be taken.
fn every_length(kind: Kind, forms: &[(u64, u64, i64)]) {
    let mut random = Random::for_test(23);
    let form_at = |(k, base, c): (u64, u64, i64), bits: u64| Modulus {
        k,
        base,
        n: (bits as f64 / (base as f64).log2()) as u64,
        c,
    };
    for (packing, most_bits) in packings() {
        for (index, &form) in forms.iter().enumerate() {
            let choice_at = |n| shortest(kind, packing, Modulus { n, ..form_at(form, 0) });
            let sizes = edges(form_at(form, 1000).n..form_at(form, most_bits).n, |n| Some(choice_at(n)?.length()));
            let taken: Vec<Choice> = sizes.into_iter().filter_map(choice_at).collect();
            assert!(taken.len() >= 4, "{form:?} {packing:?}");
            for first in taken {
                let bits = value(first.layout.modulus()).bits();
                let other =
                    |lane: usize| form_at(forms[(index + lane) % forms.len()], bits - random.below(&(bits / 4)));
                let others = (1..100).map(other).filter_map(|form| shortest(kind, packing, form)?.sharing_with(&first));
                let choices = [first.clone()].into_iter().chain(others).chain(std::iter::repeat(first.clone()));
                let numbers: Vec<_> =
                    choices.take(packing.numbers()).map(|it| (value(it.layout.modulus()), it)).collect();
                agrees(&numbers, &mut random);
            }
        }
    }
}

#[test]
fn cyclic_at_both_ends_of_every_length() {
    every_length(
        Kind::Cyclic,
        &[(1, 2, -1), (8191, 2, -1), ((1 << 24) - 1, 2, -1), (1, 10, -3), (10, 7, -3), (100_003, 3, -1)],
    );
}

#[test]
fn negacyclic_at_both_ends_of_every_length() {
    let forms = [(1, 2, 1), (3, 2, 1), (21_181, 2, 1), (2, 3, 1), (1, 2, 255), (1, 1534, 1), (60_541, 6, 5)];
    every_length(Kind::Negacyclic, &forms);
}

#[test]
fn padded_at_both_ends_of_every_length() {
    let forms =
        [(1, 10, 33_603), ((1 << 45) - 1, 2, -1), (1, 2, 8_000_001), (982_451_653, 3, -101), (5, 22, 1), (1, 2, -3)];
    every_length(Kind::Padded, &forms);
}

#[test]
fn the_largest_bases_fit_with_a_place_to_each_digit() {
    let mut random = Random::for_test(30);
    for (packing, _) in packings() {
        for c in [1, -1] {
            let choice_for = |base| {
                shortest(
                    if c > 0 { Kind::Negacyclic } else { Kind::Cyclic },
                    packing,
                    Modulus { k: 1, base, n: 512, c },
                )
            };
            let largest = (1..4000).rev().find_map(|thousands| choice_for(4000 * thousands)).unwrap();
            assert!(largest.layout.modulus().base > 6_000_000);
            agrees(&vec![(value(largest.layout.modulus()), largest); packing.numbers()], &mut random);
        }
    }
}

/// The wide layouts of b^n + 1 for the least and the largest even b that fit, for each n up to a size.
pub(super) fn wide_choices(rounding: Rounding, packing: Packing, most_bits: u64) -> Vec<Choice> {
    let mut choices = Vec::new();
    for n in packing.lengths().take_while(|&length| 24 * length as u64 <= most_bits).map(|length| length as u64) {
        let choice_for = |base: u64| {
            shortest_with(rounding, Kind::Wide, packing, Modulus { k: 1, base, n, c: 1 })
                .filter(|it| it.length() as u64 == n)
        };
        let bases = || std::iter::successors(Some(1 << 31), |base| Some(base * 499 / 1000 * 2)).take(6000);
        choices.extend(bases().find_map(choice_for).into_iter().chain(choice_for(50_002)));
    }
    choices
}

#[test]
fn wide_digits_at_both_ends_of_every_length() {
    let mut random = Random::for_test(36);
    for (packing, most_bits) in packings() {
        let choices = wide_choices(Rounding::Measured, packing, most_bits);
        assert!(choices.iter().any(|choice| choice.layout.modulus().base > 2_100_000_000), "{packing:?}");
        for first in choices {
            let form = first.layout.modulus();
            let other = |_| Modulus { base: 50_000 + random.below(&(form.base - 50_000)), ..form };
            let others = (1..packing.numbers()).map(other);
            let others = others.map(|form| shortest(Kind::Wide, packing, form).unwrap().sharing_with(&first).unwrap());
            let choices = [first.clone()].into_iter().chain(others);
            let numbers: Vec<_> = choices.map(|it| (value(it.layout.modulus()), it)).collect();
            agrees(&numbers, &mut random);
        }
    }
}

/// One product at a length of each odd radix, and at one with stripes. It is short enough to run under valgrind.
#[test]
fn every_kind_of_pass_keeps_within_its_memory() {
    let mut random = Random::for_test(34);
    for (packing, _) in packings() {
        let with_stripes = packing.is_one_number().then_some(1 << 15);
        let is_wanted = |length: &usize| (256..2000).contains(length) && (length >> length.trailing_zeros()) <= 7;
        let lengths = packing.lengths().take_while(|&length| length < 2000).filter(is_wanted);
        for length in lengths.chain(with_stripes) {
            for (kind, c, bits_per_digit) in
                [(Kind::Cyclic, -1, 19), (Kind::Negacyclic, 1, 19), (Kind::Padded, 5, 9), (Kind::Wide, 1, 30)]
            {
                let (k, spare) = if kind == Kind::Wide { (1, 0) } else { (3, 9) };
                let form = Modulus { k, base: 2, n: bits_per_digit * length as u64 - spare, c };
                let Some(choice) = shortest(kind, packing, form) else { continue };
                let (n, a) = (value(form), random.odd(form.n / 2));
                let numbers = vec![(n, choice); packing.numbers()];
                let ring = ring_of::<MOST_LANES>(&numbers);
                let (mut x, y) = (ring.element(|_| a.clone()), ring.element(|_| 5u32.into()));
                ring.square_repeatedly(&mut x, &[NO_FACTORS], Some(&ring.subtrahend(&y)));
                let mut square = y.clone();
                ring.square_repeatedly(&mut square, &[NO_FACTORS; 2], None);
                ring.add(&mut x, &ring.product(square, &y));
                assert!(ring.values(&x)[0] == &a * &a + 3120u32);
            }
        }
    }
}

/// Some of these digits have no place, and the top radix is as small as k.
#[test]
fn large_bases_at_both_ends_of_every_length() {
    every_length(Kind::Cyclic, &[(100, 1030, -1), (2, 3001, -1), (1, 581, -1), (3, 10_007, -2)]);
    every_length(Kind::Negacyclic, &[(2, 1001, 15), (4, 10_010, 1), (1, 6006, 1), (2000, 1027, 1)]);
}

/// Around a whole number of places to each digit, the top digit changes its shape with each n.
#[test]
fn the_top_digit_may_have_any_radix() {
    let mut random = Random::for_test(35);
    for (packing, _) in packings() {
        for (k, base, c) in [(2, 1001, -15), (1, 3001, -2), (7, 3001, 2), (3000, 1009, 1)] {
            for n in 1533..1540 {
                let form = Modulus { k, base, n, c };
                let choice = shortest(Kind::weighted(form), packing, form).unwrap();
                agrees(&vec![(value(form), choice); packing.numbers()], &mut random);
            }
        }
    }
}

#[test]
fn forms_beyond_the_limits_take_the_general_scheme() {
    let forms = [
        (u64::MAX, 2, -1),
        (1 << 50 | 1, 2, 1),
        (1, 2, i64::MAX),
        (982_451_653, 2, -20_987),
        (5, 1_000_003, 2),
        (1, 1 << 40 | 6, 1),
    ];
    let mut random = Random::for_test(31);
    for (k, base, c) in forms {
        let form = Modulus { k, base, n: 8000 / u64::from(base.ilog2()), c };
        for (packing, _) in packings() {
            assert!([Kind::weighted(form), Kind::Padded].iter().all(|&kind| shortest(kind, packing, form).is_none()));
        }
        let choice = Choice::alone(Backend::detect(), &Candidate::new(value(form)), Rounding::Measured).unwrap();
        agrees(&[(value(form), choice)], &mut random);
    }
}

#[test]
fn general_at_both_ends_of_every_length() {
    let mut random = Random::for_test(24);
    for (packing, most_bits) in packings() {
        let sizes = edges(1000..most_bits, |bits| Some(general_choice(packing, bits)?.length()));
        for (bits, first) in sizes.into_iter().filter_map(|bits| Some((bits, general_choice(packing, bits)?))) {
            for n in [random.odd(bits), (BigUint::ONE << bits) - 3u32] {
                let mut numbers = vec![(n, first.clone())];
                while numbers.len() < packing.numbers() {
                    let bits = bits - random.below(&(bits / 4));
                    numbers.extend(
                        general_choice(packing, bits).unwrap().sharing_with(&first).map(|it| (random.odd(bits), it)),
                    );
                }
                agrees(&numbers, &mut random);
            }
        }
    }
    // The first m for this size is 1013, and 6079 divides 2^1013 - 1.
    let n = ((BigUint::ONE << 987) + 1u32) * 6079u32;
    agrees(&[(n, general_choice(Packing::one_number(Backend::default()), 1000).unwrap())], &mut random);
}

#[test]
fn a_cofactor_is_worked_modulo_its_whole_form() {
    let mut random = Random::for_test(26);
    for (k, c, cofactor) in [(1, 1, BigUint::from(3u32)), (1, -1, (BigUint::ONE << 1001) - 1u32)] {
        let form = Modulus { k, base: 2, n: 3003, c };
        for kind in [Kind::weighted(form), Kind::Padded] {
            let choice = Choice::shortest(
                kind,
                Packing::one_number(Backend::default()),
                Rounding::Measured,
                &[(form, cofactor.clone())],
            );
            agrees(&[(value(form) / &cofactor, choice.unwrap().remove(0))], &mut random);
        }
    }
}

#[test]
fn a_form_is_found_from_the_value() {
    for (k, base, n, c) in
        [(982_451_653, 2, 4294, -20_987), (1, 10, 999, 33_603), (2, 3, 4395, 1), (1, 1534, 256, 1), (5, 12, 900, -7)]
    {
        let form = Modulus { k, base, n, c };
        assert_eq!(forms::of(&Candidate::new(value(form))), [(form, BigUint::ONE)]);
    }
    assert_eq!(forms::of(&Candidate::new(Random::for_test(27).odd(3000) << 100 | BigUint::ONE)), []);
}

#[test]
fn regular_digits_give_the_right_squares() {
    let form = Modulus { k: 1, base: 2, n: 86_243, c: -1 };
    let (n, packing) = (value(form), Packing::one_number(Backend::detect()));
    let choices = [
        shortest(Kind::Cyclic, packing, form),
        shortest(Kind::Padded, packing, form),
        general_choice(packing, n.bits()),
    ];
    for choice in choices {
        let numbers = [(n.clone(), choice.unwrap())];
        let ring = ring_of::<1>(&numbers);
        let Residues { scheme, team, grid, sampling, .. } = &ring.lengths.usual;
        let layout = scheme.borrow().carrier().layouts()[0];
        let largest = grid
            .arrange(|_| layout.radices_from(0).take(layout.length() - 16).map(|radix| radix as i32 / 2 - 1).collect());
        let error = scheme.borrow_mut().multiply(team, Operands::Square(&largest), &Extras::NONE, &mut largest.clone());
        assert!(error.is_none());
        let largest = ring.lengths.element(largest.into());
        ring.set_guarded(true);
        let regular = [BigUint::from(3u32), &n - 5u32, &n / 3u32, &n / 7u32, &n >> 40_000]
            .map(|value| ring.element(|_| value.clone()));
        for mut x in regular.into_iter().chain([largest]) {
            let start = ring.values(&x).remove(0);
            ring.square_repeatedly(&mut x, &[[2; _], [1; _], [3; _]], None);
            assert!(
                ring.values(&x)[0] == [2u32, 1, 3].into_iter().fold(start, |term, factor| &term * &term * factor % &n)
            );
        }
        ring.square_repeatedly(&mut ring.one(), &[[3; _]; 200], None);
        assert_eq!(sampling.gap(), 1, "a rejected product ends the sampling");
    }
}

#[test]
fn rounding_is_sampled_only_under_a_guard_and_with_room() {
    let packing = Packing::one_number(Backend::detect());
    let choice_at = |n| shortest(Kind::Negacyclic, packing, Modulus { k: 3, base: 2, n, c: 1 });
    let ends = edges(20_000..20_001, |n| Some(choice_at(n)?.length()));
    for (n, has_room) in [(ends[1], false), (ends[1] + 1, true)] {
        let numbers = [(value(choice_at(n).unwrap().layout.modulus()), choice_at(n).unwrap())];
        let ring = ring_of::<1>(&numbers);
        let mut terms = [ring.one(), ring.one()];
        for (term, is_guarded) in terms.iter_mut().zip([true, false]) {
            ring.set_guarded(is_guarded);
            for _ in 0..2 {
                ring.square_repeatedly(term, &[[3; _]; 200], None);
                assert_eq!(ring.lengths.usual.sampling.gap() > 1, is_guarded && has_room);
            }
        }
        assert_eq!(ring.fingerprint(&terms[0]), ring.fingerprint(&terms[1]));
    }
}

#[test]
fn a_kept_transform_goes_with_any_change() {
    let (mut random, packing) = (Random::for_test(32), Packing::number_per_lane(Backend::default()));
    let choice = general_choice(packing, 2000).unwrap();
    let numbers = [(random.odd(2000), choice.clone()), (random.odd(2000), choice)];
    let ring = &ring_of::<2>(&numbers);
    let [a, b] = [0, 1].map(|_| random.odd(1999)).map(|value| ring.element(|_| value.clone()));
    type Change<'a> = &'a dyn Fn(&mut Element, &mut Element);
    let changes: [Change; 6] = [
        &|a, b| ring.mul(a, b),
        &|a, _| ring.square(a),
        &|a, _| ring.square_repeatedly(a, &[FACTORS; 2], None),
        &|a, b| ring.sub(a, b),
        &|a, b| ring.copy_lanes(a, b, 1),
        &|a, b| ring.swap_where(a, b, |lane| lane == 1),
    ];
    for change in changes {
        let results = [[false, false], [false, true], [true, false], [true, true]].map(|are_kept| {
            let mut pair = [a.clone(), b.clone()];
            pair.iter_mut()
                .zip(are_kept)
                .filter(|(_, is_kept)| *is_kept)
                .for_each(|(term, _)| ring.keep_transformed(term));
            let [mut a, mut b] = pair;
            change(&mut a, &mut b);
            ring.values(&ring.product(a, &b))
        });
        assert!(results.iter().all(|result| *result == results[0]));
    }
}

/// These are long enough for stripes, and for carries in several runs.
#[test]
fn long_transforms_are_right_and_do_not_depend_on_the_threads() {
    let mut random = Random::for_test(28);
    let forms = [
        (Kind::Cyclic, 1, 2_976_221, -1),
        (Kind::Negacyclic, 1_000_003, 500_000, 1),
        (Kind::Wide, 1, 30 << 15, 1),
        (Kind::Padded, 2_996_863_034_895, 800_000, -1),
    ];
    for (kind, k, n, c) in forms {
        let form = Modulus { k, base: 2, n, c };
        let (modulus, start) = (value(form), random.odd(n));
        // k 2^n is -c.
        let reduce = |x: BigUint| {
            let high = (&x >> n) / k;
            (BigInt::from(x - ((&high * k) << n) + (&modulus << 2)) - BigInt::from(high) * c).into_parts().1 % &modulus
        };
        let expected = (0..3).fold(start.clone(), |x, _| reduce(reduce(&x * &x) * 3u32));
        for backend in Backend::all() {
            let numbers = [(modulus.clone(), shortest(kind, Packing::one_number(backend), form).unwrap())];
            let [alone, shared] = [1, 3].map(|threads| {
                parallel::set_threads(Some(threads));
                let ring = ring_of::<1>(&numbers);
                let x = ring.lengths.usual.encode(&|_| start.clone());
                let mut square = x.digits.clone();
                let Residues { scheme, team, .. } = &ring.lengths.usual;
                scheme
                    .borrow_mut()
                    .square_repeatedly(team, &x.digits, (&[[3; _]; 3], 1), Extras::NONE, &mut square)
                    .unwrap();
                assert!(ring.lengths.usual.value(&square, 0) == expected);
                square
            });
            assert!(alone == shared);
        }
    }
}

/// The longest numbers that each length of a scheme takes, among these sizes.
pub(super) fn at_limits(sizes: Range<u64>, choice_at: impl Fn(u64) -> Option<Choice>) -> Vec<Choice> {
    edges(sizes, |size| Some(choice_at(size)?.length())).into_iter().skip(1).step_by(2).filter_map(&choice_at).collect()
}

/// Forms for the long tests. That of the general scheme is its least Q.
const LONG_FORMS: [(Kind, u64, u64, i64); 10] = [
    (Kind::Cyclic, 1, 2, -1),
    (Kind::Negacyclic, 3, 2, 1),
    (Kind::Negacyclic, 21_181, 2, 1),
    (Kind::Cyclic, 2, 3, -1),
    (Kind::Cyclic, 1, 10, -3),
    (Kind::Cyclic, 100, 1030, -1),
    (Kind::Negacyclic, 2, 3001, 1),
    (Kind::Padded, 2_996_863_034_895, 2, 1),
    (Kind::Padded, 1, 10, 33_603),
    (Kind::General, 1, 2, 1),
];

/// Calls `work` at the limit of each length, up to so many bits.
fn at_every_limit(most_bits: u64, mut work: impl FnMut(&Residues, Layout)) {
    for choice in wide_choices(Rounding::Measured, Packing::one_number(Backend::active()), most_bits.min(1_000_000)) {
        let layout = choice.layout;
        work(&ring_of::<1>(&[(value(layout.modulus()), choice)]).lengths.usual, layout);
    }
    for (kind, k, base, c) in LONG_FORMS {
        // Beyond a million bits, the inverse and the conversions take too long.
        let most_bits = if kind == Kind::General || base > 2 { most_bits.min(1_000_000) } else { most_bits };
        for (packing, most_bits) in
            [(Packing::one_number(Backend::active()), most_bits), (Packing::number_per_lane(Backend::active()), 90_000)]
        {
            let places = |bits: u64| (bits as f64 / (base as f64).log2()) as u64;
            for choice in
                at_limits(places(1000)..places(most_bits), |n| shortest(kind, packing, Modulus { k, base, n, c }))
            {
                let layout = choice.layout;
                let n = match kind {
                    Kind::General => {
                        Random::for_test(layout.modulus().n).odd(layout.modulus().n - general::least_q(0).n)
                    }
                    _ => value(layout.modulus()),
                };
                work(&ring_of::<MOST_LANES>(&vec![(n, choice); packing.numbers()]).lengths.usual, layout);
            }
        }
    }
}

#[test]
#[ignore = "takes minutes, and needs python3 with gmpy2"]
fn every_length_to_ten_million_bits_agrees_with_gmp() {
    const SCRIPT: &str = "import sys, gmpy2
for line in sys.stdin:
    n, factor, a, b, square = (gmpy2.mpz(word, 16) for word in line.split())
    assert square == ((((a * b % n) ** 2 * factor - b) % n) ** 2 - b) % n, n.bit_length()";
    let mut gmp = Command::new("python3").args(["-c", SCRIPT]).stdin(Stdio::piped()).spawn().unwrap();
    let mut random = Random::for_test(29);
    at_every_limit(10_000_000, |residues, _| {
        for (([a, b, square], n), factor) in products(residues, &mut random).iter().zip(&residues.moduli).zip(FACTORS) {
            writeln!(gmp.stdin.as_ref().unwrap(), "{n:x} {factor} {a:x} {b:x} {square:x}").unwrap();
        }
    });
    drop(gmp.stdin.take());
    assert!(gmp.wait().unwrap().success());
}

/// With `--nocapture` it prints each error. The safeguard may reject a rare random product, which costs only time.
#[test]
#[ignore = "takes minutes"]
fn rounding_stays_safe_at_the_limit_of_every_length() {
    const DIGITS: usize = 30_000_000;
    const RUNS: usize = 64;
    let mut random = Random::for_test(33);
    let mut largest = 0.0;
    at_every_limit(40_000_000, |residues, layout| {
        let (mut error, mut rejected, mut digits) = (0.0, 0, 0);
        while digits < DIGITS {
            let starts: Vec<BigUint> = residues.moduli.iter().map(|n| random.below(*n)).collect();
            let x = residues.encode(&|number| starts[number].clone()).digits;
            let factors = vec![[3; _]; (DIGITS / RUNS).div_ceil(x.len())];
            let mut scheme = residues.scheme.borrow_mut();
            match scheme.square_repeatedly(&residues.team, &x, (&factors, 1), Extras::NONE, &mut x.clone()) {
                Some(run_error) => error = run_error.max(error),
                None => rejected += 1,
            }
            digits += factors.len() * x.len();
        }
        println!("{error:.3} {rejected} {} {:?}", layout.transform_length(), layout.modulus());
        let most_rejected = if layout.transform_length() <= 256 { 4 } else { 0 };
        assert!(rejected <= most_rejected, "{rejected} products were rejected");
        largest = error.max(largest);
    });
    assert!(largest <= 0.36, "{largest}");
}
