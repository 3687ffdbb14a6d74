//! Keys that pass the standards' basic checks and can still be broken. Each breaks one condition alone.

use super::Fault::*;
use super::object::FixedCurve::*;
use super::object::{Curve, CurveKey, Domain, FixedKey, Group, Object, Rsa, Scheme};
use super::tests::{faults, is_prime, prime, prime_from, private_key, private_key_with};
use super::{curve, fixed_curve, standards};
use crate::arith::integer::random::Random;
use crate::arith::integer::small_primes;
use crate::runtime::control::Control;
use num_bigint::BigUint;
use num_integer::Integer;

fn public_half(key: &Rsa) -> Object {
    Object::Rsa(Rsa { private: None, ..key.clone() })
}

#[test]
fn a_small_private_exponent_is_found_however_it_is_stored() {
    let random = &mut Random::for_test(7);
    let [p, q, small] = [512, 512, 200].map(|bits| prime(random, bits));
    let order = (&p - 1u32).lcm(&(&q - 1u32));
    let disguised = |exponent: BigUint| {
        let mut key = private_key_with(&[&p, &q], exponent);
        key.private.as_mut().unwrap().exponent += &order;
        key
    };
    let wiener = disguised(small.modinv(&order).unwrap());
    assert_eq!(faults(public_half(&wiener), 1024), [LargePublicExponent]);
    for key in [wiener, disguised(&order + 1u32)] {
        assert_eq!(faults(Object::Rsa(key), 1024), [LargePublicExponent, SmallPrivateExponent]);
    }
    let three_modulo_p = (1u32..).find_map(|step| ((&p - 1u32) * (&small * step) + 3u32).modinv(&order)).unwrap();
    assert_eq!(faults(Object::Rsa(disguised(three_modulo_p)), 1024), [LargePublicExponent, SmallCrtExponent]);
    for (bits, expected) in [(256, &[][..]), (257, &[LargePublicExponent])] {
        assert_eq!(faults(Object::Rsa(private_key_with(&[&p, &q], prime(random, bits))), 1024), expected);
    }
}

#[test]
fn the_roca_fingerprint_is_found_in_a_public_or_private_key() {
    let random = &mut Random::for_test(8);
    let primorial: BigUint = small_primes::between(2, 353).map(BigUint::from).product();
    let [p, q] = [(); 2].map(|()| {
        let start = prime(random, 512) / &primorial * &primorial;
        prime_from(start + BigUint::from(65_537u32).modpow(&random.odd(130), &primorial), &primorial)
    });
    let key = private_key(&[&p, &q]);
    assert_eq!([faults(public_half(&key), 1000), faults(Object::Rsa(key), 1000)], [[Roca], [Roca]]);
    assert!((0..20_000).all(|_| !super::weak_forms::has_roca_fingerprint(&random.odd(300))));
}

#[test]
fn a_prime_with_a_smooth_neighbour_is_found() {
    let random = &mut Random::for_test(9);
    let other = prime(random, 512);
    for (factor_bits, is_above) in [(16, true), (16, false), (32, true)] {
        let start: BigUint = (1..512 / factor_bits).map(|_| prime(random, factor_bits)).product::<BigUint>() * 2u32;
        let first = &start * (random.odd(512) / &start);
        let p = prime_from(if is_above { first + 1u32 } else { first - 1u32 }, &start);
        assert_eq!(faults(Object::Rsa(private_key(&[&p, &other])), 1000), [SmoothPrime], "{factor_bits}");
    }
}

#[test]
fn a_modulus_with_a_pattern_is_found() {
    let random = &mut Random::for_test(10);
    let [p, q] = [(); 2].map(|()| prime_from((BigUint::ONE << 511) + random.odd(340), &2u32.into()));
    assert_eq!(faults(public_half(&private_key(&[&p, &q])), 1000), [PatternedModulus]);
}

#[test]
fn primes_with_a_pattern_or_a_relation_are_found() {
    let (random, two) = (&mut Random::for_test(21), &BigUint::from(2u32));
    let (p, shared) = (prime(random, 512), prime(random, 200) * two);
    let [first, second] = [(); 2].map(|()| prime_from(&shared * random.odd(312) + 1u32, &shared));
    let repeated = prime_from(BigUint::from_bytes_be(&[0xC3, 0x5A, 0x96, 0x1D].repeat(16)), two);
    let multiple = prime_from((&p * 3u32 / two) | BigUint::ONE, two);
    for primes in [[&p, &repeated], [&p, &multiple], [&first, &second]] {
        assert_eq!(faults(Object::Rsa(private_key(&primes)), 1000), [NonrandomPrimes]);
    }
    let order = &p >> 256u32;
    for private in [BigUint::ONE << 200, BigUint::from_bytes_be(&[0x41; 30])] {
        assert!(super::policy::is_guessable(&private, &order));
    }
    assert!((0..2000).all(|_| !super::policy::is_guessable(&random.odd(224), &order)));
}

