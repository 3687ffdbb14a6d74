//! For each condition, an object that breaks it alone.

use super::Fault::{self, *};
use super::object::{Curve, CurveKey, Domain, Group, Object, Rsa, RsaSecrets, Scheme};
use super::{Policy, Summary, shared_primes, standards};
use crate::arith::integer::random::{Key, Random};
use crate::methods::verdict_of;
use crate::runtime::control::Control;
use num_bigint::BigUint;
use num_integer::Integer;

pub fn faults(object: Object, least_bits: u64) -> Vec<Fault> {
    super::faults(&object, &Policy { least_bits, curve_bits: None, key: Key::from_seed(1) }, &Control::default())
        .unwrap()
}

pub fn is_prime(n: &BigUint) -> bool {
    verdict_of(n, &Control::default()).passed()
}

/// The first prime among `start` + `step` * i.
pub fn prime_from(start: BigUint, step: &BigUint) -> BigUint {
    std::iter::successors(Some(start), |n| Some(n + step)).find(is_prime).unwrap()
}

/// Its top two bits are set, and it is 2 modulo 3.
pub fn prime(random: &mut Random, bits: u64) -> BigUint {
    prime_from((random.odd(bits) | BigUint::from(3u32) << (bits - 2)) / 6u32 * 6u32 + 5u32, &6u32.into())
}

/// A key pair in a group of about 512 bits, whose order is `q`.
fn key_in_subgroup(q: BigUint) -> Group {
    let p = prime_from((Random::for_test(6).odd(513) / &q) / 2u32 * 2u32 * &q + 1u32, &(&q * 2u32));
    let (cofactor, private) = ((&p - 1u32) / &q, &q / 3u32);
    let g = BigUint::from(7u32).modpow(&cofactor, &p);
    let public = Some(g.modpow(&private, &p));
    Group { cofactor: Some(cofactor), public, private: Some(private), ..Group::new(Scheme::Dsa, p, Some(q), g) }
}

#[test]
fn each_condition_of_a_subgroup_can_fail_alone() {
    let mut random = Random::for_test(1);
    let sound = key_in_subgroup(prime(&mut random, 160));
    let Group { p, g, .. } = &sound;
    let q = sound.q.clone().unwrap();
    let bare = Group::new(Scheme::Dsa, p.clone(), Some(q.clone()), g.clone());
    let cases: [(Group, &[Fault]); 17] = [
        (sound.clone(), &[]),
        (bare.clone(), &[]),
        (Group { p: p * p, ..bare.clone() }, &[PNotPrime]),
        (Group { q: None, ..bare.clone() }, &[PNotSafe]),
        (key_in_subgroup(prime(&mut random, 90) * prime(&mut random, 90)), &[QNotPrime]),
        (Group { q: Some(prime(&mut random, 160)), ..bare.clone() }, &[QNotDivisor]),
        (key_in_subgroup(prime(&mut random, 159)), &[QTooSmall]),
        (Group { cofactor: Some(2u32.into()), ..bare.clone() }, &[WrongCofactor]),
        (Group { g: p - g, ..bare.clone() }, &[WrongGeneratorOrder]),
        (Group { g: p + g, ..bare.clone() }, &[WrongGeneratorOrder]),
        (Group { g: BigUint::ONE, ..bare.clone() }, &[WrongGeneratorOrder]),
        (Group { public: Some(p - g), ..bare.clone() }, &[BadPublicValue]),
        (Group { public: Some(BigUint::ONE), ..bare.clone() }, &[BadPublicValue]),
        (Group { private: Some(&q / 4u32), ..sound.clone() }, &[BadPrivateValue]),
        (Group { private: Some(&q / 3u32 + &q), ..sound.clone() }, &[BadPrivateValue]),
        (Group { private: Some(BigUint::ZERO), ..bare.clone() }, &[BadPrivateValue]),
        (Group { q: Some(BigUint::ZERO), ..bare.clone() }, &[QNotPrime]),
    ];
    for (index, (group, expected)) in cases.into_iter().enumerate() {
        assert_eq!(faults(Object::Group(group), 512), expected, "case {index}");
    }
    assert_eq!(faults(Object::Group(sound), 514), [TooSmall]);
}

#[test]
fn small_groups_are_sound_exactly_when_the_definition_says_so() {
    let is_prime = |n: u32| n > 1 && (2..n).all(|divisor| !n.is_multiple_of(divisor));
    for p in 0..120u32 {
        for g in 0..=p + 1 {
            let group = Group::new(Scheme::DiffieHellman, p.into(), None, g.into());
            let is_sound = is_prime(p) && is_prime(p / 2) && g > 1 && g + 1 < p;
            assert_eq!(faults(Object::Group(group), 0).is_empty(), is_sound, "{p} {g}");
        }
    }
}

