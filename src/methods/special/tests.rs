use super::{FormTest, best_method, run_tests};
use crate::arith::rings::faulty::{self, Fault, OFF_BY_ONE, Spoil, WIPED};
use crate::candidate::{BaseTwoForm, Candidate};
use crate::factor::by_form;
use crate::methods::{Plan, is_prime_word};
use crate::runtime::control::Control;
use crate::verdict::{Evidence, Method, Stop, Verdict};
use num_bigint::BigUint;
use std::ops::Range;

fn number(k: u64, n: u64, plus: bool) -> BigUint {
    if plus { (BigUint::from(k) << n) + 1u32 } else { (BigUint::from(k) << n) - 1u32 }
}

fn form_of(n: &BigUint) -> BaseTwoForm {
    Candidate::new(n.clone()).base_two_form().unwrap().into_owned()
}

fn evidence(method: Method, n: &BigUint) -> Evidence {
    Plan::of(method).decide_any(&[n], &Control::default()).swap_remove(0).evidence
}

fn prime_exponents(method: Method, k: u64, plus: bool, exponents: Range<u64>) -> Vec<u64> {
    let numbers: Vec<BigUint> = exponents.clone().map(|n| number(k, n, plus)).collect();
    let findings = Plan::of(method).decide_any(&numbers.iter().collect::<Vec<_>>(), &Control::default());
    assert!(findings.iter().all(|it| matches!(it.verdict(), Verdict::Prime | Verdict::Composite)));
    exponents.zip(findings).filter(|(_, it)| it.verdict() == Verdict::Prime).map(|(n, _)| n).collect()
}

/// The lists are OEIS A000043, A002253 and A002235.
fn known_primes_below(mersenne_end: u64, end: u64) {
    let mersenne = [
        2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521, 607, 1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213,
        19937, 21701, 23209,
    ];
    let proth =
        [2, 5, 6, 8, 12, 18, 30, 36, 41, 66, 189, 201, 209, 276, 353, 408, 438, 534, 2208, 2816, 3168, 3189, 3912];
    let riesel = [
        2, 3, 4, 6, 7, 11, 18, 34, 38, 43, 55, 64, 76, 94, 103, 143, 206, 216, 306, 324, 391, 458, 470, 827, 1274,
        3276, 4204,
    ];
    for (method, k, plus, end, known) in [
        (Method::LucasLehmer, 1, false, mersenne_end, &mersenne[..]),
        (Method::Proth, 3, true, end, &proth),
        (Method::Llr, 3, false, end, &riesel),
    ] {
        let known = &known[..known.partition_point(|&n| n < end)];
        assert_eq!(prime_exponents(method, k, plus, 2..end), known);
        assert_eq!(prime_exponents(Method::Auto, k, plus, 2..end), known);
    }
}

#[test]
fn the_first_known_primes() {
    known_primes_below(2300, 1300);
    for (method, n) in [
        (Method::LucasLehmer, number(1, 9689, false)),
        (Method::Llr, number(3, 7559, false)),
        (Method::Proth, number(3, 20909, true)),
    ] {
        assert_eq!(evidence(method, &n), Evidence::Proof);
    }
}

#[test]
#[ignore = "takes minutes"]
fn all_known_primes() {
    known_primes_below(25_000, 5000);
    for exponent in [44_497, 86_243, 110_503, 132_049, 216_091] {
        assert_eq!(evidence(Method::LucasLehmer, &number(1, exponent, false)), Evidence::Proof);
    }
}

#[test]
fn every_small_number_of_the_form_is_decided_and_no_other() {
    for method in [Method::LucasLehmer, Method::Pepin, Method::Proth, Method::Llr] {
        let plan = Plan::of(method);
        let (fitting, others): (Vec<u64>, Vec<u64>) =
            (5..300_000).step_by(2).partition(|&n| plan.refusal(&Candidate::new(n)).is_none());
        let decide = |numbers: &[u64]| plan.decide(&numbers.iter().collect::<Vec<_>>(), &Control::default());
        assert!(decide(&others).iter().all(|it| it.verdict() == Verdict::Undecided));
        for (&n, finding) in fitting.iter().zip(decide(&fitting)) {
            assert_eq!(finding.verdict(), if is_prime_word(n) { Verdict::Prime } else { Verdict::Composite }, "{n}");
            if let Evidence::Factor(factor) = finding.evidence {
                assert!(factor.bits() > 1 && factor < n.into() && n % factor == BigUint::ZERO, "{n}");
            }
        }
    }
}

