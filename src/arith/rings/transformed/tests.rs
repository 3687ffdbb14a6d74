use super::choice::{Choice, Kind};
use super::padded::Shape;
use super::{TransformRing, forms, general};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::product;
use crate::arith::integer::random::Random;
use crate::arith::rings::ring::Ring;
use crate::arith::rings::tests::check;
use crate::arith::transform::{Carrier, Extras, Layout, Modulus};
use crate::candidate::Candidate;
use crate::runtime::control::Control;
use crate::runtime::parallel;
use num_bigint::{BigInt, BigUint};
use std::io::Write;
use std::ops::Range;
use std::process::{Command, Stdio};

fn value(Modulus { k, base, n, c }: Modulus) -> BigUint {
    (BigInt::from(product::pow(&base.into(), n)) * k + c).into_parts().1
}

fn ring(backend: Backend, n: &BigUint, kind: Kind) -> TransformRing<'_> {
    TransformRing::new(backend, n, &Choice { kind, cofactor: BigUint::ONE }, &Control::default()).unwrap()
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

/// Random operands must pass the rounding check, or the slow way round could hide any fault.
fn products(ring: &TransformRing, n: &BigUint, random: &mut Random) -> [BigUint; 3] {
    let (a, b) = (random.below(n), random.below(n));
    let (x, y) = (ring.element(|_| a.clone()), ring.element(|_| b.clone()));
    let (mut product, mut square) = (ring.zero(), ring.zero());
    let mut scheme = ring.scheme.borrow_mut();
    let modulus = scheme.layout().modulus;
    let multiplied = scheme.multiply(&ring.team, &x, Some(&y), &Extras::NONE, &mut product);
    let squared = scheme.square_repeatedly(&ring.team, &product, &[7, 1], Extras::subtracting(Some(&y)), &mut square);
    drop(scheme);
    assert!(multiplied.and(squared).is_some(), "{modulus:?}");
    [a, b, ring.values(&square).remove(0)]
}

fn agrees(ring: &TransformRing, n: &BigUint, random: &mut Random) {
    let [a, b, square] = products(ring, n, random);
    let step = |term: BigUint, factor: u32| (&term * &term * factor + n - &b) % n;
    assert!(square == step(step(&a * &b % n, 7), 1), "{:?}", ring.scheme.borrow().layout());
    if n.bits() < 4000 {
        check(ring, &[n], 0, random);
    }
}

/// Each with the size up to which its lengths are tried.
fn backends() -> impl Iterator<Item = (Backend, u64)> {
    Backend::all().into_iter().chain([Backend::emulated()]).zip([9000, 30_000, 110_000, 50_000])
}

/// For each k, base and c. A size that the scheme cannot take is left out, but most must be taken.
fn every_length(forms: &[(u64, u64, i64)], kind: fn(Modulus, usize) -> Option<Kind>) {
    let mut random = Random::for_test(23);
    for (backend, most_bits) in backends() {
        for &(k, base, c) in forms {
            let kind_at = |n| kind(Modulus { k, base, n, c }, Carrier::lanes(backend));
            let length = |n| kind_at(n).map(|kind| Choice { kind, cofactor: BigUint::ONE }.cost() as usize);
            let places = |bits: u64| (bits as f64 / (base as f64).log2()) as u64;
            let taken: Vec<_> = edges(places(1500)..places(most_bits), length)
                .into_iter()
                .filter_map(|n| Some((n, kind_at(n)?)))
                .collect();
            assert!(taken.len() >= 4, "{k}, {base}, {c}");
            for (n, kind) in taken {
                let modulus = value(Modulus { k, base, n, c });
                agrees(&ring(backend, &modulus, kind), &modulus, &mut random);
            }
        }
    }
}

#[test]
fn weighted_at_both_ends_of_every_length() {
    let forms = [
        (1, 2, -1),
        (1, 2, 1),
        (3, 2, 1),
        (8191, 2, -1),
        (2, 3, 1),
        (1, 10, -3),
        (1, 2, 255),
        (10, 7, -3),
        (1, 1534, 1),
    ];
    every_length(&forms, |form, lanes| Layout::shortest(form, lanes, 0.0).map(Kind::Weighted));
}

#[test]
fn padded_at_both_ends_of_every_length() {
    let forms = [
        (1, 10, 33_603),
        (u64::MAX, 2, -1),
        (1, 2, i64::MAX),
        (u64::MAX - 1, 3, 2 - i64::MAX),
        (5, 1_000_000, 1),
        (1, 2, -3),
    ];
    every_length(&forms, |form, lanes| Shape::of(form, lanes).map(Kind::Padded));
}

#[test]
fn general_at_both_ends_of_every_length() {
    let mut random = Random::for_test(24);
    for (backend, most_bits) in backends() {
        let layout = |bits| general::layout_for(bits, Carrier::lanes(backend));
        for bits in edges(1000..most_bits, |bits| Some(layout(bits + 40).length)) {
            for n in [random.odd(bits), (BigUint::ONE << bits) - 3u32] {
                agrees(&ring(backend, &n, Kind::General(layout(bits))), &n, &mut random);
            }
        }
    }
    // The first m for this size is 1013, and 6079 divides 2^1013 - 1.
    let n = ((BigUint::ONE << 987) + 1u32) * 6079u32;
    agrees(&ring(Backend::default(), &n, Kind::General(general::layout_for(1000, 2))), &n, &mut random);
}

