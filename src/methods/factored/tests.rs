use super::criteria::{Criterion, Parts};
use super::orders::{OrderSearch, Orders};
use super::{Exponents, Factorisations, prove};
use crate::arith::dispatch::LaneJob;
use crate::arith::integer::elementary::prime_factors;
use crate::arith::integer::random::Random;
use crate::arith::rings::faulty::{self, Fault, Faulty, OFF_BY_ONE};
use crate::candidate::{Candidate, Side};
use crate::factor::PrimePowers;
use crate::methods::{Plan, factoring, is_prime_word};
use crate::proof::certificate::{Certificate, Claim, OrderFactor, Step};
use crate::runtime::control::Control;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::verdict::{Evidence, Method, Verdict};
use num_bigint::BigUint;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

fn powers_of(value: u64) -> PrimePowers {
    let exponent = |prime: u64| (1..).take_while(|&power| value.is_multiple_of(prime.pow(power))).count() as u64;
    prime_factors(value).map(|prime| (prime.into(), exponent(prime))).collect()
}

fn divisors(value: u64) -> Vec<u64> {
    (1..=value.isqrt()).filter(|&d| value.is_multiple_of(d)).flat_map(|d| [d, value / d]).collect()
}

/// Whatever the witnesses might have shown of a number, the criteria find it a factor exactly if it has one.
#[test]
fn the_criteria_decide_every_small_number_that_they_apply_to() {
    let mut used = BTreeSet::new();
    for n in (5..30_000u64).step_by(2) {
        let primes: Vec<u64> = prime_factors(n).collect();
        let mut of_minus = divisors(n - 1);
        of_minus.retain(|f| primes.iter().all(|p| (p - 1) % f == 0));
        let mut of_plus = divisors(n + 1);
        of_plus.retain(|f| primes.iter().all(|p| (p - 1) % f == 0 || (p + 1) % f == 0));
        // A prime cannot get a false factor, so only its edge matters.
        let is_prime = primes == [n];
        for (f1, f2) in of_minus.iter().flat_map(|&f1| of_plus.iter().map(move |&f2| (f1, f2))) {
            if is_prime && f1.min(f2) > 1 {
                continue;
            }
            let parts = Parts { minus: f1.into(), plus: f2.into() };
            let criterion = parts.criterion(&n.into());
            assert!(criterion.is_some() || f1.max(f2).pow(3) < n || f1.max(f2) == 2, "{n} {f1} {f2}");
            if let Some(criterion) = criterion {
                assert_eq!(
                    parts.factor(&n.into(), criterion, &Control::default()).unwrap().is_none(),
                    is_prime,
                    "{n} {f1} {f2}"
                );
                used.extend((!is_prime).then(|| format!("{criterion:?} {}", f1.min(f2) > 2)));
            }
        }
    }
    assert_eq!(used.len(), 8, "{used:?}");
}

#[test]
fn three_tenths_decide_the_reference_cases() {
    let lines: Vec<&str> = include_str!("../../../data/cases/thirty-percent.tsv").lines().skip(1).collect();
    assert_eq!(lines.len(), 12);
    for line in lines {
        let [n, f, kind] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let [n, f] = [n, f].map(|text| text.parse::<BigUint>().unwrap());
        let parts = Parts { minus: f.clone(), plus: BigUint::ONE };
        assert!(parts.criterion(&n) == Some(Criterion::ThreeTenths));
        let factor = parts.factor(&n, Criterion::ThreeTenths, &Control::default()).unwrap();
        assert_eq!(factor.is_none(), kind == "prime", "{line}");
        let minus = factoring::complete_if_quick(&f, &Control::default()).unwrap().unwrap().powers;
        let verdict = verdict_from(&n, &Factorisations::of_side(Side::NMinusOne, minus), Exponents::Any);
        assert_eq!(verdict, if kind == "prime" { Verdict::Prime } else { Verdict::Composite }, "{line}");
    }
}