#[test]
fn a_public_value_must_be_a_power_of_the_generator() {
    // Modulo 23, 2 generates the squares, and 5 everything.
    let with = |g: u32, public: u32| {
        let group = Group::new(Scheme::DiffieHellman, 23u32.into(), None, g.into());
        faults(Object::Group(Group { public: Some(public.into()), ..group }), 0)
    };
    assert_eq!(
        [with(2, 3), with(5, 7), with(2, 7), with(5, 22)],
        [vec![], vec![], vec![BadPublicValue], vec![BadPublicValue]]
    );
}

#[test]
fn the_standard_groups_and_curves_are_what_their_names_say() {
    let (groups, curves) = standards::names();
    for name in groups {
        let group = standards::group_named(name).unwrap();
        let without_q = Group { q: None, ..group.clone() };
        assert!(name.contains(&group.p.bits().to_string()));
        assert_eq!(Summary::of(&Object::Group(without_q.clone())).unwrap().name, Some(name));
        assert_eq!(Summary::of(&Object::Group(Group { g: 4u32.into(), ..group.clone() })).unwrap().name, None);
        if group.p.bits() <= 2048 {
            assert_eq!(faults(Object::Group(without_q), 768), []);
        } else {
            assert!(is_prime(&group.p), "{name}");
        }
    }
    for name in curves {
        let curve = Object::Curve(CurveKey { domain: Domain::Named(name.into()), public: None, private: None });
        assert_eq!(Summary::of(&curve).unwrap().name, Some(name));
        assert_eq!(faults(curve, 2048), if name == "P-192" { vec![TooSmall] } else { vec![] });
    }
}

pub fn private_key_with(primes: &[&BigUint], exponent: BigUint) -> Rsa {
    let order = primes.iter().fold(BigUint::ONE, |order, &prime| order.lcm(&(prime - 1u32)));
    let private = exponent.modinv(&order).unwrap_or_default();
    let before = |index: usize| primes[..index].iter().copied().product::<BigUint>();
    let later = (2..primes.len()).map(|index| before(index).modinv(primes[index]));
    let secrets = RsaSecrets {
        primes: primes.iter().copied().cloned().collect(),
        prime_exponents: primes.iter().map(|&prime| &private % (prime - 1u32)).collect(),
        coefficients: [primes[1].modinv(primes[0])].into_iter().chain(later).map(Option::unwrap_or_default).collect(),
        exponent: private,
    };
    Rsa { modulus: before(primes.len()), exponent, private: Some(secrets.into()) }
}

pub fn private_key(primes: &[&BigUint]) -> Rsa {
    private_key_with(primes, 65_537u32.into())
}

#[test]
fn each_condition_of_a_private_key_can_fail_alone() {
    let random = &mut Random::for_test(2);
    let [p, q, third, long, short] = [512, 512, 400, 800, 224].map(|bits| prime(random, bits));
    let [a, b, c, d] = [300; 4].map(|bits| prime(random, bits));
    let near = |log: u64| prime_from(&p + (BigUint::ONE << log), &2u32.into());
    let sound = private_key(&[&p, &q]);
    let changed = |mut key: Rsa, change: &dyn Fn(&mut RsaSecrets)| {
        change(key.private.as_mut().unwrap());
        key
    };
    let order = (&p - 1u32).lcm(&(&q - 1u32));
    let cases: [(Rsa, &[Fault]); 18] = [
        (sound.clone(), &[]),
        (private_key_with(&[&p, &q], 3u32.into()), &[]),
        (private_key(&[&p, &q, &prime(random, 512)]), &[]),
        (private_key(&[&p, &near(413)]), &[]),
        (private_key(&[&p, &near(411)]), &[ClosePrimes]),
        (private_key(&[&p, &p]), &[EqualPrimes]),
        (private_key(&[&p, &(&a * &b)]), &[FactorNotPrime]),
        (private_key(&[&long, &short]), &[UnbalancedPrimes]),
        (private_key(&[&a, &b, &c, &d]), &[UnbalancedPrimes]),
        (Rsa { modulus: &sound.modulus + 2u32, ..sound.clone() }, &[WrongProduct]),
        (Rsa { exponent: 3u32.into(), ..sound.clone() }, &[WrongPrivateExponent]),
        (private_key_with(&[&p, &q], third.modinv(&order).unwrap()), &[LargePublicExponent, SmallPrivateExponent]),
        (private_key_with(&[&p, &q], (&order << 64) + 65_537u32), &[BadPublicExponent]),
        (changed(sound.clone(), &|secrets| secrets.prime_exponents[0] += 2u32), &[WrongCrtValue]),
        (changed(sound.clone(), &|secrets| secrets.prime_exponents[1] += &q - 1u32), &[WrongCrtValue]),
        (changed(sound.clone(), &|secrets| secrets.coefficients[0] += &p), &[WrongCrtValue]),
        (changed(private_key(&[&p, &q, &near(480)]), &|secrets| secrets.coefficients[1] += 1u32), &[WrongCrtValue]),
        (changed(sound.clone(), &|secrets| secrets.primes = vec![BigUint::ONE, &p * &q]), &[FactorNotPrime]),
    ];
    for (index, (key, expected)) in cases.into_iter().enumerate() {
        assert_eq!(faults(Object::Rsa(key), 1024), expected, "case {index}");
    }
    assert_eq!(faults(Object::Rsa(sound), 1025), [TooSmall]);
}