#[test]
fn a_cofactor_is_worked_modulo_its_whole_form() {
    let mut random = Random::for_test(26);
    for (k, c, cofactor) in [(1, 1, BigUint::from(3u32)), (1, -1, (BigUint::ONE << 1001) - 1u32)] {
        let form = Modulus { k, base: 2, n: 3003, c };
        let n = value(form) / &cofactor;
        for kind in [Kind::Weighted(Layout::shortest(form, 2, 0.0).unwrap()), Kind::Padded(Shape::of(form, 2).unwrap())]
        {
            let choice = Choice { kind, cofactor: cofactor.clone() };
            agrees(&TransformRing::new(Backend::default(), &n, &choice, &Control::default()).unwrap(), &n, &mut random);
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
    let n = value(form);
    let lanes = Carrier::lanes(Backend::detect());
    let kinds = [
        Kind::Weighted(Layout::shortest(form, lanes, 0.0).unwrap()),
        Kind::Padded(Shape::of(form, lanes).unwrap()),
        Kind::General(general::layout_for(n.bits(), lanes)),
    ];
    for kind in kinds {
        let ring = ring(Backend::detect(), &n, kind);
        let mut largest_digits = ring.zero();
        let radices = ring.scheme.borrow().layout().radices_from(0);
        largest_digits
            .iter_mut()
            .zip(radices)
            .take(ring.zero().len() - 16)
            .for_each(|(digit, radix)| *digit = radix as i32 / 2 - 1);
        let mut square = ring.zero();
        assert!(
            ring.scheme.borrow_mut().multiply(&ring.team, &largest_digits, None, &Extras::NONE, &mut square).is_none()
        );
        let regular = [BigUint::from(3u32), &n - 5u32, &n / 3u32, &n / 7u32, &n >> 40_000]
            .map(|value| ring.element(|_| value.clone()));
        for mut x in regular.into_iter().chain([largest_digits]) {
            let start = ring.values(&x).remove(0);
            ring.square_repeatedly(&mut x, &[[2; _], [1; _], [3; _]], None);
            assert!(
                ring.values(&x)[0] == [2u32, 1, 3].into_iter().fold(start, |term, factor| &term * &term * factor % &n)
            );
        }
    }
}

#[test]
fn the_digits_do_not_depend_on_the_threads() {
    let mut random = Random::for_test(28);
    for (k, n, c) in [(1, 1_257_787, -1), (3, 1_100_000, 1)] {
        let form = Modulus { k, base: 2, n, c };
        let modulus = value(form);
        let start = random.below(&modulus);
        let [alone, shared] = [1, 3].map(|threads| {
            parallel::set_threads(Some(threads));
            let ring =
                ring(Backend::detect(), &modulus, Choice::of(Backend::detect(), &Candidate::new(modulus.clone())).kind);
            let mut x = ring.element(|_| start.clone());
            ring.square_repeatedly(&mut x, &[[3; _]; 20], None);
            x
        });
        assert!(alone == shared);
    }
}

#[test]
#[ignore = "takes minutes, and needs python3 with gmpy2"]
fn every_length_to_ten_million_bits_agrees_with_gmp() {
    const SCRIPT: &str = "import sys, gmpy2
for line in sys.stdin:
    n, a, b, square = (gmpy2.mpz(word, 16) for word in line.split())
    assert square == ((((a * b % n) ** 2 * 7 - b) % n) ** 2 - b) % n, n.bit_length()";
    let mut gmp = Command::new("python3").args(["-c", SCRIPT]).stdin(Stdio::piped()).spawn().unwrap();
    let mut random = Random::for_test(29);
    let backend = Backend::active();
    let lanes = Carrier::lanes(backend);
    let mut compare = |n: BigUint, kind: Kind| {
        let [a, b, square] = products(&ring(backend, &n, kind), &n, &mut random);
        writeln!(gmp.stdin.as_ref().unwrap(), "{n:x} {a:x} {b:x} {square:x}").unwrap();
    };
    for (k, c) in [(1, -1), (3, 1)] {
        let layout = |n| Layout::shortest(Modulus { k, base: 2, n, c }, lanes, 0.0);
        for n in edges(100_000..10_000_000, |n| layout(n).map(|it| it.length)).into_iter().skip(1).step_by(2) {
            compare(value(layout(n).unwrap().modulus), Kind::Weighted(layout(n).unwrap()));
        }
    }
    let form = |n| Modulus { k: 982_451_653, base: 2, n, c: -20_987 };
    let shape = |n| Shape::of(form(n), lanes);
    for n in edges(100_000..10_000_000, |n| shape(n).map(|it| it.of_product.length)).into_iter().skip(1).step_by(2) {
        compare(value(form(n)), Kind::Padded(shape(n).unwrap()));
    }
    // Beyond this the inverse that the general scheme starts with takes too long.
    let layout = |bits| general::layout_for(bits, lanes);
    for bits in edges(100_000..1_000_000, |bits| Some(layout(bits + 200).length)).into_iter().skip(1).step_by(2) {
        compare(Random::for_test(bits).odd(bits), Kind::General(layout(bits)));
    }
    drop(gmp.stdin.take());
    assert!(gmp.wait().unwrap().success());
}