/// The theorem needs only that both factors are 1 modulo F. An unequal pair is the cubic's to find.
#[test]
fn three_tenths_split_every_product_of_two_such_numbers() {
    let mut random = Random::for_test(30);
    let mut tried = 0;
    for index in 0..6000 {
        let bits = 12 + index % 150;
        let (f, a) = (random.odd(bits) + index % 2, random.odd(2 + index / 7 % (bits / 2)) - 1u32);
        let b = random.odd(bits + bits / 3 - 1 - a.bits()) + index / 2 % 2;
        let (n, parts) = ((a * &f + 1u32) * (b * &f + 1u32), Parts { minus: f, plus: BigUint::ONE });
        if parts.criterion(&n) == Some(Criterion::ThreeTenths) {
            assert!(parts.factor(&n, Criterion::ThreeTenths, &Control::default()).unwrap().is_some(), "{n}");
            tried += 1;
        }
    }
    assert!(tried > 3000);
}

/// With no Fermat test first. The checker must accept each proof.
fn verdict_from(n: &BigUint, known: &Factorisations, exponents: Exponents) -> Verdict {
    match prove(&Candidate::new(n.clone()), known, exponents, &Control::default()) {
        Ok(proof) => {
            let steps = vec![Step { label: "it".into(), n: n.clone(), claim: Claim::Neighbours(proof) }];
            let certificate = Certificate { format: "", number: n.clone(), steps };
            assert_eq!(crate::proof::check(&certificate, &Control::default()), Ok(()), "{n}");
            Verdict::Prime
        }
        Err(evidence) => {
            if let Evidence::Factor(factor) = &evidence {
                assert!(factor.bits() > 1 && factor < n && n % factor == BigUint::ZERO, "{n}");
            }
            evidence.by(Method::NMinusOne).verdict()
        }
    }
}

fn truth(n: u64) -> Verdict {
    if is_prime_word(n) { Verdict::Prime } else { Verdict::Composite }
}

#[test]
fn each_theorem_agrees_with_a_sieve_for_every_choice_of_factors() {
    let subsets = |value: u64| {
        let powers = powers_of(value);
        let subset = |mask: u32| powers.clone().into_iter().zip(0..).filter(move |(_, bit)| mask >> bit & 1 == 1);
        (0..1 << powers.len()).map(|mask| subset(mask).map(|(power, _)| power).collect()).collect::<Vec<PrimePowers>>()
    };
    for n in (5..2500u64).step_by(2) {
        for (minus, plus) in
            subsets(n - 1).iter().flat_map(|minus| subsets(n + 1).into_iter().map(move |plus| (minus, plus)))
        {
            let known = Factorisations { minus: minus.clone(), plus };
            if known.are_enough(&n.into(), Exponents::Any) {
                let verdict = verdict_from(&n.into(), &known, Exponents::Any);
                assert_eq!(verdict, truth(n), "{n} {:?} {:?}", known.minus, known.plus);
            }
        }
    }
}

/// The second list is OEIS A006972.
#[test]
fn carmichael_and_lucas_carmichael_numbers_and_squares_are_composite() {
    let carmichael = std::fs::read_to_string("data/carmichael.txt").unwrap();
    let carmichael = carmichael.lines().filter_map(|line| line.parse::<u32>().ok().map(u64::from));
    let lucas_carmichael = [399, 935, 2015, 2915, 4991, 5719, 7055, 8855, 12719, 18095, 20705, 20999, 22847, 29315];
    let squares = [3u64, 5, 7, 11, 127, 257, 1093, 3511, 8191, 65537].map(|root| root * root);
    for n in carmichael.chain(lucas_carmichael).chain(squares) {
        for exponents in [Exponents::Any, Exponents::Full] {
            for (side, neighbour) in [(Side::NMinusOne, n - 1), (Side::NPlusOne, n + 1)] {
                let known = Factorisations::of_side(side, powers_of(neighbour));
                assert_eq!(verdict_from(&n.into(), &known, exponents), Verdict::Composite, "{n} {side:?}");
            }
        }
    }
}