#[test]
fn each_condition_of_a_public_key_can_fail_alone() {
    let random = &mut Random::for_test(3);
    let [p, q, long] = [400, 400, 800].map(|bits| prime(random, bits));
    let cases: [(BigUint, u32, &[Fault]); 12] = [
        (&p * &q, 65_537, &[]),
        (&p * &q, 3, &[]),
        (&p * &q, 1, &[BadPublicExponent]),
        (&p * &q, 65_536, &[BadPublicExponent]),
        (&long * 2u32, 3, &[EvenModulus]),
        (long.clone(), 3, &[PrimeModulus]),
        (&long * 3u32, 3, &[SmallFactor]),
        (&long * 1_048_573u32, 3, &[SmallFactor]),
        (&p * &p, 3, &[PerfectPower]),
        ((&p * &q).pow(3), 3, &[PerfectPower]),
        (&p * prime_from(&p + 2u32, &2u32.into()), 3, &[ClosePrimes]),
        (&p * prime_from(&p + (BigUint::ONE << 206), &2u32.into()), 3, &[ClosePrimes]),
    ];
    for (index, (modulus, exponent, expected)) in cases.into_iter().enumerate() {
        let key = Rsa { modulus, exponent: exponent.into(), private: None };
        assert_eq!(faults(Object::Rsa(key), 512), expected, "case {index}");
    }
    for modulus in 0..300u32 {
        let key = Rsa { modulus: modulus.into(), exponent: 3u32.into(), private: None };
        assert_ne!(faults(Object::Rsa(key), 0), [], "{modulus}");
    }
}

#[test]
fn the_trees_agree_with_a_gcd_for_each_number() {
    let mut random = Random::for_test(4);
    for (count, bits) in [(0, 9), (1, 9), (2, 2), (3, 64), (7, 5), (33, 130), (100, 2000)] {
        let numbers: Vec<BigUint> = (0..count).map(|index| random.odd(bits + index % 5 * bits / 2)).collect();
        let product: BigUint = numbers.iter().product();
        let expected: Vec<BigUint> = numbers.iter().map(|n| (&product / n % n).gcd(n)).collect();
        assert_eq!(shared_primes::common_factors(numbers, &Control::default()), Ok(expected));
    }
}

#[test]
fn keys_that_share_a_prime_are_found_and_copies_of_one_key_are_not() {
    let random = &mut Random::for_test(5);
    let primes = [100; 9].map(|bits| prime(random, bits));
    let pairs = [(0, 1), (2, 3), (0, 1), (2, 4), (5, 6), (6, 7), (7, 8), (2, 3)];
    let moduli = pairs.map(|(first, second)| &primes[first] * &primes[second]);
    let found = shared_primes::among(&moduli.iter().enumerate().collect::<Vec<_>>(), &Control::default()).unwrap();
    assert_eq!(found, [(1, Some(3)), (3, Some(1)), (7, Some(3)), (4, None), (5, None), (6, None)].into());
}

/// Modulo 1009, so that a coordinate takes two bytes.
fn small_curve(a: u32, b: u32, generator: (u32, u32), order: u32, cofactor: u32) -> Curve {
    let [p, a, b, order] = [SMALL_FIELD, a, b, order].map(BigUint::from);
    Curve { p, a, b, generator: encoded(generator), order, cofactor: Some(cofactor.into()) }
}

const SMALL_FIELD: u32 = 1009;

fn encoded((x, y): (u32, u32)) -> Vec<u8> {
    [&[4], &x.to_be_bytes()[2..], &y.to_be_bytes()[2..]].concat()
}

/// The finite points, by trying all pairs.
fn points(a: u32, b: u32) -> Vec<(u32, u32)> {
    let on_column = |x: u32| {
        let y_squared = ((x * x + a) % SMALL_FIELD * x + b) % SMALL_FIELD;
        (0..SMALL_FIELD).filter(move |y| y * y % SMALL_FIELD == y_squared).map(move |y| (x, y))
    };
    (0..SMALL_FIELD).flat_map(on_column).collect()
}