#[test]
fn a_private_value_that_can_be_guessed_is_found() {
    let group = standards::group_named("modp_1024").unwrap();
    let named = Domain::Named("P-256".into());
    let p256 = standards::numbers_of(&named).unwrap().clone();
    let faults_of = |private_of: &dyn Fn(&BigUint) -> BigUint, keeps_private: bool| {
        let [x, k] = [group.q.as_ref().unwrap(), &p256.order].map(private_of);
        let in_group =
            Group { public: Some(group.g.modpow(&x, &group.p)), private: keeps_private.then_some(x), ..group.clone() };
        let public = curve::public_point(&p256, &k, &Control::default()).unwrap();
        let on_curve = CurveKey { domain: named.clone(), public, private: keeps_private.then_some(k) };
        [Object::Group(in_group), Object::Curve(on_curve)].map(|object| faults(object, 1024))
    };
    for keeps_private in [true, false] {
        assert_eq!(faults_of(&|_| BigUint::ONE, keeps_private), [[KnownPrivateValue]; 2]);
        assert_eq!(faults_of(&|order| order - 2u32, keeps_private), [[KnownPrivateValue]; 2]);
        assert_eq!(faults_of(&|_| BigUint::ONE << 80, keeps_private), [[]; 2]);
    }
    assert_eq!(faults_of(&|_| (BigUint::ONE << 80) - 1u32, true), [[KnownPrivateValue]; 2]);
}

#[test]
fn a_standard_curve_must_have_its_own_generator() {
    let p256 = standards::numbers_of(&Domain::Named("P-256".into())).unwrap().clone();
    let with = |generator: Vec<u8>| {
        let domain = Domain::Explicit(Curve { generator, ..p256.clone() });
        faults(Object::Curve(CurveKey { domain, public: None, private: None }), 2048)
    };
    assert_eq!(
        with(curve::public_point(&p256, &77u32.into(), &Control::default()).unwrap().unwrap()),
        [NonstandardGenerator]
    );
    // The hybrid form of the usual generator, whose y is odd.
    assert_eq!(with([&[7], &p256.generator[1..]].concat()), []);
}

#[test]
fn a_prime_of_a_special_form_is_found() {
    let of_safe_prime =
        |p: BigUint| faults(Object::Group(Group::new(Scheme::DiffieHellman, p, None, 2u32.into())), 256);
    let root = Random::for_test(11).odd(60);
    for near in [
        BigUint::ONE << 300,
        BigUint::from(10u32).pow(90) * 7u32,
        root.pow(5),
        (BigUint::ONE << 300) - (BigUint::ONE << 150),
    ] {
        let mut below = std::iter::successors(Some(near / 12u32 * 12u32 - 1u32), |p| Some(p - 12u32));
        assert_eq!(of_safe_prime(below.find(|p| is_prime(p) && is_prime(&(p >> 1))).unwrap()), [SpecialPrime]);
    }
}

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// In little-endian order.
fn encoded(number: BigUint, length: usize) -> Vec<u8> {
    number.to_bytes_le().into_iter().chain(std::iter::repeat(0)).take(length).collect()
}

#[test]
fn each_condition_of_a_key_on_a_fixed_curve_can_fail_alone() {
    let mut random = Random::for_test(12);
    for curve in [X25519, X448, Ed25519, Ed448] {
        let of = |public: Option<Vec<u8>>, private: Option<Vec<u8>>| {
            faults(Object::FixedCurve(FixedKey { curve, public, private }), 2048)
        };
        let length = curve.key_length();
        let [private, other] = [(); 2].map(|()| encoded(random.odd(8 * length as u64), length));
        let public = fixed_curve::public_key(curve, &private);
        assert_eq!(of(Some(public.clone()), Some(private.clone())), []);
        assert_eq!(of(Some(public.clone()), Some(other)), [BadPrivateValue]);
        assert_eq!([of(Some(public[1..].into()), None), of(None, Some(private[1..].into()))], [[WrongKeyLength]; 2]);
        assert_eq!(of(None, Some(encoded(random.odd(80), length))), [KnownPrivateValue]);
        let p: BigUint = if length == 32 {
            (BigUint::ONE << 255) - 19u32
        } else {
            (BigUint::ONE << 448) - (BigUint::ONE << 224) - 1u32
        };
        for low in [BigUint::ZERO, BigUint::ONE, &p - 1u32, p.clone(), p + 1u32] {
            assert_eq!(of(Some(encoded(low, length)), None), [LowOrderPoint], "{}", curve.name());
        }
    }
    for (curve, public, fault) in [
        (X25519, bytes("e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800"), LowOrderPoint),
        (Ed25519, bytes("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac03fa"), LowOrderPoint),
        (Ed25519, encoded(2u32.into(), 32), BadPublicValue),
        (Ed25519, bytes(&format!("58{}", "66".repeat(31))), KnownPrivateValue),
        (X448, encoded(5u32.into(), 56), KnownPrivateValue),
    ] {
        assert_eq!(faults(Object::FixedCurve(FixedKey { curve, public: Some(public), private: None }), 2048), [fault]);
    }
}