#[test]
fn products_of_two_primes_at_the_cube_root_edge_are_split() {
    let mut random = Random::for_test(145);
    let part = BigUint::from(3u32).pow(80) * 2u32;
    let prime_from = |mut multiple: BigUint, side: Side| loop {
        let p = side.other().of(&(&multiple * &part));
        if crate::methods::verdict_of(&p, &Control::default()).passed() {
            return p;
        }
        multiple -= 1u32;
    };
    for (side, bits) in Side::BOTH.into_iter().flat_map(|side| [14, 40, 64, 90, 110].map(|bits| (side, bits))) {
        let p = prime_from(random.odd(bits), Side::NMinusOne);
        let q = prime_from(&part * &part / &p - 1u32, side);
        let n = &p * &q;
        assert!(n <= part.pow(3) && &n * 11u32 > part.pow(3) * 10u32);
        let [minus, plus] = Side::BOTH.map(|it| if it == side { part.clone() } else { BigUint::ONE });
        let parts = Parts { minus, plus };
        assert_eq!(parts.criterion(&n), Some(Criterion::CubeRoot(side)));
        assert!(
            [Some(p), Some(q)].contains(&parts.factor(&n, Criterion::CubeRoot(side), &Control::default()).unwrap())
        );
        let known = Factorisations::of_side(side, [(2u32.into(), 1), (3u32.into(), 80)].into());
        assert_eq!(verdict_from(&n, &known, Exponents::Any), Verdict::Composite);
    }
}

#[test]
fn the_methods_decide_every_small_number() {
    let numbers: Vec<u64> = (0..6000).collect();
    for method in [Method::NMinusOne, Method::NPlusOne] {
        let findings = Plan::of(method).decide(&numbers.iter().collect::<Vec<_>>(), &Control::default());
        assert!((2..6000).all(|n| findings[n as usize].verdict() == truth(n)));
    }
}

/// 2 * 3^54 + 1 and 4 * 3^15 - 1 are prime.
fn order_searches(test: impl Fn(&OrderSearch)) {
    let factor = |prime: u32, exponent, depth| OrderFactor { prime: prime.into(), exponent, depth };
    let n = &Candidate::new(BigUint::from(3u32).pow(54) * 2u32 + 1u32);
    test(&OrderSearch { n, side: Side::NMinusOne, seed: 5, factors: &[factor(3, 54, 9), factor(2, 1, 1)] });
    let n = &Candidate::new(BigUint::from(3u32).pow(15) * 4u32 - 1u32);
    let seed = (3..).find(|&p: &i64| crate::arith::integer::jacobi::of_small(p * p - 4, n.value()) == -1).unwrap();
    test(&OrderSearch { n, side: Side::NPlusOne, seed: seed as u64, factors: &[factor(3, 15, 4), factor(2, 2, 2)] });
}

#[test]
fn an_error_anywhere_in_a_search_for_orders_is_repaired() {
    order_searches(|job| {
        let run = |fault| faulty::run(fault, |control| OrderSearch::run(&Faulty(job.n), &[job], &control).unwrap());
        let sound = run(Fault::None);
        assert!(matches!(sound.outcome[0], Orders::Depths { .. }));
        for at in 0..sound.squarings {
            assert_eq!(run(Fault::Squarings(at..at + 1, OFF_BY_ONE)).outcome, sound.outcome, "{:?} {at}", job.side);
        }
    });
}

#[test]
fn a_finished_search_for_orders_is_not_done_again() {
    order_searches(|job| {
        let folder = tempfile::tempdir().unwrap();
        let checkpoints = NumberCheckpoints::open(&folder.path().join("out"), false).unwrap();
        let control =
            Control::default().with_checkpoints(Some(Arc::new(checkpoints.with_interval(Some(Duration::ZERO)))));
        let [first, second] =
            [(); 2].map(|()| faulty::run(Fault::None, |_| OrderSearch::run(&Faulty(job.n), &[job], &control)));
        assert_eq!(first.outcome, second.outcome);
        assert!(first.squarings > 0 && second.squarings == 0);
    });
}