fn faults_of_curve(curve: Curve, public: Option<Vec<u8>>, private: Option<u32>) -> Vec<Fault> {
    faults(Object::Curve(CurveKey { domain: Domain::Explicit(curve), public, private: private.map(BigUint::from) }), 8)
}

#[test]
fn each_condition_of_a_curve_can_fail_alone() {
    let of_prime_order = |a: u32, b: u32| {
        let points = points(a, b);
        small_curve(a, b, points[0], points.len() as u32 + 1, 1)
    };
    // The coefficients were found by counting the points of many curves.
    let sound = of_prime_order(1, 15);
    let cases: [(Curve, &[Fault]); 14] = [
        (sound.clone(), &[]),
        (Curve { cofactor: None, ..sound.clone() }, &[]),
        (Curve { p: 1007u32.into(), ..sound.clone() }, &[FieldNotPrime]),
        (Curve { p: 3u32.into(), ..sound.clone() }, &[FieldNotPrime]),
        (Curve { a: &sound.a + SMALL_FIELD, ..sound.clone() }, &[UnreducedCoefficient]),
        (Curve { a: (SMALL_FIELD - 3).into(), b: 2u32.into(), ..sound.clone() }, &[SingularCurve]),
        (Curve { order: &sound.order * 3u32, ..sound.clone() }, &[OrderNotPrime]),
        (Curve { b: &sound.b + 1u32, ..sound.clone() }, &[GeneratorOffCurve]),
        (Curve { generator: vec![0], ..sound.clone() }, &[GeneratorOffCurve]),
        (Curve { order: prime_from(&sound.order + 2u32, &2u32.into()), ..sound.clone() }, &[WrongGeneratorOrder]),
        (Curve { cofactor: Some(2u32.into()), ..sound.clone() }, &[WrongCofactor]),
        (Curve { cofactor: Some(BigUint::ZERO), ..sound.clone() }, &[WrongCofactor]),
        (of_prime_order(2, 45), &[AnomalousCurve]),
        (of_prime_order(1, 14), &[SmallEmbeddingDegree]),
    ];
    for (index, (curve, expected)) in cases.into_iter().enumerate() {
        assert_eq!(faults_of_curve(curve, None, None), expected, "case {index}");
    }
}

#[test]
fn exactly_the_points_of_the_subgroup_are_public_values() {
    // This curve has twice a prime number of points.
    let (a, b) = (1, 36);
    let all = points(a, b);
    let order = all.len().div_ceil(2) as u32;
    let with_generator = |point: &(u32, u32)| small_curve(a, b, *point, order, 2);
    let curve = all.iter().map(with_generator).find(|it| faults_of_curve(it.clone(), None, None).is_empty()).unwrap();
    let mut valid = 0;
    for &(x, y) in &all {
        let found = faults_of_curve(curve.clone(), Some(encoded((x, y))), None);
        let compressed = [&[2 + y as u8 % 2], &encoded((x, y))[1..3]].concat();
        assert_eq!(faults_of_curve(curve.clone(), Some(compressed), None), found);
        assert!(found.is_empty() || found == [BadPublicValue]);
        valid += u32::from(found.is_empty());
    }
    assert_eq!(valid, order - 1);
    assert_eq!(faults_of_curve(curve.clone(), Some(encoded((all[0].0, all[0].1 + 1))), None), [BadPublicValue]);
    for (private, expected) in
        [(1, &[][..]), (2, &[BadPrivateValue]), (order - 1, &[BadPrivateValue]), (order + 1, &[BadPrivateValue])]
    {
        assert_eq!(faults_of_curve(curve.clone(), Some(curve.generator.clone()), Some(private)), expected);
    }
}

#[test]
fn the_least_sizes_follow_the_least_modulus() {
    let sizes = [100, 256, 1024, 2048, 3071, 3072, 8192].map(|least_bits| {
        let policy = Policy { least_bits, curve_bits: None, key: Key::from_seed(0) };
        (policy.least_subgroup_bits(), policy.least_curve_bits())
    });
    assert_eq!(sizes, [(100, 100), (160, 256), (160, 160), (224, 224), (224, 224), (256, 256), (384, 384)]);
}

#[test]
fn a_modulus_past_the_size_limit_is_refused() {
    let key =
        |bits: u64| Object::Rsa(Rsa { modulus: (BigUint::ONE << bits) - 1u32, exponent: 3u32.into(), private: None });
    assert!(key(1 << 28).within_size_limit().is_ok());
    assert!(key((1 << 28) + 1).within_size_limit().is_err());
}