#[test]
fn a_square_has_no_proth_base() {
    let root = number(1, 16, true);
    assert_eq!(evidence(Method::Proth, &(&root * &root)), Evidence::Factor(root));
}

#[test]
fn one_less_than_a_square_has_a_factor() {
    let twin = number(697_053_813, 16352, false);
    assert_eq!(evidence(Method::Llr, &(&twin * (&twin + 2u32))), Evidence::Factor(twin));
    assert_eq!(evidence(Method::Llr, &number(1, 4, false)), Evidence::Factor(3u32.into()));
}

#[test]
fn residues_follow_the_usual_conventions() {
    assert_eq!(evidence(Method::LucasLehmer, &number(1, 11, false)), Evidence::Residue(1736));
    assert_eq!(evidence(Method::Pepin, &number(1, 32, true)), Evidence::Residue(0x9D_894F));
    assert_eq!(evidence(Method::Proth, &number(3, 7, true)), Evidence::Factor(5u32.into()));
    let power = BigUint::from(5u32).modpow(&768u32.into(), &1537u32.into());
    assert_eq!(evidence(Method::Proth, &number(3, 9, true)), Evidence::Residue(u64::try_from(power).unwrap() + 1));
}

#[test]
fn the_search_by_form_finds_the_least_factor() {
    let search = |n: &BigUint| by_form::search(&form_of(n), &Control::default()).unwrap();
    assert_eq!([83, 113, 127].map(|p| search(&number(1, p, false))), [Some(167), Some(3391), None]);
    assert_eq!(search(&number(1, 4096, true)), Some(114_689));
    for n in (9000..9100).flat_map(|n| [number(1001, n, true), number(1001, n, false)]) {
        let depth = crate::tuning::form_search_depth(form_of(&n).n);
        assert_eq!(search(&n), (3..=depth).step_by(2).find(|&d| &n % d == BigUint::ZERO));
    }
}

/// The evidence, and the number of warnings.
fn with_faults(n: &BigUint, faults: Range<u64>, spoil: Spoil) -> (Evidence, u32) {
    let form = form_of(n);
    let job = FormTest::new(Candidate::new(n.clone()), form.clone(), best_method(&form)).ok().unwrap();
    let run = faulty::run(Fault::Squarings(faults, spoil), |control| run_tests(&[job], &control));
    (run.outcome.map_or_else(Evidence::Stopped, |mut it| it.swap_remove(0).evidence), run.warnings)
}

#[test]
fn gerbicz_repairs_an_error_anywhere() {
    let prime = number(3, 534, true);
    assert_eq!(with_faults(&prime, 0..0, OFF_BY_ONE), (Evidence::Proof, 0));
    for at in 0..534 {
        assert_eq!(with_faults(&prime, at..at + 1, OFF_BY_ONE), (Evidence::Proof, 1), "{at}");
    }
    assert_eq!(with_faults(&prime, 99..100, WIPED), (Evidence::Proof, 1));
    assert_eq!(with_faults(&prime, 99..u64::MAX, OFF_BY_ONE), (Evidence::Stopped(Stop::Unreliable), 3));
}

#[test]
fn jacobi_repairs_half_of_all_errors_and_every_wiped_term() {
    for prime in [number(1, 521, false), number(3, 470, false)] {
        let repaired = |at: &u64| with_faults(&prime, *at..at + 1, OFF_BY_ONE) == (Evidence::Proof, 1);
        assert!((160..240).contains(&(50..450).filter(repaired).count()));
        assert_eq!(with_faults(&prime, 99..100, WIPED), (Evidence::Proof, 1));
        assert_eq!(with_faults(&prime, 99..u64::MAX, WIPED).0, Evidence::Stopped(Stop::Unreliable));
    }
}

/// The terms of these come to 2, as if they had been wiped.
#[test]
fn a_lucas_pseudoprime_for_its_p_is_found_composite() {
    let mut fermat_witnesses = 0;
    for n in (4..14).flat_map(|n| (1..1 << n).step_by(2).map(move |k| number(k, n, false))) {
        let form = form_of(&n);
        if FormTest::new(Candidate::new(n.clone()), form.clone(), best_method(&form)).is_ok() {
            let (evidence, warnings) = with_faults(&n, 0..0, WIPED);
            fermat_witnesses += u32::from(evidence.witness().is_some());
            let is_prime = is_prime_word(n.clone().try_into().unwrap());
            let expected = if is_prime { Verdict::Prime } else { Verdict::Composite };
            assert_eq!((evidence.by(Method::Llr).verdict(), warnings), (expected, 0), "{n}");
        }
    }
    assert!(fermat_witnesses > 0);
}
